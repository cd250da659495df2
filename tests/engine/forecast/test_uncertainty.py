"""Steps 9 to 11: the errors' size, their calibration, and what each run draws."""

import numpy as np
from pytest import approx

from engine.forecast.parameters import DEFAULTS
from engine.forecast.uncertainty import (
    annual_error,
    calibrate,
    error_covariates,
    horizon_scale,
)
from tests.engine.forecast.on_paper import predictors

T_80 = 1.476  # 80% of Student's t on 5 degrees of freedom lies within it


def error_of(past):
    return annual_error(error_covariates(past, DEFAULTS), DEFAULTS)


def test_the_error_of_an_area_with_one_date():
    errors = error_of(predictors([2020], [10_000, 10_000, 100], young_adults=[0, 1, 0]))
    # The second adds 0.00681 tanh 1 = 0.00519, and the third has 0.00567 × 100^0.175 = 0.01269.
    assert errors == approx(np.sqrt([2.38**2 + 5.67**2, 2.38**2 + 5.67**2 + 5.19**2, 2.38**2 + 12.69**2]) / 1000, 1e-3)


def test_the_error_of_an_area_with_a_past():
    """Five areas of 10,000 had a differential of 0.002 for five years, and then 0.006: a mean of 0.004."""
    volatility, spread = 0.002 * np.sqrt(2), 0.007 / np.sqrt(2)  # none differs, so half of the prior's variance is left
    parts = [0.000593, 0.00348, 0.454 * volatility, 0.511 * volatility, 0.208 * 0.004, 0.33 * spread * np.exp(-10 / 8)]
    past = predictors([2010, 2015, 2020], [10_000] * 5, [[0.002] * 5, [0.006] * 5])
    assert error_of(past) == approx(np.linalg.norm(parts), rel=1e-3)


def test_the_error_grows_as_a_drift_and_a_random_walk():
    """At 45 years, z = √(45 × 20) / 10 = 3."""
    assert horizon_scale(np.array([1, 10, 45]), DEFAULTS) == approx([1.232, 10, 29.418], abs=1e-3)


def corrections(forecast, outcome):
    """One launch, 15 years ago, in 16 areas: c = 1/2 × 16/31. Half have the opposite forecast and outcome."""
    unit, signs = 1e-6, np.tile([1, -1], 8)
    others = dict.fromkeys(["error_small", "error_peers", "error_short_history", "random_walk_share"], 0)
    p = DEFAULTS.replace(error_floor=unit, young_adult_effect=1, permanent_years=1e9, noise_variance=1e9, **others)
    differentials = np.outer([0, outcome * unit], signs)
    return calibrate(predictors([2000, 2005, 2020], [10_000] * 16, differentials, forecast * unit * signs), p)


def test_outcomes_twice_as_far_off_as_expected_widen_the_errors():
    assert corrections(0, 2 * T_80) == approx((1, 2 ** (8 / 31)), abs=1e-3)


def test_differentials_that_did_not_come_true_are_carried_on_less():
    slope = 1 / (16 / 1.2 + 1)  # f = ±1 and o = 0, so u = 1 / 1.2
    assert corrections(1, 0).differentials == approx(1 + 8 / 31 * (slope - 1), abs=1e-3)
