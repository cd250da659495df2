"""A table's numbers in long form, each with the labels that stand beside it and above it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from data.counts.choices import Choices
from data.tables.ages import OPEN

FEMALE, MALE, BOTH = range(3)
SEXES = ("female", "male", "both")
ALL_AGES = OPEN  # a band is held as 1000 × its first age + its last


@dataclass(frozen=True, eq=False)
class Facet:
    """One way in which cells are labelled."""

    name: str
    origin: str  # column, header, heading or sheet
    codes: np.ndarray
    texts: np.ndarray

    @cached_property
    def used(self) -> np.ndarray:
        return np.flatnonzero(np.bincount(self.codes, minlength=len(self.texts)))

    @cached_property
    def labels(self) -> list[str]:
        return self.texts[self.used].tolist()

    def take(self, cells: np.ndarray) -> "Facet":
        return replace(self, codes=self.codes[cells])

    def relabelled(self, texts: Iterable[str]) -> "Facet":
        """Labels that have become equal are one."""
        merged, distinct = pd.factorize(np.array(list(texts), dtype=object))
        return replace(self, codes=merged.astype(np.int32)[self.codes], texts=distinct)

    def spread(self, values: Sequence[object] | np.ndarray) -> np.ndarray:
        """A value for each used label, as a value for each cell."""
        given = np.asarray(values)
        by_text = np.zeros(len(self.texts), given.dtype)
        by_text[self.used] = given
        return by_text[self.codes]


@dataclass(frozen=True, eq=False)
class Cells:
    value: np.ndarray  # NaN where withheld
    row: np.ndarray  # as a spreadsheet numbers them
    date: np.ndarray  # yyyymmdd, with zeros for what is not stated
    sex: np.ndarray
    band: np.ndarray
    projected: np.ndarray
    source: np.ndarray  # the number of its sheet or file
    facets: tuple[Facet, ...]

    def __len__(self) -> int:
        return len(self.value)

    def where(self, kept: np.ndarray) -> "Cells":
        if kept.dtype == bool and kept.all():
            return self
        at = np.flatnonzero(kept) if kept.dtype == bool else kept
        arrays = {name: getattr(self, name)[at] for name in ARRAYS}
        return Cells(**arrays, facets=tuple(facet.take(at) for facet in self.facets))

    def facet(self, name: str) -> Facet:
        return next(facet for facet in self.facets if facet.name == name)

    def without(self, *names: str) -> "Cells":
        return replace(self, facets=tuple(facet for facet in self.facets if facet.name not in names))

    def with_facet(self, facet: Facet) -> "Cells":
        """In place of the one of its name, if there is one."""
        by_name = {other.name: other for other in self.facets} | {facet.name: facet}
        return replace(self, facets=tuple(by_name.values()))

    def key(self, facets: Iterable[Facet]) -> np.ndarray:
        """Equal for cells of the same date, sex, ages and labels in `facets`."""
        return combined(self.date, self.sex, self.band, *(facet.codes for facet in facets))

    def added_up(self, key: np.ndarray) -> "Cells":
        given = np.bincount(key, ~np.isnan(self.value)) > 0
        sums = np.where(given, np.bincount(key, np.nan_to_num(self.value)), np.nan)
        first = np.sort(firsts(key))
        return replace(self.where(first), value=sums[key[first]])


ARRAYS = ("value", "row", "date", "sex", "band", "projected", "source")


def dense(values: np.ndarray) -> np.ndarray:
    """The same distinctions, numbered from 0 without gaps in rising order."""
    if not len(values):
        return values.astype(np.int64)
    values = values - values.min()
    if (top := int(values.max())) > 4 * len(values) + 2_000_000:
        return pd.factorize(values, sort=True)[0]
    present = np.zeros(top + 1, bool)
    present[values] = True
    return (np.cumsum(present) - 1)[values]


def combined(*columns: np.ndarray) -> np.ndarray:
    """A dense number for each combination."""
    key, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if not len(column) or (low := column.min()) == (high := column.max()):
            continue
        if low < 0 or high > 200:
            column = dense(column)
            high = column.max()
        if size * (int(high) + 1) > 2**60:
            key = dense(key)
            size = count(key)
        key *= int(high) + 1
        key += column
        size *= int(high) + 1
    return dense(key)


def count(key: np.ndarray) -> int:
    """How many values a dense key has."""
    return int(key.max(initial=-1)) + 1


def firsts(key: np.ndarray) -> np.ndarray:
    """Where each value of a dense key first occurs."""
    first = np.zeros(count(key), np.int64)
    first[key[::-1]] = np.arange(len(key))[::-1]
    return first


def distinct(values: np.ndarray) -> np.ndarray:
    return np.sort(pd.unique(values))


@dataclass
class CountsReading:
    """What is wanted, and the account of how it was read."""

    choices: Choices
    of: str = "people"
    bundled: bool = False  # a bundle's population: further attributes are added up, and a plain top age stays closed
    name: str = ""
    notes: list[str] = field(default_factory=list)
    left_out: list[tuple[str, str]] = field(default_factory=list)
    columns: dict[str, tuple[str, list[str]]] = field(default_factory=dict)  # header -> role, examples
    used_picks: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)  # the notes that say people may be missing or counted twice
    stated: Mapping[str, str] = field(default_factory=dict)  # area -> region, from a table of areas

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        self.note(text)
        self.warnings += [text] * (text not in self.warnings)

    def leave(self, what: str, why: str) -> None:
        if (what, why) not in self.left_out:
            self.left_out.append((what, why))

    def assign(self, facet: Facet, role: str) -> None:
        self.columns[facet.name] = (role, [label for label in facet.labels[:5] if label][:4])

    def absorb(self, other: "CountsReading") -> None:
        for note in other.notes:
            self.note(note)
        for entry in other.left_out:
            self.leave(*entry)
        self.warnings += [text for text in other.warnings if text not in self.warnings]
        self.columns = other.columns | self.columns
