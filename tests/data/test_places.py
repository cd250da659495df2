import numpy as np
import pytest

from data import sources
from data.places import search
from data.places.catalogue import PLACES
from engine.errors import InputError
from tests.data.test_sources import bare_machine, mirror  # noqa: F401


@pytest.mark.parametrize(
    ("key", "areas", "outlines", "people"),
    [
        ("scotland", 32, 32, {2018: 5_438_100}),
        ("finland", 19, 0, {2024: 5_635_971}),
        ("france", 96, 96, {2021: 65_235_843}),
        ("norway", 356, 356, {2020: 5_367_580, 2022: 5_425_270}),
        ("us-counties", 3139, 3128, {2000: 282_162_411, 2022: 333_287_557, 2024: 340_110_988}),
        ("us-states", 51, 51, {2000: 282_162_411, 2024: 340_110_988}),
        ("texas", 254, 254, {2024: 31_290_831}),
        ("connecticut", 9, 0, {2024: 3_675_069}),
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


def test_norways_mergers_leave_no_steps(shared_data):
    totals = PLACES["norway"].place().history.totals
    assert (totals[0] == 0).sum() == 6
    assert np.nanmax(np.abs(np.diff(np.log(np.where(totals > 0, totals, np.nan)), axis=0))) < 0.1


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Travis", "texas/48453"),
        ("TEXAS", "texas"),
        ("Texas County, Oklahoma", "oklahoma/40139"),
        ("orange, vermont", "vermont/50017"),
        ("Boulder County", "colorado/08014"),
        ("Gironde", "france/33"),
        ("rhone", "france/69"),
        ("Oslo", "norway/0301"),
        ("Tromso", "norway/5401"),
        ("Edinburgh", "scotland/City of Edinburgh"),
        ("United States", "us-counties"),
    ],
)
def test_a_name_is_found(shared_data, text, key):
    assert search.find(text) == key == search.find(key)


@pytest.mark.parametrize(
    ("text", "message"),
    [("Orange", '8 areas.*"Orange County, Texas"'), ("Travs", "Travis County"), ("Herøy", "norway/1515")],
)
def test_a_doubtful_name_gets_its_candidates(shared_data, text, message):
    with pytest.raises(InputError, match=message):
        search.find(text)


def test_every_area_that_is_found_is_there(shared_data):
    counted = {key: PLACES[key].counted()[0] for key in ("scotland", "finland", "france", "norway", "us-counties")}
    there = {key: set(np.array(history.areas)[history.totals[-1] > 0]) for key, history in counted.items()}
    found = [key.partition("/") for key in search.areas()]
    assert len(found) == sum(map(len, there.values()))
    assert all(area in there.get(place, there["us-counties"]) for place, _, area in found)


def test_a_place_downloads_its_own_files_at_first_use(shared_data, bare_machine):  # noqa: F811
    def answer(path):
        content = (shared_data / path.lstrip("/")).read_bytes()
        return content, len(content)

    assert not PLACES["finland"].is_at_hand() and not search.areas(download=False)
    with mirror(answer) as asked:
        with pytest.raises(InputError, match="no file"):
            search.find("counts.csv")
        assert PLACES[search.find("Finland")].place().history.launch == 2025
    assert asked == ["/finland/popF.txt", "/finland/popM.txt"] and PLACES["finland"].is_at_hand()


def test_the_addresses_are_those_published(shared_data):
    listed = [line.split("\t") for line in (shared_data / "sources.tsv").read_text().splitlines()]
    published = {name: sources.SourceFile(address, checksum) for name, address, checksum in listed}
    assert all(sources.sources()[name] == published[name] for ready in PLACES.values() for name in ready.files)
