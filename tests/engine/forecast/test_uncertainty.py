"""Steps 9 to 11: the errors' size, their calibration, and what each run draws."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.forecast.parameters import DEFAULTS
from engine.forecast.uncertainty import (
    annual_error,
    calibrate,
    error_covariates,
    horizon_scale,
)
from tests.engine.forecast.on_paper import predictors, reference

T_80 = 1.476  # 80% of Student's t on 5 degrees of freedom lies within it
ROUND = DEFAULTS.replace(
    **{"error_floor": 0.001, "error_small": 0.003, "error_volatility": 0.5, "error_peers": 0.6, "error_growth": 0.2},
    **{"error_short_history": 0.3, "single_date_sd": 0.002, "single_date_small": 0.005, "single_date_young": 0.01},
    **{"single_date_growth": 0.5, "random_walk_share": 0.1},
)


def error_of(past):
    return annual_error(error_covariates(past, ROUND), ROUND)


def test_the_error_of_an_area_with_one_date():
    errors = error_of(predictors([2020], [10_000, 10_000, 100], young_adults=[0, 1, 0]))
    # The second adds 0.01 tanh 1 = 0.00762, and the third has 0.005 × 100^0.175 = 0.01119.
    assert errors == approx(np.sqrt([2**2 + 5**2, 2**2 + 5**2 + 7.62**2, 2**2 + 11.19**2]) / 1000, 1e-3)


@pytest.mark.parametrize("growth", [0.02, -0.02])
def test_one_date_says_less_in_a_nation_that_changes_fast(growth):
    past = predictors([2020], [10_000]).within(replace(reference(), growth=np.full(20, growth)), ROUND)
    assert error_of(past) == approx(np.linalg.norm([0.002, 0.005, 0.5 * 0.02]))


def test_the_error_of_an_area_with_a_past():
    """Five areas of 10,000 had a differential of 0.002 for five years, and then 0.006: a mean of 0.004."""
    volatility, spread = 0.002 * np.sqrt(2), 0.007 / np.sqrt(2)  # none differs, so half of the prior's variance is left
    parts = [0.001, 0.003, 0.5 * volatility, 0.6 * volatility, 0.2 * 0.004, 0.3 * spread * np.exp(-10 / 8)]
    past = predictors([2010, 2015, 2020], [10_000] * 5, [[0.002] * 5, [0.006] * 5])
    assert error_of(past) == approx(np.linalg.norm(parts), rel=1e-3)


def test_the_error_grows_as_a_drift_and_a_random_walk():
    """After one year a fifth of the walk counts. At 45 years, z = √(45 × 20) / 10 = 3."""
    assert horizon_scale(np.array([1, 5, 10, 45]), ROUND) == approx([1.049, 5.244, 10, 28.983], abs=1e-3)


def corrections(forecast, outcome):
    """One launch, 15 years ago, in 16 areas: c = 1/2 × 16/31. Half have the opposite forecast and outcome."""
    unit, signs = 1e-6, np.tile([1, -1], 8)
    others = dict.fromkeys(["error_small", "error_peers", "error_short_history", "random_walk_share"], 0)
    p = DEFAULTS.replace(error_floor=unit, parents_effect=1, permanent_years=1e9, noise_variance=1e9, **others)
    p = p.replace(age_effect_with_past=1, share_trend_weight=0, prior_spread_areas=1e12)
    differentials = np.outer([0, outcome * unit], signs)
    return calibrate(predictors([2000, 2005, 2020], [10_000] * 16, differentials, parents=forecast * unit * signs), p)


def test_outcomes_twice_as_far_off_as_expected_widen_the_errors():
    assert corrections(0, 2 * T_80) == approx((1, 2 ** (8 / 31)), abs=1e-3)


def test_differentials_that_did_not_come_true_are_carried_on_less():
    slope = 1 / (16 / 1.2 + 1)  # f = ±1 and o = 0, so u = 1 / 1.2
    assert corrections(1, 0).differentials == approx(1 + 8 / 31 * (slope - 1), abs=1e-3)
