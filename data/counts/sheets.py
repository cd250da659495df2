"""One sheet as cells: its numbers in persons, each with its date, sex, ages and other labels."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.counts import words
from data.counts.axes import with_axes
from data.counts.cells import ALL_AGES, BOTH, Cells, Facet, Reading
from data.counts.choices import UNITS, Option, Question, listed, picks
from data.counts.layout import Layout, find_layout
from data.counts.numbers import read_numbers
from data.counts.unfolding import header_facets, row_facets
from data.counts.words import share
from data.tables.grid import UNCALCULATED, Grid
from data.tables.headers import fold
from data.tables.problems import Problem, quoted, refusal

NOT_THE_UNIT = re.compile(
    r"round|nearest|arrondi|redonde|gerundet|afgerond|square|\bsq\b|(?:thousands|millions) of (?!p|inh|res)"
)
MOST_FAULTS = 10


@dataclass(frozen=True, eq=False)
class Sheet:
    grid: Grid
    title: list[str]
    footer: list[str]
    cells: Cells
    reading: Reading
    faults: list[Problem]  # they matter only if the sheet is used


def read_sheet(grid: Grid, wanted: Reading) -> Sheet:
    reading = Reading(wanted.choices, wanted.of, wanted.bundled, grid.name, list(grid.notes))
    for at, column in enumerate(grid.columns):
        if column.blanks is not None and (rows := np.flatnonzero(column.blanks == UNCALCULATED)).size:
            raise refusal(grid.name, f"a cell is empty: {grid.why_empty(rows[0], at)}.", int(grid.row_number(rows[0])))
    layout = find_layout(grid, reading.choices)
    title = [grid.cube.title] if grid.cube else layout.title
    cells, texts = _unfolded(grid, layout)
    cells = _without_other_measures(cells, reading)
    powers = _powers(cells, grid, [*title, *layout.labels.values()], layout.footer, reading)
    written = Facet("", "", cells.source, texts)
    values, bad = read_numbers(texts[written.used], grid, bool(powers.any()), reading.choices)
    value = written.spread(values)
    if powers.any():
        value = np.round(value * 10.0**powers, 6)
    faults = _faults(grid, cells, written, written.spread(bad) if bad.any() else None)
    if dashes := [text for text in written.texts[written.used][values == 0] if not text[0].isdigit()]:
        reading.note(f"{listed(dashes)} is read as nobody.")
    cells = replace(cells, value=value, source=np.zeros(len(cells), np.int32))
    return Sheet(grid, title, layout.footer, with_axes(cells, " ".join(title), reading), reading, faults)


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
        band=np.full(size, ALL_AGES, np.int32),
        projected=np.zeros(size, bool),
        source=written,
        facets=tuple(facets.values()),
    )
    if len(layout.headers) and block.max():
        # A block need not be as wide as the others.
        filled = np.bincount(position, (texts != "")[written]) > 0
        cells = cells.where(filled[position])
    return cells, texts


def _without_other_measures(cells: Cells, reading: Reading) -> Cells:
    """Without shares, medians and margins of error, and without what the user did not pick."""
    for name in [facet.name for facet in cells.facets]:
        facet, role = cells.facet(name), reading.choices.role_of(name)
        if role == "ignore" or (role is None and facet.origin == "column" and _is_remark(facet)):
            reading.assign(facet, "ignore")
            marked = [words.PROJECTED.within(label) for label in facet.labels]
            cells = replace(cells, projected=cells.projected | facet.spread(marked)).without(name)
            continue
        if role or len(facet.used) > 2000 or words.axis_named(name) == "area" or words.LEVEL.within(name):
            continue
        if facet.origin == "column" and words.ATTRIBUTE.within(name):
            continue
        chosen = reading.choices.picked(name)
        named = facet.origin == "header" and "count" in map(reading.choices.role_of, facet.labels)
        other = np.array(
            [words.is_other_measure(label, reading.of) and fold(label) not in chosen for label in facet.labels]
        )
        ignored = np.array(
            [facet.origin == "header" and reading.choices.role_of(label) == "ignore" for label in facet.labels]
        )
        if reading.of != "people" and any(events := [words.EVENTS[reading.of].within(label) for label in facet.labels]):
            other |= ~np.array(events) & (len(events) > 1) & (facet.origin == "header" or not all(events))
        if named or (
            facet.origin != "header"
            and len(other) > 30
            and other.mean() < 0.1
            and not words.AGE.within(name)
            and not words.MEASURE.within(name)
            and share([bool(re.search(r"\d", label)) for label in facet.labels]) < 0.5
        ):
            other[:] = False  # places may have such names
        if facet.origin == "heading" or (other.all() and facet.origin == "column"):
            other &= [
                len(words.words(label)) <= 4 or not words.PEOPLE.within(label) for label in facet.labels
            ]  # not titles
        if other.all():
            text = f"it seems to hold {listed(facet.labels, 3)}, not counts of {reading.of}. Are these the counts?"
            raise Question(reading.name, text, picks(name, facet.labels))
        if other.any():
            reading.leave(listed(np.array(facet.labels, dtype=object)[other], 3), f"not counts of {reading.of}")
        if (other | ignored).any():
            cells = cells.where(~facet.spread(other | ignored))
    if not len(cells):
        raise refusal(reading.name, f"it holds no counts of {reading.of}.")
    return cells


def _is_remark(facet: Facet) -> bool:
    if not words.REMARK.within(facet.name) or words.ATTRIBUTE.within(facet.name) or words.axis_named(facet.name):
        return False
    # A "status" or a "source" with every cell filled may be what tells rows apart.
    return len(facet.used) == 1 or "" in facet.labels or not {"status", "source"} & set(words.words(facet.name))


def _stated_power(text: str) -> int | None:
    return None if NOT_THE_UNIT.search(words.plain(text)) else words.power_of(text)


def _powers(cells: Cells, grid: Grid, title: list[str], footer: list[str], reading: Reading) -> np.ndarray:
    """Each cell's power of ten: from the user, its own labels or the title, in that order."""
    if reading.choices.unit:
        return np.array(UNITS[reading.choices.unit])
    powers = np.array(-1)
    for facet in cells.facets:
        is_unit = words.UNIT.within(facet.name) or words.MEASURE.within(facet.name)
        if facet.origin == "column" and (len(facet.used) > 20 or words.axis_named(facet.name)):
            continue
        stated = [_power_of_label(label, facet, is_unit, grid) for label in facet.labels]
        if max(stated) >= 0:
            powers = np.maximum(powers, facet.spread(stated))
            if facet.origin == "column":
                reading.assign(facet, "unit")
    unit_lines = [line for line in footer if words.UNIT.within(line[:12])]
    in_title = {power for line in title + unit_lines if (power := _stated_power(line)) is not None}
    doubtful = [line for line in (title if len(in_title) > 1 else [] if in_title else footer) if _stated_power(line)]
    if doubtful and (powers < 0).all() and (len(in_title) > 1 or len(doubtful[0]) < 60):
        options = [Option(unit.capitalize(), "unit", unit) for unit in UNITS]
        raise Question(reading.name, f"the text says {quoted(doubtful[0])}. What do the numbers count?", options)
    powers = np.where(powers < 0, max(in_title, default=0), powers)
    for unit, power in UNITS.items():
        if power and (powers == power).any():
            reading.note(f"The numbers are {unit}, as the table states, and were multiplied by {10**power:,}.")
    return powers


def _power_of_label(label: str, facet: Facet, is_unit: bool, grid: Grid) -> int:
    if grid.cube and grid.cube.powers.get(label):
        return grid.cube.powers[label]
    if {"mult", "multiplier", "powercode", "power"} & set(words.words(facet.name)) and re.match(r"\d\b", label):
        return int(label[0])
    power = _stated_power(label)
    is_name = not (
        is_unit or words.is_neutral(label) or words.PEOPLE.within(label) or re.search(r"[(\[,_\d]| in ", label)
    )
    return -1 if power is None or is_name else power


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
