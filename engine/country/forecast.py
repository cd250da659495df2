"""Random paths of fertility, life expectancy and migration, read off the UN's prediction bands."""

from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.country.assumptions import INTERVAL, Assumptions
from engine.country.life_table import life_table, rates_for_life_expectancy
from engine.country.migration import migrant_profile
from engine.country.state import Stream
from engine.draws import Array
from engine.streams import normal, stream

SOURCES = ("fertility", "mortality", "migration")

# A band's last axis holds the lower 95% and 80% bounds, the median, and the upper 80% and 95% bounds.
BAND_SCORES = np.array([-1.959964, -1.281552, 0.0, 1.281552, 1.959964])
MEDIAN = 2

FERTILITY_PERSISTENCE = 0.9
MORTALITY_PERSISTENCE = 1.0
MIGRATION_PERSISTENCE = 0.9  # per year; fitted by benchmarks/forecast_bands.py

_DRIFT_SAMPLE = 1_000
_LOWEST_FERTILITY_FACTOR = 0.1
_LIFE_EXPECTANCY_RANGE = (10.0, 130.0)


@dataclass(frozen=True)
class Bands:
    """Prediction bands from the year `start`. Where the past is known, all five values are equal."""

    start: int
    fertility: Array  # (interval, bound), total fertility
    life_expectancy: Array  # (interval, sex, bound)
    migration: Array | None  # (calendar year, bound), net migrants


@dataclass(frozen=True)
class Paths:
    """How each run departs from the median. The first axes are (run, interval), from the bands' start."""

    fertility_factor: Array
    life_expectancy_change: Array  # years, by sex
    migration_change: Array  # net migrants over the interval


def draw_paths(bands: Bands, seed: int, runs: range, migration_persistence: float = MIGRATION_PERSISTENCE) -> Paths:
    numbers = np.array(runs, dtype=np.int64)
    median = bands.fertility[:, MEDIAN]
    scores = correlated_scores(
        _widths(bands.fertility), FERTILITY_PERSISTENCE, seed, numbers, int(Stream.FERTILITY_PATH)
    )
    fertility = np.maximum(1.0 + departure(bands.fertility, scores) / median, _LOWEST_FERTILITY_FACTOR)

    widths = _widths(bands.life_expectancy).mean(axis=1)
    scores = correlated_scores(widths, MORTALITY_PERSISTENCE, seed, numbers, int(Stream.MORTALITY_PATH))
    life_expectancy = departure(bands.life_expectancy, scores[..., None])

    migration = np.zeros_like(fertility)
    if bands.migration is not None:
        migration = midyear_intervals(migration_paths(bands.migration, seed, runs, migration_persistence))
    return Paths(fertility, life_expectancy, migration)


def migration_paths(band: Array, seed: int, runs: range, persistence: float = MIGRATION_PERSISTENCE) -> Array:
    """Net migrants beyond the median by (run, calendar year), centred so that the median run adds none over time.

    The bands are skewed, so a sum of years read straight off them would drift away from the scenario.
    """
    numbers = np.array(runs, dtype=np.int64)
    scores = correlated_scores(_widths(band), persistence, seed, numbers, int(Stream.MIGRATION_PATH))
    return departure(band, scores) - _yearly_drift(tuple(map(tuple, band.tolist())), persistence)


@lru_cache(maxsize=16)
def _yearly_drift(rows: tuple[tuple[float, ...], ...], persistence: float) -> Array:
    """From a fixed sample and its mirror image: the same in every batch, and none where a band is symmetric."""
    band = np.array(rows)
    sample = correlated_scores(_widths(band), persistence, 0, np.arange(_DRIFT_SAMPLE), int(Stream.MIGRATION_PATH))
    added = departure(band, np.concatenate([sample, -sample])).cumsum(axis=1)
    return np.diff(np.median(added, axis=0), prepend=0.0)


def along_paths(assumptions: Assumptions, bands: Bands, paths: Paths, migration_weight: Array) -> Assumptions:
    """One path per run around the assumptions. `migration_weight` scales each interval's change in migration."""
    first = (assumptions.start - bands.start) // INTERVAL
    span = slice(first, first + assumptions.intervals)
    target = life_table(assumptions.death_rates).life_expectancy + paths.life_expectancy_change[:, span]
    migrants = paths.migration_change[:, span] * migration_weight
    return replace(
        assumptions,
        fertility=assumptions.fertility * paths.fertility_factor[:, span, None],
        death_rates=rates_for_life_expectancy(assumptions.death_rates, np.clip(target, *_LIFE_EXPECTANCY_RANGE)),
        migration=assumptions.migration + migrants[..., None, None] * migrant_profile(),
    )


def one_source_at_a_time(central: Assumptions, varied: Assumptions) -> list[Assumptions]:
    """The paths of each of SOURCES alone, with the other two at their central values."""
    return [
        replace(central, fertility=varied.fertility),
        replace(central, death_rates=varied.death_rates),
        replace(central, migration=varied.migration),
    ]


@njit(cache=True, nogil=True)
def correlated_scores(widths: Array, persistence: float, seed: int, runs: NDArray[np.int64], event: int) -> Array:
    """Standard normal scores (run, period). The more a band widens, the less its score owes to the last one."""
    scores = np.empty((runs.size, widths.size))
    for row in range(runs.size):
        score = 0.0
        for period in range(widths.size):
            correlation = 0.0
            if period > 0 and widths[period] > 0:
                correlation = min(persistence * widths[period - 1] / widths[period], 1.0)
            shock = normal(stream(seed, runs[row], event, period))
            score = correlation * score + np.sqrt(1.0 - correlation**2) * shock
            scores[row, period] = score
    return scores


def departure(band: Array, scores: Array) -> Array:
    """The value at each score less the median: straight lines between the bounds, continued beyond them."""
    slopes = np.diff(band, axis=-1) / np.diff(BAND_SCORES)
    edges = np.array([-np.inf, *BAND_SCORES[1:-1], np.inf])
    parts = (
        slopes[..., piece] * (np.clip(scores, low, high) - np.clip(0.0, low, high))
        for piece, (low, high) in enumerate(pairwise(edges))
    )
    return reduce(np.add, parts)


def midyear_intervals(annual: Array) -> Array:
    """Sum calendar years (the last axis, from one grid year to another) into intervals from 1 July to 1 July."""
    midyear = (annual[..., :-1] + annual[..., 1:]) / 2.0
    return midyear.reshape(*annual.shape[:-1], -1, INTERVAL).sum(axis=-1)


def _widths(band: Array) -> Array:
    return np.maximum(band[..., MEDIAN + 1] - band[..., MEDIAN - 1], 0.0)
