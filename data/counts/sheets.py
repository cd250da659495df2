"""One sheet as cells: its numbers in persons, each with its date, sex, ages and other labels."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.counts.axes import with_axes
from data.counts.blanks import with_unlabelled_totals
from data.counts.cells import Cells, CountsReading, Facet
from data.counts.layout import Layout, find_layout
from data.counts.measures import without_other_measures
from data.counts.numbers import read_numbers
from data.counts.panels import stacked_panels
from data.counts.unfolding import header_facets, row_facets
from data.counts.units import powers_of
from data.lexicon import words
from data.lexicon.sexes import BOTH, MALE
from data.tables.grid import UNCALCULATED, Grid
from data.tables.kinds import MIGRATION
from data.tables.problems import Problem, listed, quoted, refusal

MOST_FAULTS = 10


@dataclass(frozen=True, eq=False)
class CountsSheet:
    grid: Grid
    names: list[str]  # of its columns and facets
    title: list[str]
    footer: list[str]
    cells: Cells
    reading: CountsReading
    faults: list[Problem]  # they matter only if the sheet is used
    scaled: bool


def read_sheet(grid: Grid, wanted: CountsReading) -> CountsSheet:
    reading = CountsReading(wanted.choices, wanted.of, wanted.bundled, grid.name, list(grid.notes))
    for at, column in enumerate(grid.columns):
        if column.blanks is not None and (rows := np.flatnonzero(column.blanks == UNCALCULATED)).size:
            raise refusal(grid.name, f"a cell is empty: {grid.why_empty(rows[0], at)}.", int(grid.row_number(rows[0])))
    layout = find_layout(grid, reading.choices)
    if stacked := stacked_panels(grid, layout):
        grid, layout = stacked, replace(find_layout(stacked, reading.choices), footer=layout.footer)
    if layout.beside:
        columns = listed(f"column {at + 1}" for at in layout.beside)
        reading.leave(columns, "beyond an empty column, and without a header of their own")
    title = [grid.cube.title] if grid.cube else layout.title
    title = [*title, *(name for name in layout.labels.values() if words.axis_named(name) == "age")]  # "Age in 2022"
    cells, texts = _unfolded(grid, layout)
    names = [*layout.names, *(facet.name for facet in cells.facets), *(f"column {at + 1}" for at in layout.values)]
    cells = without_other_measures(cells, reading)
    powers = powers_of(cells, grid, [*title, *layout.labels.values()], layout.footer, reading)
    written = Facet("", "", cells.source, texts)
    values, bad = read_numbers(texts[written.used], grid, bool(powers.any()), reading.choices)
    if reading.of == MIGRATION.name:  # where a number may be negative, brackets say that it is
        values = np.where([text[:1] + text[-1:] == "()" for text in texts[written.used]], -np.abs(values), values)
    value = written.spread(values)
    if powers.any():
        value = np.round(value * 10.0**powers, 6)
    faults = _faults(grid, cells, written, written.spread(bad) if bad.any() else None)
    if dashes := [text for text in written.texts[written.used][values == 0] if not text[0].isdigit()]:
        reading.note(f"{listed(dashes)} is read as nobody.")
    cells = replace(cells, value=value, source=np.zeros(len(cells), np.int32))
    cells = with_axes(with_unlabelled_totals(cells), " ".join(title), reading)
    if (cells.value[cells.sex == MALE] < 0).sum() > 1 and not (cells.value[cells.sex == MALE] > 0).any():
        reading.note("Men's counts are negative, as for a pyramid, and are read without their sign.")
        cells = replace(cells, value=np.where(cells.sex == MALE, -cells.value, cells.value) + 0)
    return CountsSheet(grid, names, title, layout.footer, cells, reading, faults, bool(powers.any()))


def _unfolded(grid: Grid, layout: Layout) -> tuple[Cells, np.ndarray]:
    """Cells without values yet. Each one's `source` is the place of its text among the texts returned."""
    rows, width = len(layout.rows), len(layout.values)
    columns = [grid.columns[at] for at in layout.values]
    starts = np.cumsum([0, *(len(column.texts) for column in columns)])
    written = np.column_stack(
        [column.codes[layout.rows] + start for column, start in zip(columns, starts, strict=False)]
    ).ravel()
    texts = np.concatenate([column.texts for column in columns])
    block, across = header_facets(grid, layout)
    position = (block[:, None] * width + np.arange(width)).ravel()
    down = row_facets(grid, layout)
    if width > 1:
        down = [replace(facet, codes=np.repeat(facet.codes, width)) for facet in down]
        if not across:
            names = np.array([f"column {at + 1}" for at in layout.values], dtype=object)
            across = [Facet("header", "header", np.arange(width, dtype=np.int32), names)]
        merged, texts = pd.factorize(texts)
        written = merged[written]
    facets: dict[str, Facet] = {}
    for facet in [*down, *(facet.take(position) for facet in across)]:
        name = facet.name if facet.name not in facets else f"{facet.name} ({len(facets) + 1})"
        facets[name] = replace(facet, name=name)
    size = rows * width
    cells = Cells(
        value=np.zeros(size),
        row=np.repeat(grid.row_number(layout.rows), width).astype(np.int32),
        date=np.zeros(size, np.int32),
        sex=np.full(size, BOTH, np.int8),
        band=np.zeros(size, np.int32),
        projected=np.zeros(size, bool),
        source=written,
        facets=tuple(facets.values()),
    )
    if len(layout.headers) and block.max():
        # A block need not be as wide as the others.
        filled = np.bincount(position, (texts != "")[written]) > 0
        cells = cells.where(filled[position])
    return cells, texts


def _faults(grid: Grid, cells: Cells, written: Facet, bad: np.ndarray | None) -> list[Problem]:
    if bad is None:
        return []
    found = []
    for at in np.flatnonzero(bad)[:MOST_FAULTS]:
        text = written.texts[written.codes[at]]
        header = " ".join(facet.texts[facet.codes[at]] for facet in cells.facets[::-1] if facet.origin == "header")
        found.append(
            Problem(grid.name, int(cells.row[at]), f"{quoted(text)} under {quoted(header.strip())} is not a number.")
        )
    if (more := int(bad.sum()) - MOST_FAULTS) > 0:
        found.append(Problem(grid.name, None, f"likewise in {more:,} more cells."))
    return found
