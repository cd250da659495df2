"""Step 12: any method is scored as ours is."""

from dataclasses import replace

import numpy as np
from pytest import approx

from engine.forecast.backtest import Launch, Prediction, backtest
from engine.forecast.baselines import BASELINES
from tests.engine.forecast.on_paper import AGES, evenly, observed, reference

HISTORY = observed([2000, 2010, 2020], evenly([[1010, 2020], [2020, 1010], [4040, 1010]]))


def scored(methods, year=2010):
    return backtest(HISTORY, Launch.of(HISTORY, year, 2020, reference(2)), methods).scored


def test_the_simple_methods_by_area_and_for_the_whole():
    no_change, trend, hamilton_perry = scored(BASELINES).values()
    assert no_change.points[0, 0] == approx([2020, 300, 1000, 720, 100])  # 20 people at each age
    assert no_change.cell_errors[0] == approx([0.5, 0, 0.4])
    assert trend.points[0, :, 0] == approx([3030, 505, 3535])
    assert np.isnan(trend.points[..., 1:]).all() and np.isnan(trend.cell_errors).all()
    assert hamilton_perry.points[0, 0] == approx([4040, 600, 2000, 1440, 200])  # every cohort doubles again


def test_a_method_sees_nothing_after_the_launch():
    seen = []
    scored({"spy": seen.append})
    assert seen[0].known.years.tolist() == [2000, 2010] and seen[0].horizons.tolist() == [10]


def test_a_method_that_the_counts_do_not_allow_says_nothing():
    assert np.isnan(scored(BASELINES, 2000)["trend"].points).all()


def test_any_method_with_runs_gets_bands_and_is_scored_by_their_median():
    runs = [evenly([[total, 1000]]) for total in range(1000, 2001, 100)]
    (own,) = scored({"own": lambda launch: Prediction(runs[0], AGES, runs)}).values()
    assert own.quantiles[:, 0, 0, 0] == approx([1025, 1100, 1500, 1900, 1975])
    assert own.points[0, :, 0] == approx([1500, 1000, 2500])


def test_bands_that_cut_across_one_age_group_leave_the_others():
    history = replace(HISTORY, ages=np.array([0, 10, 65]), people=np.full((3, 2, 2, 3), 10.0))
    tried = backtest(history, Launch.of(history, 2010, 2020, reference(2)), {})
    assert tried.observed[0, 0] == approx([60, np.nan, np.nan, 20, np.nan], nan_ok=True)
