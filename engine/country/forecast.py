"""Random paths of fertility, life expectancy and migration, read off the UN's prediction bands."""

from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.country.assumptions import INTERVAL, Assumptions
from engine.country.balanced_paths import balanced_paths
from engine.country.benchmark import project
from engine.country.life_table import rates_for_life_expectancy
from engine.country.migration import migrant_profile
from engine.country.migration_rates import MigrationRates, added_migrants, calibrated, fit_rates, midyear_intervals
from engine.country.state import Stream
from engine.draws import Array
from engine.streams import normal, stream

SOURCES = ("fertility", "mortality", "migration")

# A band's last axis holds the lower 95% and 80% bounds, the median, and the upper 80% and 95% bounds.
BAND_SCORES = np.array([-1.959964, -1.281552, 0.0, 1.281552, 1.959964])
MEDIAN = 2

FERTILITY_PERSISTENCE = 0.9
MORTALITY_PERSISTENCE = 1.0

_CALIBRATION_RUNS = 1_000
_LOWEST_FERTILITY_FACTOR = 0.1
_LIFE_EXPECTANCY_RANGE = (10.0, 130.0)


@dataclass(frozen=True)
class Bands:
    """Prediction bands from the year `start`. Where the past is known, all five values are equal."""

    start: int
    fertility: Array  # (interval, bound), total fertility
    life_expectancy: Array  # (interval, sex, bound)
    migration: Array | None  # (calendar year, bound), net migrants
    medium: Assumptions  # from `start` to the bands' end

    @cached_property
    def migration_rates(self) -> MigrationRates | None:
        """Fitted to the band of migrants and the medium variant. No band of the population is read."""
        if self.migration is None or not _widths(self.migration).any():
            return None
        published = self.migration[:, MEDIAN], _widths(self.migration), _people(self.medium)
        rates = fit_rates(*published)
        known = rates.known_years // INTERVAL
        medium = self.medium.after(known, project(self.medium).population[0, known])
        factors = _fertility_factors(self, 0, range(_CALIBRATION_RUNS))
        # Death rates are slow to solve for, so ten runs share each path of them.
        death_rates = _death_rates(medium, _years_gained(self, 0, range(_CALIBRATION_RUNS // 10))[:, known:])
        sample = replace(medium, fertility=medium.fertility * factors[:, known:, None], death_rates=death_rates)
        return calibrated(rates, sample, medium, *published)


@dataclass(frozen=True)
class Paths:
    """How each run departs from the median. The first axes are (run, interval), from the bands' start."""

    fertility_factor: Array
    life_expectancy_change: Array  # years, by sex
    migration_rate: Array | None  # net migrants over the interval, per person


def draw_paths(bands: Bands, seed: int, runs: range) -> Paths:
    rates = bands.migration_rates
    return Paths(
        _fertility_factors(bands, seed, runs),
        _years_gained(bands, seed, runs),
        midyear_intervals(rates.draw(seed, runs)) + rates.shift if rates else None,
    )


def migration_paths(bands: Bands, seed: int, runs: range) -> Array:
    """The country's net migrants beyond the median by (run, calendar year), for models that take counts."""
    rates, paths, medium = bands.migration_rates, draw_paths(bands, seed, runs), bands.medium
    if rates is None or paths.migration_rate is None or bands.migration is None:
        return np.zeros((len(runs), INTERVAL * medium.intervals + 1))
    varied = replace(medium, fertility=medium.fertility * paths.fertility_factor[..., None])
    _, sizes = added_migrants(varied, medium, paths.migration_rate, np.ones(medium.intervals))
    intervals = np.minimum(np.arange(len(bands.migration)) // INTERVAL, medium.intervals - 1)
    drawn = (rates.draw(seed, runs) + rates.shift[intervals] / INTERVAL * (rates.scale > 0)) * _people(medium)
    return (bands.migration[:, MEDIAN] + drawn) * sizes[:, intervals] - bands.migration[:, MEDIAN]


def along_paths(assumptions: Assumptions, bands: Bands, paths: Paths, migration_varies: Array) -> Assumptions:
    """One path per run around the assumptions. `migration_varies` is 1 or 0 for each interval."""
    first = (assumptions.start - bands.start) // INTERVAL
    span = slice(first, first + assumptions.intervals)
    varied = replace(
        assumptions,
        fertility=assumptions.fertility * paths.fertility_factor[:, span, None],
        death_rates=_death_rates(assumptions, paths.life_expectancy_change[:, span]),
    )
    if paths.migration_rate is None:
        return varied
    migrants, _ = added_migrants(varied, assumptions, paths.migration_rate[:, span], migration_varies)
    return replace(varied, migration=assumptions.migration + migrants[..., None, None] * migrant_profile())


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


def _fertility_factors(bands: Bands, seed: int, runs: range) -> Array:
    widths, median = _widths(bands.fertility), bands.fertility[:, MEDIAN]
    lasting = widths / median * np.arange(len(widths), 0, -1)
    scores = _scores(bands, widths, FERTILITY_PERSISTENCE, lasting, seed, runs, Stream.FERTILITY_PATH)
    return np.maximum(1.0 + departure(bands.fertility, scores) / median, _LOWEST_FERTILITY_FACTOR)


def _years_gained(bands: Bands, seed: int, runs: range) -> Array:
    widths = _widths(bands.life_expectancy).mean(axis=1)
    scores = _scores(bands, widths, MORTALITY_PERSISTENCE, widths, seed, runs, Stream.MORTALITY_PATH)
    return departure(bands.life_expectancy, scores[..., None])


def _death_rates(assumptions: Assumptions, years_gained: Array) -> Array:
    target = np.clip(assumptions.life_table.life_expectancy + years_gained, *_LIFE_EXPECTANCY_RANGE)
    return rates_for_life_expectancy(assumptions.death_rates, target)


def _scores(
    bands: Bands, widths: Array, persistence: float, weights: Array, seed: int, runs: range, event: Stream
) -> Array:
    """`weights` say roughly how much each period's score moves the last population."""
    draw = partial(correlated_scores, widths, persistence, seed, event=int(event))
    if bands.migration is None or not widths.any():
        return draw(np.array(runs, dtype=np.int64))
    # With migration the bands are so wide that independent runs would leave the median several per cent off.
    correlations = np.clip(persistence * widths[:-1] / np.maximum(widths[1:], 1e-9), 1e-9, 1.0)
    distance = np.cumsum(np.log([1.0, *correlations]))
    covariance = np.exp(-np.abs(distance - distance[:, None]))
    return balanced_paths(draw, covariance, weights, seed, runs, int(event))


def _people(medium: Assumptions) -> Array:
    """By calendar year."""
    return np.interp(np.arange(medium.start, medium.grid_years[-1] + 1), medium.grid_years, project(medium).totals[0])


def _widths(band: Array) -> Array:
    return np.maximum(band[..., MEDIAN + 1] - band[..., MEDIAN - 1], 0.0)
