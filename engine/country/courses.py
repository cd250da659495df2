"""Courses of an assumption as planners state them. Courses and their `years` are by (interval, year).

A course opens from the UN's level in its first year, read off a smooth curve through the five-year values. A country's
high and low fertility keep the UN's five-year values, and after a later start join the UN's gap over five years.
"""

from collections.abc import Mapping

import numpy as np

from engine.country.assumptions import INTERVAL, MOTHER_GROUPS, by_sex
from engine.country.life_table import life_table
from engine.draws import Array
from engine.errors import InputError
from engine.summaries import FEMALE

YEARS_TO_REPLACEMENT = 10  # assumed: as long as the UN's high and low variants take to open
HIGHEST_FERTILITY = 12.0
# How far a high or a low variant lies from the principal, after so many years. Fertility's is the UN's, in children.
# The others are assumed, at about the size of national offices' variants: years of life, and migrants per 1,000 people.
VARIANT_GAPS = {
    "fertility": {0: 0.0, 5: 0.25, 10: 0.4, 15: 0.5},
    "life_expectancy": {0: 0.0, 25: 2.0},
    "migration": {0: 0.0, 5: 2.0},
}


def variant_gap(name: str, elapsed: np.ndarray, people: Array | float = 0.0) -> Array:
    gap = np.interp(elapsed, list(VARIANT_GAPS[name]), list(VARIANT_GAPS[name].values()))
    return gap * people / 1000 if name == "migration" else gap


def check_fertility(total: Array) -> None:
    if (total > HIGHEST_FERTILITY).any():
        message = f"That makes a total fertility of {np.nanmax(total):.1f}. Keep it under {HIGHEST_FERTILITY:g}."
        raise InputError(message, "scenario.fertility.value")


def toward(course: Array, years: np.ndarray, since: int, target: Array | float, by_year: int) -> Array:
    """By year: a straight line from the course's level in `since` to the target, which holds from `by_year` on."""
    progress = np.clip(1.0 - (by_year - years) / max(by_year - since, 1), 0.0, 1.0)
    return course[years == since] * (1.0 - progress) + target * progress


def with_table(course: Array, years: np.ndarray, table: Mapping[int, float]) -> Array:
    """Each value holds from its year to the next one given. The years before the first keep the course."""
    annual = np.broadcast_to(course, years.shape).copy()
    for year, value in sorted(table.items()):
        annual[years >= year] = value
    return annual


def replacement_fertility(death_rates: Array, fertility_shares: Array, boys: Array) -> Array:
    """The total fertility at which each girl born has one daughter."""
    surviving = life_table(death_rates).person_years_by_group[:, FEMALE, MOTHER_GROUPS] / INTERVAL
    return 1.0 / ((1.0 - boys) * (fertility_shares * surviving).sum(axis=-1))


def life_expectancy_of_both(death_rates: Array, boys: Array) -> Array:
    return (life_table(death_rates).life_expectancy * by_sex(boys)).sum(axis=-1)
