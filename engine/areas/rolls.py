"""School rolls by grade progression: entry is a share of the resident cohort, and later grades follow by ratios.

    entry grade    pupils(t) = share × children of that age in the catchment(t)
    later grades   pupils(g, t) = ratio(g) × pupils(g − 1, t − 1) × the cohort's change ÷ its change in the trend

The last factor is 1 without a plan or a scenario. It brings the older children of new homes into their grades.
"""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.draws import Array

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

# All are assumed, and none was fitted to any rolls.
MEAN_YEARS = 3  # counted years behind a share or a ratio
ERROR_YEARS = 10  # counted years whose errors join the band
INTAKE_RATIO = 1.5  # a grade that is this many times the one below takes mostly new pupils
LEAVING_AGE = 15  # from which a much smaller grade means leavers, and not a school that has grown
SHARE_SD, RATIO_SD = 0.03, 0.01  # a large school's error in one year, as a share of its pupils
TURNOVER = 0.1  # pupils who come or go in a year, per pupil: the variance of a cohort's change by chance
PRIOR_ERRORS = 4  # how many of a school's own errors the other schools' weigh, and theirs the assumed ones
LARGEST_ERROR = 5  # in standard deviations, as it counts for other schools
LASTING = 0.5  # the share of an error's variance that outlives its year
PERSISTENCE = 0.9  # of that part, in each further year
GRADES_ALIKE = 0.5  # the correlation of the ratios' errors within a school


@dataclass(frozen=True, eq=False)
class School:
    name: str
    grades: tuple[str, ...]
    ages: Integers  # of each grade, as the school year begins; rising
    years: Integers  # in which the school years begin: every one from the first count to the last
    counted: Array  # year, grade; NaN where not given
    is_entry: Mask  # by grade
    areas: Integers  # of its catchment
    shares: Array  # of each such area's children


class Children(NamedTuple):
    """Residents in every year from `first`, which may lie before the forecast's start."""

    first: int
    expected: Array  # year, area, age
    trend: Array  # the same without any plan or scenario
    in_runs: Callable[[Integers, int], Array]  # of some areas and an age: by run, year and area


class Projected(NamedTuple):
    pupils: Array  # run, year from the last count on, grade
    rates: Array  # by grade: the share or the ratio; NaN where the grade follows the resident cohort
    past_errors: int


def entry_grades(ages: Integers, counted: Array, always: Mask) -> Mask:
    """Those with no grade below them, and those that the one below does not fill."""
    recent = counted[-MEAN_YEARS - 1 :]
    pupils, below = recent[1:, 1:], recent[:-1, :-1]
    if not (known := np.isfinite(pupils + below)).any():
        pupils, below = recent[-1:, 1:], recent[-1:, :-1]
        known = np.isfinite(pupils + below)
    pupils, below = (np.where(known, each, 0).sum(axis=0) for each in (pupils, below))
    is_unfilled = (pupils > INTAKE_RATIO * below) & _differ(pupils, below)
    return always | np.r_[True, (np.diff(ages) > 1) | is_unfilled]


def _differ(one: Array, other: Array) -> Mask:
    """By more than chance."""
    return np.abs(one - other) > 3 * np.sqrt(one + other)


def project(schools: Sequence[School], children: Children, runs: Integers, seed: int | None) -> Iterator[Projected]:
    """Without a seed, shares and ratios have no errors. A run's are the same under any plan or scenario."""
    residents = [_residents(school, children.expected) for school in schools]
    bases = [_bases(school, own[school.years - children.first]) for school, own in zip(schools, residents, strict=True)]
    errors = [_squared_errors(school, base) for school, base in zip(schools, bases, strict=True)]
    scales = _error_scales(schools, errors)
    for school, own, base, past, scale in zip(schools, residents, bases, errors, scales, strict=True):
        rates, years = _mean_rates(school.counted, base)
        rates = _with_leavers(school, rates)
        last = school.years[-1] - children.first
        change = _cohort_change(own)[last:]
        steps = np.where(
            np.isnan(rates), change, rates * change / _cohort_change(_residents(school, children.trend))[last:]
        )
        pupils = np.zeros((len(runs), len(steps) + 1, len(rates)))
        pupils[:, 0] = np.nan_to_num(school.counted[-1])
        for grade in np.flatnonzero(school.is_entry).tolist():
            # Each run has its own share, since a roll that is newer than the counts corrects that run's cohorts.
            cohorts = children.in_runs(school.areas, int(school.ages[grade])) @ school.shares
            recent = np.flatnonzero(np.isfinite(school.counted[:, grade] + base[:, grade]))[-MEAN_YEARS:]
            among = cohorts[:, school.years[recent] - children.first].sum(axis=1, keepdims=True)
            pupils[:, 1:, grade] = cohorts[:, last + 1 :] * _divided(school.counted[recent, grade].sum(), among, 0.0)
        error = _error_paths(school, rates, years, scale, runs, len(steps), seed)
        for step, ratios in enumerate(steps):
            expected = np.where(school.is_entry, pupils[:, step + 1], np.roll(pupils[:, step], 1, axis=1) * ratios)
            pupils[:, step + 1] = np.maximum(expected + error(step, expected), 0)
        yield Projected(pupils, rates, int(np.isfinite(past).sum()))


def _residents(school: School, people: Array) -> Array:
    """By year and grade."""
    return np.einsum("yag,a->yg", people[:, school.areas][:, :, school.ages], school.shares)


def _divided(above: Array, below: Array, otherwise: float) -> Array:
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, otherwise), where=below > 0)


def _cohort_change(residents: Array) -> Array:
    """Into each grade, from each year to the next. Less than one child says nothing."""
    now, before = residents[1:], np.roll(residents[:-1], 1, axis=1)
    return _divided(now, np.where(np.minimum(now, before) < 1, 0, before), 1.0)


def _bases(school: School, residents: Array) -> Array:
    """What each count is a multiple of: the resident cohort, or the grade below a year before."""
    below = np.full(school.counted.shape, np.nan)
    below[1:, 1:] = school.counted[:-1, :-1]
    return np.where(school.is_entry, residents, below)


def _mean_rates(counted: Array, base: Array) -> tuple[Array, Array]:
    """By grade, of its last few years, and how many those are."""
    known = np.isfinite(counted + base)
    known &= np.cumsum(known[::-1], axis=0)[::-1] <= MEAN_YEARS
    pupils, among = (np.where(known, each, 0).sum(axis=0) for each in (counted, base))
    return _divided(pupils, among, np.nan), known.sum(axis=0)


def _with_leavers(school: School, rates: Array) -> Array:
    """Without two years in a row, a sixth form's ratio is its size beside the grade below."""
    pupils, below = school.counted[-1], np.roll(school.counted[-1], 1)
    leave = (school.ages >= LEAVING_AGE) & (pupils > 0) & (pupils * INTAKE_RATIO < below) & _differ(pupils, below)
    return np.where(np.isnan(rates) & ~school.is_entry & leave, _divided(pupils, below, np.nan), rates)


def _assumed_errors(school: School, rates: Array) -> tuple[Array, Array]:
    """By grade: a large school's relative error, and the variance per pupil that chance adds."""
    chance = np.maximum(1 - np.nan_to_num(rates, nan=1.0), TURNOVER)
    return np.where(school.is_entry, SHARE_SD, RATIO_SD), chance


def _squared_errors(school: School, base: Array) -> Array:
    """Of each past year's pupils, forecast from the years before, in units of the assumed variance."""
    found = np.full(base.shape, np.nan)
    for year in range(max(len(base) - ERROR_YEARS, 1), len(base)):
        rates, years = _mean_rates(school.counted[:year], base[:year])
        expected, (relative, chance) = rates * base[year], _assumed_errors(school, rates)
        variance = (relative * expected) ** 2 + chance * np.maximum(expected, 1) * (1 + 1 / np.maximum(years, 1))
        found[year] = np.where(expected > 0, (school.counted[year] - expected) ** 2 / variance, np.nan)
    return found


def _error_scales(schools: Sequence[School], errors: Sequence[Array]) -> list[Array]:
    """By school and grade, how many times the assumed error it has: its own past, shrunk towards all schools'."""
    shape = (2, max((int(school.ages[-1]) for school in schools), default=0) + 1)
    sums, counts = np.zeros(shape), np.zeros(shape)
    cells = [(school.is_entry.astype(int), school.ages) for school in schools]
    for at, own in zip(cells, errors, strict=True):
        sums[at] += np.nansum(np.minimum(own, LARGEST_ERROR**2), axis=0)
        counts[at] += np.isfinite(own).sum(axis=0)
    pooled = (sums + PRIOR_ERRORS) / (counts + PRIOR_ERRORS)
    return [
        np.sqrt((np.nansum(own, axis=0) + PRIOR_ERRORS * pooled[at]) / (np.isfinite(own).sum(axis=0) + PRIOR_ERRORS))
        for at, own in zip(cells, errors, strict=True)
    ]


def _error_paths(
    school: School, rates: Array, years: Array, scale: Array, runs: Integers, steps: int, seed: int | None
) -> Callable[[int, Array], Array | float]:
    """The error of a step's expected pupils, by run and grade. It must be asked for step after step."""
    if seed is None:
        return lambda step, expected: 0.0
    relative, chance = _assumed_errors(school, rates)
    alike, key = np.where(school.is_entry, 0.0, GRADES_ALIKE), zlib.crc32(school.name.encode())

    def normal(step: int, kinds: int) -> Array:
        drawn = np.random.default_rng([seed, key, step]).standard_normal((runs.max() // 2 + 1, kinds, len(rates) + 1))
        return drawn[runs // 2].swapaxes(0, 1) * (1 - 2 * (runs % 2))[:, None]  # in antithetic pairs, as a forecast's

    of_mean = normal(0, 1)[0, :, 1:] / np.sqrt(np.maximum(years, 1))  # chance in the counted years
    lasting = np.zeros(of_mean.shape)

    def error(step: int, expected: Array) -> Array:
        drawn = normal(step + 1, 3)
        kept, passing = np.sqrt(alike) * drawn[:2, :, :1] + np.sqrt(1 - alike) * drawn[:2, :, 1:]
        lasting[:] = PERSISTENCE * lasting + np.sqrt(LASTING) * kept
        drift = relative * expected * (lasting + np.sqrt(1 - LASTING) * passing)
        return scale * (drift + np.sqrt(chance * expected) * (drawn[2, :, 1:] + of_mean))

    return error
