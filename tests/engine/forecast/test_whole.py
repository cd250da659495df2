"""The total of all areas, and its error."""

import numpy as np
import pytest
from pytest import approx

from engine.forecast.parameters import DEFAULTS
from engine.forecast.whole import Whole, area_weight, national_growth, whole_error
from tests.engine.forecast.on_paper import evenly, predictors, reference

T_80 = 1.476


def growth_of_nation(annual, natural, p=DEFAULTS, risk=0.0):
    past = np.full(20, annual), np.full(20, natural)
    return national_growth(evenly(1e6), *past, reference(risk=risk), range(2020, 2031), (1.0, 1.0), p)


def test_a_nations_trend_is_a_weighted_mean_of_three_base_periods():
    """After 1% a year the gains are (1 − exp(−0.01 n)) / n: 0.009851, 0.009516 and 0.009063."""
    trend = growth_of_nation(0.01, 0.0, DEFAULTS.replace(max_migration_offset=1e3))
    assert trend[0] == approx(0.65 * 0.009851 + 0.35 * 0.009290, abs=1e-6)
    gain = 0.2177 * 0.009851 + 0.7823 * 0.009290  # ten years on, u = 0.15 + 0.5 exp(−2)
    assert trend[10] == approx(gain / (1 + 10 * gain), abs=1e-6)


def test_a_decline_goes_on_at_its_rate():
    assert growth_of_nation(-0.01, 0.0) == approx(-0.01)


def test_migration_makes_up_for_only_a_little_of_a_natural_decline():
    """The past was flat, but from now on 1% die a year and nobody is born."""
    assert growth_of_nation(0.0, 0.0, risk=0.01) == approx(-0.01 + 0.0015, abs=1e-6)


@pytest.mark.parametrize(("size", "nation", "weight"), [(2e6, None, 0.5), (2e6, 5e6, 0.25), (4e6, 5e6, 0)])
def test_the_area_weight(size, nation, weight):
    assert area_weight(size, nation, DEFAULTS) == approx(weight)


@pytest.mark.parametrize(("weight", "error"), [(0, 0.003713), (1, 0.006686)])
def test_the_error_of_the_whole(weight, error):
    """As a nation, 1.5 × √(0.00149² + (0.222 × 0.005)² + (0.409 × 0.004)²). As a town, √(0.00615² + that² / 2)."""
    growth = np.repeat([0.008, 0.0], 10)
    whole = Whole(np.zeros(1), growth, np.full(20, 0.005), weight, predictors([2020], [10_000]))
    assert whole_error(whole, DEFAULTS) == approx(error, rel=1e-3)
