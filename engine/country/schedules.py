"""How the papers' designs turn the five-year assumptions into rates for its steps."""

from collections.abc import Iterator

import numpy as np

from engine.country.assumptions import INTERVAL, Assumptions
from engine.country.benchmark import Benchmark
from engine.country.state import Rates
from engine.draws import Array
from engine.rates import probability_from_rate, probability_over


def survival_ratios(assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array) -> Iterator[Rates]:
    return _each_step(assumptions, probability_over(1.0 - assumptions.survival, INTERVAL, step), step)


def survival_ratios_by_exposure(
    assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array
) -> Iterator[Rates]:
    """In annual steps, those born in an interval are at risk for three years on average, not five."""
    risk = probability_over(1.0 - assumptions.survival, INTERVAL, step)
    if step == 1:
        risk[..., 0] = probability_over(1.0 - assumptions.survival[..., 0], 3, step)
    return _each_step(assumptions, risk, step)


def central_death_rates(
    assumptions: Assumptions, benchmark: Benchmark, step: int, single_ages: Array
) -> Iterator[Rates]:
    """Infant deaths fall partly in the year of birth and partly in the next."""
    table = assumptions.life_table
    lived = table.person_years[..., :1]
    rest_of_infancy = np.clip(1.0 - table.survivors[..., 1:2] / lived, 0.0, 1.0)
    from_age_one = probability_from_rate(assumptions.death_rates[..., 1:], step)
    turning_one = 1.0 - (1.0 - rest_of_infancy) * (1.0 - from_age_one[..., :1])
    newborn = np.clip(1.0 - lived, 0.0, 1.0)
    return _each_step(assumptions, np.concatenate([newborn, rest_of_infancy, turning_one, from_age_one], -1), step)


def _each_step(assumptions: Assumptions, risk: Array, step: int) -> Iterator[Rates]:
    """An interval's rates hold in all its steps."""
    for interval, years in enumerate(np.diff(assumptions.dates)):
        yield from [Rates(assumptions.fertility[:, interval], risk[:, interval])] * (years // step)
