"""A table's numbers in long form, each with the labels that stand beside it and above it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from data.counts.choices import Choices
from data.lexicon.ages import ALL_AGES, AgeBand
from data.lexicon.periods import UNDATED, Period

Label = TypeVar("Label", Period, AgeBand)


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
    date: np.ndarray  # a position in `periods`
    sex: np.ndarray
    band: np.ndarray  # a position in `bands`
    projected: np.ndarray
    source: np.ndarray  # the number of its sheet or file
    facets: tuple[Facet, ...]
    # Both are sorted, so that positions compare as their labels do. Some may have no cell left.
    periods: tuple[Period, ...] = (UNDATED,)
    bands: tuple[AgeBand, ...] = (ALL_AGES,)
    derived: bool = False  # some values are not the file's own numbers, but sums or differences of them
    addends: pd.DataFrame | None = None  # if they are plain sums: the sheet, row and count of each term, and its cell

    def __len__(self) -> int:
        return len(self.value)

    @property
    def year(self) -> np.ndarray:
        """0 where none is stated."""
        return np.array([period.year for period in self.periods], np.int32)[self.date]

    @property
    def age(self) -> np.ndarray:
        return np.array([band.first for band in self.bands], np.int32)[self.band]

    @property
    def age_to(self) -> np.ndarray:
        return np.array([band.last for band in self.bands], np.int32)[self.band]

    @property
    def has_ages(self) -> np.ndarray:
        return np.array([band != ALL_AGES for band in self.bands])[self.band]

    def used_periods(self) -> list[Period]:
        return [self.periods[at] for at in distinct(self.date)]

    def used_bands(self) -> list[AgeBand]:
        return [self.bands[at] for at in distinct(self.band)]

    def with_periods(self, positions: np.ndarray, periods: Sequence[Period]) -> "Cells":
        """`periods` may be in any order, and may repeat."""
        date, labels = _sorted(positions, periods)
        return replace(self, date=date, periods=labels)

    def with_bands(self, positions: np.ndarray, bands: Sequence[AgeBand]) -> "Cells":
        band, labels = _sorted(positions, bands)
        return replace(self, band=band, bands=labels)

    def redated(self, change: Callable[[Period], Period]) -> "Cells":
        return self.with_periods(self.date, list(map(change, self.periods)))

    def where(self, kept: np.ndarray) -> "Cells":
        if kept.dtype == bool and kept.all():
            return self
        at = np.flatnonzero(kept) if kept.dtype == bool else kept
        arrays = {name: getattr(self, name)[at] for name in ARRAYS}
        if (addends := self.addends) is not None:
            position = np.full(len(self), -1)
            position[at] = np.arange(len(at))
            addends = addends.assign(cell=position[addends["cell"]])
            addends = addends[addends["cell"] >= 0]
        return replace(self, **arrays, facets=tuple(facet.take(at) for facet in self.facets), addends=addends)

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
        if len(first) == len(self):
            return self
        addends = self.addends
        if not self.derived:
            terms = {"sheet": self.source, "row": self.row, "count": np.nan_to_num(self.value)}
            addends = pd.DataFrame(terms | {"cell": np.arange(len(self))})
        if addends is not None:
            addends = addends.assign(cell=firsts(key)[key][addends["cell"]])
        return replace(replace(self, addends=addends).where(first), value=sums[key[first]], derived=True)


ARRAYS = ("value", "row", "date", "sex", "band", "projected", "source")


def _sorted(positions: np.ndarray, labels: Sequence[Label]) -> tuple[np.ndarray, tuple[Label, ...]]:
    rank = {label: at for at, label in enumerate(sorted(set(labels)))}
    return np.array([rank[label] for label in labels], np.int32)[positions], tuple(rank)


def concatenated(parts: Sequence[Cells], facets: Sequence[Facet]) -> Cells:
    """The cells of several sheets, each with its sheet's number as `source`."""
    source = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part) for part in parts])
    arrays: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in ARRAYS}
    arrays["source"] = source
    cells = replace(parts[0], **arrays, facets=tuple(facets))
    periods_before = np.cumsum([0, *(len(part.periods) for part in parts)])
    bands_before = np.cumsum([0, *(len(part.bands) for part in parts)])
    cells = cells.with_periods(cells.date + periods_before[source], [one for part in parts for one in part.periods])
    return cells.with_bands(cells.band + bands_before[source], [one for part in parts for one in part.bands])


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
    geographic: set[str] = field(default_factory=set)  # the columns that a file's own metadata calls places
    set_aside: set[str] = field(default_factory=set)  # labels that were left out for a stated reason
    narrowed: bool = False  # to the regions that were picked, before the others were read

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
