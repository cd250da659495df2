"""Values that stand across several columns, as one column. What their headers say becomes columns too."""

from dataclasses import replace

import numpy as np

from data.counts import Choices
from data.counts.choices import picks
from data.lexicon import words
from data.lexicon.periods import parse_period
from data.tables.grid import Column
from data.tables.headers import parse_header
from data.tables.numerals import is_number
from data.tables.problems import listed, quoted, refusal
from data.tidy.labels import Headers, across, is_other_measure, rank_of, value_column
from data.tidy.table import LongTable
from data.tidy.totals import check_row_totals

HEADER = "header"  # the column of what the values' headers say beyond their years, sexes and ages


def with_values(table: LongTable, choices: Choices) -> LongTable:
    kind, named = table.kind, value_column(table, table.kind)
    headers = across(table.without(*table.parts), kind)
    spread = headers.of_values()
    is_among = named in spread and len(spread) > 1 and (bool(headers.axes) or _is_sum(table, named, spread))
    is_chosen = named and choices.role_of(table.headers[named]) == "count"
    if named and (is_chosen or not (is_among or set(kind.needed) & headers.axes.keys())):
        return table.renamed(named, kind.value)
    spread = [column for column in spread if headers.axes or any(table.cells[column].texts)]
    for column in [axis for axis in kind.needed if axis not in headers.axes] + [kind.value] * (not spread):
        table.require(column)
    rest = [column for column in headers.columns if column not in spread]
    totals = [column for column in rest if words.TOTAL.within(table.headers[column])]
    later = [column for column in rest if table.columns.index(column) > table.columns.index(spread[0])]
    if "grade" in headers.axes and (unread := [table.headers[name] for name in later if name not in totals]):
        table.leave(listed(unread), "no grade is named above it", doubtful=True)
    if kind.measure != "flow" or "year" not in headers.axes:
        return _melted(table.without(*totals, *later), headers, spread)
    if unread := [table.headers[name] for name in later if name not in totals and any(table.cells[name].texts)]:
        table.leave(listed(unread), "no year is named above it", doubtful=True)
    sums = _sums_of_years(headers, spread)
    if sums:
        table.leave(listed((table.headers[column] for column in sums), 3), "its years have columns of their own")
    long = _melted(table.without(*totals, *later, *sums), headers, [name for name in spread if name not in sums])
    if totals and list(headers.axes) == ["year"] and HEADER not in long.cells:
        check_row_totals(long, table, totals)
    return long


def _is_sum(table: LongTable, named: str | None, spread: list[str]) -> bool:
    """As a column "Total" is beside a column for each area."""
    if not named or not words.is_total(table.headers[named]) or len(spread) < 3:
        return False
    parts, total = np.array([table.values(column) for column in spread if column != named]), table.values(named)
    return not (parts > total).any() and not (np.nansum(parts, axis=0) < 0.99 * total).any()


def _sums_of_years(headers: Headers, spread: list[str]) -> list[str]:
    years = {column: set(period.years) for column in spread if (period := parse_period(headers.axes["year"][column]))}
    return [column for column in years if any(years[column] > other for other in years.values())]


def _melted(table: LongTable, headers: Headers, spread: list[str]) -> LongTable:
    """An empty cell makes no row."""
    texts = np.column_stack([table.cells[column].texts[table.cells[column].codes] for column in spread])
    row, position = np.nonzero(texts != "")
    if not len(row):
        raise refusal(table.name, f"there is no {table.kind.value} under any of its headers.")
    long = table.without(*spread).take(row)

    def of_headers(by_column: dict[str, str], otherwise: str = "") -> Column:
        return Column.of([by_column[column] or otherwise for column in spread]).take(position)

    for axis, by_column in headers.axes.items():
        long = long.with_column(axis, of_headers(by_column, "Total"))
    levels = list(map(of_headers, headers.rests))
    several = [level for level in levels if len(level.texts) > 1]
    for number, level in enumerate(several, 1):
        long = long.with_column(f"{HEADER} {number}" if number > 1 else HEADER, level)
    header = " ".join(level.texts[0] for level in levels if len(level.texts) == 1).strip()
    long = long.with_column(table.kind.value, Column.of(texts[row, position]), header or table.kind.value)
    if len(spread) == 1 and not headers.axes:
        if is_number(header) and not (header.isdecimal() and len(header) > 2):  # which may be a year or a code
            cause = f"the number {quoted(header)} heads a column. Add a first row that names the columns."
            raise refusal(table.name, cause)
        table.notes.append(f"The column {quoted(header)} was taken for the {table.kind.name}.")
    periods = {parse_period(headers.axes["year"][column]) for column in spread if "year" in headers.axes}
    return replace(long, across=tuple(sorted(filter(None, periods))))


def of_the_kind(table: LongTable, column: str) -> LongTable:
    """Among the measures that a column names: a life table's rates, or a projection's people and not their change."""
    kind, cells = table.kind, table.cells[column]
    kept = np.array([not is_other_measure(text, kind) for text in cells.texts])
    ranks = np.array([np.inf if (rank := rank_of(text, kind)) is None else rank for text in cells.texts])
    if np.isfinite(ranks).any():
        kept = (ranks == ranks.min()) | (cells.texts == "")
    if not kept.any():
        text = f"it seems to hold {listed(cells.texts, 3)}, not {kind.name}. Which are the {kind.name}?"
        raise table.question(text, picks(table.headers[column], cells.texts))
    if not kept.all():
        table.leave(listed(cells.texts[~kept], 3), f"not the {kind.name}")
        table = replace(table.only(kept[cells.codes], column), is_whole=False)
    return table


def with_measure_named(table: LongTable, column: str) -> LongTable:
    """What is left of a column of headers gives the values their name, such as "qx", and their unit."""
    cells, value = table.cells[column], table.kind.value
    if len(cells.texts) == 1:
        said = f"{cells.texts[0]} {table.headers[value] * (table.headers[value] != value)}".strip()
        return table.without(column).with_column(value, table.cells[value], said or value)
    if any(powers := [parse_header(text)[1] or 0 for text in cells.texts]):
        return replace(table, powers={value: np.array(powers)[cells.codes]})
    return table
