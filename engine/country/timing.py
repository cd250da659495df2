"""Births, deaths and net migration year by year: a given course, bent as little as will meet the five-year totals."""

import functools
from collections.abc import Callable

import numpy as np

from engine.country.assumptions import INTERVAL
from engine.country.benchmark import Benchmark
from engine.draws import Array

_BENDING = 4.0  # how much a change of slope costs beside a slope
_ROUNDS = 5
_FEWEST = 1e-6  # people


def yearly_flows(course: Array | None, benchmark: Benchmark) -> Array:
    """(path, flow, interval, year), from a course by (flow, interval, year). Without one the totals are only smoothed.

    Intervals before the first total that differs keep their course, so a change from 2030 leaves the 2020s alone.
    """
    totals = np.stack([benchmark.births, benchmark.deaths, benchmark.migration.sum(axis=(2, 3))])
    if course is None:
        course = np.zeros((*totals.shape[::2], INTERVAL))
    methods = (_scaled, _scaled, _shifted)
    return np.stack([_meet(*each) for each in zip(course, totals, methods, strict=True)], axis=1)


def mortality_trend(death_rates: Array) -> Array:
    """Yearly change in the logarithm of rates by (interval, ...). The gentler side counts, so a crisis is no trend."""
    changes = np.diff(np.log(np.maximum(death_rates, 1e-12)), axis=0) / INTERVAL
    before, after = np.concatenate([changes[:1], changes]), np.concatenate([changes, changes[-1:]])
    return np.median([before, after, np.zeros_like(before)], axis=0)


def smoothest(means: Array) -> Array:
    """The matrix that turns given means into the smoothest series that has them. `means` is (mean, place in series)."""
    count, length = means.shape
    slopes, bends = (np.diff(np.eye(length), order, axis=0) for order in (1, 2))
    roughness = slopes.T @ slopes + _BENDING * bends.T @ bends
    system = np.block([[roughness, means.T], [means, np.zeros((count, count))]])
    return np.linalg.solve(system, np.eye(length + count, count, -length))[:length]


def _meet(course: Array, totals: Array, bend: Callable[[Array, Array], Array]) -> Array:
    yearly = np.tile(course, (len(totals), 1, 1))
    differs = ~np.isclose(totals, course.sum(axis=1), rtol=1e-9, atol=_FEWEST)
    spans = np.stack([differs.argmax(axis=1), len(course) - differs[:, ::-1].argmax(axis=1)], axis=1)
    for first, last in set(map(tuple, spans[differs.any(axis=1)].tolist())):
        paths = differs.any(axis=1) & (spans == (first, last)).all(axis=1)
        yearly[paths, first:last] = bend(course[first:last], totals[paths, first:last])
    return yearly


def _shifted(course: Array, totals: Array) -> Array:
    return course + _over_years((totals - course.sum(axis=-1)) / INTERVAL)


def _scaled(course: Array, totals: Array) -> Array:
    """Denton's proportional benchmarking, in logarithms so that no year is negative."""
    yearly = np.maximum(course, _FEWEST)
    # An interval without any events would drag its neighbours' years towards zero.
    wanted = np.maximum(totals, np.maximum(1e-3 * totals.max(axis=1, keepdims=True), _FEWEST))
    for _ in range(_ROUNDS):
        yearly = yearly * np.exp(_over_years(np.log(wanted / yearly.sum(axis=-1))))
    return yearly * (totals / yearly.sum(axis=-1))[..., None]


def _over_years(means: Array) -> Array:
    # A matrix product would add in an order that depends on the number of paths, and so on the batch.
    return (means[:, None, None, :] * _smoothest_years(means.shape[1])).sum(axis=-1)


@functools.cache
def _smoothest_years(intervals: int) -> Array:
    matrix = smoothest(np.repeat(np.eye(intervals), INTERVAL, axis=1) / INTERVAL)
    return matrix.reshape(intervals, INTERVAL, intervals)
