"""Steps 1 to 3: the counts, their breaks, and the reference."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from data.forecast.national import known_in, reference_for
from data.wpp import load_country
from engine.forecast.ages import single_ages
from engine.forecast.breaks import find_breaks
from engine.forecast.parameters import DEFAULTS
from tests.engine.forecast.on_paper import AGES, evenly, observed, prepared, reference
from tests.histories import COUNTRY, place_of

BANDS = np.arange(0, 101, 5)


def test_bands_in_proportion_to_the_reference_get_its_single_ages():
    shape = np.where(AGES == 22, 2.0, 1.0)  # so the band 20-24 has 1 + 1 + 2 + 1 + 1
    bands = np.add.reduceat(10 * shape, BANDS) * np.ones((1, 1, 2, 1))
    people = single_ages(observed([2020], bands, BANDS), reference(people=shape))
    assert people[0, 0, 0, 20:25] == approx([10, 10, 20, 10, 10])


def test_bands_that_rise_in_a_line_give_single_ages_that_do():
    bands = np.add.reduceat(100.0 + AGES, BANDS) * np.ones((1, 1, 2, 1))
    assert single_ages(observed([2020], bands, BANDS), reference())[0, 0, 0, 50:55] == approx(range(150, 155), abs=0.01)


@pytest.mark.parametrize("bands", [BANDS, np.array([0, 10, 20, 30, 65]), np.array([0, 15, 25, 45, 65])])
@pytest.mark.parametrize("students", [0, 1000, 4000])
def test_a_campus_does_not_turn_students_into_pupils(bands, students):
    people = (500.0 + students * ((AGES >= 18) & (AGES < 23))) * np.ones((1, 1, 2, 1))
    split = single_ages(observed([2020], np.add.reduceat(people, bands, axis=-1), bands), reference())
    assert split[0, 0, :, 15:18].sum() == approx(3000, rel=0.25)
    assert np.add.reduceat(split, bands, axis=-1) == approx(np.add.reduceat(people, bands, axis=-1))


def test_a_date_is_split_from_the_bands_that_it_was_counted_in():
    people = np.full((2, 1, 2, 101), 100.0)
    people[..., 50:52] = 150, 50
    split = single_ages(observed([2010, 2020], people, coarser={2010: BANDS}), reference(2))
    assert split[:, 0, 0, 50] == approx([100, 150])


def test_missing_sexes_are_divided_as_in_the_reference():
    people = single_ages(observed([2020], np.full((1, 1, 1, 101), 100.0)), reference(people=np.array([[3], [2]])))
    assert people[0, 0, :, 40] == approx([60, 40])


def test_an_area_that_was_not_counted_gets_its_next_share():
    counts = prepared(observed([2010, 2020], evenly([[4e6, 0], [8e6, 2e6]])))
    assert counts.people[0, 1].sum() == approx(1e6, rel=1e-4)  # the other area doubled, so it is taken to have too
    assert counts.known.tolist() == [[True, False]]


def test_counts_go_back_to_the_last_date_thirty_years_ago_or_more():
    counts = prepared(observed([1970, 1985, 2000, 2020], evenly([[1000]] * 4)))
    assert counts.history.years.tolist() == [1985, 2000, 2020]


def test_years_with_borrowed_ages_are_left_out_of_the_rates_by_age_unless_the_launch():
    counts = prepared(observed([2010, 2015, 2020], evenly([[1000]] * 3), ageless=frozenset({2015, 2020})))
    assert counts.with_own_ages(DEFAULTS).history.years.tolist() == [2010, 2020]


def breaks_with(steps, size):
    """Six areas grow by 1% a year to `size`, and take their `steps` between 2015 and 2016."""
    years = np.arange(2010, 2021)
    sizes = size * np.exp(0.01 * (years[:, None] - 2020) - (years[:, None] <= 2015) * np.array(steps))
    return find_breaks(years, sizes, np.ones((10, 6), bool), DEFAULTS)


@pytest.mark.parametrize(
    ("step", "size", "is_break"),
    [
        (0.04, 10_000, True),  # beyond 6 × 0.003 = 0.018, and beyond 0.03
        (0.025, 10_000, False),  # beyond 0.018, but not 0.03
        (0.035, 625, False),  # 6 × 0.003 × 16^0.25 = 0.036
        (0.037, 625, True),
    ],
)
def test_a_break_lies_six_deviations_and_three_percent_from_the_usual(step, size, is_break):
    breaks = breaks_with([step, 0, 0, 0, 0, 0], size)
    assert np.argwhere(breaks.of_area).tolist() == [[5, 0]] * is_break
    assert breaks.growth[5, 0] == approx(0.01 if is_break else 0.01 + step)


@pytest.mark.parametrize("steps", [[0.02] * 6, [0.02, -0.02] * 3], ids=["of the whole", "of most areas"])
def test_a_rebasing_is_replaced_by_the_usual_growth(steps):
    breaks = breaks_with(steps, 10_000)
    assert np.flatnonzero(breaks.of_all).tolist() == [5]
    assert breaks.steps[5] == approx(steps)


@pytest.mark.parametrize(("decline", "left"), [(0.01, 0.8187), (0.05, 0.6065), (-0.01, 0.9048)])
def test_the_reference_is_carried_on_from_the_last_interval_that_had_ended(decline, left):
    """Twenty years on, at 1%, at most 2.5% and at least 0.5% a year: exp(−0.2), exp(−0.5) and exp(−0.1)."""
    country = load_country(COUNTRY)
    falling = np.exp(-decline * 5 * (np.arange(len(country.death_rates)) - 9))[:, None, None]  # 1 in 1995-2000
    country = replace(
        country,
        death_rates=country.death_rates[9] * falling,
        fertility_bands=np.full(country.fertility_bands.shape, 3.9),
    )
    p = DEFAULTS.replace(long_run_fertility=1.9, fertility_convergence=0.04, max_fertility_decline=0.08)
    known = known_in(country, 2000, p)
    assert known.death_rates[13, 0, [0, -1]] / country.death_rates[9, 0, [0, -1]] == approx([left, 1], abs=1e-4)
    assert known.fertility_bands[13] == approx(2.912, abs=1e-3)  # 1.9 + 2 × asinh(sinh(1) × exp(−0.8))


def test_without_a_country_a_model_population_finds_its_own_rates():
    history = place_of(years=[2020]).history
    chosen, own = (reference_for(history, 2021, country) for country in (None, load_country(COUNTRY)))
    assert chosen.rates(2020)[0] == approx(own.rates(2020)[0])
