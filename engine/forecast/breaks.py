"""Steps in a series that are no trend: a new census base for all areas, or a new prison in one."""

from typing import NamedTuple

import numpy as np

from engine.draws import Array
from engine.forecast.history import Integers, Mask

_NEIGHBOURS = 3  # intervals on either side that say what is usual
_FAR = 6.0  # robust standard deviations
_LEAST_STEP, _LEAST_STEP_OF_WHOLE = 0.03, 0.01
_LEAST_NOISE = 0.003  # of a year's growth in an area of 10,000
_REBASED = 3.0  # times the usual unrest, in most areas at once
_PEERS = 5  # the fewest areas whose median means something


class Breaks(NamedTuple):
    """By interval and area. Growth is the log's, a year."""

    growth: Array  # with each break replaced by what is usual
    steps: Array  # the log of what was taken out
    of_area: Mask
    of_all: Mask  # by interval
    whole_growth: Array  # by interval


def find_breaks(years: Integers, sizes: Array, known: Mask) -> Breaks:
    """`sizes` is by date and area, and `known` marks the intervals with a count at both ends."""
    gaps = np.diff(years)[:, None]
    raw = np.diff(np.log(sizes), axis=0) / gaps
    usual, far = _outliers(np.where(known, raw, np.nan), gaps, sizes[-1], _LEAST_STEP)
    of_all = _rebased(np.where(known, raw - usual, np.nan), gaps[:, 0])
    of_area = far & ~of_all[:, None]
    growth = np.where((of_area | of_all[:, None]) & np.isfinite(usual), usual, raw)

    whole = np.log((sizes[:-1] * np.exp(growth * gaps)).sum(axis=1) / sizes[:-1].sum(axis=1))[:, None] / gaps
    usual, far = _outliers(whole, gaps, sizes[-1].sum(keepdims=True), _LEAST_STEP_OF_WHOLE)
    far &= gaps <= 2  # over longer it is more likely a boom or a slump
    growth = growth + np.where(far, usual - whole, 0.0)
    return Breaks(growth, (raw - growth) * gaps, of_area, of_all | far[:, 0], np.where(far, usual, whole)[:, 0])


def _outliers(growth: Array, gaps: Integers, sizes: Array, least_step: float) -> tuple[Array, Mask]:
    """The growth to be expected from the intervals around each and from the other areas, and where it was far off."""
    if len(growth) < 2:
        return growth, np.zeros(growth.shape, bool)
    common = np.nan_to_num(_median(growth, 1))[:, None] if len(sizes) >= _PEERS else np.zeros((len(growth), 1))
    leads = growth - common
    usual, unrest = np.empty((2, *growth.shape))
    for interval in range(len(growth)):
        first = np.clip(interval - _NEIGHBOURS, 0, max(len(growth) - 2 * _NEIGHBOURS - 1, 0))
        others = np.delete(leads[first : first + 2 * _NEIGHBOURS + 1], interval - first, axis=0)
        usual[interval] = _median(others, 0)
        unrest[interval] = 1.5 * _median(np.abs(others - usual[interval]), 0)
    by_size = (sizes / 10_000) ** -0.25
    pooled = (
        1.5 * _median(np.abs(leads - usual).ravel() / np.tile(by_size, len(leads)), 0) if len(sizes) >= _PEERS else 0
    )
    noise = np.maximum(unrest, np.fmax(pooled, _LEAST_NOISE) * by_size)
    off = np.abs(leads - usual)
    # Of two intervals that disagree, only the stranger one is a break.
    return usual + common, (off > _FAR * noise) & (off * gaps > least_step) & (np.abs(leads) > np.abs(usual))


def _rebased(surprises: Array, gaps: Integers) -> Mask:
    if surprises.shape[1] < _PEERS or len(gaps) < 3:
        return np.zeros(len(gaps), bool)
    unrest = _median(np.abs(surprises), 1)
    return (unrest > _REBASED * _median(unrest, 0)) & (unrest * gaps > 0.005) & (gaps <= 2)


def _median(values: Array, axis: int) -> Array:
    """As `np.nanmedian`, which is slow on small arrays and warns of an area that has no other intervals."""
    known = np.count_nonzero(~np.isnan(values), axis, keepdims=True)
    middles = np.concatenate([np.maximum(known - 1, 0) // 2, known // 2], axis)
    return np.take_along_axis(np.sort(values, axis), middles, axis).mean(axis)
