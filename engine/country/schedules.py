"""How each design turns the five-year assumptions into rates for its steps."""

import numpy as np
from numba import njit

from engine.country.assumptions import AGE_GROUPS, INTERVAL, MOTHER_GROUPS, Assumptions, by_sex
from engine.country.benchmark import Benchmark
from engine.country.life_table import life_table
from engine.country.state import Schedule
from engine.draws import Array
from engine.rates import probability_from_rate, probability_over
from engine.summaries import FEMALE

_COHORTS = len(AGE_GROUPS) - 1  # 95-99 and 100+ end in one group
_FIRST_MOTHERS_AGE = MOTHER_GROUPS.start * INTERVAL
_MOTHERS_AGES = (MOTHER_GROUPS.stop - MOTHER_GROUPS.start) * INTERVAL


def survival_ratios(assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array) -> Schedule:
    return Schedule(assumptions.fertility, probability_over(1.0 - assumptions.survival, INTERVAL, step))


def survival_ratios_by_exposure(
    assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array
) -> Schedule:
    """In annual steps, those born in an interval are at risk for three years on average, not five."""
    schedule = survival_ratios(assumptions, benchmark, step, single_ages)
    if step == 1:
        schedule.risk[..., 0] = probability_over(1.0 - assumptions.survival[..., 0], 3, step)
    return schedule


def central_death_rates(assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array) -> Schedule:
    """Infant deaths fall partly in the year of birth and partly in the next."""
    table = life_table(assumptions.death_rates)
    lived = table.person_years[..., :1]
    rest_of_infancy = np.clip(1.0 - table.survivors[..., 1:2] / lived, 0.0, 1.0)
    from_age_one = probability_from_rate(assumptions.death_rates[..., 1:], step)
    turning_one = 1.0 - (1.0 - rest_of_infancy) * (1.0 - from_age_one[..., :1])
    newborn = np.clip(1.0 - lived, 0.0, 1.0)
    return Schedule(assumptions.fertility, np.concatenate([newborn, rest_of_infancy, turning_one, from_age_one], -1))


def converted_rates(assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array) -> Schedule:
    """Annual rates under which five steps equal one step of the benchmark in expectation. No run is looked at."""
    paths = assumptions.paths
    fertility = np.array(np.broadcast_to(assumptions.fertility, (paths, *assumptions.fertility.shape[1:])))
    survival = np.array(np.broadcast_to(assumptions.survival, (paths, *assumptions.survival.shape[1:])))
    risk = np.empty_like(survival)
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
        for cohort in range(_COHORTS):
            first = cohort * INTERVAL
            last = first + INTERVAL if cohort < _COHORTS - 1 else ages.shape[1]
            people = ages[sex, first:last].sum()
            net = migration[sex, cohort + 1]
            leaving = min(-net / people, 1.0) if net < 0 and people > 0 else 0.0
            # The emigrants carry no risk, so those who stay bear all the cohort's deaths.
            staying_survival = max(survival[sex, cohort + 1] - leaving, 0.0) / (1.0 - leaving) if leaving < 1 else 1.0
            yearly = staying_survival ** (1.0 / INTERVAL)
            risk[sex, cohort + 1] = 1.0 - yearly
            for year in range(INTERVAL + 1):
                remaining = (1.0 - leaving) * yearly**year + leaving * (1.0 - year / INTERVAL)
                arrived = max(net, 0.0) * year / INTERVAL / (last - first)
                for age in range(first, last):
                    present[sex, year, age] = ages[sex, age] * remaining + arrived
        risk[sex, -1] = risk[sex, -2]
    return present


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
