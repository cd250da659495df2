"""Steps in a series that are no trend: a new census base for all areas, or a new prison in one."""

from typing import NamedTuple

import numpy as np

from engine.draws import Array
from engine.forecast.history import Integers, Mask
from engine.forecast.parameters import Parameters


class Breaks(NamedTuple):
    """By interval and area. Growth is the log's, a year."""

    growth: Array  # with each break replaced by what is usual
    steps: Array  # the log of what was taken out
    of_area: Mask
    of_all: Mask  # by interval
    whole_growth: Array  # by interval


def find_breaks(years: Integers, sizes: Array, known: Mask, p: Parameters, recorded: Array | float = np.nan) -> Breaks:
    """`sizes` is by date and area, and `known` marks the intervals with a count at both ends.

    `recorded` is the whole's growth by its births, deaths and moves. A step that they bear out is a surge.
    """
    gaps = np.diff(years)[:, None]
    raw = np.diff(np.log(sizes), axis=0) / gaps
    usual, far = _outliers(np.where(known, raw, np.nan), gaps, sizes[-1], p.break_min_step, p)
    of_all = _rebased(np.where(known, raw - usual, np.nan), gaps[:, 0], p)
    of_area = far & ~of_all[:, None]
    growth = np.where((of_area | of_all[:, None]) & np.isfinite(usual), usual, raw)

    whole = np.log((sizes[:-1] * np.exp(growth * gaps)).sum(axis=1) / sizes[:-1].sum(axis=1))[:, None] / gaps
    usual, far = _outliers(whole, gaps, sizes[-1].sum(keepdims=True), p.break_min_whole_step * gaps, p)
    far &= (gaps <= p.rebasing_max_gap) & ~(np.abs(whole[:, 0] - recorded) < np.abs(whole - usual)[:, 0] / 2)[:, None]
    growth = growth + np.where(far, usual - whole, 0.0)
    return Breaks(growth, (raw - growth) * gaps, of_area, of_all | far[:, 0], np.where(far, usual, whole)[:, 0])


def _outliers(growth: Array, gaps: Integers, sizes: Array, min_step: Array, p: Parameters) -> tuple[Array, Mask]:
    """A Hampel filter: the growth expected from nearby intervals and from the other areas, and where it was far off."""
    if len(growth) < 2:
        return growth, np.zeros(growth.shape, bool)
    has_peers, width = len(sizes) >= p.break_min_areas, 2 * p.break_neighbours + 1
    common = np.nan_to_num(_median(growth, 1))[:, None] if has_peers else np.zeros((len(growth), 1))
    differentials = growth - common
    usual, spread = np.empty((2, *growth.shape))
    for interval in range(len(growth)):
        first = np.clip(interval - p.break_neighbours, 0, max(len(growth) - width, 0))
        others = np.delete(differentials[first : first + width], interval - first, axis=0)
        usual[interval] = _median(others, 0)
        spread[interval] = p.mad_to_sd * _median(np.abs(others - usual[interval]), 0)
    off, by_size = np.abs(differentials - usual), (sizes / p.reference_size) ** -p.break_size_power
    pooled = p.mad_to_sd * _median((off / by_size).ravel(), 0) if has_peers else 0
    far = off > p.break_threshold * np.maximum(spread, np.fmax(pooled, p.break_min_noise) * by_size)
    # Of two intervals that disagree, only the stranger one is a break.
    return usual + common, far & (off * gaps > min_step) & (np.abs(differentials) > np.abs(usual))


def _rebased(residuals: Array, gaps: Integers, p: Parameters) -> Mask:
    if residuals.shape[1] < p.break_min_areas or len(gaps) <= 2:
        return np.zeros(len(gaps), bool)
    spread = _median(np.abs(residuals), 1)
    far = spread > p.rebasing_ratio * _median(spread, 0)
    return far & (spread * gaps > p.rebasing_min_step) & (gaps <= p.rebasing_max_gap)


def _median(values: Array, axis: int) -> Array:
    """As `np.nanmedian`, which is slow on small arrays and warns of an area that has no other intervals."""
    known = np.count_nonzero(~np.isnan(values), axis, keepdims=True)
    middles = np.concatenate([np.maximum(known - 1, 0) // 2, known // 2], axis)
    return np.take_along_axis(np.sort(values, axis), middles, axis).mean(axis)
