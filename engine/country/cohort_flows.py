"""Share one interval's deaths and migrants among single ages and years, keeping the totals of each cohort and year.

An age here is that at a year's end: 0 for those born in the year, and 101 for those who began it aged 100 or over.
A cohort is a five-year age group at the interval's end, and a sex.
"""

import math

import numpy as np

from engine.compiling import njit
from engine.country.assumptions import AGE_GROUPS, INTERVAL, MOTHER_GROUPS, OLDEST_AGE
from engine.draws import Array
from engine.summaries import FEMALE

AGES = OLDEST_AGE + 2
COHORTS = len(AGE_GROUPS)
COHORT_OF = np.minimum((np.arange(AGES) + np.arange(INTERVAL)[::-1, None]) // INTERVAL, COHORTS - 1)  # (year, age)

# By (year, cohort). Unsigned indices spare the compiled loops a test for counting from the end.
_FIRST_AGE = np.array([np.searchsorted(cohorts, np.arange(COHORTS + 1)) for cohorts in COHORT_OF], dtype=np.uint64)
# Children share one correction from their second year, so that two born a day apart do not differ for life.
_CORRECTED_AS = np.where(np.arange(AGES) > 0, np.maximum(COHORT_OF, 1), 0).astype(np.uint64)
_YOUNGEST_MOTHER = MOTHER_GROUPS.start * INTERVAL
_ROUNDS = 3
_SWEEPS = 3
_STEEPEST_RATES = (-0.2, 0.5)  # of migration; beyond them a cohort is a special case, and tells nothing of the next
_TINY = 1e-100


@njit(cache=True, nogil=True, error_model="numpy")
def share_out(
    people: Array,
    odds: Array,
    trend: Array,
    yearly: Array,
    sexes: Array,
    by_cohort: Array,
    smoother: Array,
    mobility: Array,
    rates: Array,
    fertility: Array,
) -> None:
    """Take `people` (path, sex, age) through the interval, and fill in the rates that do so.

    odds       (path, sex, age) of death, to be corrected; `trend` (year, sex, age) moves them over the years
    yearly     (path, births / deaths / net migration, year)
    by_cohort  (path, people at risk / deaths / net migration, sex, cohort)
    smoother   (cohort, age), from the cohorts' rates of migration to smooth rates by age
    mobility   (age,), who moves when a year has more or fewer migrants than its interval
    rates      (risk of death / immigrants / risk of emigration, year, path, sex, age), filled
    fertility  (year, path, mothers' age group), scaled
    """
    risk, alive, moves = np.empty(trend.shape), np.empty(trend.shape), np.empty(trend.shape)
    deaths, of_cohort, of_year = np.empty((INTERVAL, 2, COHORTS)), np.empty((2, COHORTS)), np.empty(INTERVAL)
    for path in range(len(people)):
        births, wanted = yearly[path, 0], by_cohort[path]
        moves[:], of_cohort[:], of_year[:] = 0.0, 1.0, 1.0
        # Migrants change the numbers that their rates apply to, so many of them need more rounds.
        rounds = _ROUNDS + 2 * (np.abs(wanted[2]).sum() > 0.1 * wanted[0].sum())
        for attempt in range(rounds):
            _set_risks(odds[path], trend, of_cohort, of_year, risk)
            _follow(people[path], births, sexes, risk, moves, alive, deaths)
            if attempt < rounds - 1:
                _plan_moves(alive, wanted[2], yearly[path, 2], smoother, mobility, moves)
            _fit_deaths(deaths, wanted, yearly[path, 1], of_cohort, of_year)
        _settle(people[path], births, sexes, risk, deaths, moves, rates, fertility, path)


@njit(cache=True, nogil=True, error_model="numpy")
def _set_risks(odds: Array, trend: Array, of_cohort: Array, of_year: Array, risk: Array) -> None:
    for year in range(INTERVAL):
        for sex in range(2):
            for age in range(AGES):
                risk[year, sex, age] = of_cohort[sex, _CORRECTED_AS[year, age]]
            for age in range(AGES):
                corrected = risk[year, sex, age] * of_year[year] * odds[sex, age] * trend[year, sex, age]
                risk[year, sex, age] = corrected / (1.0 + corrected)


@njit(cache=True, nogil=True, error_model="numpy")
def _follow(start: Array, births: Array, sexes: Array, risk: Array, moves: Array, alive: Array, deaths: Array) -> None:
    """Fill in each year's survivors by age, and its deaths by cohort."""
    for sex in range(2):
        for year in range(INTERVAL):
            present = alive[year, sex]
            present[0] = births[year] * sexes[sex]
            for age in range(AGES - 1):
                present[age + 1] = (
                    max(alive[year - 1, sex, age] + moves[year - 1, sex, age], 0.0) if year else start[sex, age]
                )
            for cohort in range(COHORTS):
                dead = 0.0
                for age in range(_FIRST_AGE[year, cohort], _FIRST_AGE[year, cohort + 1]):
                    dying = present[age] * risk[year, sex, age]
                    present[age] -= dying
                    dead += dying
                deaths[year, sex, cohort] = dead
            present[-2] += present[-1]
            present[-1] = 0.0


@njit(cache=True, nogil=True, error_model="numpy")
def _fit_deaths(deaths: Array, wanted: Array, by_year: Array, of_cohort: Array, of_year: Array) -> None:
    """Fit the table of deaths to both its margins, the cohorts' last, and correct the factors by as much."""
    for sweep in range(_SWEEPS):
        for year in range(INTERVAL if sweep else 0):
            factor = (by_year[year] + _TINY) / (deaths[year].sum() + _TINY)
            of_year[year] *= min(max(factor, 1e-3), 1e3)
            for sex in range(2):
                for cohort in range(COHORTS):
                    deaths[year, sex, cohort] *= factor
        for sex in range(2):
            for cohort in range(COHORTS):
                dead, due = _TINY, wanted[1, sex, cohort]
                for year in range(INTERVAL):
                    dead += deaths[year, sex, cohort]
                for year in range(INTERVAL):
                    deaths[year, sex, cohort] *= due / dead
                factor, exposed = due / dead, wanted[0, sex, cohort] + max(wanted[2, sex, cohort], 0.0)
                if sweep == 0 and min(due, dead) > 0.1 * exposed > 0:
                    # Where many die, a higher risk adds less than its share of deaths.
                    factor = math.log1p(-min(due / exposed, 0.999)) / math.log1p(-min(dead / exposed, 0.999))
                of_cohort[sex, cohort] *= min(max(factor, 1e-3), 1e3)


@njit(cache=True, nogil=True, error_model="numpy")
def _plan_moves(alive: Array, by_cohort: Array, by_year: Array, smoother: Array, mobility: Array, moves: Array) -> None:
    """Net migrants by year, sex and age. Rates smooth in age carry nearly all; the rest is shared within cohorts."""
    missing, exposed, rate = np.empty(COHORTS), np.empty(COHORTS), np.empty(AGES)
    moves[:] = 0.0
    for year in range(INTERVAL):
        for sex in range(2):
            for age in range(AGES - 1):
                alive[year, sex, age] += 1e-9  # so that people can move into an empty cohort
    for sweep in range(_SWEEPS):
        for year in range(INTERVAL if sweep else 0):
            mobile = planned = 0.0
            for sex in range(2):
                for age in range(AGES):
                    mobile += alive[year, sex, age] * mobility[age]
                    planned += moves[year, sex, age]
            more = (by_year[year] - planned) / mobile
            for sex in range(2):
                for age in range(AGES):
                    moves[year, sex, age] += more * alive[year, sex, age] * mobility[age]
        for sex in range(2):
            for cohort in range(COHORTS):
                planned = present = 0.0
                for year in range(INTERVAL):
                    for age in range(_FIRST_AGE[year, cohort], _FIRST_AGE[year, cohort + 1]):
                        planned += moves[year, sex, age]
                        present += alive[year, sex, age]
                missing[cohort], exposed[cohort] = by_cohort[sex, cohort] - planned, present
            if sweep == _SWEEPS - 1:
                for cohort in range(COHORTS):
                    mean = missing[cohort] / exposed[cohort]
                    for year in range(INTERVAL):
                        for age in range(_FIRST_AGE[year, cohort], _FIRST_AGE[year, cohort + 1]):
                            moves[year, sex, age] += mean * alive[year, sex, age]
                continue
            rate[:] = 0.0
            for cohort in range(COHORTS):
                mean = min(max(missing[cohort] / exposed[cohort], _STEEPEST_RATES[0]), _STEEPEST_RATES[1])
                for age in range(AGES):
                    rate[age] += smoother[cohort, age] * mean
            for year in range(INTERVAL):
                for age in range(AGES):
                    moves[year, sex, age] += rate[age] * alive[year, sex, age]


@njit(cache=True, nogil=True, error_model="numpy")
def _settle(
    people: Array,
    births: Array,
    sexes: Array,
    risk: Array,
    deaths: Array,
    moves: Array,
    rates: Array,
    fertility: Array,
    path: int,
) -> None:
    """Carry the plan out. What an age cannot give is taken from the rest of its cohort, or else in a later year."""
    present, taken = np.empty(AGES), np.empty(AGES)
    owed_deaths, owed_emigrants = np.zeros((2, COHORTS)), np.zeros((2, COHORTS))
    for year in range(INTERVAL):
        first = _FIRST_AGE[year]
        for sex in range(2):
            present[0] = births[year] * sexes[sex]
            for age in range(1, AGES):
                present[age] = people[sex, age - 1]
            for cohort in range(COHORTS):
                due, planned = deaths[year, sex, cohort] + owed_deaths[sex, cohort], _TINY
                for age in range(first[cohort], first[cohort + 1]):
                    planned += present[age] * risk[year, sex, age]
                scale, unmet = due / planned, due if planned == _TINY else 0.0
                for age in range(first[cohort], first[cohort + 1]):
                    taken[age] = risk[year, sex, age] * scale
                owed_deaths[sex, cohort] = _take(present, taken, first[cohort], first[cohort + 1], unmet)
            for age in range(AGES):
                rates[0, year, path, sex, age] = taken[age]
            present[-2] += present[-1]
            present[-1] = 0.0
            if sex == FEMALE:
                _match_births(people[sex], present, births[year], fertility[year, path])
            for age in range(AGES):
                arriving = max(moves[year, sex, age], 0.0)
                rates[1, year, path, sex, age] = arriving
                taken[age] = (arriving - moves[year, sex, age]) / (present[age] + _TINY)
                present[age] += arriving + _TINY
            for cohort in range(COHORTS):
                # Deaths that found no one by the last year leave as emigrants, so the cohort still ends at its size.
                unmet = owed_emigrants[sex, cohort] + (owed_deaths[sex, cohort] if year == INTERVAL - 1 else 0.0)
                owed_emigrants[sex, cohort] = _take(present, taken, first[cohort], first[cohort + 1], unmet)
            for age in range(AGES):
                rates[2, year, path, sex, age] = taken[age]
            for age in range(AGES - 1):
                people[sex, age] = present[age]


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def _take(present: Array, share: Array, first: int, last: int, more: float) -> float:
    """Remove a share of each age, and `more` people besides. Corrects the shares, and returns who was not there."""
    left = 0.0
    for age in range(first, last):
        if share[age] > 1.0:
            more += present[age] * (share[age] - 1.0)
            share[age] = 1.0
        present[age] *= 1.0 - share[age]
        left += present[age]
    if more > 0.0:
        further = min(more / (left + _TINY), 1.0)
        for age in range(first, last):
            share[age] += (1.0 - share[age]) * further
            present[age] *= 1.0 - further
    return max(more - left, 0.0)


@njit(cache=True, nogil=True, error_model="numpy")
def _match_births(women_before: Array, women_after: Array, births: float, fertility: Array) -> None:
    expected = 0.0
    for offset in range(len(fertility) * INTERVAL):
        age = _YOUNGEST_MOTHER + offset
        expected += fertility[offset // INTERVAL] * (women_before[age] + women_after[age]) / 2
    for group in range(len(fertility)):
        fertility[group] *= births / (expected + _TINY)
