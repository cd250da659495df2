"""One run: a population, and the events that each step puts it through."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.households import homes
from engine.households.attributes import Clock, Selection
from engine.households.births import births
from engine.households.deaths import deaths
from engine.households.interface import OutsideModel
from engine.households.living import divorces, group_quarters, leaving_home, moving_in
from engine.households.marriage import marriages
from engine.households.migration import household_moves, immigration, person_moves
from engine.households.outside import Outside
from engine.households.sample import Sample, copies_of, expand
from engine.households.step import Step
from engine.households.tables import Assumptions

ORDER_OF_EVENTS: dict[str, Callable[[Step], None]] = {
    "fertility": births,
    "mortality": deaths,
    "divorce": divorces,
    "marriage": marriages,
    "leaving_home": leaving_home,
    "moving_in": moving_in,
    "person_moves": person_moves,
    "household_moves": household_moves,
    "immigration": immigration,
    "group_quarters": group_quarters,
}
_YEARS_BETWEEN_SORTS = 4
_FEWEST_WORTH_SORTING = 1_000_000  # fewer persons fit in the cache in any order


@dataclass(frozen=True)
class Scenario:
    """Everything that the runs of one projection have in common."""

    sample: Sample
    assumptions: Assumptions
    start: int
    steps_per_year: int = 1
    agents: int | None = None  # as many as there are people, if None
    seed: int = 0
    models: Sequence[OutsideModel] = ()


class Simulation:
    def __init__(self, scenario: Scenario, run: int = 0) -> None:
        clock = Clock(scenario.seed, run, scenario.steps_per_year, scenario.start * scenario.steps_per_year)
        self.population = expand(scenario.sample, copies_of(scenario.sample, scenario.agents), clock)
        self.people_per_agent = 1.0 if scenario.agents is None else scenario.sample.people / len(self.population)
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
        outside.start(self.everyone)

    @property
    def everyone(self) -> Selection:
        """The population as it stands between two steps."""
        return self.step.select(None, self.step.clock.end)

    def advance(self) -> None:
        step = self.step
        step.clock = replace(step.clock, tick=step.clock.tick + 1)
        step.arrivals_due += len(self.population) * ((1 + step.assumptions.net_migration) ** step.clock.years - 1)
        for name in self.events:
            if len(self.population):
                ORDER_OF_EVENTS[name](step)
        homes.drop_empty(self.population)
        if len(self.population) >= _FEWEST_WORTH_SORTING and step.clock.end % _YEARS_BETWEEN_SORTS == 0:
            self.population.sort_by_household()
        step.outside.update(self.everyone)


def _announcer(listeners: list[Callable[[str, Selection], None]]) -> Callable[[str, Selection], None]:
    """A function and not a method: a step that pointed back at its simulation would keep a finished run in memory."""

    def announce(happening: str, persons: Selection) -> None:
        for listener in listeners:
            listener(happening, persons)

    return announce
