"""Measures of how far a design is from its benchmark, over five-year intervals."""

from itertools import pairwise

import numpy as np

from engine.country.assumptions import AGE_GROUPS, INTERVAL
from engine.country.benchmark import Benchmark
from engine.country.simulation import Runs
from engine.draws import Array
from engine.summaries import divergence, percent_of

QUANTITIES = ("births", "deaths", "population")
BLOCK_YEARS = 50


def by_interval(runs: Runs) -> Array:
    """Births, deaths and end-of-interval population, as (run, quantity, interval)."""
    intervals, steps = runs.pyramid.shape[1] - 1, runs.births.shape[1]
    skipped = 0 if steps == intervals else INTERVAL * intervals - steps
    flows = np.pad([runs.births, runs.deaths], ((0, 0), (0, 0), (skipped, 0)))
    births, deaths = flows.reshape(*flows.shape[:2], intervals, -1).sum(axis=-1)
    return np.stack([births, deaths, runs.pyramid[:, 1:].sum(axis=(2, 3))], axis=1)


def benchmark_by_interval(benchmark: Benchmark) -> Array:
    """The same of a benchmark, as (path, quantity, interval)."""
    return np.stack([benchmark.births, benchmark.deaths, benchmark.totals[:, 1:]], axis=1)


def blocks(start: int, end: int) -> list[tuple[int, int]]:
    """The whole period, and then its parts of each half-century if it has several."""
    cuts = [start, *range(start - start % BLOCK_YEARS + BLOCK_YEARS, end, BLOCK_YEARS), end]
    return [(start, end), *(pairwise(cuts) if len(cuts) > 2 else ())]


def block_errors(simulated: Array, benchmark: Array, start: int, end: int) -> dict[str, Array]:
    """Percentages by (block, quantity), from arrays of (run, quantity, interval).

    `divergence` is that of the runs' mean, and so the design's bias; `direction` is the same with its sign;
    `per_run_error` is the mean of each run's own divergence, which is mostly sampling noise.
    """
    errors: dict[str, list[Array]] = {"divergence": [], "direction": [], "per_run_error": []}
    for first, last in blocks(start, end):
        span = slice(first // INTERVAL - start // INTERVAL, last // INTERVAL - start // INTERVAL)
        runs, targets = simulated[..., span], benchmark[..., span]
        mean, target = runs.mean(axis=0), targets.mean(axis=0)
        errors["divergence"].append(divergence(mean, target))
        errors["direction"].append(percent_of((mean - target).sum(axis=-1), target.sum(axis=-1)))
        errors["per_run_error"].append(divergence(runs, targets).mean(axis=0))
    return {name: np.array(values) for name, values in errors.items()}


def mean_age(pyramid: Array) -> Array:
    """From the middles of the five-year groups, which is all that the UN's tables allow. Ends in (all, women, men)."""
    by_sex = np.concatenate([pyramid.sum(axis=-2, keepdims=True), pyramid], axis=-2)
    return percent_of(by_sex @ (AGE_GROUPS + INTERVAL / 2), by_sex.sum(axis=-1)) / 100.0


def position_among_runs(runs: Array, target: Array) -> dict[str, Array]:
    """Puga-Gonzalez et al.'s (2022) checks: the runs above and below a target, and their quartiles around it."""
    lower, upper = np.quantile(runs, [0.25, 0.75], axis=0)
    slack = 1e-9 * np.abs(target)
    return {
        "share_above": (runs > target + slack).mean(axis=0),
        "share_below": (runs < target - slack).mean(axis=0),
        "inside_quartiles": (lower - slack <= target) & (target <= upper + slack),
    }
