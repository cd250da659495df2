"""One long table's rows as positions among the cells."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from data.tables import OPEN, Problems, Table, TableError, age_label, match_labels
from data.tables.headers import parse_header
from data.tables.problems import quoted, refusal
from data.tables.units import apply_unit_column
from engine.draws import Array

AXES = ("area", "group", "sex")
PLURAL_OF_SEX = ("women", "men")


@dataclass(frozen=True)
class RowLayout:
    value: str
    needed: tuple[str, ...]
    optional: tuple[str, ...]
    other_names: tuple[str, ...] = ()  # of the value's column, the likeliest first
    is_net: bool = False  # whether a value may be negative


_FERTILITY = ("asfr", "fertility rate", "age-specific fertility rate", "fertility", "birth rate", "fx", "nfx")
# Of a whole life table the central rates are taken, since they also say how long the open group lives.
_MORTALITY = (
    *("mx", "nmx", "m(x)", "m(x,n)", "central death rate", "death rate", "mortality rate", "hazard"),
    *("qx", "nqx", "5qx", "q(x)", "q(x,n)", "probability of dying"),
)
_NET = ("net migration", "net migrants", "net", "immigrants", "migrants")
_SPAN = re.compile(r" (?:per|over|in) \w+ years?$| (?:per|a) year$|^(?:\w+[ -]year|annual) ")
_PER_CENT_IN_TITLE = re.compile(r"\((?:in )?(?:%|‰|per ?cent)\)|\bin (?:%|‰|per ?cent\b)|, ?(?:%|‰|per ?cent\b)", re.I)
_RISK_OF_LEAVING = RowLayout("rate", (), ("area", "group", "year", "sex", "age"))
LAYOUTS = {
    "population": RowLayout("count", ("sex", "age"), ("area", "group", "year")),
    "fertility": RowLayout("rate", ("age",), ("area", "group", "year", "sex"), _FERTILITY),
    "mortality": RowLayout("rate", ("age",), ("area", "group", "year", "sex"), _MORTALITY),
    "emigration": _RISK_OF_LEAVING,
    "moves": _RISK_OF_LEAVING,
    "immigration": RowLayout("count", ("sex", "age"), ("area", "group", "year"), _NET, is_net=True),
    "emigration_totals": RowLayout("count", ("year",), ()),
    "destinations": RowLayout("share", ("origin", "destination"), ("sex", "age")),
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


def find_columns(table: Table, layout: RowLayout, problems: Problems) -> dict[str, str] | None:
    """None if a needed column is missing."""
    columns, complete = {}, True
    for name in (*layout.needed, layout.value, *layout.optional):
        try:
            column = table.find(name) or (_by_other_name(table, layout) if name == layout.value else None)
            if column or name not in layout.optional:
                columns[name] = column or table.require(name)
        except TableError as error:
            problems.found.extend(error.problems)
            complete = False
    return columns if complete else None


def _by_other_name(table: Table, layout: RowLayout) -> str | None:
    """As published, such as "nqx", or with its span, such as "probability per 5 years"."""
    stems = {_SPAN.sub("", column): column for column in table.columns}
    stems = {re.sub(r" \w?\(.*\)$", "", stem).replace(" ", ""): column for stem, column in stems.items()}
    names = (layout.value, *["probability"] * (layout.value == "rate"), *layout.other_names)
    return next((stems[stem] for name in names if (stem := name.replace(" ", "")) in stems), None)


def _area_by_its_labels(table: Table, columns: dict[str, str], areas: Sequence[str]) -> dict[str, str]:
    """A column of the population's own areas is the area, whatever its name."""
    for column in [column for column in table.columns if column not in columns.values()]:
        texts = table.cells[column].texts
        if len(texts) > 1 and max(map(len, texts)) > 2 and (match_labels(texts, areas) >= 0).all():
            table.notes.append(f"The column {quoted(table.headers[column])} was taken for the area.")
            return {"area": column}
    return {}


def _values(table: Table, column: str, layout: RowLayout) -> Array:
    apply_unit_column(table, column, are_people=layout.value == "count")
    header, unit = table.headers[column], _PER_CENT_IN_TITLE.search(table.title)
    is_stated = column in table.powers or parse_header(header)[1] is not None or table.cell(column, 0).endswith("%")
    if unit and layout.value == "rate" and not is_stated:
        sign = "‰" if "‰" in unit[0] else "%"
        fix = f'Name it "{header} ({sign})", or "{header} (unscaled)" if the unit does not apply.'
        raise refusal(table.name, f'the title says "{sign}", but the column {quoted(header)} states no unit. {fix}')
    values = table.numbers(column, minimum=None if layout.is_net else 0)
    return values if layout.is_net else np.where(values < 0, np.nan, values)


def read_rows(table: Table, layout: RowLayout, known: dict[str, Sequence[str]], problems: Problems) -> Rows | None:
    """Labels that are not `known`, as none are while the population is read, are taken as the table has them."""
    if (columns := find_columns(table, layout, problems)) is None:
        return None
    if "area" in layout.optional and "area" not in columns and "area" in known:
        columns |= _area_by_its_labels(table, columns, known["area"])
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
        values = _values(table, columns[layout.value], layout)
    except TableError as error:
        problems.found.extend(error.problems)
        values = np.full(len(table), np.nan)
    rows = Rows(table, columns, labels, np.arange(len(table)), keys, lower, upper, values)
    rows = rows.where(np.all([positions >= 0 for positions in (lower, *keys.values())], axis=0))
    return rows if len(rows) else None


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


def without_excess(rows: Rows, value: str) -> Rows:
    """Report values that can't be, and go on without them."""
    if value == "count":
        excess = np.abs(rows.values) > 1e11
        rule = "which is more than there are people."
    else:
        excess = rows.values > 1
        unit = "per 1000" if value == "rate" else "%"
        kind, plural = ("probability", "rates per 1,000") if value == "rate" else ("share", "percentages")
        rule = f'but a {kind} lies between 0 and 1. If these are {plural}, name the column "{value} {unit}".'
        if value == "rate" and (rows.lower[excess] >= 85).all():  # the other ages are in the right unit
            rule = 'but a probability lies between 0 and 1. If these are central death rates, name the column "mx".'
    bad = np.flatnonzero(excess)
    rows.report({row: f"the {value} for {rows.who(row)} is {rows.values[row]:,.10g}, {rule}" for row in bad[:10]}, bad)
    return replace(rows, values=np.where(excess, np.nan, rows.values))
