"""Annual rates under which five annual steps equal one step of the benchmark."""

import math

import numpy as np

from engine.compiling import njit
from engine.country.assumptions import AGE_GROUPS, INTERVAL, MOTHER_GROUPS, Assumptions, by_sex
from engine.country.benchmark import Benchmark
from engine.country.state import Schedule
from engine.draws import Array
from engine.summaries import FEMALE

# The classes of risk are the newborn, and then each cohort at each of the ages that it lives through in an interval.
COHORTS = len(AGE_GROUPS) - 1  # 95-99 and 100+ end in one group
AGES_LIVED = 2 * INTERVAL - 1

_FIRST_GRADED_COHORT = 8  # ages 40-44; below them too few die for the timing to show
_STEEPEST_RISE = 1.16
_FIRST_MOTHERS_AGE = MOTHER_GROUPS.start * INTERVAL
_MOTHERS_AGES = (MOTHER_GROUPS.stop - MOTHER_GROUPS.start) * INTERVAL


def converted_rates(assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array) -> Schedule:
    """Solved in expectation, from the inputs alone: no run is steered toward its target."""
    paths = assumptions.paths
    fertility = np.array(np.broadcast_to(assumptions.fertility, (paths, *assumptions.fertility.shape[1:])))
    survival = np.array(np.broadcast_to(assumptions.survival, (paths, *assumptions.survival.shape[1:])))
    risk = np.empty((*survival.shape[:-1], 1 + COHORTS * AGES_LIVED))
    sexes = by_sex(assumptions.boys)
    for path in range(paths):
        ages = single_ages.copy()
        _convert(
            ages,
            benchmark.population[path],
            benchmark.migration[path],
            survival[path],
            sexes,
            fertility[path],
            risk[path],
        )
    return Schedule(fertility, risk)


@njit(cache=True, nogil=True, error_model="numpy")
def _convert(
    ages: Array, population: Array, migration: Array, survival: Array, sexes: Array, fertility: Array, risk: Array
) -> None:
    """Follow the expected population by single age, rescaling `fertility` and filling `risk` interval by interval."""
    for interval in range(len(migration)):
        present = _follow_cohorts(ages, migration[interval], survival[interval], risk[interval])
        women = population[interval : interval + 2, FEMALE, _FIRST_MOTHERS_AGE // INTERVAL :]
        births = _match_exposure(present[FEMALE], (women[0] + women[1]) * INTERVAL / 2, fertility[interval])
        ages[:, INTERVAL:] = present[:, INTERVAL, :-INTERVAL]
        ages[:, -1] += present[:, INTERVAL, -INTERVAL:].sum(axis=1)
        for sex in range(2):
            risk[interval, sex, 0] = _solve_newborn(
                births * sexes[interval, sex], survival[interval, sex, 0], migration[interval, sex, 0], ages[sex]
            )


@njit(cache=True, nogil=True, error_model="numpy")
def _follow_cohorts(ages: Array, migration: Array, survival: Array, risk: Array) -> Array:
    """Fill the risks of those alive at the start, and return how many are present, by sex, year and starting age."""
    present = np.empty((2, INTERVAL + 1, ages.shape[1]))
    for sex in range(2):
        for cohort in range(COHORTS):
            first = cohort * INTERVAL
            last = first + INTERVAL if cohort < COHORTS - 1 else ages.shape[1]
            people = ages[sex, first:last].sum()
            net = migration[sex, cohort + 1]
            leaving = min(-net / people, 1.0) if net < 0 and people > 0 else 0.0
            # The emigrants carry no risk, so those who stay bear all the cohort's deaths.
            staying_survival = max(survival[sex, cohort + 1] - leaving, 0.0) / (1.0 - leaving) if leaving < 1 else 1.0
            risks = risk[sex, 1 + cohort * AGES_LIVED : 1 + (cohort + 1) * AGES_LIVED]
            _grade_risks(ages[sex, first:last], staying_survival, _rise_with_age(survival[sex], cohort), risks)
            for age in range(first, last):
                staying = 1.0 - leaving
                for year in range(INTERVAL + 1):
                    remaining = staying + leaving * (1.0 - year / INTERVAL)
                    arrived = max(net, 0.0) * year / INTERVAL / (last - first)
                    present[sex, year, age] = ages[sex, age] * remaining + arrived
                    staying *= 1.0 - risks[min(age - first + year, AGES_LIVED - 1)]
    return present


@njit(cache=True, nogil=True, error_model="numpy")
def _rise_with_age(survival: Array, cohort: int) -> float:
    """The factor by which mortality rises from one age to the next, read off the neighbouring cohorts."""
    younger, older = cohort - 1, min(cohort + 1, COHORTS - 1)
    if cohort < _FIRST_GRADED_COHORT or not 0 < survival[older + 1] < survival[younger + 1] < 1:
        return 1.0
    ratio = math.log(survival[older + 1]) / math.log(survival[younger + 1])
    return min(ratio ** (1.0 / (INTERVAL * (older - younger))), _STEEPEST_RISE)


@njit(cache=True, nogil=True, error_model="numpy")
def _grade_risks(people: Array, survival: float, rise: float, risks: Array) -> None:
    """Fill a cohort's annual risks by current age: rising by `rise`, and at the level at which `survival` survive.

    One risk for all five years would meet the same total, but have the old die too early in the interval: the count
    of people aged 80+ would sag by several per cent between the UN's years.
    """
    if rise == 1.0 or not survival > 0 or not people.sum() > 0:
        risks[:] = 1.0 - survival ** (1.0 / INTERVAL)
        return
    # Only the oldest cohort has a sixth age, the open one, in which the rise ends.
    top = AGES_LIVED - 1 if len(people) == INTERVAL else INTERVAL
    risks[0] = 1.0
    for age in range(1, AGES_LIVED):
        risks[age] = risks[age - 1] * (rise if age <= top else 1.0)
    wanted, level = people.sum() * survival, 0.0
    for _ in range(30):  # Newton's steps, which rise to the root without passing it
        surviving = slope = 0.0
        for age in range(len(people)):
            exposure = 0.0
            for year in range(INTERVAL):
                exposure += risks[min(age + year, top)]
            alive = people[age] * math.exp(-level * exposure)
            surviving += alive
            slope += alive * exposure
        change = math.log(surviving / wanted) * surviving / slope
        level += change
        if change <= 1e-5 * level:
            break
    for age in range(AGES_LIVED):
        risks[age] = -math.expm1(-level * risks[age])


@njit(cache=True, nogil=True, error_model="numpy")
def _match_exposure(women: Array, wanted_exposure: Array, fertility: Array) -> Array:
    """Scale each group's rate by the benchmark's exposure over that of the annual steps. Returns births by year."""
    exposure = np.zeros((len(fertility), INTERVAL))
    for year in range(INTERVAL):
        for offset in range(_MOTHERS_AGES):
            age = _FIRST_MOTHERS_AGE + offset
            exposure[offset // INTERVAL, year] += (women[year, age - year] + women[year + 1, age - year - 1]) / 2
    births = np.zeros(INTERVAL)
    for group in range(len(fertility)):
        if exposure[group].sum() > 0:
            fertility[group] *= wanted_exposure[group] / exposure[group].sum()
        for year in range(INTERVAL):
            births[year] += fertility[group] * exposure[group, year]
    return births


@njit(cache=True, nogil=True, error_model="numpy")
def _solve_newborn(births: Array, survival: float, net_migration: float, ages: Array) -> float:
    """The annual risk at which the interval's births have the benchmark's deaths. Fills their ages 0-4 at its end."""
    wanted = births.sum() * (1.0 - survival)
    per_age_and_year = net_migration / 15.0
    low, high = 0.0, 1.0
    for _ in range(40):
        risk = (low + high) / 2
        deaths = 0.0
        ages[:INTERVAL] = 0.0
        for year in range(INTERVAL):
            ages[INTERVAL - 1 - year] = births[year]
            owed = 0.0
            for age in range(INTERVAL - 1 - year, INTERVAL):
                deaths += ages[age] * risk
                left = ages[age] * (1.0 - risk) + min(per_age_and_year, 0.0)
                owed += max(-left, 0.0)
                ages[age] = max(left, 0.0)
            if owed > 0:
                ages[:INTERVAL] *= max(1.0 - owed / max(ages[:INTERVAL].sum(), 1e-300), 0.0)
        low, high = (risk, high) if deaths < wanted else (low, risk)
    for age in range(INTERVAL):
        ages[age] += max(per_age_and_year, 0.0) * (age + 1)
    return low
