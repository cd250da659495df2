"""Persons and households as columns. Links are row numbers; an id is a key that no other event can shift."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.households.sites import Sites
from engine.streams import Key, subkey, uniform

Rows = NDArray[np.intp]
Column = NDArray[Any]

NOBODY = -1
ADULT_AGE = 18
OLDEST_AGE = 100
MARITAL_STATUSES = ("never married", "married", "widowed", "divorced")
NEVER_MARRIED, MARRIED, WIDOWED, DIVORCED = range(4)
HOUSEHOLD_TYPES = ("one person", "couple", "couple with children", "lone parent", "other shared", "group quarters")
ONE_PERSON, COUPLE, COUPLE_WITH_CHILDREN, LONE_PARENT, OTHER_SHARED, GROUP_QUARTERS = range(6)
RELATIONSHIPS = ("head", "spouse", "child", "other")
HEAD, SPOUSE, CHILD, OTHER = range(4)
LINKS = ("spouse", "mother", "father")

_HEADROOM = 1.25


class Columns:
    """Arrays of one length with room to grow, so that adding or removing rows costs only those rows."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self._buffers = dict(columns)
        self._length = len(next(iter(columns.values())))

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[str]:
        return iter(self._buffers)

    def __contains__(self, name: str) -> bool:
        return name in self._buffers

    def __getitem__(self, name: str) -> Column:
        """A view, good until rows are next added."""
        return self._buffers[name][: self._length]

    def add_column(self, name: str, dtype: np.dtype[Any]) -> None:
        self._buffers[name] = np.zeros(self._length, dtype)

    def copy_rows(self, rows: Rows) -> Rows:
        """Append a copy of each of `rows`, and return where the copies are."""
        first, self._length = self._length, self._length + len(rows)
        for name, buffer in self._buffers.items():
            if len(buffer) < self._length:
                grown = np.empty((int(self._length * _HEADROOM), *buffer.shape[1:]), buffer.dtype)
                grown[:first] = buffer[:first]
                buffer = self._buffers[name] = grown
            buffer[first : self._length] = buffer.take(rows, axis=0)
        return np.arange(first, self._length)

    def remove(self, rows: Rows) -> NDArray[np.int32]:
        """Fill the places of `rows` from the end. Returns every old row's new number, for `renumber`."""
        new_row = np.arange(self._length, dtype=np.int32)
        new_row[rows] = NOBODY
        self._length -= len(rows)
        holes = rows[rows < self._length]
        fillers = self._length + np.flatnonzero(new_row[self._length :] != NOBODY)
        new_row[fillers] = holes
        for buffer in self._buffers.values():
            buffer[holes] = buffer.take(fillers, axis=0)
        return new_row

    def reorder(self, order: Rows) -> NDArray[np.int32]:
        """Put the rows in this order. Returns every old row's new number, for `renumber`."""
        for buffer in self._buffers.values():
            buffer[: self._length] = buffer.take(order, axis=0)
        new_row = np.empty(self._length, np.int32)
        new_row[order] = np.arange(self._length, dtype=np.int32)
        return new_row


@dataclass
class Population:
    """Everyone alive and present.

    persons: id, born, sex, marital_status, parity, last_birth, seeking (a spouse), home (a row of `households`),
    relationship (to its head), the LINKS, the `extras`, and lineage: tags of oneself, two parents and four
    grandparents, which outlive them.
    households: id, area, group_quarters, head, size and type.
    """

    persons: Columns
    households: Columns
    labels: dict[str, tuple[str, ...]]  # of every attribute that is not a number
    extras: list[str]  # the user's and the outside models' columns, by attribute name
    sites: Sites | None = None

    @property
    def added(self) -> list[str]:
        """The attributes that are not built in. A column of the persons hides the sites' of that name."""
        return list(dict.fromkeys((*self.extras, *(self.sites.attributes if self.sites else ()))))

    def __len__(self) -> int:
        return len(self.persons)

    def extra(self, name: str) -> Column:
        return self.persons[extra_column(name)]

    def aged_at_least(self, age: int, date: float) -> NDArray[np.bool_]:
        return self.persons["born"] <= date - age

    def spouse_at_home(self, rows: Rows) -> Rows:
        spouse, home = gather(self.persons["spouse"], rows), self.persons["home"]
        return np.where(gather(home, spouse) == gather(home, rows), spouse, NOBODY).astype(np.intp)

    def renumber_persons(self, new_row: NDArray[np.int32]) -> None:
        for links in (self.households["head"], *(self.persons[name] for name in LINKS)):
            renumber(links, new_row)

    def sort_by_household(self) -> None:
        """Changes no result. Events scatter a household's rows, and millions of scattered rows miss the cache."""
        self.renumber_persons(self.persons.reorder(_in_order_of(self.persons["home"], self.households["size"])))

    def members(self, homes: Column) -> Rows:
        chosen = np.zeros(len(self.households), np.bool_)
        chosen[homes] = True
        return living_in(chosen, self.persons["home"])


def extra_column(name: str) -> str:
    """Where an added attribute is stored: apart from the engine's own columns, whatever it is called."""
    return f"extra {name}"


@njit(cache=True, nogil=True)
def gather(column: Column, rows: Column) -> Column:
    """`column[rows]`, several times faster than NumPy, which widens and checks the rows. NOBODY gets any value."""
    values = np.empty(len(rows), column.dtype)
    for index in range(len(rows)):
        values[index] = column[np.uint64(max(rows[index], 0))]
    return values


@njit(cache=True, nogil=True)
def living_in(chosen: Column, home: Column) -> Rows:
    """The persons whose household is `chosen`, in one pass without a branch."""
    rows, count = np.empty(len(home) + 1, np.intp), np.uint64(0)
    for person in range(len(home)):
        rows[count] = person
        count += np.uint64(chosen[np.uint32(home[person])])
    return rows[:count]


@njit(cache=True, nogil=True)
def renumber(links: NDArray[np.int32], new_row: NDArray[np.int32]) -> None:
    for index in range(len(links)):
        # Without a branch, which would be guessed wrong half of the time: NOBODY has every bit set.
        links[index] = new_row[max(links[index], 0)] | (links[index] >> 31)


@njit(cache=True, nogil=True)
def _in_order_of(home: Column, sizes: Column) -> Rows:
    """A counting sort."""
    place, order = (np.cumsum(sizes) - sizes).astype(np.int32), np.empty(len(home), np.intp)
    for person in range(len(home)):
        order[place[home[person]]] = person
        place[home[person]] += 1
    return order


@njit(cache=True, nogil=True)
def keyed_uniforms(key: Key, ids: NDArray[np.int64]) -> NDArray[np.float64]:
    numbers = np.empty(len(ids))
    for index in range(len(ids)):
        numbers[index] = uniform(subkey(key, ids[index]))
    return numbers


@njit(cache=True, nogil=True)
def derived_ids(key: Key, ids: NDArray[np.int64]) -> NDArray[np.int64]:
    """Ids for newcomers from those of their mothers or originals, so that they are the same in every scenario."""
    derived = np.empty(len(ids), np.int64)
    for index in range(len(ids)):
        derived[index] = np.int64(subkey(key, ids[index]) >> np.uint64(1))
    return derived
