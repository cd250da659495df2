"""How the papers' designs turn the five-year assumptions into rates for its steps."""

import numpy as np

from engine.country.assumptions import INTERVAL, Assumptions
from engine.country.benchmark import Benchmark
from engine.country.life_table import life_table
from engine.country.state import Schedule
from engine.draws import Array
from engine.rates import probability_from_rate, probability_over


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
