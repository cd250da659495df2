import numpy as np
import pandas as pd
import pytest

import cohortia
from benchmarks.places import SAMPLE, verdict
from components.areas.charts import people_fan
from data import sources
from data.forecast.study import Specification, forecast_of
from data.places import directory, listing, national, us
from data.places.catalogue import PLACES, covering
from engine.areas.selection import AreaSelection
from engine.areas.simulate import benchmark
from engine.forecast.linking import chain_linked
from tests.data.test_sources import bare_machine, mirror  # noqa: F401


@pytest.mark.parametrize(
    ("key", "areas", "outlines", "people"),
    [
        ("scotland", 32, 32, {2018: 5_438_100, 2024: 5_546_900}),
        ("finland", 19, 0, {2024: 5_635_971}),
        ("france", 96, 96, {2025: 66_351_959}),
        ("norway", 356, 356, {2020: 5_367_580, 2022: 5_425_270}),
        ("us-counties", 3139, 3128, {2000: 282_162_411, 2022: 334_017_321, 2024: 340_110_988}),
        ("us-states", 51, 51, {2000: 282_162_411, 2024: 340_110_988}),
        ("texas", 254, 254, {2024: 31_290_831}),
        ("connecticut", 9, 0, {2024: 3_675_069}),
        ("united-kingdom", 361, 361, {2024: 69_281_437}),
        ("sweden", 290, 290, {2019: 10_327_589}),
        ("japan", 47, 47, {2024: 123_827_000}),
        ("spain", 59, 59, {2022: 47_432_893}),
        ("france-nuts3", 101, 96, {2022: 67_871_925}),
        ("kenya", 47, 0, {2019: 47_562_089}),
    ],
)
def test_a_place_meets_its_offices_totals(shared_data, key, areas, outlines, people):
    place = PLACES[key].place()
    history, today = place.history, place.history.totals[-1] > 0
    totals = dict(zip(history.years.tolist(), history.totals.sum(axis=1), strict=True))
    assert {year: totals[year] for year in people} == people and today.sum() == areas
    drawn = [len(outline) > 0 for outline in place.boundaries.outlines] if place.boundaries else False
    assert (today & drawn).sum() == outlines
    assert history.people[-1, :, 0, -1].sum() > history.people[-1, :, 1, -1].sum()  # the oldest are mostly women


@pytest.mark.parametrize("key", SAMPLE)
def test_a_place_is_forecast_and_its_total_borne_out(shared_data, key):
    assert ("far from" in verdict(key)) == (key == "morocco")


def test_the_catalogue_says_what_the_files_hold(shared_data):
    assert listing.listed() == list(listing.in_the_files()), "Run python -m data.places.listing."
    for key, ready in PLACES.items():
        history = ready.counted()[0]
        counted = {area: round(size) for area, size in zip(history.areas, history.totals[-1], strict=True) if size}
        assert {area.code: area.people for area in directory.areas_of(key)} == counted, key
        assert history.launch == ready.year, key


def test_no_country_lacks_an_age_of_one_sex(shared_data):
    for key, ready in PLACES.items():
        history = ready.counted()[0]
        women, men = history.people[-1].sum(axis=0)[:, history.ages < 15]
        assert (np.abs(np.log(women / men)) < 0.4).all(), key


def test_a_name_keeps_its_place_and_the_finer_and_newer_comes_first():
    countries = [PLACES[key].country for key in ("georgia", "georgia-regions")]
    assert countries == ["USA", "GEO"] and len({ready.label for ready in PLACES.values()}) == len(PLACES)
    assert covering("NOR") == ["norway", "norway-nuts3"] and covering("FRA") == ["france", "france-nuts3"]
    assert covering("POL") == ["poland-districts", "poland", "poland-regions"]


@pytest.mark.parametrize(("key", "late", "step"), [("norway", 6, 0.1), ("estonia", 0, 0.05), ("croatia", 0, 0.12)])
def test_mergers_and_new_codes_leave_no_steps(shared_data, key, late, step):
    totals = PLACES[key].place().history.totals
    assert (totals[0] == 0).sum() == late
    assert np.nanmax(np.abs(np.diff(np.log(np.where(totals > 0, totals, np.nan)), axis=0))) < step


def test_the_us_census_correction_is_not_late_growth(shared_data):
    history = PLACES["us-counties"].counted()[0]
    now = pd.DataFrame(history.totals.T, history.areas, history.years).replace(0, np.nan)
    then = us.first_published(range(2017, 2021)).groupby(["area", "year"])["count"].sum().unstack()
    correction = np.log(now[2020] / then[2020])
    added = np.log(now[2020] / now[2017]) - np.log(then[2020] / then[2017])
    large = (now[2017] > 20_000) & (correction.abs() > 0.03)
    assert large.sum() > 100 and (added / correction)[large].median() == pytest.approx(0.3, abs=0.01)


def test_europe_has_its_births_and_deaths(shared_data):
    history = PLACES["germany"].counted()[0]
    assert dict(zip(history.births.years, history.births.counts.sum(axis=1), strict=True))[2021] == 795_492
    assert dict(zip(history.deaths.years, history.deaths.counts.sum(axis=1), strict=True))[2019] == 939_520


def test_old_counts_follow_the_un_up_to_the_present_but_their_backtests_do_not(shared_data):
    def course(place, start):
        projection = forecast_of(Specification(place, start=start, end=national.PRESENT)).projection
        people = benchmark(projection)["whole"].sum(["sex", "age"]).values[0]
        return people / national.totals(place.country, np.arange(start, national.PRESENT + 1))

    place = PLACES["estonia"].place()
    assert np.ptp(course(place, 2022)) < 1e-6 and np.ptp(course(place, 2021)) > 0.005
    assert any("follows the UN's national total" in note for note in place.notes)
    assert not PLACES["japan"].place().known_growth


def test_a_report_gives_the_age_kind_and_terms_of_the_counts(shared_data, tmp_path):
    for key, said in {"malta": ("1 January 2022", "non-commercial"), "tonga": ("of 2021", "projected by")}.items():
        cohortia.forecast(key, runs=2, end=2028).report(tmp_path / "report.html")
        text = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert all(words in text for words in (*said, "national total up to"))


@pytest.mark.parametrize(("years", "start"), [({"end": 2022}, 2018), ({"start": 2018, "end": 2025}, 2018)])
def test_a_command_that_is_older_than_the_counts_runs(shared_data, years, start):
    run = cohortia.forecast("scotland", runs=2, **years).dataset
    assert run["year"].values[0] == start and run["population"].values[0, 0] == 5_438_100


def test_a_plan_whose_first_rows_have_passed_builds_the_rest(shared_data):
    def people(first):
        homes = pd.DataFrame({"area": "Midlothian", "year": [first, 2027], "count": ["1000", "trend"]})
        return cohortia.forecast("scotland", runs=2, end=2028, plan={"dwellings": homes}).dataset["population"].values

    assert (people(2020) == people(2024)).all() and (people(2020) != people(2026)).any()


def test_a_place_downloads_its_own_files_at_first_use(shared_data, bare_machine):  # noqa: F811
    def answer(path):
        content = (shared_data / path.lstrip("/")).read_bytes()
        return content, len(content)

    assert not PLACES["finland"].is_at_hand() and not directory.is_listed("finland")
    with mirror(answer) as asked:
        assert PLACES["finland"].place().history.launch == 2025
    assert asked == ["/finland/popF.txt", "/finland/popM.txt"] and PLACES["finland"].is_at_hand()


def test_the_addresses_are_those_published(shared_data):
    listed = [line.split("\t") for line in (shared_data / "sources.tsv").read_text().splitlines()]
    published = {name: sources.SourceFile(address, checksum) for name, address, checksum in listed}
    assert all(sources.sources()[name] == published[name] for ready in PLACES.values() for name in ready.files)


# The offices' national totals, which the pinned tables lack.
@pytest.mark.parametrize(("key", "year", "people"), [("japan", 2015, 127_095_000), ("italy", 2020, 59_641_488)])
def test_the_past_of_the_whole_has_no_step_where_areas_enter(shared_data, key, year, people):
    result = cohortia.forecast(key, runs=2, end=2026).dataset
    (past,) = (line for line in people_fan(AreaSelection(result, [])).data if line.name == "Observed, gaps estimated")
    assert dict(zip(past.x, past.y, strict=True))[year] == pytest.approx(people, rel=0.001)


def test_a_place_has_its_audits_warnings(shared_data):
    assert any("own total is 535,753" in text for text in PLACES["morocco"].place().warnings)
    assert not PLACES["kenya"].place().warnings and not PLACES["tonga"].place().warnings


def test_alaskas_changing_boroughs_leave_its_total_as_counted(shared_data):
    areas = PLACES["alaska"].counted()[0].people.sum(axis=2)
    assert (chain_linked(areas.sum(axis=1), areas[:, areas[-1].any(axis=1)]) == areas.sum(axis=1)).all()
