"""The cohort-component method: the benchmark that every design is measured against."""

from dataclasses import dataclass

import numpy as np

from engine.compiling import njit
from engine.country.assumptions import INTERVAL, MOTHER_GROUPS, Assumptions, by_sex
from engine.draws import Array
from engine.summaries import FEMALE

_YOUNGEST_MOTHERS = MOTHER_GROUPS.start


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
    start, fertility, migration = (
        np.require(each, float, ["C", "W"]) for each in (start, assumptions.fertility[:, interval], migration)
    )
    return _step(start, assumptions.survival, interval, fertility, migration, float(assumptions.boys[interval]))


@njit(cache=True, nogil=True)
def _step(
    start: Array, survival: Array, interval: int, fertility: Array, migration: Array, boys: float
) -> tuple[Array, Array]:
    """Where rates or migrants have fewer rows than there are paths, the paths take them in turn."""
    alive, births = np.empty(start.shape), np.empty(len(start))
    for path in range(len(start)):
        surviving = survival[path % len(survival), interval]
        bearing, moving = fertility[path % len(fertility)], migration[path % len(migration)]
        for sex in range(2):
            for group in range(1, start.shape[2]):
                alive[path, sex, group] = start[path, sex, group - 1] * surviving[sex, group]
            alive[path, sex, -1] += start[path, sex, -1] * surviving[sex, -1]
        # No mother is born within the interval, so its end can be found before its births.
        yearly = 0.0
        for mothers in range(len(bearing)):
            group = _YOUNGEST_MOTHERS + mothers
            end = max(alive[path, FEMALE, group] + moving[FEMALE, group], 0.0)
            yearly += (start[path, FEMALE, group] + end) / 2.0 * bearing[mothers]
        births[path] = INTERVAL * yearly
        for sex in range(2):
            alive[path, sex, 0] = births[path] * (1.0 - boys if sex == FEMALE else boys) * surviving[sex, 0]
    return alive, births


def residual_migration(populations: Array, survival: Array, fertility: Array, boys: Array) -> Array:
    """Net migration by interval, sex and age group: what births and survival leave unexplained in the next count."""
    start, end = populations[:-1], populations[1:]
    women = (start[:, FEMALE, MOTHER_GROUPS] + end[:, FEMALE, MOTHER_GROUPS]) / 2.0
    births = INTERVAL * (women * fertility).sum(axis=-1)
    alive = np.concatenate([(births[:, None] * by_sex(boys))[..., None], start], axis=-1) * survival
    alive[..., -2] += alive[..., -1]
    return end - alive[..., :-1]
