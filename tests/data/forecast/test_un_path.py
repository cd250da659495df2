"""A whole beside the UN's path."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from data.forecast import un_path
from data.forecast.study import Specification, forecast_of
from data.places.catalogue import PLACES
from data.sources import DataUnavailable
from data.wpp import load_country
from engine.forecast.history import UnPath
from tests.engine.forecast.on_paper import reference
from tests.histories import expected_cells, place_of

EARLIER = UnPath(2012, 2013, (2010, 2100), (1.0, 2.0))


def revision_at(launch, country="KEN", **options):
    path = un_path.with_un_path(reference(), load_country(country), launch, [EARLIER], **options).path
    return path and path.revision


def test_a_launch_gets_the_revision_that_was_out(shared_data):
    launches = [2012, 2013, 2018, 2019, 2023, 2024, 2026]
    assert [revision_at(launch) for launch in launches] == [None, 2012, 2012, 2019, 2019, 2024, 2024]
    assert revision_at(2012, latest=True) == 2024
    assert revision_at(2020, "Monaco") == 2012  # WPP 2019 has no ages for it
    assert revision_at(2024, "example-young") is None


def test_a_revision_that_cannot_be_had_is_done_without_and_the_notes_say_so(shared_data, monkeypatch):
    def unavailable(revision):
        raise DataUnavailable("offline")

    monkeypatch.setattr(un_path, "countries", unavailable)
    notes = forecast_of(Specification(place_of(), "NOR", end=2022)).study.notes
    assert any("No revision at hand was out in 2020" in note for note in notes)


@pytest.mark.parametrize(("key", "slack"), [("kenya", 0.001), ("us-states", 0.04)])
def test_a_nation_grows_about_as_the_un_has_it_and_the_notes_compare_the_two(shared_data, key, slack):
    forecast = forecast_of(Specification(PLACES[key].place(), end=2050))
    totals, un = expected_cells(forecast).sum(axis=(1, 2, 3)), load_country(forecast.study.country).annual_population
    ours, theirs = totals[-1] / totals[0], un[2050 - 1950] / un[forecast.study.start - 1950]
    assert ours == approx(theirs, rel=slack)
    assert any(f"by {ours - 1:+.1%}." in note and f"by {theirs - 1:+.1%} " in note for note in forecast.study.notes)


def test_a_past_launch_knows_nothing_of_the_latest_path(shared_data, monkeypatch):
    def growth():
        return forecast_of(Specification(place_of(), "NOR", end=2030)).estimate.growth

    def doubled(name, revision):
        country = load_country(name, revision)
        return replace(country, annual_population=np.exp(np.arange(151.0))) if revision == changed else country

    usual = growth()
    monkeypatch.setattr(un_path, "load_country", doubled)
    changed = 2024
    assert np.array_equal(growth(), usual)
    changed = 2019
    assert (growth() > usual).all()
