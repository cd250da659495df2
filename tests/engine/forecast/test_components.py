"""Steps 4 to 6: fertility, mortality and migration by age."""

import numpy as np
from pytest import approx

from engine.forecast.fertility import estimate_fertility
from engine.forecast.history import Events, recency
from engine.forecast.levels import Levels, gamma_poisson
from engine.forecast.mortality import estimate_mortality
from engine.forecast.parameters import DEFAULTS
from engine.rates import life_expectancy
from tests.engine.forecast.on_paper import evenly, observed, prepared

SAME_MORTALITY = Levels(1.0, np.ones(2))


def levels(seen, ago=(0,), parents=(0, 0)):
    """100 events are expected in each area, and a standard deviation of 0.1 makes the prior worth k = 100."""
    seen = np.array(seen, float)
    return gamma_poisson(seen, np.full(seen.shape, 100.0), np.array(ago), np.array(parents), 0.1, 1.0, DEFAULTS)


def test_an_areas_level_is_shrunk_to_its_region_and_that_to_the_whole():
    assert levels([[150, 50]]).each == approx([1.25, 0.75])  # (150 + 100) / (100 + 100)
    assert levels([[150, 50]], parents=(0, 1)).each == approx([1.375, 0.625])  # (150 + 100 × 1.25) / 200


def test_the_wholes_level_follows_the_latest_years():
    assert levels([[150, 150]]).whole == approx(325 / 225)  # its prior is worth a quarter of k
    # Three years are two half-lives.
    assert levels([[200, 200], [100, 100]], ago=(3, 0)).whole == approx((400 / 4 + 200 + 25) / (200 / 4 + 200 + 25))


def test_an_intervals_weight_is_its_years_halved_by_their_age():
    assert recency(np.array([2010, 2015, 2020]), 5.0) == approx([1.803, 3.607], abs=1e-3)  # 5 × (1/4, 1/2) / log 2


def test_fertility_comes_from_the_infants_unless_births_are_recorded():
    p, people = DEFAULTS.replace(fertility_sd=0.1), np.full((1, 1, 2, 101), 1000.0)
    people[..., 0] = 112.5
    level, gained = estimate_fertility(prepared(observed([2020], people), fertility=0.1), p)
    assert (level.whole, *gained) == approx((2, 0))  # 1,000 women expect 100 births: (225 + 25) / (100 + 25)

    births = Events(np.array([2019]), np.array([[175.0]]))
    level, gained = estimate_fertility(prepared(observed([2020], people, births=births), fertility=0.1), p)
    assert (level.whole, *gained) == approx((1.8, 2 / 1.8 - 1))  # (175 + 2 × 25) / (100 + 25)


def test_mortality_comes_from_the_survival_of_the_old():
    people = np.zeros((2, 1, 2, 101))
    people[0, 0, 0, [40, 80]], people[1, 0, 0, [41, 81]] = (15_000, 10_000), (16_900, 8_100)
    # Survival is 0.81 = 0.9², so r = 2. The year weighs 0.934, so v = 1 / 934 + 0.12² = 0.01547. And σ = 0.4.
    level = estimate_mortality(prepared(observed([2019, 2020], people), risk=0.1), DEFAULTS)
    assert level.whole == approx(1 + 0.16 / (0.16 + 0.01547), abs=1e-3)


def test_recorded_deaths_set_the_level_of_mortality():
    history = observed([2020], evenly([[10_000]]), deaths=Events(np.array([2019]), np.array([[150.0]])))
    assert estimate_mortality(prepared(history, risk=0.01), DEFAULTS).whole == approx((150 + 25) / (100 + 25))


def test_life_expectancy_under_both_ways_of_counting_age():
    risk = np.full(3, 0.5)  # the survivors are 1/2 + 1/4 + 1/8 + … = 1
    assert (life_expectancy(risk, at_year_end=True), life_expectancy(risk)) == (1.0, 1.5)
