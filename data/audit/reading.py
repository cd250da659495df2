"""What the audit is given, and what it answers."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from data.lexicon.ages import OPEN
from data.lexicon.sexes import SEXES
from data.tables.grid import Grid
from data.tables.problems import listed, quoted

ROUNDINGS = 3_000_000  # every step that offices round to divides it


@dataclass(frozen=True, eq=False)
class Areas:
    """Counts in long form, with the place in the file of each."""

    table: pd.DataFrame  # area (categorical), year, sex (categorical, as SEXES), age, age_to and count
    names: Sequence[str]
    codes: Sequence[str]
    regions: Sequence[str]
    rows: np.ndarray  # as a spreadsheet numbers them
    sheets: np.ndarray
    addends: pd.DataFrame | None = None  # where counts are sums: the sheet, row and count of each term, and its cell

    @cached_property
    def cited(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sheet, the row and the value of each of the file's numbers that the counts are said to be made of."""
        if self.addends is None:
            return self.sheets, self.rows, self.table["count"].to_numpy()
        terms = self.addends[self.addends["cell"].isin(self.table.index)]
        return terms["sheet"].to_numpy(), terms["row"].to_numpy(), terms["count"].to_numpy()

    @cached_property
    def _dates(self) -> tuple[np.ndarray, np.ndarray]:
        return _numbered(self.table["year"].to_numpy())

    @cached_property
    def _bands(self) -> tuple[np.ndarray, np.ndarray]:
        return _numbered(self.table["age"].to_numpy() * (OPEN + 1) + self.table["age_to"].to_numpy())

    @cached_property
    def _series(self) -> tuple[np.ndarray, np.ndarray]:
        return _numbered(self._dates[1] * len(self.names) + self.table["area"].cat.codes.to_numpy())

    @cached_property
    def _positions(self) -> np.ndarray:
        sex = self.table["sex"].cat.codes.to_numpy()
        return (self._series[1] * len(SEXES) + sex) * len(self.bands) + self._bands[1]

    @property
    def years(self) -> np.ndarray:
        return self._dates[0]

    @cached_property
    def bands(self) -> np.ndarray:
        """The first and the last age of each."""
        return np.column_stack(np.divmod(self._bands[0], OPEN + 1))

    @cached_property
    def date(self) -> np.ndarray:
        """Of each series, which is one area at one date."""
        return self._series[0] // len(self.names)

    @cached_property
    def area(self) -> np.ndarray:
        """Of each series."""
        return self._series[0] % len(self.names)

    @cached_property
    def cells(self) -> np.ndarray:
        """By series, sex and band."""
        shape = (len(self.area), len(SEXES), len(self.bands))
        return np.bincount(self._positions, self.table["count"].to_numpy(), np.prod(shape)).reshape(shape)

    @cached_property
    def given(self) -> np.ndarray:
        """Which of the cells have a number."""
        given = np.zeros(self.cells.size, bool)
        given[self._positions] = True
        return given.reshape(self.cells.shape)

    @cached_property
    def totals(self) -> np.ndarray:
        """By date and area."""
        totals = np.zeros((len(self.years), len(self.names)))
        totals[self.date, self.area] = self.cells.sum(axis=(1, 2))
        return totals

    @cached_property
    def step(self) -> float:
        """What the counts are rounded to, such as 1, 5 or 1,000."""
        some = self.table["count"].to_numpy()[:: len(self.table) // 2000 + 1]
        if (some % 1 != 0).any() or not some.any():
            return 1.0
        return float(np.gcd.reduce(some.astype(np.int64), initial=ROUNDINGS))  # a lone count is not rounded to itself

    def named(self, areas: Iterable[int]) -> str:
        return listed((self.names[area] for area in areas), 3)


def _numbered(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As np.unique with its inverse, but without a sort, for small whole numbers."""
    present = np.zeros(values.max() + 1, bool)
    present[values] = True
    distinct = np.flatnonzero(present)
    positions = np.empty(len(present), np.int64)
    positions[distinct] = np.arange(len(distinct))
    return distinct, positions[values]


@dataclass(frozen=True, eq=False)
class FinishedReading:
    """A file, and all that the reader says of it."""

    grids: Sequence[Grid]
    kept: Areas
    left_out: Areas | None = None  # the places that are said to hold others, or that were not wanted
    of: str = "people"
    are_rates: bool = False
    has_all: bool = True  # that the file's totals cover, as the file parts it
    row_by_row: bool = False  # so that a row with the labels of kept ones is kept too, unless it is a sum
    groupings: Sequence[np.ndarray] = ()  # each gives the kept areas' groups, for which the file may have totals
    redated: bool = False  # the years that were kept need not be those that the file names
    told: str = ""  # the account of all else that was left out, with the file's labels in quotes
    withheld: Sequence[str] = ()  # the places that are listed without any number
    vouched: Collection[str] = ()  # the labels that the user has decided about, or that `told` would name in full
    axes: Sequence[str] = ()  # the headers of the columns that were read as labels
    derived: bool = False  # some counts are sums or differences of the file's numbers
    picked: bool = False  # the user has chosen among variants or measures
    narrowed: bool = False  # or among areas, years or columns

    @property
    def is_population(self) -> bool:
        return self.of == "people"

    def names(self, label: str) -> bool:
        return label in self.vouched or quoted(label) in self.told


class Finding(NamedTuple):
    text: str
    is_contradiction: bool = False  # the reading can't be right if the file is
    parents: tuple[str, ...] = ()  # the areas whose leaving out may settle it
    unit: str = ""  # or the unit that may


@dataclass
class Verdict:
    findings: list[Finding] = field(default_factory=list)
    confirmed: list[str] = field(default_factory=list)  # each goes on from "The reading"
    meets_total: bool = False  # all areas add up to a place that the file lists
    is_whole: bool = False  # or each of the regions has all its people, so that nobody can be missing


def in_year(year: int) -> str:
    return f" in {year}" if year else ""
