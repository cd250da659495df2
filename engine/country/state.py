"""All that an event sees: the people, the rates, the draws and the clock."""

from dataclasses import dataclass, field
from enum import IntEnum, auto

import numpy as np

from engine.country.assumptions import INTERVAL
from engine.country.population import CountryPopulation
from engine.draws import Array, Draws


class Stream(IntEnum):
    """The random streams. Their numbers decide seeded results, so new ones go at the end."""

    BIRTHS = auto()
    SEX = auto()
    DEATHS = auto()
    NEWBORN_DEATHS = auto()
    IMMIGRANTS = auto()
    EMIGRANTS = auto()
    LATE_EMIGRANTS = auto()
    PICKED_EMIGRANTS = auto()
    DEPARTURES = auto()
    HALF_OF_BIRTH = auto()
    FERTILITY_PATH = auto()
    MORTALITY_PATH = auto()
    MIGRATION_PATH = auto()
    PERSONS = auto()


@dataclass(frozen=True)
class Rates:
    """A design's reading of the assumptions for one step. The first axis is the path."""

    fertility: Array  # births per woman and year, by age group
    risk: Array  # probability of death, by sex and class; class 0 is the newborn
    # By sex and age at the step's end, in a design that does not read the interval's net migration itself.
    immigrants: Array = field(default_factory=lambda: np.empty(0))  # people
    emigration: Array = field(default_factory=lambda: np.empty(0))  # probability


@dataclass
class State:
    people: CountryPopulation
    draws: Draws
    step: int  # years
    slots_per_group: int
    people_per_agent: float
    migration: Array  # the interval's, net and in agents, with an axis of paths first
    boys: float
    since: int  # the first year that the run spends in this interval
    year: int = field(init=False)  # the step's first
    rates: Rates = field(init=False)
    late: bool = False  # whether the step's first births are over
    owed_newborn_emigrants: Array | float = 0.0

    @property
    def elapsed(self) -> int:
        """Years since the interval began."""
        return self.year % INTERVAL

    def draw(self, people: Array, probability: Array, stream: Stream) -> Array:
        return self.draws.events(people, probability, int(stream), 2 * self.year + self.late)


def share_due(due: Array, present: Array) -> Array:
    """The probability with which `present` people supply `due` emigrants; 1 if they are too few."""
    return np.minimum(due / np.maximum(present, 1e-300), 1.0)
