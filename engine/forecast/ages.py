"""Counts in any bands, with or without sex, as people by sex and single age."""

import functools
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from engine.draws import Array
from engine.forecast.history import TOP_AGE, Integers, ObservedCounts, Reference
from engine.forecast.parameters import DEFAULTS, Parameters
from engine.graduation import split_bands

_AREAS_AT_ONCE = 1000


def single_ages(history: ObservedCounts, reference: Reference, p: Parameters = DEFAULTS) -> Array:
    """By date, area, sex and age. Every given count is kept; the reference only shapes what the counts don't tell."""
    guides, people = np.maximum(reference.people, 1e-9), np.empty((*history.people.shape[:2], 2, TOP_AGE + 1))

    def split(date: int, guide: Array) -> Array:
        ages = history.ages_in(history.years[date])
        ages = ages[ages <= TOP_AGE]
        counts = in_bands(history.people[date], np.searchsorted(history.ages, ages))
        counts = counts if len(guide) == 2 else counts.sum(axis=1, keepdims=True)
        if len(counts) > 1:  # the whole knows the place's own cohorts better than the reference does
            guide = graduated(counts.sum(axis=0, keepdims=True), ages, guide, p)[0] + guide / guide.mean()
        return np.concatenate([graduated(some, ages, guide, p) for some in in_blocks(counts)])

    by_sex = np.array([history.has_sexes(year) for year in history.years])
    for date in np.flatnonzero(by_sex).tolist():
        people[date] = split(date, guides[date])
    for date in np.flatnonzero(~by_sex).tolist():
        both = guides[date].sum(axis=0, keepdims=True)
        sexes = guides[date] / both
        if by_sex.any():  # as at the nearest date that tells them apart
            sexes = sexes + people[np.where(by_sex, np.abs(history.years - history.years[date]), np.inf).argmin()]
        people[date] = split(date, both) * sexes / sexes.sum(axis=-2, keepdims=True)
    return people


def in_blocks(by_area: Array) -> list[Array]:
    """Some areas at a time, for work whose intermediate arrays would fill the memory."""
    return [by_area[first : first + _AREAS_AT_ONCE] for first in range(0, len(by_area), _AREAS_AT_ONCE)]


def in_bands(people: Array, ages: Integers) -> Array:
    """Sums along the last axis from each of `ages` to the next, and from the last to the end."""
    return np.add.reduceat(people, ages, axis=-1)


def whole_within_bands(people: Array, history: ObservedCounts) -> Array:
    """The launch's people (area, sex, age) as whole numbers, so that every run starts from the counts as given."""
    by_sex = history.has_sexes(history.launch)
    cells = people if by_sex else people.transpose(0, 2, 1)  # so that each given count is a stretch of cells
    running = np.floor(np.cumsum(cells.reshape(len(cells), -1), axis=1) + 0.5)
    whole = np.diff(running, axis=1, prepend=0.0).reshape(cells.shape)
    return np.ascontiguousarray(whole if by_sex else whole.transpose(0, 2, 1))


def graduated(counts: Array, ages: Integers, guide: Array, p: Parameters) -> Array:
    """Graduation of counts by area, sex and band: the guide, times a ratio that meets them.

    The ratio is smooth but for a step on leaving school, when a campus fills and the countryside empties.
    """
    shape = np.broadcast_to(guide, (*counts.shape[:-1], TOP_AGE + 1)).copy()
    step = int(np.searchsorted(ages, p.school_leaving_age))
    if 1 < step < len(ages) and ages[step] != p.school_leaving_age:
        pupils = _pupils(counts, ages, guide, step - 1, p)
        counts, ages = np.insert(counts, step - 1, pupils, axis=-1), np.insert(ages, step, p.school_leaving_age)
        counts[..., step] -= pupils
    edges = [0, step, len(ages) - 1] if p.school_leaving_age in ages else [0, len(ages) - 1]
    for first, end in pairwise(edges):
        if ages[end] - ages[first] > end - first:
            shape[..., ages[first] : ages[end]] = _smooth(counts[..., first:end], ages[first : end + 1], guide, p)
    if ages[-1] > p.school_leaving_age:
        shape[..., ages[-1] :] *= _seam(counts, ages, guide, shape, p)
    return shape * np.repeat(counts / in_bands(shape, ages), np.diff(ages, append=TOP_AGE + 1), axis=-1)


def _smooth(counts: Array, edges: Integers, guide: Array, p: Parameters) -> Array:
    """The single ages of closed bands, which lie between `edges`."""
    guide, starts, widths = guide[..., edges[0] : edges[-1]], edges[:-1] - edges[0], np.diff(edges)
    # A spline rings beside a peak, which would be learnt as migration. So the guide is bent toward the counts first.
    usual = in_bands(guide, starts) * (counts.sum(axis=-1) / guide.sum(axis=-1))[..., None]
    guide = guide * np.exp(np.log((counts + 1.0) / (usual + 1.0)) @ _between(tuple(widths.tolist())))
    smooth_guide = np.maximum(split_bands(in_bands(guide, starts), widths), p.graduation_floor * guide)
    return guide * (split_bands(counts, widths) / smooth_guide + 1e-12)


@functools.lru_cache
def _between(widths: tuple[int, ...]) -> Array:
    """By band and single age: the weights that join the bands' middles smoothly."""
    middles = np.cumsum(widths) - (np.array(widths) + 1) / 2
    lines = [np.interp(np.arange(sum(widths)), middles, unit) for unit in np.eye(len(widths))]
    return gaussian_filter1d(lines, 1.0, mode="nearest")


def _pupils(counts: Array, ages: Integers, guide: Array, band: int, p: Parameters) -> Array:
    """Those of a band who have not left school. They are like the younger cohorts, and the rest like the older.

    What the band holds beyond that is shared by the two parts' variances, so that a large excess is students.
    """
    usual = guide * (counts.sum(axis=-1) / guide.sum(axis=-1))[..., None]
    ratios = (counts + 1.0) / (in_bands(usual, ages) + 1.0)
    usual *= ratios[..., band - 1, None]
    rise, age = ratios[..., band + 1] / ratios[..., band - 1], p.school_leaving_age
    pupils = usual[..., ages[band] : age].sum(axis=-1)
    leavers = usual[..., age : ages[band + 1]].sum(axis=-1) * rise**p.leavers_like_older
    excess = counts[..., band] - pupils - leavers
    variance = pupils + (p.pupil_sd * pupils) ** 2
    others = leavers + (p.leaver_sd * leavers) ** 2 + (p.leaver_excess_sd * excess) ** 2
    stepped = pupils + excess * variance / (variance + others + 1e-9)
    # A nation's students are its own pupils, so it has no step.
    plain = _smooth(counts[..., :-1], ages, guide, p)[..., ages[band] : ages[band + 1]]
    plain = counts[..., band] * plain[..., : age - ages[band]].sum(axis=-1) / plain.sum(axis=-1)
    weight = 1.0 / (1.0 + counts.sum(axis=(1, 2))[:, None] / p.step_half_size)
    return np.clip(plain + weight * (stepped - plain), 0.0, counts[..., band])


def _seam(counts: Array, ages: Integers, guide: Array, shape: Array, p: Parameters) -> Array:
    """Factors on the open band's ages, so that it begins as the band below ends, and meets its count later on."""
    top, width = ages[-1], ages[-1] - ages[-2]
    below = shape[..., ages[-2] : top]
    last = counts[..., -2] * below[..., -1] / below.sum(axis=-1)
    usual = counts[..., -1] * guide[..., top - 1] / guide[..., top:].sum(axis=-1)
    gap = np.log((last * width + p.seam_prior_people) / (usual * width + p.seam_prior_people))
    years = np.arange(1, TOP_AGE - top + 2)
    reach = -np.expm1(-years / p.seam_years)
    mean = (guide[..., top:] * reach).sum(axis=-1, keepdims=True) / guide[..., top:].sum(axis=-1, keepdims=True)
    return np.exp(-p.seam_share * gap[..., None] * reach / mean)
