"""Rates by single age and year that are smooth in both, and under which five years equal one step of the benchmark.

The years' totals come from `timing`. Log death rates are interpolated over age and time, and scaled by cohort and by
year to meet both sets of totals. Migration is the smoothest curve by age that gives each cohort its net migrants, who
share the residents' risks from their arrival. The age groups' fertility is scaled to each year's births.
"""

import functools
from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from engine.country.assumptions import INTERVAL, MOTHER_GROUPS, OLDEST_AGE, Assumptions, Opening, by_group, by_sex
from engine.country.benchmark import Benchmark, project
from engine.country.cohort_flows import AGES, COHORT_OF, COHORTS, share_out
from engine.country.life_table import ABRIDGED_AGES
from engine.country.migration import rogers_castro
from engine.country.state import Rates
from engine.country.timing import smoothest, yearly_flows
from engine.draws import Array
from engine.summaries import FEMALE

# Death rates at ages 1, 2, 3 and 4 over their group's. Those who die then live 1.4 years, as in the life table.
_CHILDHOOD = np.array([1.9, 1.0, 0.65, 0.45])
# The ages at which the rates of those four and of the groups 5-9 ... 100+ hold, and each single age's place among them.
_MIDDLES = np.array([1.5, 2.5, 3.5, 4.5, *(ABRIDGED_AGES[2:-1] + INTERVAL / 2), 101.5])
_GROUPS = np.array([1, 1, 1, *range(1, len(ABRIDGED_AGES))])
_BELOW = np.clip(np.searchsorted(_MIDDLES, np.arange(AGES)) - 1, 0, len(_MIDDLES) - 2)
_TOWARD_NEXT = (np.arange(AGES) - _MIDDLES[_BELOW]) / np.diff(_MIDDLES)[_BELOW]
# A year that stands out is mostly a flight or a return, which moves all ages and not only the young.
_MOBILITY = rogers_castro(np.arange(AGES, dtype=float)) + 0.01


def converted_rates(assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array) -> Iterator[Rates]:
    """Solved in expectation, from the inputs alone: no run is steered toward its target."""
    if assumptions.opening:
        early, _, single_ages = _open(assumptions, assumptions.opening, benchmark, single_ages)
        yield from early
        assumptions = assumptions.after(1, by_group(single_ages))
        benchmark = project(assumptions)
    for rates, _ in _solve(assumptions, benchmark, single_ages):
        yield from rates


def benchmark_of(assumptions: Assumptions) -> Benchmark:
    """The benchmark from the run's first year. Part of an interval has no five-year step, so it takes annual ones."""
    whole = project(assumptions)
    if not assumptions.opening:
        return whole
    _, first, people = _open(assumptions, assumptions.opening, whole, assumptions.smooth_ages)
    rest = project(assumptions.after(1, by_group(people)))
    return Benchmark(*(np.hstack([getattr(part, field.name) for part in (first, rest)]) for field in fields(Benchmark)))


def ages_behind_births(assumptions: Assumptions, births: float) -> Array:
    """Split the starting groups into the survivors of a smooth series of births, which leads up to `births` a year.

    A curve through the groups alone misses the fall in infancy, and would leave a notch in the pyramid for life.
    """
    surviving = np.cumprod(1.0 / (1.0 + _odds_of_death(assumptions, 0)[0, :, :OLDEST_AGE]), axis=-1)
    people = np.column_stack([np.ones(2), surviving])  # first the coming year's births
    band, within, smoother = _bands_behind_births()
    totals = np.column_stack([births * by_sex(assumptions.boys[0]), assumptions.population[:, :-1]])
    for _ in range(5):
        people *= np.exp(np.log(np.maximum(totals, 1.0) / (people @ within.T)) @ smoother.T)
    people *= (totals / (people @ within.T))[:, band]
    return np.column_stack([people[:, 1:], assumptions.population[:, -1]])


def people_by_year(assumptions: Assumptions) -> Array:
    """Expected people along the first path by (year, sex, age)."""
    years = [assumptions.smooth_ages[None]]
    solved = _solve(assumptions, project(assumptions), years[0])
    for (interval, end), boys in zip(solved, assumptions.boys, strict=True):
        for rates in interval[:-1]:
            years.append(_expected_year(years[-1], rates, boys)[0])
        years.append(end.copy())
    return np.array(years)[:, 0]


def _solve(assumptions: Assumptions, benchmark: Benchmark, single_ages: Array) -> Iterator[tuple[list[Rates], Array]]:
    """Each interval's five years of rates and the people at its end. One at a time, since all would fill the memory."""
    paths, timing = len(benchmark.births), assumptions.timing
    people = np.array(np.broadcast_to(single_ages, (paths, *single_ages.shape[-2:])))
    yearly = yearly_flows(timing.flows if timing else None, benchmark)
    # No cohort migrates where the assumptions say so, whatever the years around.
    yearly[:, 2] *= np.abs(benchmark.migration).sum(axis=(2, 3))[..., None] > 0
    sexes, by_cohort = by_sex(assumptions.boys), _by_cohort(assumptions, benchmark)
    trend = np.zeros((assumptions.intervals, 2, AGES))
    if timing:
        trend[:] = _by_single_age(timing.mortality_trend[..., _GROUPS])
        trend[..., :2] = timing.mortality_trend[..., :1]
    for interval in range(assumptions.intervals):
        rates = np.empty((3, INTERVAL, paths, 2, AGES))
        fertility = np.empty((INTERVAL, paths, assumptions.fertility.shape[-1]))
        fertility[:] = assumptions.fertility[:, interval]
        share_out(
            people,
            np.array(np.broadcast_to(_odds_of_death(assumptions, interval), (paths, 2, AGES)), order="C"),
            np.exp(np.multiply.outer(np.arange(INTERVAL) - INTERVAL // 2, trend[interval])),
            yearly[:, :, interval].copy(),
            sexes[interval],
            by_cohort[:, :, interval].copy(),
            _migration_smoother(),
            _MOBILITY,
            rates,
            fertility,
        )
        yield list(map(Rates, fertility, rates[0], rates[1, ..., :-1], rates[2, ..., :-1])), people


def _by_cohort(assumptions: Assumptions, benchmark: Benchmark) -> Array:
    """People at risk, deaths and net migration, as (path, those three, interval, sex, age group at its end)."""
    start = benchmark.population[:, :-1]
    born = benchmark.births[..., None] * by_sex(assumptions.boys)
    at_risk = np.concatenate([born[..., None], start[..., :-1]], axis=-1)
    at_risk[..., -1] += start[..., -1]
    return np.stack([at_risk, at_risk * (1.0 - assumptions.survival[..., :-1]), benchmark.migration], axis=1)


def _odds_of_death(assumptions: Assumptions, interval: int) -> Array:
    """By age at the year's end. Infant deaths fall partly in the year of birth and partly in the next."""
    rates = np.maximum(assumptions.death_rates[:, interval][..., _GROUPS], 1e-12)
    rates[..., : len(_CHILDHOOD)] *= _CHILDHOOD
    hazard = np.exp(_by_single_age(np.log(rates)))
    table = assumptions.life_table
    lived, survivors = table.person_years[:, interval, :, 0], np.maximum(table.survivors[:, interval, :, 1], 1e-12)
    hazard[..., 0] = -np.log(np.minimum(lived, 1.0))
    hazard[..., 1] = np.log(np.maximum(lived / survivors, 1.0)) + 0.55 * rates[..., 0]
    return np.expm1(np.clip(hazard, 1e-12, 5.0))


def _by_single_age(at_middles: Array) -> Array:
    return at_middles[..., _BELOW] * (1.0 - _TOWARD_NEXT) + at_middles[..., _BELOW + 1] * _TOWARD_NEXT


@functools.cache
def _bands_behind_births() -> tuple[np.ndarray, Array, Array]:
    band = np.concatenate([[0], 1 + np.arange(OLDEST_AGE) // INTERVAL])
    within = (band == np.arange(COHORTS)[:, None]).astype(float)
    return band, within, smoothest(within / within.sum(axis=1, keepdims=True))


@functools.cache
def _migration_smoother() -> Array:
    years_at_age = (np.arange(COHORTS)[:, None, None] == COHORT_OF).sum(axis=1)
    return np.ascontiguousarray(smoothest(years_at_age / years_at_age.sum(axis=1, keepdims=True)).T)


def _open(
    assumptions: Assumptions, opening: Opening, whole: Benchmark, single_ages: Array
) -> tuple[list[Rates], Benchmark, Array]:
    """The first interval's rates from the opening year on, what they do to its people, and those people at the end."""
    remaining = next(_solve(assumptions, whole, single_ages))[0][opening.year - assumptions.start :]
    people = np.tile(opening.people, (len(whole.births), 1, 1))
    start, migration = by_group(people), np.zeros_like(whole.migration[:, 0])
    births, deaths = np.zeros((2, len(people)))
    for year, rates in enumerate(remaining, INTERVAL - len(remaining)):
        people, born, dead, moved = _expected_year(people, rates, assumptions.boys[0])
        births, deaths = births + born, deaths + dead
        migration += np.add.reduceat(moved, np.searchsorted(COHORT_OF[year], np.arange(COHORTS)), axis=-1)
    shortfall = whole.shortfall[:, :1] * len(remaining) / INTERVAL
    return remaining, Benchmark(start[:, None], births[:, None], deaths[:, None], migration[:, None], shortfall), people


def _expected_year(people: Array, rates: Rates, boys: Array) -> tuple[Array, Array, Array, Array]:
    """The people a year on, and the year's births, deaths and net migrants by age."""
    dying = people * rates.risk[..., 1:]
    aged = np.zeros_like(people)
    aged[..., 1:] = (people - dying)[..., :-1]
    aged[..., -1] += (people - dying)[..., -1]
    births = (by_group((people + aged)[:, FEMALE])[:, MOTHER_GROUPS] * rates.fertility).sum(axis=1) / 2
    aged[..., 0] = births[:, None] * by_sex(boys) * (1.0 - rates.risk[..., 0])
    end = (aged + rates.immigrants) * (1.0 - rates.emigration)
    return end, births, dying.sum(axis=(1, 2)) + births - aged[..., 0].sum(axis=1), end - aged
