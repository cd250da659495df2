"""What every event needs: the population, the date, its risks and its random numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from engine.draws import Array
from engine.households.attributes import Clock, Selection
from engine.households.outside import Outside
from engine.households.population import NOBODY, Column, Population, Rows, gather, keyed_uniforms
from engine.households.tables import HouseholdAssumptions
from engine.households.targets import ZoneTargets
from engine.rates import probability_from_rate


@dataclass
class Step:
    """One run's present step. Risks are those of a person's age in the middle of it."""

    population: Population
    assumptions: HouseholdAssumptions
    outside: Outside
    clock: Clock
    first_year: int
    on_event: Callable[[str, Selection], None]
    arrivals_due: float = 0.0  # carried from step to step, since households arrive whole
    births_short: float = 0.0  # babies due so far for whom no mother could be found
    targets: ZoneTargets | None = None  # in agents
    bound: Column = field(default_factory=lambda: np.zeros(1, np.bool_))  # by zone: whether a target binds it now

    def is_free(self, rows: Rows | None) -> Column:
        """Whether each lives where no target binds."""
        if self.targets is None:
            return np.ones(len(self.select(rows)), np.bool_)
        return ~gather(self.bound, self.targets.zones_of(self.select(rows)))

    def level(self, flow: Literal["births", "deaths"], persons: Selection, expected: Array) -> Array | float:
        """For each, the factor that brings their zone's `expected` events in this step to those of the targets."""
        counts = None if self.targets is None else getattr(self.targets, flow)
        if self.targets is None or counts is None or not self.bound.any():
            return 1.0
        wanted = np.append(counts[int(self.clock.middle) - self.first_year], 0.0) * self.clock.years
        zones = self.targets.zones_of(persons)
        own = np.bincount(zones, expected, len(wanted))
        return gather(np.divide(wanted, own, out=np.ones(len(own)), where=self.bound & (own > 0)), zones)

    def select(self, rows: Rows | None, date: float | None = None) -> Selection:
        return Selection(self.population, rows, self.clock.middle if date is None else date, self.clock)

    def record(self, happening: str, rows: Rows) -> None:
        if len(rows):
            self.on_event(happening, self.select(rows))

    def chance(self, purpose: str, rows: Rows | None) -> Array:
        return keyed_uniforms(self.clock.key(purpose), self.select(rows).values("id"))

    def rate(self, event: str, persons: Selection) -> Array:
        """Events per person and year, from the table or function and then the rules."""
        if event in self.outside.rates:
            rate = self.outside.annual_rate(event, persons)
        else:
            rate = self.assumptions.numbers[event](persons)
        for rule in self.assumptions.rules:
            if rule.event == event:
                rule.apply(rate, persons, self.first_year)
        return rate

    def unadjusted_probability(self, event: str, persons: Selection) -> Array:
        """The chance of an event in this step, before outside models have their say."""
        if event in self.outside.rates or any(rule.event == event for rule in self.assumptions.rules):
            return probability_from_rate(self.rate(event, persons), self.clock.years)
        table = self.assumptions.numbers[event]  # far fewer rows to convert than there are persons
        return replace(table, values=probability_from_rate(table.values, self.clock.years))(persons)

    def probability(self, event: str, rows: Rows, date: float | None = None) -> Array:
        persons = self.select(rows, date)
        return self.outside.adjust(event, persons, self.unadjusted_probability(event, persons))

    def draw_couples(self, event: str, rows: Rows, even_apart: bool = False) -> tuple[Rows, Rows]:
        """Who meets an event that spouses at home meet together: one of each couple, and the other or NOBODY.

        A couple has one draw at the mean of its two probabilities, which keeps the number of persons right.
        """
        persons, own = self.population.persons, self.probability(event, rows)
        chance = self.chance(event, rows)
        near = np.flatnonzero(chance < own.max(initial=0))  # the others escape whatever their spouse's risk
        drawn = rows[near]
        partners = persons["spouse"][drawn].astype(np.intp) if even_apart else self.population.spouse_at_home(drawn)
        place = np.full(len(persons) + 1, NOBODY, np.int32)  # the last is that of NOBODY
        place[rows] = np.arange(len(rows), dtype=np.int32)
        theirs = place[partners]
        alone = theirs == NOBODY  # or with a partner who is not at risk, and just follows
        risk = np.where(alone, own[near], (own[near] + own[theirs]) / 2)
        met = (chance[near] < risk) & (alone | (persons["id"][drawn] < persons["id"][partners]))
        return drawn[met], partners[met]
