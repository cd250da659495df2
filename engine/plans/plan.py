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
        """By area, from people by area, group, sex and age."""
        return np.einsum("agsx,agsx->a", people, np.broadcast_to(self.per_person(year)[0], people.shape))

    def occupied(self, year: int) -> Array:
        """The share of dwellings, by area or for all."""
        return 1.0 - self.vacant.at(year).ravel()


@dataclass(frozen=True, eq=False)
class Special:
    """People who keep their ages. Each year's counts hold until the next year given, and the first also before."""

    areas: Integers
    people: Schedule  # of those areas


@dataclass(frozen=True, eq=False)
class Plan:
    places: Sequence[Extent]  # the areas come first, in their order
    top_age: int
    homes: Homes
    factors: dict[Component, Entries] = field(default_factory=dict)
    counts: dict[Component, Entries] = field(default_factory=dict)
    dwellings: Schedule | None = None  # net additions by year and area; NaN where the trend holds
    weight: float = 1.0  # of the dwellings against the trend
    from_other_areas: bool = False
    newcomers: Array | None = None  # shares by sex and age, in place of the usual ones
    targets: Entries | None = None
    keeps_spread: bool = True
    special: Special | None = None

    def __bool__(self) -> bool:
        return bool(self.factors or self.counts or self.dwellings or self.targets or self.special)

    def who(self, entries: Entries, row: int) -> str:
        """Such as: women aged 20 to 24."""
        youngest, oldest = int(entries.youngest[row]), int(entries.oldest[row])
        people = "people" if entries.sex[row] == BOTH_SEXES else ("women", "men")[entries.sex[row]]
        if oldest == self.top_age:
            return f"{people} aged {youngest} and over" if youngest else people
        return f"{people} aged {youngest}" + f" to {oldest}" * (oldest > youngest)
