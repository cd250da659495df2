"""What a regional projection starts from. Cells are area × group × sex × single age; the top age is open."""

from dataclasses import dataclass, field, fields
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.areas.destinations import Destinations
from engine.draws import Array

Order = Literal["age-first", "age-last"]
ONE_GROUP = ("all",)
SHARE_OF_BOYS: dict[Order, float] = {"age-first": 0.51369, "age-last": 0.5}


@dataclass(frozen=True, eq=False)
class Schedule:
    """Values by year, area, group, sex and age. Each year's values hold until the next year given.

    An axis of length one holds for all of its kind, so national rates cost no more for many areas than for one.
    """

    years: NDArray[np.int64]
    values: Array
    # Multiples of the values, which spare a copy of them for each area.
    levels: Array | None = None  # by year and area, or by area alone
    pattern: Array | None = None  # by area, group, sex and age, in every year

    @classmethod
    def constant(cls, values: ArrayLike) -> Self:
        """The same values in every year. Their axes are the last of area, group, sex and age."""
        cells = np.asarray(values, dtype=float)
        return cls(np.zeros(1, dtype=np.int64), cells.reshape((1,) * (5 - cells.ndim) + cells.shape))

    def at(self, year: int) -> Array:
        """That year's values, with a first axis of length one to stand for all runs."""
        return self.by_area(self.common(year), year)

    def common(self, year: int) -> Array:
        """The same before the areas' levels."""
        values = self.values[self._row(year)][None]
        return values if self.pattern is None else np.minimum(values * self.pattern, 1.0)

    def levels_at(self, year: int) -> Array:
        if self.levels is None:
            return np.ones(1)
        return self.levels if self.levels.ndim == 1 else self.levels[self._row(year)]

    def by_area(self, values: Array, year: int) -> Array:
        return values if self.levels is None else np.minimum(values * self.levels_at(year)[:, None, None, None], 1.0)

    def _row(self, year: int) -> int:
        return max(int(np.searchsorted(self.years, year, side="right")) - 1, 0)


NOBODY = Schedule.constant(0.0)


@dataclass(frozen=True, eq=False)
class Exchange:
    """Migration between each area and everywhere else, where origins and destinations are not known.

    Each year arrivals are multiplied and departures divided by the one number that gives the area its `net` rate.
    """

    leaving: Array  # area, group, sex, age: the chance
    arriving: Array  # area, group, sex, age: people per resident of the area
    # By sex and age: arrivals are multiplied by `steady` + `following` × that age's share of the whole's people.
    # So a large cohort brings more movers.
    steady: Array
    following: Array
    net: Schedule = NOBODY  # by year and area, per resident after the year's other events


@dataclass(frozen=True, eq=False)
class AreaInputs:
    """Rates are annual probabilities at the age a person has when the event is drawn."""

    areas: tuple[str, ...]
    population: Array  # area, group, sex, age
    fertility: Schedule  # per woman: its sex axis has length one
    mortality: Schedule
    groups: tuple[str, ...] = ONE_GROUP
    emigration: Schedule = NOBODY
    emigration_totals: Schedule | None = None  # one count a year, which the emigration rates are scaled to
    moves: Schedule = NOBODY
    immigration: Schedule = NOBODY  # people; with one area where there are many, `destinations` places them
    destinations: Destinations | None = None
    departures: Schedule = NOBODY  # people who leave the whole; with one area where there are many, from all alike
    exchange: Exchange | None = None

    @property
    def top_age(self) -> int:
        return self.population.shape[-1] - 1


def _unchanged() -> Array:
    return np.ones((1, 1))


def _unchanged_anywhere() -> Array:
    return np.ones((1, 1, 1))


def _product(one: Array, other: Array) -> Array:
    """A factor of 1 makes no copy of the other, which may hold every run, step and area."""
    for unit, rest in ((one, other), (other, one)):
        is_plain = rest.dtype == float and rest.flags.c_contiguous and rest.flags.writeable
        if is_plain and unit.shape == (1,) * rest.ndim and unit.item() == 1.0:
            return rest
    return one * other


@dataclass(frozen=True, eq=False)
class Factors:
    """Multipliers on the inputs by run and step; an axis of length one holds for all. Mortality's is on the hazard."""

    fertility: Array = field(default_factory=_unchanged)
    mortality: Array = field(default_factory=_unchanged)
    immigration: Array = field(default_factory=_unchanged)
    emigration: Array = field(default_factory=_unchanged)
    moves: Array = field(default_factory=_unchanged)
    # By run, step and area.
    local_fertility: Array = field(default_factory=_unchanged_anywhere)
    local_mortality: Array = field(default_factory=_unchanged_anywhere)  # on the risk, as a schedule's levels are
    local_people: Array = field(default_factory=_unchanged_anywhere)  # 1.01: migration adds 1% more to the area
    local_old: Array = field(default_factory=_unchanged_anywhere)  # the same for its old, in place of other movers
    turnover: Array = field(default_factory=_unchanged_anywhere)  # on all of the exchange: 0 closes the area

    @classmethod
    def constant(cls, **factors: float) -> Self:
        return cls(**{name: np.full((1, 1), factor, dtype=float) for name, factor in factors.items()})

    def _items(self) -> list[tuple[str, Array]]:
        return [(part.name, getattr(self, part.name)) for part in fields(self)]

    def __mul__(self, other: "Factors") -> "Factors":
        return Factors(**{name: _product(values, getattr(other, name)) for name, values in self._items()})

    def rows(self, rows: slice) -> "Factors":
        """The factors of some of the runs."""
        return Factors(**{name: values[rows] if len(values) > 1 else values for name, values in self._items()})
