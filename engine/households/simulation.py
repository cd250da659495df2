"""One run: a population, and the events that each step puts it through."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.households import homes
from engine.households.attributes import Clock, Selection
from engine.households.births import births
from engine.households.changes import birthday_changes
from engine.households.deaths import deaths
from engine.households.following import follow_targets
from engine.households.interface import OutsideModel
from engine.households.living import divorces, group_quarters, leaving_home, moving_in
from engine.households.marriage import marriages
from engine.households.migration import household_moves, immigration, person_moves
from engine.households.open_ages import spread_by_survival
from engine.households.outside import Outside
from engine.households.sample import Sample, copies_of, expand
from engine.households.step import Step
from engine.households.tables import HouseholdAssumptions
from engine.households.targets import ZoneTargets, reweighted


def _arrivals(step: Step) -> None:
    immigration(step)
    if step.bound.any():
        follow_targets(step)


ORDER_OF_EVENTS: dict[str, Callable[[Step], None]] = {
    "fertility": births,
    "mortality": deaths,
    "divorce": divorces,
    "marriage": marriages,
    "leaving_home": leaving_home,
    "moving_in": moving_in,
    "person_moves": person_moves,
    "household_moves": household_moves,
    "immigration": _arrivals,
    "group_quarters": group_quarters,
}
_YEARS_BETWEEN_SORTS = 4
_FEWEST_WORTH_SORTING = 1_000_000  # fewer persons fit in the cache in any order


@dataclass(frozen=True)
class Setup:
    """Everything that the runs of one projection have in common."""

    sample: Sample
    assumptions: HouseholdAssumptions
    start: int
    steps_per_year: int = 1
    agents: int | None = None  # as many as there are people, if None
    seed: int = 0
    models: Sequence[OutsideModel] = ()
    targets: Callable[[int], ZoneTargets] | None = None  # by run


class Simulation:
    def __init__(self, scenario: Setup, run: int = 0) -> None:
        clock = Clock(scenario.seed, run, scenario.steps_per_year, scenario.start * scenario.steps_per_year)
        migrates = "immigration" in scenario.assumptions.events
        self.targets = scenario.targets(run) if scenario.targets and migrates else None
        sample = reweighted(scenario.sample, self.targets, scenario.start) if self.targets else scenario.sample
        self.population, of_open_age = expand(sample, copies_of(sample, scenario.agents), clock)
        self.people_per_agent = 1.0 if scenario.agents is None else sample.people / len(self.population)
        self.listeners: list[Callable[[str, Selection], None]] = []  # told what happens, and to whom

        assumptions, outside = scenario.assumptions, Outside(scenario.models)
        available = {*assumptions.numbers, *outside.rates, "immigration"}
        self.events = [name for name in ORDER_OF_EVENTS if name in assumptions.events and name in available]
        for event in ("person_moves", "household_moves"):
            if event in self.events and "destinations" not in assumptions.choices:
                raise InputError(f"Movers need somewhere to go: {event} needs a table of destinations. Add it.")
        for rule in assumptions.rules:
            if rule.event not in available:
                raise InputError(f"{rule.where} changes {rule.event}, which has no table here. Remove it.", "rules")
        # The start is settled as the end of the step before it.
        before = replace(clock, tick=clock.tick - 1)
        self.step = Step(self.population, assumptions, outside, before, scenario.start, _announcer(self.listeners))
        homes.settle(self.step, np.arange(len(self.population.households)))
        homes.drop_empty(self.population)
        spread_by_survival(self.step, of_open_age)
        outside.start(self.everyone)
        if self.targets:
            self.step.targets = self.targets.starting_from(self.everyone, self.people_per_agent)

    @property
    def everyone(self) -> Selection:
        """The population as it stands between two steps."""
        return self.step.select(None, self.step.clock.end)

    def advance(self) -> None:
        step = self.step
        step.clock = replace(step.clock, tick=step.clock.tick + 1)
        if step.targets:
            step.bound = np.append(~np.isnan(step.targets.at(step.clock.end)[:, 0]), False)
        free = np.count_nonzero(step.is_free(None))
        step.arrivals_due += free * ((1 + step.assumptions.net_migration) ** step.clock.years - 1)
        for name in self.events:
            if len(self.population):
                ORDER_OF_EVENTS[name](step)
        homes.drop_empty(self.population)
        birthday_changes(step)
        if len(self.population) >= _FEWEST_WORTH_SORTING and step.clock.end % _YEARS_BETWEEN_SORTS == 0:
            self.population.sort_by_household()
        step.outside.update(self.everyone)


def _announcer(listeners: list[Callable[[str, Selection], None]]) -> Callable[[str, Selection], None]:
    """A function and not a method: a step that pointed back at its simulation would keep a finished run in memory."""

    def announce(happening: str, persons: Selection) -> None:
        for listener in listeners:
            listener(happening, persons)

    return announce
