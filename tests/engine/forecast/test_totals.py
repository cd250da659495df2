"""Steps 7 and 8: the whole's total, and the areas'."""

import numpy as np
import pytest
from pytest import approx

from engine.areas.simulate import benchmark
from engine.forecast.assumptions import ForecastAssumptions
from engine.forecast.estimate import estimate
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import young_adult_ratio
from engine.forecast.totals import constrained, growth_differentials
from tests.engine.forecast.on_paper import evenly, observed, predictors, reference


def test_the_young_adult_ratio():
    assert young_adult_ratio(np.where(np.arange(101) < 15, 18, 28), DEFAULTS) == approx(np.log(600 / 300))


def test_with_one_date_the_differential_comes_from_ages_and_size():
    young = growth_differentials(predictors([2020], [10_000] * 2, young_adults=[0.4, 0]), 61, DEFAULTS)
    assert young[[0, 60], 0] == approx([0.002178, 0.002178 / np.e], abs=1e-6)  # 0.00715 × 0.4 × tanh 1
    lone = growth_differentials(predictors([2020], [150_000 / np.e**2]), 1, DEFAULTS)
    assert lone[0] == approx(-0.005651, abs=1e-6)  # 0.00371 × 2 × tanh(−1)


def test_a_gain_of_young_people_adds_to_the_differential():
    past = predictors([2015, 2020], [10_000] * 2, [0, 0], youth_gain=[0.022, 0])  # J = 0.022 × 5 / 5.5 = 0.02
    assert growth_differentials(past, 1, DEFAULTS)[0] == approx([0.000999, 0], abs=1e-6)  # 0.0656 × 0.02 × tanh 1


@pytest.mark.parametrize(("size", "noise"), [(10_000, 0.405), (100, 4.05)])
def test_kriging_carries_on_part_of_one_years_differential(size, noise):
    """y = 0.0146 asinh(0.01 / 0.0146) = 0.009348, K(0) = 1.49, K(1) = 1.3585 and K(10) = 0.8803."""
    forecast = growth_differentials(predictors([2019, 2020], [size] * 2, [0.01, -0.01]), 10, DEFAULTS)
    assert forecast[[0, 9], 0] == approx(np.array([1.3585, 0.8803]) * 0.009348 / (1.49 + noise), abs=1e-6)


def test_the_areas_add_up_to_the_whole():
    """One of two equal areas would triple, and so the whole would double."""
    assert np.exp(constrained(np.log([[3.0, 1.0]]), np.array([500, 500]))[0]) == approx([1.5, 0.5])


def test_the_cohorts_meet_the_totals_through_migration():
    """Nobody is born or dies, and the whole has lost 1% a year. Taken as a nation, it goes on so."""
    years = np.arange(2000, 2021)
    people = evenly(1e6 * np.exp(-0.01 * (years[:, None] - 2020)) * [1, 1])
    people[..., 0] = 0
    history, p = observed(years, people), DEFAULTS.replace(nation_size=1e-9)
    projection = estimate(history, reference(21), 2030, ForecastAssumptions(parameters=p)).projection
    totals = benchmark(projection)["cell_sum"].values.sum(axis=(2, 3, 4))
    assert totals[-1] / totals[0] == approx(np.exp(-0.1), rel=1e-5)
