"""A kind's table, found in its sheets: one row of headers, and each row with all of its labels."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data.counts import Choices, Question
from data.counts.files import label_of
from data.counts.layout import find_layout
from data.counts.panels import stacked_panels
from data.counts.stacking import NOT_THE_DATE
from data.counts.unfolding import header_facets, row_facets
from data.counts.units import NOT_THE_UNIT
from data.lexicon import words
from data.lexicon.grades import parse_grade
from data.lexicon.marks import NOBODY
from data.lexicon.periods import YEAR, find_period, parse_period
from data.lexicon.units import power_of
from data.tables import Table, TableError
from data.tables.grid import Column, Grid
from data.tables.headers import UNIT_IN_TITLE, parse_header
from data.tables.kinds import DWELLINGS, Kind
from data.tables.layout import find_table, first_rows
from data.tables.problems import quoted
from data.tidy.areas import SITE
from data.tidy.labels import AXES, FROM_LAYOUT, LEVELS, across, holds_values, is_value, rank_of, split, value_column

SHEET = "sheet"
A_YEAR = re.compile(r"annual|yearly|\b(?:per|a|each) (?:year|annum)\b|\bd?pa\b", re.IGNORECASE)


def flat_table(grids: Sequence[Grid], kind: Kind) -> Table:
    """Several sheets or files stand below one another, with their names in a column."""
    tables, errors = [], []
    for grid in grids:
        try:
            tables.append(replace(_flat(grid, kind), grids=(grid,)))
        except TableError as error:
            if ", sheet " not in grid.name:
                raise
            errors.append(error)
    if not tables:
        raise errors[0]
    used = [table for table in tables if ", sheet " not in table.name or _has_axes(table, kind)] or tables[:1]
    table = _stacked(used) if len(used) > 1 else used[0]
    names = {table.name for table in used}
    table.notes += [
        f"Left out: {quoted(label_of(grid.name))} (no table of {kind.name} was found in it)."
        for grid in grids
        if grid.name not in names
    ]
    return table


def _flat(grid: Grid, kind: Kind) -> Table:
    """As it is written, unless it has what only the reader of counts unfolds: stacked headers, headings or gaps."""
    try:
        written = _with_title(_without_unit_row(find_table(_with_merged_labels(grid), with_totals=True), kind), kind)
        if "component" in kind.axes or _is_flat(written, kind):
            return written
    except TableError:
        if (unfolded := _unfolded(grid, kind)) is not None and _stands(unfolded, kind) and not _spills(unfolded, kind):
            return unfolded
        raise
    unfolded = _unfolded(grid, kind)
    if unfolded is None or not _stands(unfolded, kind):
        return written
    # Where it finds no more labels, a row that it passed over is a fault, to be reported.
    is_same = unfolded.columns == written.columns and _is_told_apart(written, kind) and not _has_heading(written, kind)
    if is_same and len(unfolded) < len(written):
        return written
    for name in [name for name in unfolded.columns if name in written.cells and is_same]:
        if unfolded.cells[name].equals("").sum() < written.cells[name].equals("").sum():
            unfolded.notes.append(f"An empty cell under {quoted(written.headers[name])} is read as the one above it.")
    return unfolded


def _with_merged_labels(grid: Grid) -> Grid:
    """A label that is merged down its rows is theirs. A number is not."""
    spans = [span for span in grid.merged if span[1] == span[3] and not is_value(grid.columns[span[1]][span[0]])]
    return replace(replace(grid, merged=spans).unmerged(), merged=grid.merged) if spans else grid


def _without_unit_row(table: Table, kind: Kind) -> Table:
    """Below the header, a row of nothing but units, with a dash where there is none."""
    named = value_column(table, kind)
    cells = {name: text for name in table.columns if (text := table.cell(name, 0))}
    unit = cells.get(named or "", "")
    is_unit = not is_value(unit) and parse_header(unit)[0] == "value" and parse_header(unit)[1] is not None
    if len(table) < 2 or {text in NOBODY or (name == named and is_unit) for name, text in cells.items()} != {True}:
        return table
    if named and is_unit and parse_header(table.headers[named])[1] is None:
        table = replace(table, headers=table.headers | {named: f"{table.headers[named]} {unit}"})
    table.notes.append(f"Row {table.rows[0]} was taken for the units.")
    return table.take(np.arange(1, len(table)))


def _spills(table: Table, kind: Kind) -> bool:
    """Whether numbers without a header follow the named ones, as when a decimal comma has cut a cell in two."""
    *_, before, last = [None, *(name for name in table.columns if name != "unit")]
    return bool(last and re.fullmatch(r"column \d+", last) and before and before == value_column(table, kind))


def _values_of(table: Table, kind: Kind) -> list[str]:
    headers, named = across(table, kind), value_column(table, kind)
    return [named] if named and not headers.axes else headers.of_values()


def _is_told_apart(table: Table, kind: Kind) -> bool:
    values = {*_values_of(table, kind), *across(table, kind).of_values()}
    labels = {name: column.codes for name, column in table.cells.items() if name not in values}
    return not pd.DataFrame(labels).duplicated().any() if labels else len(table) == 1


def _has_axes(table: Table, kind: Kind) -> bool:
    """Whether it has values, and the axes that the kind needs: by their names, or in any of its texts."""
    if "component" in kind.axes:
        return True
    texts = [label_of(table.name), *table.headers.values()]
    values = _values_of(table, kind)
    texts += [
        text
        for name, column in table.cells.items()
        if name not in values
        for text in column.texts[:5]
        if not is_value(text) or FROM_LAYOUT.fullmatch(name)
    ]
    headers = [header for header in table.headers.values() if not ("grade" in kind.axes and parse_grade(header))]
    said = {*split(texts, kind.needed).axes, *across(table, kind).axes, *map(words.axis_named, headers)}
    return bool(values) and all(axis in said or table.find(axis) for axis in kind.needed if axis != "sex")


def _is_flat(table: Table, kind: Kind) -> bool:
    if not _has_axes(table, kind) or not _is_told_apart(table, kind):
        return False
    values = _values_of(table, kind)
    if _header_may_go_on(table, kind, values) or _has_heading(table, kind):
        return False
    if any(re.fullmatch(r"column \d+", name) and holds_values(table, name) for name in table.columns[1:]):
        return False
    axes = [name for name in table.columns if table.headers[name] and words.axis_named(table.headers[name]) in AXES]
    if not kind.for_all and any(table.cells[name].equals("").mean() > 0.3 for name in axes if name not in values):
        return False  # labels may be written once
    labels = [name for name in table.columns if name not in values and name != "unit"]
    has_value = np.any([~table.cells[column].equals("") for column in values], axis=0)
    # Beside years across, an area may be written only for the first of its sites.
    has_sites = kind.measure == "flow" and len(labels) > 1 and not table.find("year") and not SITE.within(labels[0])
    return (has_value.all() or len(values) == 1) and not (has_sites and table.cells[labels[0]].equals("").any())


def _header_may_go_on(table: Table, kind: Kind, values: list[str]) -> bool:
    """Below the kind's own name for its values, a word beside ordinary labels is a bad cell, to be reported."""
    said = [text for column in values if (text := table.cell(column, 0)) and not is_value(text)]
    if not said or values != [value_column(table, kind)]:
        return bool(said)
    labels = [text for name in table.columns if name not in (*values, "unit") and (text := table.cell(name, 0))]
    states_unit = parse_header(said[0])[1] is not None or power_of(said[0]) is not None
    is_header = (states_unit and not said[0][0].isdigit()) or rank_of(said[0], kind) is not None
    is_header |= said[0].startswith(("(", "[")) or words.is_neutral(said[0]) or bool(split(said, kind.axes).axes)
    return is_header or not labels or any(map(words.axis_named, labels))


def _has_heading(table: Table, kind: Kind) -> bool:
    """Whether the first row is one label, of another sort than those below it."""
    first, *others = [name for name in table.columns if name != "unit"]
    if len(table) < 2 or not others or any(table.cell(name, 0) for name in others):
        return False
    # Where each row is one label and its value, the label alone has lost its value.
    is_list = len(others) == 1 and (table.find("area") == first or (len(kind.axes) == 1 and not kind.needed))
    return not is_list and (not is_value(table.cell(first, 0)) or len(others) > 1)


def _stands(table: Table, kind: Kind) -> bool:
    return _has_axes(table, kind) and (_is_told_apart(table, kind) or _has_blocks(table, kind))


def _has_blocks(table: Table, kind: Kind) -> bool:
    """Rows may come again under other headers, and subtotals without a label come again."""
    values = _values_of(table, kind)
    labels = {name: column.codes for name, column in table.cells.items() if name not in values}
    filled = pd.DataFrame({name: ~table.cells[name].equals("") for name in values})
    if not labels:
        return False
    repeats = filled.groupby([pd.Series(codes) for codes in labels.values()]).sum() > 1
    return repeats.any(axis=1).mean() < 0.1 and len(repeats) > 3


def _unfolded(grid: Grid, kind: Kind) -> Table | None:
    # A grade's age is a value, where any other table's is a label.
    choices = Choices(
        role=tuple(f"{name}=count" for name in (kind.value, *kind.other_names) if words.axis_named(name) == "age")
    )
    try:
        layout = find_layout(grid, choices)
        if stacked := stacked_panels(grid, layout):
            grid, layout = stacked, find_layout(stacked, choices)
    except (TableError, Question):
        return None
    headers: dict[str, str] = {}
    cells: dict[str, Column] = {}

    def add(header: str, texts: np.ndarray) -> None:
        name = parse_header(header)[0] or header
        if name in cells:
            name, header = (f"{text} ({chr(ord('b') + len(cells) % 25)})" for text in (name, header))
        headers[name], cells[name] = header, Column.of(texts)

    for facet in row_facets(grid, layout):
        add(facet.name, facet.texts[facet.codes])
    block, levels = header_facets(grid, layout)
    columns: dict[tuple[str, int], np.ndarray] = {}
    for number in np.unique(block).tolist():
        seen: list[str] = []
        for position, at in enumerate(layout.values, number * len(layout.values)):
            said = [level.texts[level.codes[position]] for level in reversed(levels)]
            seen.append(header := LEVELS.join(said).strip(LEVELS) or layout.names[at] or f"column {at + 1}")
            texts = columns.setdefault((header, seen.count(header)), np.full(len(block), "", dtype=object))
            texts[block == number] = grid.columns[at].texts[grid.columns[at].codes[layout.rows[block == number]]]
    for (header, _), texts in columns.items():
        add(header, texts)
    title = (
        grid.cube.title
        if grid.cube
        else " ".join(line for line in layout.title if not NOT_THE_DATE.search(words.plain(line)))
    )
    rows = grid.row_number(layout.rows)
    table = Table(grid.name, headers, cells, rows, title, grid.separator, list(grid.notes), raw=first_rows(grid))
    # A row of the header that is the same throughout was taken for a heading.
    alone = {line.text for line in layout.headings if line.row < layout.rows[0] and parse_period(line.text)}
    if len(alone) == 1 and "year" in kind.needed and not _has_axes(table, kind):
        add("year", np.full(len(rows), alone.pop(), dtype=object))
    return _with_title(table, kind)


def _with_title(table: Table, kind: Kind) -> Table:
    """The unit and the year that only the title gives become columns, so that an edit of the cells keeps them."""
    added = {}
    named = value_column(table, kind)
    is_stated = table.find("unit") or any(
        power is not None and (power >= 0 or kind.measure == "rate")  # a column of per cents holds no counts
        for _, power in (parse_header(table.headers[name].split(LEVELS)[-1]) for name in _values_of(table, kind))
    )
    power = None if NOT_THE_UNIT.search(words.plain(table.title)) else power_of(table.title)
    if kind.measure != "rate" and not is_stated and power in (3, 6):
        added["unit"] = "thousands" if power == 3 else "millions"
    elif kind is DWELLINGS and not is_stated and A_YEAR.search(table.title) and _has_spans(table):
        added["unit"] = "per year"
    elif (
        kind.value != "count"
        and not named
        and not is_stated
        and (unit := UNIT_IN_TITLE.search(table.title) or re.search("[%‰]", table.title))
    ):
        added["unit"] = unit[0]
    if kind.optional and not named and not any(holds_values(table, name) for name in _unnamed(table, kind)):
        added[kind.value] = ""
    years = set(re.findall(rf"\b{YEAR}\b", table.title))
    if (
        "year" in kind.needed
        and kind.measure == "stock"
        and len(years) == 1
        and not NOT_THE_DATE.search(words.plain(table.title))
        and not _has_axes(table, kind)
    ):
        added["year"] = years.pop()
        table.notes.append("The year is taken from the title.")
    columns = {name: Column.of([text] * len(table)) for name, text in added.items()}
    title = "" if "unit" in added else table.title
    return replace(
        table, cells=table.cells | columns, headers=table.headers | {name: name for name in added}, title=title
    )


def _unnamed(table: Table, kind: Kind) -> list[str]:
    """The columns that are neither an axis nor named as a code."""
    axes = {table.find(axis) for axis in kind.axes}
    return [name for name in table.columns if name not in axes and not words.OF_PLACES.within(name)]


def _has_spans(table: Table) -> bool:
    texts = table.cells[year].texts if (year := table.find("year")) else table.headers.values()
    return any((found := find_period(text)) and len(found.value.years) > 1 for text in texts)


def _stacked(tables: list[Table]) -> Table:
    headers = {SHEET: SHEET} | {name: header for table in tables for name, header in table.headers.items()}

    def texts(table: Table, name: str) -> np.ndarray:
        if name in table.cells:
            return table.cells[name].texts[table.cells[name].codes]
        own = table.name.partition(", sheet ")[2] or table.name.split(": ", 1)[-1].rpartition(".")[0]
        return np.full(len(table), own if name == SHEET else "", dtype=object)

    cells = {name: Column.of(np.concatenate([texts(table, name) for table in tables])) for name in headers}
    files = dict.fromkeys(table.name.partition(", sheet ")[0] for table in tables)
    return replace(
        tables[0],
        name=next(iter(files)) + f" and {len(files) - 1} more" * (len(files) > 1),
        headers=headers,
        cells=cells,
        rows=np.concatenate([table.rows for table in tables]),
        grids=tuple(grid for table in tables for grid in table.grids),
        sheets=np.repeat(np.arange(len(tables)), list(map(len, tables))),
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
    )
