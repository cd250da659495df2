"""One long table's rows as positions among the cells."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from data.tables import OPEN, Problems, Table, TableError, age_label, match_labels
from data.tables.problems import quoted
from engine.draws import Array

AXES = ("area", "group", "sex")
PLURAL_OF_SEX = ("women", "men")


@dataclass(frozen=True)
class Layout:
    value: str
    needed: tuple[str, ...]
    optional: tuple[str, ...]


_RISK_OF_LEAVING = Layout("rate", (), ("area", "group", "year", "sex", "age"))
LAYOUTS = {
    "population": Layout("count", ("sex", "age"), ("area", "group", "year")),
    "fertility": Layout("rate", ("age",), ("area", "group", "year", "sex")),
    "mortality": Layout("rate", ("age",), ("area", "group", "year", "sex")),
    "emigration": _RISK_OF_LEAVING,
    "moves": _RISK_OF_LEAVING,
    "immigration": Layout("count", ("sex", "age"), ("area", "group", "year")),
    "emigration_totals": Layout("count", ("year",), ()),
    "destinations": Layout("share", ("origin", "destination"), ("sex", "age")),
}


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows whose place could be read. One whose value could not be has NaN, so that it is not missed twice."""

    table: Table
    columns: dict[str, str]  # standard name -> the table's own
    labels: dict[str, Sequence[str]]  # of the areas and groups
    index: np.ndarray  # into the table
    keys: dict[str, np.ndarray]  # positions by standard name; years as they are
    lower: np.ndarray
    upper: np.ndarray
    values: Array

    def __len__(self) -> int:
        return len(self.index)

    def where(self, kept: np.ndarray) -> "Rows":
        keys = {name: positions[kept] for name, positions in self.keys.items()}
        lower, upper, values = self.lower[kept], self.upper[kept], self.values[kept]
        return replace(self, index=self.index[kept], keys=keys, lower=lower, upper=upper, values=values)

    def row_number(self, row: int) -> int:
        return int(self.table.rows[self.index[row]])

    def report(self, causes: dict[int, str], further: np.ndarray | None = None) -> None:
        """Report rows with their causes, and count the `further` rows with them."""
        bad = np.zeros(len(self.table), bool)
        bad[self.index[list(causes)]] = True
        if further is not None:
            bad[self.index[further]] = True
        by_index = {int(self.index[row]): cause for row, cause in causes.items()}
        self.table.report(bad, by_index.__getitem__)

    def who(self, row: int) -> str:
        ages = age_label(self.lower[row], self.upper[row]) if "age" in self.columns else None
        return describe(self.labels, {name: int(positions[row]) for name, positions in self.keys.items()}, ages)

    @property
    def highest_age(self) -> int:
        return int(np.where(self.upper == OPEN, self.lower, self.upper).max(initial=0))

    def with_open_top(self) -> "Rows":
        return replace(self, upper=np.where(self.upper == self.highest_age, OPEN, self.upper))

    @property
    def other_columns(self) -> list[str]:
        return [column for column in self.table.columns if column not in self.columns.values()]


def describe(labels: dict[str, Sequence[str]], keys: dict[str, int], ages: str | None = None) -> str:
    """Such as: men aged 47 in the area "0301" in 2030."""
    words = [PLURAL_OF_SEX[keys["sex"]] if "sex" in keys else "people"]
    words += [f"aged {ages}"] if ages else []
    for name, preposition in (("group", "of the group"), ("area", "in"), ("origin", "from"), ("destination", "to")):
        words += [f"{preposition} {quoted(labels[name][keys[name]])}"] if name in keys else []
    return " ".join(words + ([f"in {keys['year']}"] if "year" in keys else []))


def find_columns(table: Table, layout: Layout, problems: Problems) -> dict[str, str] | None:
    """None if a needed column is missing."""
    columns, complete = {}, True
    for name in (*layout.needed, layout.value, *layout.optional):
        try:
            if column := table.find(name) if name in layout.optional else table.require(name):
                columns[name] = column
        except TableError as error:
            problems.found.extend(error.problems)
            complete = False
    return columns if complete else None


def read_rows(table: Table, layout: Layout, known: dict[str, Sequence[str]], problems: Problems) -> Rows | None:
    """Labels that are not `known`, as none are while the population is read, are taken as the table has them."""
    if (columns := find_columns(table, layout, problems)) is None:
        return None
    keys: dict[str, np.ndarray] = {}
    labels = dict(known)
    for name in ("area", "group", "origin", "destination"):
        if name in columns:
            written = table.labels(columns[name])
            labels.setdefault(name, [label for label in written.categories if label])
            keys[name] = match_labels(written.categories, labels[name])[written.codes]
            _report_unknown(table, name, np.asarray(written), keys[name], labels[name])
    if "sex" in columns:
        keys["sex"] = table.sexes(columns["sex"])
    if "year" in columns:
        keys["year"] = table.years(columns["year"])
    lower, upper = (
        table.ages(columns["age"]) if "age" in columns else (np.zeros(len(table), int), np.full(len(table), OPEN))
    )
    try:
        values = table.numbers(columns[layout.value], minimum=0)
    except TableError as error:
        problems.found.extend(error.problems)
        values = np.full(len(table), np.nan)
    values = np.where(values < 0, np.nan, values)
    rows = Rows(table, columns, labels, np.arange(len(table)), keys, lower, upper, values)
    rows = rows.where(np.all([positions >= 0 for positions in (lower, *keys.values())], axis=0))
    return _without_excess(rows, layout.value) if len(rows) else None


def _report_unknown(table: Table, name: str, written: np.ndarray, found: np.ndarray, known: Sequence[str]) -> None:
    """Each unknown label once, at its first row."""
    unknown = np.flatnonzero((found < 0) & (written != ""))
    _, first, counts = np.unique(written[unknown].astype(str), return_index=True, return_counts=True)
    times = dict(zip(unknown[first].tolist(), counts.tolist(), strict=True))

    def cause(index: int) -> str:
        kind = "group" if name == "group" else "area"
        close = difflib.get_close_matches(written[index], known, 1, 0.7)
        fix = f"Did you mean {quoted(close[0])}?" if close else "Add it there, or remove its rows."
        others = f" ({times[index]:,} rows)" if times[index] > 1 else ""
        return f"{quoted(written[index])}{others} is no {kind} of the population table. {fix}"

    table.report(np.isin(np.arange(len(table)), unknown[first]), cause)


def _without_excess(rows: Rows, value: str) -> Rows:
    """Report values that can't be, and go on without them."""
    if value == "count":
        excess = rows.values > 1e11
        rule = "which is more than there are people."
    else:
        excess = rows.values > 1
        unit = "per 1000" if value == "rate" else "%"
        kind, plural = ("probability", "rates per 1,000") if value == "rate" else ("share", "percentages")
        rule = f'but a {kind} lies between 0 and 1. If these are {plural}, name the column "{value} {unit}".'
    bad = np.flatnonzero(excess)
    rows.report({row: f"the {value} for {rows.who(row)} is {rows.values[row]:,.10g}, {rule}" for row in bad[:10]}, bad)
    return replace(rows, values=np.where(excess, np.nan, rows.values))
