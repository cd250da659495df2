"""The reference by single years."""

from dataclasses import replace

import numpy as np
import pytest

from data.forecast.national import fertility_after, mortality_after, reference_for
from data.wpp import FIRST_YEAR, load_country
from engine.areas.events import aged
from engine.forecast.history import ObservedCounts
from engine.forecast.parameters import DEFAULTS


def reference(country, launch):
    counts = ObservedCounts(("all",), np.array([launch - 1, launch]), np.zeros(1, np.int64), np.ones((2, 1, 1, 1)))
    return reference_for(counts, launch + 10, country)


@pytest.mark.parametrize("launch", [2018, 2021, 2024])
def test_the_last_years_rates_give_the_uns_births_and_deaths(shared_data, launch):
    country = load_country("USA")
    known = reference(country, launch)
    (fertility, risk), people = known.rates(launch - 1), aged(known.people[0])
    people[:, 0] = people[0] @ fertility / 2
    published = country.calendar_events[launch - 1 - FIRST_YEAR]
    assert (people[:, 0].sum(), (people * risk).sum()) == pytest.approx(published, rel=0.002)
    assert known.births.years[-1] == launch - 1


def test_no_year_from_the_launch_on_is_read(shared_data):
    country, later = load_country("AUT"), {}
    for name in ("calendar_events", "migration_bands", "annual_population"):
        later[name] = getattr(country, name).copy()
        later[name][2018 - FIRST_YEAR :] *= 1.7
    true, changed = (reference(each, 2018) for each in (country, replace(country, **later, annual_flows=None)))
    for part in ("people", "growth"):
        assert np.array_equal(getattr(true, part), getattr(changed, part))
    for part in ("fertility", "mortality"):
        assert np.array_equal(getattr(true, part).values, getattr(changed, part).values)


def test_fertility_nears_its_long_run_level_from_either_side_and_never_faster_than_the_bound():
    p = DEFAULTS.replace(long_run_fertility=1.6, fertility_convergence=0.05, max_fertility_decline=0.1)
    assert fertility_after(np.array([1.5, 1.7]), 20, p) == pytest.approx([1.6 - 0.1 / np.e, 1.6 + 0.1 / np.e], abs=1e-4)
    assert fertility_after(7.0, 10, p) == pytest.approx(6.0, abs=0.02)


def test_a_pandemics_excess_fades():
    p = DEFAULTS.replace(mortality_persistence=0.5)
    levels = mortality_after(np.array([1, 1, 1.1, 1.2]), np.arange(2018, 2022), np.array([1, 2, 30]), p)
    assert levels == pytest.approx([1.1, 1.05, 1], abs=1e-4)
