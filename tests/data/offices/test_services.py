"""Each office's service, with the traps that it is known for."""

import numpy as np
import pandas as pd
import pytest

from data.offices import kept
from data.offices.latest import look_for_newer
from data.places.catalogue import PLACES
from engine.errors import InputError
from tests.offices import Answer, Table, carried_on, in_single_years


def taken(key, table):
    """The place with the fetched counts, which must be the office's in its last year."""
    found = look_for_newer(key)
    place = kept.place_with(key, found.counts)
    assert (found.is_new, found.year) == (True, table.years[-1])
    assert place.history.totals[-1].sum() == table.people[-1].sum()
    assert place.history.areas == PLACES[key].counted()[0].areas
    return place


def refused(key, cause):
    with pytest.raises(InputError, match=f"{cause}.* keeps its counts to {PLACES[key].year}"):
        look_for_newer(key)
    assert kept.newest(key) == kept.PINNED


def gaps(offices):
    return np.diff([call.time for call in offices.calls])


def test_norway_is_asked_in_todays_borders_and_put_back_into_the_pinned_ones(offices):
    table = offices.table = in_single_years(carried_on("norway", 2), 105)
    expected = table.people[-1].sum(axis=(1, 2))
    # Viken's municipalities have new codes, and two of them one name. Ålesund has split, and its parts have no past.
    new = {code: f"32{at:02d}" for at, code in enumerate(code for code in table.codes if code[:2] == "30")}
    table.codes = [new.get(code, {"1507": "1508"}.get(code, code)) for code in table.codes]
    table.names = ["Våler" if name.startswith("Våler") else name for name in table.names]
    alesund = table.people[:, table.codes.index("1508")]
    alesund[:-1] = 0
    haram = alesund // 7
    alesund -= haram
    table.add("1580", "Haram", haram)

    place = taken("norway", table)
    assert place.history.totals[-1].tolist() == expected.tolist()
    assert place.history.years[-2:].tolist() == [2022, 2024]
    assert "counts of 2023 are left out" in place.notes[0] and "Ålesund (1507)" in place.notes[0]
    assert gaps(offices).min() >= 60 / 40 - 1e-6  # though its config gives the rate as 0


def sweden(offices, years):
    table = offices.table = in_single_years(carried_on("sweden", years), 100)
    table.years, table.people = [2019, *table.years[-2:]], table.people[[0, -2, -1]]
    return table


def test_swedens_two_tables_are_joined_and_split_to_fit_what_it_allows(offices):
    table, offices.most_cells = sweden(offices, 6), 100_000
    place = taken("sweden", table)
    assert place.history.people[-1].tolist() == table.people[-1].tolist()
    asked = [{one["variableCode"]: one["valueCodes"] for one in call.body["selection"]} for call in offices.calls[3:]]
    assert max(np.prod([len(codes) for codes in one.values()]) for one in asked) <= 150_000
    assert [len(one["Region"]) for one in asked] == [290, 145, 145, 290]
    assert all("Civilstand" not in one and one["ContentsCode"] == ["BE0101N1"] for one in asked)
    assert gaps(offices).min() >= 1 / 3 - 1e-6


def test_a_pxweb_table_that_is_gone_or_is_another(offices):
    sweden(offices, 6)
    offices.trap = lambda call: "TAB638" in call.path and Answer(status=404)
    refused("sweden", "answered 404. Its table may have moved")
    offices.trap = lambda call: "metadata" in call.path and Answer(offices.record("sweden/v2_TAB6471_metadata.json"))
    refused("sweden", "no longer has people by area, sex, age and year")
    offices.trap = lambda call: call.body and Answer(status=400)
    refused("sweden", "answered 400")
    offices.table.years = [2017, 2018, 2019]
    offices.trap = lambda call: None
    assert "TAB5557, with its latest years, was not found" in look_for_newer("sweden").message


def test_a_recorded_reply_of_other_years_is_read_and_not_taken(offices):
    sweden(offices, 5)
    offices.table.years = [2000, 2001, 2024]
    offices.trap = lambda call: call.body and Answer(offices.record("sweden/v2_TAB6471_data.json"))
    refused("sweden", "shares no year with the pinned copy")


def test_eurostat_is_asked_in_parts_that_fit_an_address_and_come_at_once(offices):
    table = offices.table = carried_on("germany", 1)
    offices.most_cells, tickets = 10_000, [Answer(offices.record("eurostat/queue-ticket.xml"))]
    offices.trap = lambda call: "time" in call.query and tickets and tickets.pop()
    place = taken("germany", table)
    assert place.history.people[-1].tolist() == table.people[-1].tolist()
    assert place.history.births is not None and not tickets


def test_a_region_with_its_countrys_name_is_kept(offices):
    offices.table = carried_on("malta", 1)
    taken("malta", offices.table)


def test_eurostats_errors_come_with_status_200(offices):
    offices.table = carried_on("austria", 1)
    refused("denmark", "no counts under these areas' codes")
    offices.trap = lambda call: Answer(offices.record("eurostat/extraction-too-big.json"))
    refused("austria", "EXTRACTION_TOO_BIG")


def test_a_year_in_which_a_code_is_retired_is_left_out(offices):
    table = offices.table = carried_on("denmark", 2)
    table.at(2024, "DK011")[:] = np.nan
    found = look_for_newer("denmark")
    assert found.year == 2023
    assert "counts of 2024 are left out" in found.message and "DK011" in found.message


def test_a_withheld_cell_is_not_taken_for_nobody(offices):
    table = offices.table = carried_on("denmark", 1)
    table.at(2023, "DK011")[0, 5] = np.nan
    refused("denmark", "did not pass the reader and its audit.*has no count of women aged 25")


def test_a_reply_that_fails_the_audit_is_not_taken(offices):
    def with_larger_totals(call):
        reply = offices.eurostat(call).body
        totals = range(len(offices.table.codes) * len(offices.table.years))
        return Answer(reply | {"value": reply["value"] | {str(at): 2 * reply["value"][str(at)] for at in totals}})

    offices.table, offices.trap = carried_on("denmark", 1), with_larger_totals
    refused("denmark", "did not pass the reader and its audit.*own total")


def uk(offices):
    table = offices.table = in_single_years(carried_on("united-kingdom", 1), 90)
    return table


def test_nomis_is_paged_to_its_last_row(offices):
    table = uk(offices)
    table.codes = [{"E08000016": "E08000038"}.get(code, code) for code in table.codes]  # Barnsley's new code
    assert taken("united-kingdom", table).history.people[-1].tolist() == table.people[-1].tolist()
    assert [call.query["recordOffset"][0] for call in offices.calls[-3:]] == ["0", "25000", "50000"]


def test_scotland_takes_its_own_councils_once_it_has_published(offices):
    table = uk(offices)
    is_scottish = np.array([code[0] == "S" for code in table.codes])
    published = table.people[-1, is_scottish]
    table.people[-1, is_scottish] = np.nan
    table.people[-1, table.names.index("Fife")] = published[0]
    found = look_for_newer("scotland")
    assert (found.is_new, found.counts) == (False, kept.PINNED) and "2025 are left out" in found.message

    table.people[-1, is_scottish] = published
    place = kept.place_with("scotland", look_for_newer("scotland").counts)
    assert place.history.totals[-1].sum() == published.sum()
    assert place.history.totals[-1, place.names.index("Fife")] == table.people[-1, table.names.index("Fife")].sum()


def test_nomis_replies_that_are_empty_cut_off_or_repeated(offices):
    uk(offices)

    def with_query(**query):
        return lambda call: offices.nomis(type(call)(**vars(call) | {"query": call.query | query}))

    offices.trap = with_query(geography=["TYPE999"])
    refused("united-kingdom", "no counts for its geography TYPE424")
    offices.trap = lambda call: call.query["recordOffset"] != ["0"] and with_query(recordOffset=["99999"])(call)
    refused("united-kingdom", "ends before its last row")
    offices.trap = with_query(recordOffset=["0"])
    refused("united-kingdom", "pages of the office's reply don't fit together")
    for name in ("empty", "projection"):
        offices.trap = lambda call, name=name: Answer(offices.record(f"nomis/NM_2006_1_{name}.tsv"))
        refused("united-kingdom", "not laid out as the office's table")


def test_recorded_counts_in_older_borders_are_not_taken(offices, shared_data):
    """Nomis's real counts of 2011 are of 391 districts, some of which have merged since."""
    rows = pd.read_csv(shared_data / "checks/exports/nomis_mye_api.tsv", sep="\t")
    cells = rows.pivot_table("OBS_VALUE", "GEOGRAPHY_CODE", ["GENDER", "C_AGE"])
    people, codes = cells.to_numpy().reshape(-1, 2, 91)[:, ::-1], cells.index.tolist()
    offices.table = Table(codes, codes, [2024, 2025], list(range(91)), np.stack([people, people + 1]))
    refused("united-kingdom", "which the pinned copy lacks. The borders may have changed")


def in_fives(people, ages):
    return np.add.reduceat(people, np.flatnonzero(np.array(ages) % 5 == 0), axis=-1)


def test_the_census_bureaus_newest_vintage_replaces_all_years_since_the_census(offices):
    table = offices.table = carried_on("montana", 1, back=4)
    table.people = np.round(in_fives(table.people, table.ages) * 1.02)  # the pinned copy has finer bands
    expected = table.people.copy()
    # The pinned copy has these two counties only as a sum.
    both = table.people[:, table.codes.index("30113")]
    park = both // 8
    both -= park
    table.codes[table.codes.index("30113")] = "30031"
    table.add("30067", "Park County", park)

    place = taken("montana", table)
    np.testing.assert_allclose(in_fives(place.history.people[-6:], place.history.ages), expected)
    assert place.history.years[-6:].tolist() == list(range(2020, 2026))
    assert "has revised 2024" in place.notes[0] and "more than the pinned copy" in place.notes[0]


def test_the_census_bureau_without_a_newer_vintage(offices):
    offices.table = carried_on("delaware", 0, back=4)
    found = look_for_newer("delaware")
    assert (found.is_new, found.counts, found.year) == (False, kept.PINNED, 2024)
    assert offices.calls[-1].path == "2020-2025/counties/asrh/cc-est2025-alldata-10.csv"
