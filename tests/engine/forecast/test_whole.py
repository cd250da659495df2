"""The total of all areas, and its error."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.forecast.breaks import find_breaks
from engine.forecast.history import Events, UnPath
from engine.forecast.levels import Levels
from engine.forecast.parameters import DEFAULTS
from engine.forecast.prepared import prepare
from engine.forecast.whole import (
    GrowthCourse,
    WholePredictors,
    area_weight,
    chosen_growth,
    extrapolated,
    whole_error,
    whole_growth,
    whole_predictors,
)
from tests.engine.forecast.on_paper import evenly, observed, prepared, reference

STEPS = 30
P = DEFAULTS.replace(
    **{"trend_weight": 0.5, "migration_damping": 0.01, "max_turn": 0.004, "surge_years": 2.0, "un_path_years": 5.0},
    **{"nation_weight": 0.7, "whole_error_floor": 0.001, "whole_error_migration": 0.4, "whole_error_volatility": 0.5},
    **{"whole_error_natural": 0.1, "whole_error_differential": 1.2, "whole_short_widening": 0.2},
)


def course(latest=0.0, trend=0.0, migration=0.0, volatility=0.0, natural=0.0):
    return GrowthCourse(*np.array([[latest], [trend], [migration], [volatility]]), np.full(STEPS, natural))


def whole(own=None, nation=None, differential=0.0, path=np.nan, part=0.0, years=1e3):
    by_step, one = np.ones(STEPS), np.ones(1)
    courses = own or course(), nation or course()
    return WholePredictors(*courses, differential * by_step, 0.005 * one, path * by_step, part * one, years * one)


def predictors_of(years, totals, **of_reference):
    """Nobody is born or dies."""
    people = evenly(np.array(totals)[:, None] * 1.01)
    people[..., 0] = 0
    counts = prepare(observed(years, people), replace(reference(len(years)), **of_reference), P)
    return whole_predictors(counts, *[Levels(np.ones(1), np.ones((1, 1)))] * 2, STEPS, P)


def test_migration_is_a_mean_of_three_base_periods_and_the_trend_a_decades_gain():
    """Ten years of 0.2% follow ten of none. The gain is (1 − exp(−0.02)) / 10."""
    own = predictors_of([2000, 2010, 2020], 1e6 * np.exp([0, 0, 0.02])).own
    assert np.concatenate([own.latest, own.trend, own.migration]) == approx([0.002, 0.00198, 0.005 / 3], abs=1e-6)


def test_migration_is_damped_and_goes_on_in_a_line():
    """0.01 asinh(2) = 0.014436."""
    growth = extrapolated(course(0.014436, migration=0.02), P.replace(trend_weight=0))
    assert growth[[0, 10]] == approx([0.014436, 0.014436 / 1.14436], abs=1e-6)


def test_the_trend_gives_way_to_a_natural_decline():
    """The past was flat, but now 1% die a year. The trend's weight is 0.5 exp(−(t + ½) / 20)."""
    growth = extrapolated(course(-0.01, natural=-0.01), P)
    assert growth[[0, -1]] == approx([-0.005123, -0.008856], abs=1e-6)


def test_a_small_turn_lasts_and_a_surge_fades():
    """Over thirty years a turn counts 15.5 times, and what passes 0.004 twice."""
    turn, surge = (extrapolated(course(latest), P.replace(trend_weight=0)).sum() for latest in (0.0004, 0.04))
    assert (turn, surge) == approx((0.0004 * 15.5, 0.004 * 15.54 + 0.036 * 1.98), rel=0.005)


def test_a_nation_passes_over_to_the_uns_path():
    growth = whole_growth(whole(path=0.01), P)
    assert growth[[0, 9]] == approx(0.01 * (1 - np.exp([-0.1, -1.9])))


def test_a_part_follows_its_nations_path_and_its_differential():
    nation = course(0.02, 0.01, 0.01)
    growth = whole_growth(whole(nation, nation, differential=0.002, path=-0.003, part=1), P)
    assert growth[-1] == approx(-0.003 + 0.7 * 0.002, abs=3e-5)


def test_a_differential_is_measured_against_the_nations_growth_in_the_same_years():
    def differential(of_town, of_nation):
        """Each is a boom in the last five years."""
        nation = {"growth": np.repeat([of_nation, 0], [5, 15]), "people": evenly(1e8 * np.exp([0, 0, 5 * of_nation]))}
        return predictors_of([2000, 2015, 2020], 1e5 * np.exp([0, 0, 5 * of_town]), real=True, **nation).differential

    assert differential(0.005, 0.005) == approx(differential(0, 0), abs=1e-4)
    assert differential(0, 0.005)[0] < differential(0, 0)[0] - 0.002


def test_old_counts_keep_to_the_path_without_a_kink():
    path = UnPath(2024, 2024, (2000, 2050, 2100), tuple(np.exp([0, 0.1, 0.2])))
    falling = predictors_of([2010, 2020], [1e6, 9e5], path=path)
    assert chosen_growth(falling, False, [0.002] * 6, P) == approx(0.002)
    assert chosen_growth(whole(), False, [0.002], P)[:2] == approx([0.002, 0])  # a model country has no path


def test_base_years_give_a_steady_number_of_migrants_after_the_years_that_are_known():
    growth = chosen_growth(whole(course(0.05, migration=0.01), path=-0.02), True, [0.003], P)
    assert growth[[0, 10]] == approx([0.003, 0.01 / 1.1])


@pytest.mark.parametrize(("last", "is_break"), [(0.012, False), (0.02, True)])
def test_two_years_of_high_migration_are_no_new_census(last, is_break):
    """The United Kingdom grew by 0.6% a year from 2011 to 2022, and then by 1.2%."""
    sizes = 6e7 * np.exp(np.cumsum([0, 0.066, 2 * last]))[:, None]
    breaks = find_breaks(np.array([2011, 2022, 2024]), sizes, np.ones((2, 1), bool), DEFAULTS)
    assert breaks.of_all.tolist() == [False, is_break]


@pytest.mark.parametrize(("moved", "is_break"), [(2500, False), (0, True), (np.nan, True)])
def test_a_step_that_recorded_moves_bear_out_is_no_new_census(moved, is_break):
    years = np.arange(2018, 2023)
    nobody, moves = (Events(years[-2:-1], np.array([[count]], float)) for count in (0, moved))
    history = observed(years, evenly([[1e5]] * 4 + [[102_500]]), births=nobody, deaths=nobody, migration=moves)
    assert prepared(history).breaks.of_all[-1] == is_break


@pytest.mark.parametrize(("size", "nation", "weight"), [(2e6, None, 0.5), (2e6, 5e6, 0.25), (4e6, 5e6, 0)])
def test_the_area_weight(size, nation, weight):
    assert area_weight(size, nation, DEFAULTS) == approx(weight)


@pytest.mark.parametrize(("part", "years", "error"), [(0, 1e3, 0.003162), (0, 0, 0.003795), (1, 1e3, 0.006083)])
def test_the_error_of_the_whole(part, years, error):
    """A nation's is √(0.001² + (0.4 × 0.005)² + (0.5 × 0.004)² + (0.1 × 0.01)²), and 1.2 times that from one date.

    A town in a steady nation has √(0.001² + (1.2 × 0.005)²).
    """
    own = course(migration=0.005, volatility=0.004, natural=0.01)
    assert whole_error(whole(own, part=part, years=years), P) == approx(error, rel=1e-3)
