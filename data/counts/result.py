"""What was read."""

import datetime
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from data.lexicon.ages import age_label


class LeftOut(NamedTuple):
    what: str
    why: str


class ColumnRole(NamedTuple):
    header: str
    role: str
    examples: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Counts:
    """People, each counted once. Within an area and year no bands overlap, and a withheld cell has no row."""

    table: pd.DataFrame  # area, [group], year (0 if none), sex (female, male or both), age, age_to (999 if open), count
    areas: tuple[str, ...]
    names: tuple[str, ...]
    codes: tuple[str, ...]
    regions: tuple[str, ...]
    years: tuple[int, ...] = ()
    projected: frozenset[int] = frozenset()
    dates: dict[int, tuple[int, int]] = field(default_factory=dict)  # year -> month and day, where stated
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # the notes that say people may be missing or counted twice
    parents: tuple[str, ...] = ()  # the codes and names of the places that were left out
    left_out: tuple[LeftOut, ...] = ()
    columns: tuple[ColumnRole, ...] = ()
    sources: tuple[str, ...] = ()  # the files or sheets that were used
    raw: tuple[tuple[str, ...], ...] = ()  # the first rows of the first of them
    rows: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # where each row of the table stood
    sheets: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # and in which of the sources
    confirmed: tuple[str, ...] = ()  # what bore the reading out, if the audit passed
    addends: pd.DataFrame | None = None  # for the audit, where counts are sums
    overlapping: pd.DataFrame | None = None  # as `table`: bands that were left out, and end where no kept one does

    def people(self) -> dict[int, float]:
        return {int(year): float(people) for year, people in self.table.groupby("year")["count"].sum().items()}

    def start_year(self, wanted: int | None = None) -> int:
        """The year wanted, or else the last that has been observed. 0 if the table has none."""
        past = [year for year in self.years if year not in self.projected and year <= datetime.date.today().year]
        return wanted if wanted is not None and wanted in self.years else max(past, default=min(self.years, default=0))

    def first(self, rows: int) -> "Counts":
        return replace(self, table=self.table.head(rows))

    def to_show(self) -> "Counts":
        """In half the memory, to be held once the table has been used: without its rows' origins."""
        table = self.table.astype(dict.fromkeys(("year", "age", "age_to"), np.int32))
        return replace(self, table=table, rows=np.zeros(0, int), sheets=np.zeros(0, int))

    def remarks(self) -> list[str]:
        return [*self.notes, *(f"Left out: {what} ({why})." for what, why in self.left_out)]

    def confirmation(self) -> str:
        """A sentence, or nothing if the audit did not pass or had nothing to go by."""
        *others, last = self.confirmed or ("",)
        return f"The reading {', '.join(others)}{' and ' * bool(others)}{last}." if last else ""

    def summary(self) -> dict[str, Any]:
        people = {str(year or ""): _plain(total) for year, total in self.people().items()}
        audit = {"warnings": list(self.warnings), "confirmed": list(self.confirmed)}
        return {"areas": len(self.areas), "people": people, "notes": self.remarks(), **audit}

    def tables(self) -> dict[str, pd.DataFrame]:
        """As a bundle has them."""
        areas = pd.DataFrame({"area": self.areas, "name": self.names, "region": self.regions})
        return {"population": self.tidy(), "areas": areas}

    def tidy(self) -> pd.DataFrame:
        """The table as it is written out, which reads back the same."""
        table = self.table
        codes, bands = pd.factorize(table["age"] * 1000 + table["age_to"])
        ages = pd.Categorical.from_codes(codes, pd.Index([age_label(*divmod(int(band), 1000)) for band in bands]))
        counts = table["count"]
        return table.drop(columns="age_to").assign(
            year=table["year"].astype("Int64").mask(table["year"] == 0),
            age=ages,
            count=counts.astype(np.int64) if (counts % 1 == 0).all() else counts,
        )


def _plain(number: float) -> int | float:
    return round(number) if abs(number - round(number)) < 1e-4 else round(number, 2)
