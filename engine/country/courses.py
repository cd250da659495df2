"""Courses of an assumption as planners state them. `starts` are the five-year intervals' first years."""

from collections.abc import Mapping

import numpy as np

from engine.country.assumptions import INTERVAL, MOTHER_GROUPS, by_sex
from engine.country.life_table import life_table
from engine.draws import Array
from engine.summaries import FEMALE


def level_before(course: Array, starts: np.ndarray, year: int) -> float:
    """The value in the interval that ends in `year`, or in the first if there is none."""
    return float(course[max(int(np.searchsorted(starts, year)) - 1, 0)])


def toward_target(course: Array, starts: np.ndarray, first_year: int, target: float, by_year: int) -> Array:
    """A straight line from the level before `first_year` to the target, reached in the interval to `by_year`."""
    reached = max((by_year - 1) // INTERVAL * INTERVAL, first_year)
    return np.interp(starts, [first_year - INTERVAL, reached], [level_before(course, starts, first_year), target])


def from_table(course: Array, starts: np.ndarray, table: Mapping[int, float]) -> Array:
    """Each value holds from its year to the next one given, and an interval takes the mean of its five years."""
    return table_by_year(course, starts, table).mean(axis=1)


def table_by_year(course: Array, starts: np.ndarray, table: Mapping[int, float]) -> Array:
    """By (interval, year). The years before the table's first keep the course."""
    years = starts[:, None] + np.arange(INTERVAL)
    annual = np.repeat(course[:, None], INTERVAL, axis=1)
    for year, value in sorted(table.items()):
        annual[years >= year] = value
    return annual


def replacement_fertility(death_rates: Array, fertility_shares: Array, boys: Array) -> Array:
    """The total fertility at which each girl born has one daughter."""
    surviving = life_table(death_rates).person_years_by_group[:, FEMALE, MOTHER_GROUPS] / INTERVAL
    return 1.0 / ((1.0 - boys) * (fertility_shares * surviving).sum(axis=-1))


def life_expectancy_of_both(death_rates: Array, boys: Array) -> Array:
    return (life_table(death_rates).life_expectancy * by_sex(boys)).sum(axis=-1)
