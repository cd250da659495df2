"""Random rates of net migration, each country's with a persistence of its own, applied to each run's own people."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.country.assumptions import INTERVAL, Assumptions
from engine.country.balanced_paths import balanced_paths
from engine.country.benchmark import project, survivors_and_births
from engine.country.migration import migrant_profile
from engine.country.state import Stream
from engine.draws import Array
from engine.streams import normal, stream

_WIDTH_OF_80 = 2.563  # standard deviations
_CANDIDATES = np.linspace(0.0, 0.99, 100)[:, None]
_FITTED_YEARS = 20
_MISFIT = 0.1  # the usual gap between the logarithms of a year's published spread and the model's
_DOUBT_OF_PAST = 0.08  # the usual gap between the persistence and the autocorrelation of past rates
_BETWEEN_COUNTRIES = 0.003  # the standard deviation of long-run rates
_STREAM = int(Stream.MIGRATION_PATH)


@dataclass(frozen=True)
class MigrationRates:
    """Departures from the median rate: an autoregression around a long-run mean that each run draws for itself."""

    known_years: int
    persistence: float
    long_run: float  # that mean's standard deviation, in yearly shocks
    scale: Array  # (calendar year,)
    shift: Array  # (interval,), over its five years

    def draw(self, seed: int, runs: range) -> Array:
        """By (run, calendar year), before the shift."""
        years = len(self.scale)
        draw = partial(_autoregression, self.known_years, years, self.persistence, self.long_run, seed)
        elapsed = np.maximum(np.arange(years) + 1 - self.known_years, 0)
        left = self.persistence**elapsed
        variance = (1.0 - left**2) / (1.0 - self.persistence**2)
        covariance = np.minimum.outer(variance, variance) * self.persistence ** np.abs(elapsed - elapsed[:, None])
        covariance += self.long_run**2 * np.outer(1.0 - left, 1.0 - left)
        return self.scale * balanced_paths(draw, covariance, np.ones(years), seed, runs, _STREAM)


def fit_rates(migrants: Array, widths: Array, people: Array) -> MigrationRates:
    """From median net migrants, the width of their 80% band, and the median population, all by calendar year.

    The more persistent the rates, the longer their band keeps opening. Wars widen single years, so outliers count less.
    """
    known = int(np.argmax(widths > 0))
    spread = np.maximum(widths / people / _WIDTH_OF_80, 1e-9)[known:]
    past = (migrants / people)[:known]
    autocorrelation = np.corrcoef(past[:-1], past[1:])[0, 1] if min(np.ptp(past[:-1]), np.ptp(past[1:])) > 0 else 0.0
    long_run = (known * (1.0 - _CANDIDATES) ** 2 + (spread[0] / _BETWEEN_COUNTRIES) ** 2) ** -0.5
    left = _CANDIDATES ** np.arange(1, len(spread) + 1)
    opening = np.sqrt((1.0 - left**2) / (1.0 - _CANDIDATES**2) + (long_run * (1.0 - left)) ** 2)
    gaps = np.log(spread / opening)[:, :_FITTED_YEARS]
    gaps = (gaps - np.median(gaps, axis=1, keepdims=True)) / _MISFIT
    misses = np.column_stack([gaps, (_CANDIDATES - autocorrelation) / _DOUBT_OF_PAST])
    best = np.log1p(misses**2 / 3.0).sum(axis=1).argmin()  # Student's t with three degrees of freedom
    scale, shift = np.pad(spread / opening[best], (known, 0)), np.zeros(len(people) // INTERVAL)
    return MigrationRates(known, float(_CANDIDATES[best, 0]), float(long_run[best, 0]), scale, shift)


def calibrated(
    rates: MigrationRates, sample: Assumptions, medium: Assumptions, migrants: Array, widths: Array, people: Array
) -> MigrationRates:
    """Rescale the rates so that the runs' migrants fill their band, and shift them to centre the runs on the medium.

    Both are needed because a rate compounds. `sample` is the medium variant with many paths of fertility.
    """
    drawn, scale, shift = rates.draw(0, range(sample.paths)), rates.scale.copy(), rates.shift.copy()
    wanted = project(medium).totals[0, 1:]
    skipped = len(shift) - medium.intervals

    def rate_in(interval: int, size: Array, outcome: Callable[[Array], Array]) -> Array:
        first = INTERVAL * (skipped + interval)
        years = slice(first, first + INTERVAL + 1)
        for _ in range(2):
            low, high = np.quantile((migrants[years] + drawn[:, years] * people[years]) * size[:, None], [0.1, 0.9], 0)
            factor = np.clip(widths[years] / np.maximum(high - low, 1e-9), 0.5, 2.0)
            drawn[:, years] *= factor
            scale[years] *= factor
        rate = midyear_intervals(drawn[:, years])[:, 0]
        for _ in range(2):
            shift[skipped + interval] += 1.0 - _middle(outcome(rate + shift[skipped + interval])) / wanted[interval]
        return rate + shift[skipped + interval]

    _follow(sample, medium, rate_in, np.ones(medium.intervals))
    return replace(rates, scale=scale, shift=shift)


def added_migrants(varied: Assumptions, central: Assumptions, rates: Array, applies: Array) -> tuple[Array, Array]:
    """Net migrants beyond the central ones, and the run's size over the central one, both by (run, interval)."""
    return _follow(varied, central, lambda interval, size, outcome: rates[:, interval], applies)


def midyear_intervals(annual: Array) -> Array:
    """Sum calendar years (the last axis, from one grid year to another) into intervals from 1 July to 1 July."""
    midyear = (annual[..., :-1] + annual[..., 1:]) / 2.0
    return midyear.reshape(*annual.shape[:-1], -1, INTERVAL).sum(axis=-1)


def _middle(people: Array) -> float:
    """The geometric mean of the central fifth. A sample's own median would make the shifts jump about."""
    central = np.sort(people)[2 * len(people) // 5 : 3 * len(people) // 5]
    return float(np.exp(np.log(np.maximum(central, 1e-9)).mean()))


def _follow(
    varied: Assumptions,
    central: Assumptions,
    rate_in: Callable[[int, Array, Callable[[Array], Array]], Array],
    applies: Array,
) -> tuple[Array, Array]:
    """Project the paths. `rate_in` gets an interval, the runs' sizes, and a way to try what a rate does to them."""
    totals = np.maximum(project(central).totals[0], 1e-9)
    people = np.tile(central.population, (varied.paths, 1, 1))
    added, sizes = np.zeros((2, varied.paths, central.intervals))

    def step(rate: Array) -> Array:
        own, size = central.migration[0, interval], sizes[:, interval]
        more = rate * size * totals[interval : interval + 2].mean() + own.sum() * (size - 1.0)
        added[:, interval] = more * applies[interval]
        migration = own + added[:, interval, None, None] * migrant_profile()
        return np.maximum(survivors_and_births(varied, interval, people, migration)[0] + migration, 0.0)

    for interval in range(central.intervals):
        sizes[:, interval] = people.sum(axis=(1, 2)) / totals[interval]
        people = step(rate_in(interval, sizes[:, interval], lambda rate: step(rate).sum(axis=(1, 2))))
    return added, sizes


@njit(cache=True, nogil=True)
def _autoregression(
    first: int, years: int, persistence: float, long_run: float, seed: int, runs: NDArray[np.int64]
) -> Array:
    values = np.zeros((runs.size, years))
    for row in range(runs.size):
        mean, value = long_run * normal(stream(seed, runs[row], _STREAM, years)), 0.0
        for year in range(first, years):
            value = mean + persistence * (value - mean) + normal(stream(seed, runs[row], _STREAM, year))
            values[row, year] = value
    return values
