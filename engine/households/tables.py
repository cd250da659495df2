"""A run's assumptions: tables of numbers, tables of choices, and rules that change rates over time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from engine.compiling import njit
from engine.draws import Array
from engine.errors import InputError
from engine.households.attributes import Selection
from engine.households.lookup import Condition, Lookup, require_attributes
from engine.households.population import Rows, gather

RatedEvent = Literal[
    "fertility", "mortality", "divorce", "marriage", "leaving_home", "moving_in", "person_moves", "household_moves"
]
Event = Literal[RatedEvent, "group_quarters", "immigration"]
RATED_EVENTS: tuple[RatedEvent, ...] = get_args(RatedEvent)
EVENTS: tuple[Event, ...] = get_args(Event)
YEARS_IN = {"day": 1 / 365.25, "week": 7 / 365.25, "month": 1 / 12, "year": 1.0}
ABROAD = "abroad"

_CERTAINTY = 1e6  # a year: sure to strike within a day, yet finite, so that a rule's factor of 0 still gives 0


def annual_rate(values: ArrayLike, kind: str, years: float) -> Array:
    """Events per person and year, from a rate or a probability that is stated per `years`."""
    numbers = np.asarray(values, dtype=float)
    if kind == "rate":
        return numbers / years
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-numbers) / years, _CERTAINTY)


@dataclass(frozen=True)
class NumberTable:
    """A number for each kind of person: an annual rate, a share or a weight."""

    lookup: Lookup
    values: Array

    def __call__(self, persons: Selection) -> Array:
        return gather(self.values, self.lookup.rows(persons))


@dataclass(frozen=True)
class ChoiceTable:
    """For each kind of person, the shares of some outcomes: where to move, whom to marry, how many babies."""

    lookup: Lookup
    outcomes: tuple[Condition, ...]
    shares: Array  # (lookup row, outcome); each row sums to one

    @cached_property
    def _cumulative(self) -> Array:
        return self.shares.cumsum(axis=1)

    def draw(self, persons: Selection, chance: Array) -> Rows:
        return _choose(self._cumulative, self.lookup.rows(persons), chance)

    def draw_labels(self, persons: Selection, chance: Array, labels: tuple[str, ...]) -> Rows:
        codes = [outcome.label_code(labels) for outcome in self.outcomes]
        if None in codes:
            raise InputError(
                f'{self.lookup.where}: "{self.outcomes[codes.index(None)].text}" is not known. '
                f"Use one of: {', '.join(labels[:30])}."
            )
        return np.array(codes)[self.draw(persons, chance)]


@njit(cache=True, nogil=True)
def _choose(cumulative: Array, rows: Rows, chance: Array) -> Rows:
    chosen, outcomes = np.empty(len(rows), np.intp), cumulative.shape[1]
    for index in range(len(rows)):
        row, first, left = np.uint64(rows[index]), 0, outcomes
        drawn = chance[index] * cumulative[row, outcomes - 1]
        while left > 1:  # a binary search without a branch, which would be guessed wrong half of the time
            half = left // 2
            first += half * (cumulative[row, np.uint64(first + half - 1)] < drawn)
            left -= half
        chosen[index] = first
    return chosen


@dataclass(frozen=True)
class Rule:
    """From `start` until `end`, a subgroup's rate is multiplied by `factor`, and by `trend` once more each year."""

    where: str
    event: str
    subgroup: Mapping[str, Condition]
    start: float | None = None  # the run's first year, if not given
    end: float | None = None
    factor: float = 1.0
    trend: float = 1.0

    def apply(self, rate: Array, persons: Selection, first_year: int) -> None:
        start = first_year if self.start is None else self.start
        inside = self._inside(persons)  # even outside its years, so that a mistake shows in the first step
        if start <= persons.year and (self.end is None or persons.year < self.end):
            rate[inside] *= self.factor * self.trend ** (persons.year - start)

    def _inside(self, persons: Selection) -> Rows:
        require_attributes(self.where, self.subgroup, persons)
        inside = np.ones(len(persons), np.bool_)
        for name, condition in self.subgroup.items():
            values, labels = persons.values(name), persons.population.labels.get(name)
            if labels is None and condition.is_number:
                inside &= (values >= condition.low) & (values < condition.high)
            elif labels is not None and (code := condition.label_code(labels)) is not None:
                inside &= values == code
            else:
                choices = f"one of: {', '.join(labels[:30])}" if labels else "a number or a band such as 20-24"
                raise InputError(f'{self.where}: nobody has {name} "{condition.text}". Use {choices}.', "rules")
        return np.flatnonzero(inside)


@dataclass(frozen=True)
class HouseholdAssumptions:
    """Tables go by the names in docs/formats-households.md. An event happens if it is on and has its table."""

    numbers: Mapping[str, NumberTable]
    choices: Mapping[str, ChoiceTable] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    events: tuple[Event, ...] = EVENTS
    net_migration: float = 0.01  # of the population, a year

    def choices_for(self, prefix: str) -> dict[str, ChoiceTable]:
        """The tables named `prefix` and an attribute, by that attribute."""
        return {name.removeprefix(prefix): table for name, table in self.choices.items() if name.startswith(prefix)}
