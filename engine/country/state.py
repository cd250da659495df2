"""All that an event sees: the people, the rates, the draws and the clock."""

from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np

from engine.country.assumptions import INTERVAL
from engine.country.population import Population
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
class Schedule:
    """A design's reading of the assumptions. The first axes are (path, interval)."""

    fertility: Array  # births per woman and year, by age group
    risk: Array  # probability of death in a step, by sex and class; class 0 is the newborn


@dataclass
class State:
    people: Population
    draws: Draws
    step: int  # years
    slots_per_group: int
    # This interval's rates, with an axis of paths first.
    fertility: Array
    risk: Array
    migration: Array  # net, in agents
    boys: float
    year: int  # the step's first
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
