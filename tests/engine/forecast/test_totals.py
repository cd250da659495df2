"""Steps 7 and 8: the whole's total, and the areas'."""

import numpy as np
import pytest
from pytest import approx

from engine.areas.simulate import benchmark
from engine.forecast.assumptions import ForecastAssumptions
from engine.forecast.estimate import estimate
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import area_predictors, young_adult_ratio
from engine.forecast.totals import constrained, growth_differentials
from tests.engine.forecast.on_paper import evenly, observed, predictors, prepared, reference

ROUND = DEFAULTS.replace(
    **{"young_children_effect": 0.01, "parents_effect": 0.02, "size_effect": 0.002, "youth_gain_effect": 0.1},
    **{"transitory_years": 4, "transitory_variance": 1, "noise_variance": 0.5, "differential_damping": 0.02},
)
KRIGED = ROUND.replace(share_trend_weight=0, prior_spread_areas=1e12)  # alone, and with the prior's spread


def test_the_young_adult_ratio():
    assert young_adult_ratio(np.where(np.arange(101) < 15, 18, 28), DEFAULTS) == approx(np.log(600 / 300))


def test_an_areas_age_ratios_are_relative_to_the_wholes():
    people = evenly([[1e9, 1e9]])
    people[0, 0, :, :5] *= 3
    people[0, 1, :, 60:] *= 3
    past = area_predictors(prepared(observed([2020], people)), ROUND)
    assert past.young_children[0] == approx(np.log([3 / 2, 1 / 2]), abs=1e-5)
    assert past.parents_per_old[0] == approx(np.log([2, 2 / 3]), abs=1e-5)


def test_ages_that_are_the_wholes_say_nothing_even_of_a_hamlet():
    past = area_predictors(prepared(observed([2020], evenly([[20, 1e6]]))), ROUND)
    assert np.hstack([past.young_children, past.parents_per_old]) == approx(0, abs=1e-9)


def test_with_one_date_the_differential_comes_from_ages_and_size():
    young = growth_differentials(predictors([2020], [10_000] * 3, children=[0.4, 0, 0], parents=[0, 0.8, 0]), 61, ROUND)
    assert young[0] == approx(np.array([0.01 * 0.4, 0.02 * 0.8, 0]) * np.tanh(1))
    assert young[60] == approx(young[0] / np.e)
    lone = growth_differentials(predictors([2020], [150_000 / np.e**2]), 1, ROUND)
    assert lone[0] == approx(0.002 * 2 * np.tanh(-1))


def test_a_gain_of_young_people_adds_to_the_differential():
    past = predictors([2015, 2020], [10_000] * 2, [0, 0], youth_gain=[0.022, 0])  # J = 0.022 × 5 / 5.5 = 0.02
    assert growth_differentials(past, 1, KRIGED)[0] == approx([0.1 * 0.02 * np.tanh(1), 0])


@pytest.mark.parametrize(("size", "noise"), [(10_000, 0.5), (100, 5)])
def test_kriging_carries_on_part_of_one_years_differential(size, noise):
    """y = 0.02 asinh(0.01 / 0.02) = 0.009624, K(0) = 2, K(1) = 1.7623 and K(10) = 0.9286."""
    forecast = growth_differentials(predictors([2019, 2020], [size] * 2, [0.01, -0.01]), 10, KRIGED)
    assert forecast[[0, 9], 0] == approx(np.array([1.7623, 0.9286]) * 0.009624 / (2 + noise), abs=1e-6)


def test_where_areas_differ_widely_the_regression_counts_for_less():
    """A spread of 1.5 × 0.014, three times the prior's, gives an unevenness of √2."""
    past = predictors([2010, 2020], [10_000] * 3, [0, 0.014, -0.014], youth_gain=0.022)
    even, uneven = (growth_differentials(past, 1, KRIGED.replace(prior_spread_areas=n))[0, 0] for n in (1e12, 0))
    assert even / uneven == approx(np.sqrt(2))


def test_the_trend_carries_gains_on_in_a_line_and_losses_at_their_rate():
    """In ten years one area has doubled to 1,000 and the other halved to 1,000: next they have 1,500 and 500."""
    past = predictors([2000, 2010, 2020], [1_000] * 2, np.array([[5, 5], [0.5, -1.5]]) * np.log(2) / 10)
    past = past._replace(whole_growth=np.full((2, 1), 0.5 * np.log(2) / 10))
    trend, kriged, mean = (growth_differentials(past, 10, ROUND.replace(share_trend_weight=w)) for w in (1, 0, 0.25))
    assert np.exp(trend.sum(axis=0)) == approx([1.5, 0.5])
    assert mean == approx(0.25 * trend + 0.75 * kriged)


def test_only_part_of_a_sharp_turn_lasts():
    """Whether the turn is 2% or 4%, the same `max_area_turn` of it is left in the end."""
    past = predictors([2010, 2018, 2020], [10_000] * 3, [[0, 0, 0], [0, 0.02, 0.04]])
    forecast = growth_differentials(past, 60, KRIGED)
    assert forecast[0, 2] > 1.4 * forecast[0, 1]
    assert forecast[-1, 2] == approx(forecast[-1, 1], rel=1e-3)


def test_a_short_surge_fades():
    """Two years that are each 2.5% above thirty flat ones."""
    differentials = np.outer(np.arange(30) >= 28, [0.025, 0, 0])
    forecast = growth_differentials(predictors(range(1994, 2025), [2e6] * 3, differentials), 25, DEFAULTS)
    lead = forecast[:, 0] - forecast[:, 1]
    assert 0 < lead[-1] < 0.025 / 5 < lead[0]


def test_the_areas_add_up_to_the_whole():
    """One of two equal areas would triple, and so the whole would double."""
    assert np.exp(constrained(np.log([[3.0, 1.0]]), np.array([500, 500]))[0]) == approx([1.5, 0.5])


def test_the_cohorts_meet_the_totals_through_migration():
    """Nobody is born or dies, and the whole has lost 1% a year. Taken as a nation, it goes on so."""
    years = np.arange(2000, 2021)
    people = evenly(1e6 * np.exp(-0.01 * (years[:, None] - 2020)) * [1, 1])
    people[..., 0] = 0
    history, p = (
        observed(years, people),
        DEFAULTS.replace(nation_size=1e-9, migration_damping=1e3),
    )
    projection = estimate(history, reference(21), 2030, ForecastAssumptions(parameters=p)).projection
    totals = benchmark(projection)["cell_sum"].values.sum(axis=(2, 3, 4))
    assert totals[-1] / totals[0] == approx(np.exp(-0.1), rel=1e-5)
