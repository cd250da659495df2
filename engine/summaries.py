"""Summaries over runs that all models share."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from engine.draws import Array

SEXES = ("female", "male")
FEMALE, MALE = 0, 1
QUANTILES = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)


def quantiles(per_run: ArrayLike, levels: Sequence[float] = QUANTILES) -> Array:
    """Quantiles over the first axis, which they replace."""
    # One sort serves all levels, and is several times faster than np.quantile's repeated partitions.
    ordered = np.sort(np.asarray(per_run, dtype=float), axis=0)
    position = np.asarray(levels) * (len(ordered) - 1)
    below, above = ordered[np.floor(position).astype(int)], ordered[np.ceil(position).astype(int)]
    values = below + (above - below) * (position % 1).reshape(-1, *[1] * (ordered.ndim - 1))
    return np.where(np.isnan(ordered[-1]), np.nan, values)


def interval(per_run: ArrayLike, coverage: float) -> Array:
    """The lower bound, median and upper bound of the central share `coverage` of the runs."""
    return quantiles(per_run, ((1 - coverage) / 2, 0.5, (1 + coverage) / 2))


def divergence(simulated: ArrayLike, benchmark: ArrayLike) -> Array:
    """100 × mean absolute difference over mean benchmark, along the last axis."""
    target = np.asarray(benchmark, dtype=float)
    return percent_of(np.abs(np.asarray(simulated) - target).mean(axis=-1), target.mean(axis=-1))


def percent_of(part: ArrayLike, whole: ArrayLike) -> Array:
    """100 × part / whole, and zero where the whole is."""
    denominator = np.asarray(whole, dtype=float)
    return 100.0 * np.asarray(part) / np.where(denominator == 0, np.inf, denominator)


def age_group_labels(lower_bounds: ArrayLike) -> list[str]:
    """0–4, 5–9 ... with the last group open."""
    lows = [int(low) for low in np.asarray(lower_bounds)]
    closed = [f"{low}–{above - 1}" if above > low + 1 else str(low) for low, above in pairwise(lows)]
    return [*closed, f"{lows[-1]}+"]


def quantile_columns(runs: Array, levels: Sequence[float] = QUANTILES) -> dict[str, Array]:
    """A tidy table's columns "q0.1" and so on, with all axes but the runs' flattened."""
    return {f"q{level}": values.ravel() for level, values in zip(levels, quantiles(runs, levels), strict=True)}
