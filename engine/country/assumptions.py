"""What a country projection starts from, on the UN's grid of five-year intervals and age groups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.country.life_table import life_table
from engine.draws import Array

INTERVAL = 5
OLDEST_AGE = 100
AGE_GROUPS = np.arange(0, OLDEST_AGE + 1, INTERVAL)
MOTHER_GROUPS = slice(3, 10)  # 15-19 ... 45-49


@dataclass(frozen=True)
class Assumptions:
    """Rates begin with the axes (path, interval): one path for all runs, or one for each."""

    start: int
    population: Array  # (sex, age group), at the start
    fertility: Array  # (path, interval, mothers' age group), births per woman and year
    death_rates: Array  # (path, interval, sex, abridged age)
    migration: Array  # (path, interval, sex, age group at the interval's end), net, in people
    boys: Array  # (interval,), their share of births
    single_ages: Array | None = None  # (sex, age), where the starting population is known in that detail

    @property
    def intervals(self) -> int:
        return len(self.boys)

    @property
    def paths(self) -> int:
        return max(len(self.fertility), len(self.death_rates), len(self.migration))

    @property
    def grid_years(self) -> np.ndarray:
        return self.start + INTERVAL * np.arange(self.intervals + 1)

    @cached_property
    def survival(self) -> Array:
        return life_table(self.death_rates).survival_ratios


def by_group(people: Array, slots_per_group: int = INTERVAL) -> Array:
    """Sum the last axis into the five-year age groups."""
    return np.add.reduceat(people, np.arange(len(AGE_GROUPS)) * slots_per_group, axis=-1)


def spread_evenly(groups: Array) -> Array:
    """Five-year groups as single ages 0 ... 100+."""
    return np.concatenate([np.repeat(groups[..., :-1] / INTERVAL, INTERVAL, axis=-1), groups[..., -1:]], axis=-1)


def by_sex(boys: Array) -> Array:
    """Shares of girls and boys, along a new last axis."""
    return np.stack([1.0 - boys, boys], axis=-1)
