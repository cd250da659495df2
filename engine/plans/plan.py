"""What a plan holds, and the cells that its rows refer to."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from engine.areas.inputs import Schedule
from engine.draws import Array

Integers = NDArray[np.int64]
Component = Literal["fertility", "mortality", "migration", "arrivals", "departures"]
BOTH_SEXES = -1


class Extent(NamedTuple):
    """An area, a region or the whole."""

    name: str
    areas: Integers


@dataclass(frozen=True, eq=False)
class Entries:
    """Rows of a table, column by column. `oldest` is at most the top age."""

    place: Integers  # among the plan's places
    year: Integers
    until: Integers  # the last year that the row holds for
    sex: Integers
    youngest: Integers
    oldest: Integers
    value: Array

    def __len__(self) -> int:
        return len(self.value)

    def where(self, kept: np.ndarray) -> Self:
        return type(self)(*(getattr(self, column.name)[kept] for column in fields(self)))

    def during(self, year: int) -> Self:
        return self.where((self.year <= year) & (year <= self.until))

    def cells(self, row: int) -> tuple[slice, slice]:
        """By sex and age."""
        sex = self.sex[row]
        sexes = slice(None) if sex == BOTH_SEXES else slice(sex, sex + 1)
        return sexes, slice(self.youngest[row], self.oldest[row] + 1)


@dataclass(frozen=True, eq=False)
class Homes:
    """What turns people into households, and households into dwellings."""

    headship: Schedule
    vacant: Schedule  # by year and area, as the next
    size: Schedule  # people per household, in place of the headship rates; NaN where not given

    def per_person(self, year: int) -> Array:
        """Households, with the axes of `Schedule.at`."""
        size = self.size.at(year)
        return self.headship.at(year) if np.isnan(size).all() else np.where(size > 0, 1 / size, self.headship.at(year))

    def households(self, people: Array, year: int) -> Array:
        return summed(people, self.per_person(year))

    def occupied(self, year: int) -> Array:
        """The share of dwellings, by area or for all."""
        return 1.0 - self.vacant.at(year).ravel()


@dataclass(frozen=True, eq=False)
class DwellingType:
    name: str
    built: Schedule  # by year and area: its part of the plan's dwellings, never below zero
    occupants: Array  # by area, sex and age: people per occupied dwelling
    turns_over: bool  # so that its residents keep their ages
    assumed: bool  # whether any of those who move in are by default


@dataclass(frozen=True, eq=False)
class Labour:
    """What turns people into workers, and workers into jobs."""

    activity: Schedule  # the share in the labour force
    unemployed: Schedule  # by year and area, as the next
    commuting: Schedule  # employed residents per job
    is_given: np.ndarray | bool = False  # by area: whether that ratio is the user's,
    is_implied: np.ndarray | bool = False  # or follows from the jobs at the start

    def per_person(self, year: int) -> Array:
        """Jobs, with the axes of `Schedule.at`."""
        return self.activity.at(year) * (1.0 - self.unemployed.at(year)) / self.commuting.at(year)

    def jobs(self, people: Array, year: int) -> Array:
        return summed(people, self.per_person(year))


def summed(people: Array, rates: Array) -> Array:
    """By area, from people by area, group, sex and age, and rates with the axes of `Schedule.at`."""
    return np.einsum("agsx,agsx->a", people, np.broadcast_to(rates[0], people.shape))


@dataclass(frozen=True, eq=False)
class Special:
    """People who keep their ages. Each year's counts hold until the next year given, and the first also before."""

    areas: Integers
    people: Schedule  # of those areas

    def in_all_areas(self, year: int, count: int) -> Array:
        people = np.zeros((count, *self.people.values.shape[2:]))
        people[self.areas] = self.people.at(year)[0]
        return people


@dataclass(frozen=True, eq=False)
class Plan:
    places: Sequence[Extent]  # the areas in their order, then regions, and last the whole
    top_age: int
    homes: Homes
    factors: dict[Component, Entries] = field(default_factory=dict)
    counts: dict[Component, Entries] = field(default_factory=dict)
    dwellings: Schedule | None = None  # net additions by year and area; NaN where the trend holds
    types: Sequence[DwellingType] = ()
    statuses: dict[str, tuple[float, float]] = field(default_factory=dict)  # dwellings as listed, and the lapse rate
    weight: float = 1.0  # of the dwellings against the trend
    from_other_areas: bool = False
    newcomers: Array | None = None  # shares by sex and age, in place of the usual ones
    jobs: Entries | None = None
    labour: Labour | None = None
    targets: Entries | None = None
    keeps_spread: bool = True
    special: Special | None = None

    def __bool__(self) -> bool:
        return bool(self.factors or self.counts or self.dwellings or self.jobs or self.targets or self.special)

    @property
    def has_dwellings(self) -> np.ndarray:
        """By area."""
        return ~np.isnan(self.dwellings.values).all(axis=0).ravel() if self.dwellings else np.zeros(0, bool)

    @property
    def untyped(self) -> Array:
        """The net additions that have no type, by year and area."""
        assert self.dwellings is not None
        return self.dwellings.values - sum(kind.built.values for kind in self.types)

    def covered(self, *tables: Entries | None) -> np.ndarray:
        """By area, whether a row of these is for it."""
        named = np.unique([place for table in tables if table for place in np.unique(table.place)])
        areas = [area for place in named.tolist() for area in self.places[place].areas.tolist()]
        return np.isin(self.places[-1].areas, areas)

    def who(self, entries: Entries, row: int) -> str:
        """Such as: women aged 20 to 24."""
        youngest, oldest = int(entries.youngest[row]), int(entries.oldest[row])
        people = "people" if entries.sex[row] == BOTH_SEXES else ("women", "men")[entries.sex[row]]
        if oldest == self.top_age:
            return f"{people} aged {youngest} and over" if youngest else people
        return f"{people} aged {youngest}" + f" to {oldest}" * (oldest > youngest)
