"""A plan's table as rows that name a place, years, a sex and ages. An empty cell, or "all", stands for all."""

import difflib
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from data.areas.study import Study
from data.tables import OPEN, Table, match_labels
from data.tables.grid import Column
from data.tables.headers import fold, parse_header
from data.tables.labels import TOTAL, parse_year
from data.tables.problems import quoted, refusal
from engine.draws import Array
from engine.plans.plan import BOTH_SEXES, Entries, Extent, Integers

LAST_YEAR = 9999
_WHOLE = re.compile(r"[-+−]?(?:\d+|[1-9]\d{0,2}(?:[ ,.]\d{3})+)")
_ALL = re.compile(f"|{TOTAL.pattern}", re.IGNORECASE)


class Places:
    """The areas, by id or by name, then the regions, then the whole."""

    def __init__(self, study: Study) -> None:
        self._study, count = study, len(study.inputs.areas)
        regions = np.array(study.regions or [""] * count)
        self._regions = sorted(set(regions.tolist()) - {""})
        self.all = [
            *(
                Extent(name if count > 1 or name != "all" else "the whole", np.array([at]))
                for at, name in enumerate(study.names)
            ),
            *(Extent(region, np.flatnonzero(regions == region)) for region in self._regions),
            *[Extent("the whole", np.arange(count))] * (count > 1),
        ]
        self.whole = len(self.all) - 1 if count > 1 else 0
        self._named: dict[str, list[int]] = {}
        for at, name in enumerate(study.names):
            self._named.setdefault(fold(name), []).append(at)
        for at, region in enumerate(self._regions, count):
            self._named.setdefault(fold(region), [at])
            self._named[fold(f"all of {region}")] = [at]
        self._named.setdefault(fold(study.title), [self.whole])

    def of(self, table: Table) -> Integers:
        """Each row's place, or -1."""
        if (column := table.find("area")) is None:
            return np.full(len(table), self.whole)
        cells, ids = table.cells[column], self._study.inputs.areas
        found = match_labels(cells.texts, ids)
        for at in np.flatnonzero(found < 0):
            text = cells.texts[at]
            if len(named := self._named.get(fold(text), [])) == 1:
                found[at] = named[0]
            elif _ALL.fullmatch(text) or (ids == ("all",) and len(cells.texts) == 1):
                found[at] = self.whole
        is_first = ~pd.Series(cells.codes).duplicated().to_numpy()
        table.report((found < 0)[cells.codes] & is_first, lambda row: self._why_not(cells[row]))
        return found[cells.codes]

    def _why_not(self, text: str) -> str:
        ids = self._study.inputs.areas
        if alike := self._named.get(fold(text)):
            listed = ", ".join(ids[at] for at in alike[:5])
            return f"{len(alike)} areas are named {quoted(text)}. Write the code of the one you mean: {listed}."
        close = difflib.get_close_matches(text, [*self._study.names, *self._regions, *ids], 1, 0.6)
        fix = f"Did you mean {quoted(close[0])}?" if close else f"Write a name or a code, such as {quoted(ids[0])}."
        return f"{quoted(text)} is no area or region of this place. {fix}"


def entries_of(table: Table, values: Array, places: Places, top_age: int, by_age: bool = True) -> Entries:
    """All rows, in their order. Where the table has problems, the result means nothing. No year is year 0."""
    sex = _optional(table, "sex", BOTH_SEXES, Table.sexes)
    youngest, oldest = _optional(table, "age", (0, OPEN), lambda given, column: np.column_stack(given.ages(column))).T
    if not by_age:
        cause = "this table is for all ages and both sexes. Remove the sex and the age."
        table.report((sex != BOTH_SEXES) | (youngest > 0) | (oldest < OPEN), cause)
    year = _optional(table, "year", 0, Table.years)
    return Entries(
        places.of(table), year, year, sex, np.minimum(youngest, top_age), np.minimum(oldest, top_age), values
    )


def _optional(
    table: Table, name: str, otherwise: int | tuple[int, int], read: Callable[[Table, str], np.ndarray]
) -> Integers:
    values = np.full((len(table), *np.shape(otherwise)), otherwise)
    if (column := table.find(name)) and (given := ~table.cells[column].matches(_ALL)).any():
        values[given] = read(some_rows(table, given), column)
    return values


def some_rows(table: Table, kept: np.ndarray) -> Table:
    rows = np.flatnonzero(kept) if kept.dtype == bool else kept
    return replace(table, cells={name: cells.take(rows) for name, cells in table.cells.items()}, rows=table.rows[rows])


def counts_in(table: Table, column: str, minimum: float, maximum: float = 1e11, optional: bool = False) -> Array:
    """Among whole numbers 1,200 and 1.200 are thousands, except where commas part the cells."""
    texts = table.cells[column].texts
    is_whole = table.separator != "," and all(text == "" or _WHOLE.fullmatch(text) for text in texts)
    is_plain = column not in table.powers and parse_header(table.headers[column])[1] is None
    return table.numbers(column, minimum, maximum, whole=is_whole and is_plain, optional=optional)


def need_years(table: Table, entries: Entries) -> None:
    table.require("year")
    table.report(entries.year == 0, "the year is missing.")


def refuse_repeats(table: Table, entries: Entries, *further: np.ndarray) -> None:
    """Ages count as they were written, since those beyond the top age are one."""
    ages = table.cells[column].codes if (column := table.find("age")) else entries.youngest
    keys = pd.DataFrame(np.column_stack([entries.place, entries.year, entries.sex, ages, *further]))
    table.report(
        keys.duplicated().to_numpy() & (entries.place >= 0) & (entries.year >= 0),
        "an earlier row is for the same place, year and people. Keep one of them, or add them up.",
    )


def years_across(table: Table) -> list[str]:
    return [] if table.find("year") else [name for name in table.columns if 1900 < parse_year(name) < 2300]


def made_long(table: Table) -> Table:
    """A table with a column for each year gets the columns year and count. Empty cells make no row."""
    if not (years := years_across(table)):
        return table
    texts = np.column_stack([table.cells[year].texts[table.cells[year].codes] for year in years])
    row, year = np.nonzero(texts != "")
    if not len(row):
        raise refusal(table.name, "there is no count under any of its years.")
    long = some_rows(table, row)
    cells = {name: column for name, column in long.cells.items() if name not in years and not TOTAL.fullmatch(name)}
    cells |= {"year": Column.of(np.array(years, dtype=object)[year]), "count": Column.of(texts[row, year])}
    return replace(long, cells=cells, headers={name: table.headers.get(name, name) for name in cells})
