"""The cohort-component method: the benchmark that every design is measured against."""

from dataclasses import dataclass

import numpy as np

from engine.country.assumptions import INTERVAL, MOTHER_GROUPS, Assumptions, by_sex
from engine.draws import Array
from engine.summaries import FEMALE


@dataclass(frozen=True)
class Benchmark:
    population: Array  # (path, grid year, sex, age group)
    births: Array  # (path, interval)
    deaths: Array
    migration: Array  # (path, interval, sex, age group), without the emigrants who were not there to leave
    shortfall: Array  # (path, interval), those emigrants

    @property
    def totals(self) -> Array:
        return self.population.sum(axis=(-2, -1))


def project(assumptions: Assumptions) -> Benchmark:
    paths, intervals = assumptions.paths, assumptions.intervals
    population = np.empty((paths, intervals + 1, *assumptions.population.shape[-2:]))
    population[:, 0] = assumptions.population
    births = np.empty((paths, intervals))
    survivors = np.zeros_like(population[:, 1:])
    for interval in range(intervals):
        survivors[:, interval], births[:, interval] = survivors_and_births(
            assumptions, interval, population[:, interval], assumptions.migration[:, interval]
        )
        population[:, interval + 1] = np.maximum(survivors[:, interval] + assumptions.migration[:, interval], 0.0)
    deaths = (population[:, :-1] - survivors).sum(axis=(-2, -1)) + births
    possible = np.maximum(assumptions.migration, -survivors)
    return Benchmark(population, births, deaths, possible, (possible - assumptions.migration).sum(axis=(-2, -1)))


def survivors_and_births(
    assumptions: Assumptions, interval: int, start: Array, migration: Array
) -> tuple[Array, Array]:
    """One step: its survivors by (path, sex, age group at the end), to whom the migrants are still to be added."""
    survival, alive = assumptions.survival[:, interval], np.zeros_like(start)
    alive[..., 1:] = _surviving(start, survival)
    # No mother is born within the interval, so its end can be found before its births.
    births = _births(start, np.maximum(alive + migration, 0.0), assumptions.fertility[:, interval])
    alive[..., 0] = births[:, None] * by_sex(assumptions.boys[interval]) * survival[..., 0]
    return alive, births


def residual_migration(populations: Array, survival: Array, fertility: Array, boys: Array) -> Array:
    """Net migration by interval, sex and age group: what births and survival leave unexplained in the next count."""
    start, end = populations[:-1], populations[1:]
    newborn = _births(start, end, fertility)[:, None] * by_sex(boys) * survival[..., 0]
    return end - np.concatenate([newborn[..., None], _surviving(start, survival)], axis=-1)


def _surviving(start: Array, survival: Array) -> Array:
    """The groups 5-9 ... 100+ five years on."""
    alive = start * survival[..., 1:]
    alive[..., -2] += alive[..., -1]
    return alive[..., :-1]


def _births(start: Array, end: Array, fertility: Array) -> Array:
    women = (start[..., FEMALE, MOTHER_GROUPS] + end[..., FEMALE, MOTHER_GROUPS]) / 2.0
    return INTERVAL * (women * fertility).sum(axis=-1)
