"""A flat table in long form: a column for each of its kind's axes, one of values, and whatever else it had."""

import re
from dataclasses import replace

import numpy as np

from data.counts import Choices, Option
from data.counts.choices import UNITS, picks
from data.counts.numbers import bare_number
from data.lexicon import words
from data.lexicon.ages import parse_age
from data.lexicon.dwellings import TYPES
from data.lexicon.marks import NOBODY, WITHHELD
from data.lexicon.periods import parse_period
from data.lexicon.sexes import NO_SEX, parse_sexes
from data.lexicon.text import fold
from data.tables import Table
from data.tables.grid import Column
from data.tables.kinds import Kind
from data.tables.numerals import is_number
from data.tables.problems import listed, quoted, refusal
from data.tables.units import apply_unit_column
from data.tidy.answers import choices_for
from data.tidy.flat import SHEET
from data.tidy.labels import AXES, SOME, across, is_for_all, split
from data.tidy.melting import HEADER, of_the_kind, with_measure_named, with_values
from data.tidy.schools import check_grade_totals, with_school_axes
from data.tidy.table import LongTable
from data.tidy.totals import without_totals

MOST_OF_LABELS = 0.8
_FIRST, _LAST = words.Words("start from first begin* von"), words.Words("end to until last completion finish* bis")
# The words that head a column of free labels.
LABELLED = {
    "type": words.Words("type types typ tipo typology kind"),
    "status": words.Words("status stage decision permission statut estado stato stand"),
}


def long_table(flat: Table, kind: Kind, choices: Choices) -> LongTable:
    """Notes, warnings and problems go where the flat table's do."""
    if isinstance(flat, LongTable):
        return flat
    own = choices_for(kind, choices)
    headers = {name: " ".join(header.split()) for name, header in flat.headers.items()}
    table = _of_one_layout(picked(replace(LongTable(**vars(flat), kind=kind), headers=headers), own))
    table = _with_axes(_with_roles(table, own), own)
    if "component" in kind.axes:
        return table
    flat_columns, table = table.columns, with_free_labels(with_values(table, own))
    for column in table.others:
        is_header = column.startswith(HEADER) and column not in flat_columns
        if own.role_of(column) == "add" and is_header:
            table.parts += (column,)
        elif own.picked(column):
            table = picked(table, own, column)
        elif is_header or (len(table.cells[column].texts) > 1 and _names_measures(table.headers[column])):
            table = of_the_kind(table, column)
        table = with_measure_named(table, column) if is_header else table
    for axis in kind.needed:
        table.require(axis)
    if own.unit:
        table.powers[kind.value] = np.full(len(table), UNITS[own.unit])
    apply_unit_column(table, kind.value, are_people=kind.value == "count")
    table = _without_marks(table)
    if "grade" in kind.needed:
        check_grade_totals(table)
    return without_totals(table)


def with_free_labels(table: LongTable) -> LongTable:
    """Such as "Dwelling type", or else the one column that is left, as when each type heads a column of values."""
    for axis in [axis for axis in table.kind.axes if axis in LABELLED and axis not in table.cells]:
        named = [column for column in table.others if LABELLED[axis].within(table.headers[column])]
        if axis == "type" and not named:
            named = [column for column in table.others if _names_types(table.cells[column])]
        if len(found := named or [column for column in table.others if column != "unit"]) == 1:
            table = table.renamed(found[0], axis)
    return table


def _names_types(cells: Column) -> bool:
    return words.share(any(said.within(text) for said in TYPES.values()) for text in cells.texts[:SOME]) > 0.5


def _names_measures(header: str) -> bool:
    return words.MEASURE.make_up(header) or words.UNIT.make_up(header)


def picked(table: LongTable, choices: Choices, only: str | None = None) -> LongTable:
    """A row without a label belongs to every choice."""
    for column in [column for column in table.columns if only in (None, column)]:
        cells, header = table.cells[column], table.headers[column]
        if not (chosen := choices.picked(header) or choices.picked(column)):
            continue
        wanted = np.array([fold(text) in chosen for text in cells.texts])
        if not wanted.any():
            raise refusal(
                table.name, f"{quoted(header)} has no value {listed(chosen)}. It has {listed(cells.texts, 12)}."
            )
        kept = wanted[cells.codes] | (cells.equals("") & (not column.startswith(HEADER)))
        if not kept.all():
            table.leave(table.labels_of(column, ~kept), f"{listed(cells.texts[wanted])} was picked")
        table = replace(table.only(kept, column), is_whole=table.is_whole and bool(kept.all()))
    return table


def _of_one_layout(table: LongTable) -> LongTable:
    """Sheets go together if they have the same columns, whatever their years."""
    if SHEET not in table.cells:
        return table
    sheets = table.cells[SHEET]
    filled = {name: np.bincount(sheets.codes, ~column.equals("")) > 0 for name, column in table.cells.items()}
    table = table.without(*(name for name, where in filled.items() if not where.any()))
    if any(not filled[name].all() and not re.search(r"\d", name) for name in table.cells):
        raise table.question(
            f"{listed(sheets.texts)} are different tables. Which is wanted?", picks(SHEET, sheets.texts)
        )
    return table


def _with_roles(table: LongTable, choices: Choices) -> LongTable:
    for column in table.columns:
        role = choices.role_of(table.headers[column])
        if role == "ignore":
            table = table.without(column)
        elif role == "add":
            table = table.renamed(column, name := f"part {len(table.parts) + 1}")
            table.parts += (name,)
        elif role == "count" or role in table.kind.axes:
            table = table.renamed(column, table.kind.value if role == "count" else role or "")
    return table


def _with_axes(table: LongTable, choices: Choices) -> LongTable:
    """An axis is found by its usual name, by a header in any language, or else by its labels alone."""
    kind = table.kind
    table = with_school_axes(table) if "school" in kind.axes else table
    for axis in [axis for axis in kind.axes if axis != "area"]:
        if column := table.find(axis):
            table = table.renamed(column, axis)
    headers = across(table, kind)
    several = [axis for axis, texts in headers.axes.items() if len(set(texts.values()) - {""}) > 1]
    missing = [axis for axis in AXES if axis in kind.axes and axis not in table.cells and axis not in several]
    if kind.measure == "flow" and "year" in missing:
        table = _with_span(table)
    for axis in [axis for axis in missing if axis not in table.cells]:
        named = [column for column in table.others if _is_named_for(table, column, axis)]
        if named:
            table = table.renamed(max(named, key=lambda column: len(table.cells[column].texts)), axis)
    for column in table.others:
        if column not in headers.columns:
            table = _with_labels_split(table, column, [axis for axis in missing if axis not in table.cells])
    return _with_sexes_named(table, choices) if "sex" in table.cells else table


def _with_span(table: LongTable) -> LongTable:
    """A year to start in and one to end in are one period."""
    first, last = (
        next(
            (name for name in table.others if said.within(name) and all(map(parse_period, table.cells[name].texts))), ""
        )
        for said in (_FIRST, _LAST)
    )
    if not first or not last or first == last:
        return table
    years = zip(table.years(first), table.years(last), strict=True)
    # Written as financial years, since 2021-2022 alone would be one year.
    spans = Column.of(f"{start}/{start + 1}-{end}/{end + 1}" if end > start else str(start) for start, end in years)
    return table.without(first, last).with_column("year", spans, table.headers[first])


def _is_named_for(table: LongTable, column: str, axis: str) -> bool:
    header, texts = (
        table.headers[column],
        [text for text in table.cells[column].texts[:SOME] if not words.is_total(text)],
    )
    if words.axis_named(header) != axis or re.search(r"\d", header) or not texts:
        return False
    if axis == "sex":
        return len(texts) <= 3
    is_telling = len(texts) > 1 or axis in table.kind.needed
    return is_telling and words.share(map(parse_age if axis == "age" else parse_period, texts)) >= MOST_OF_LABELS


def _with_labels_split(table: LongTable, column: str, axes: list[str]) -> LongTable:
    """Such as "Males 0-4", or a sheet's name."""
    cells = table.cells[column]
    if not axes or not 1 < len(cells.texts) < 10 * SOME or words.CODE.within(table.headers[column]):
        return table
    labels = [text.replace(table.kind.name, "") or text for text in cells.texts]  # emigration_totals is no total
    parts = [not is_for_all(text) and not (column == SHEET and words.TOTAL.within(text)) for text in labels]
    found = split(cells.texts.tolist(), axes).axes
    axes = [
        axis
        for axis, texts in found.items()
        if np.array(texts, bool)[parts].sum() >= max(MOST_OF_LABELS * sum(parts), 2)
    ]
    said = split(cells.texts.tolist(), axes)
    if not axes or len(set(map(words.remainder, said.rests))) > max(2, len(cells.texts) / 2):
        return table  # names that only hold a number or a letter
    for axis, texts in said.axes.items():
        table = table.with_column(axis, cells.relabelled(text or "Total" for text in texts), table.headers[column])
    rests = cells.relabelled(map(words.remainder, said.rests))
    return table.with_column(column, rests) if len(rests.texts) > 1 else table.without(column)


def _with_sexes_named(table: LongTable, choices: Choices) -> LongTable:
    cells = table.cells["sex"]
    unknown = [text for text, sex in zip(cells.texts, parse_sexes(cells.texts.tolist()), strict=True) if sex == NO_SEX]
    codes = sorted(text for text in unknown if text.isdecimal())[-2:]
    if len(codes) < 2 or len(unknown) > 3:
        return table
    if choices.female not in codes:
        options = [Option(code, "female", code) for code in reversed(codes)]
        raise table.question(f"{quoted(table.headers['sex'])} has {listed(codes)}. Which are the women?", options)
    sexes = dict.fromkeys(unknown, "Total") | dict.fromkeys(codes, "male") | {choices.female: "female"}
    return table.with_column("sex", cells.relabelled(sexes.get(text) or text for text in cells.texts))


def _without_marks(table: LongTable) -> LongTable:
    """A dash is none, and a footnote's mark is passed over. Where a total is wanted, a dash says that there is none."""
    kind, cells = table.kind, table.cells[table.kind.value]
    if not (odd := [text for text in cells.texts if text and not text[-1].isdigit() and not is_number(text)]):
        return table
    is_nil = not (kind.for_all and kind.measure == "stock" and "age" not in table.cells)
    read = {text: "0" if text in NOBODY and is_nil else bare_number(text) or text for text in odd}
    # In accounts, (5) is minus five.
    read |= {text: text for text in odd if kind.signed and text.startswith("(")}
    if is_nil and (dashes := [text for text in odd if text in NOBODY]):
        table.notes.append(f"{listed(dashes)} is read as none.")
    return table.with_column(kind.value, cells.relabelled(read.get(text) or text for text in cells.texts))


def without_withheld(table: LongTable) -> LongTable:
    """A count that is not given makes no row. A rate can't be done without."""
    cells = table.cells[table.kind.value]
    if table.kind.measure == "rate" or not (missing := cells.matches(WITHHELD)).any() or missing.all():
        return table
    marks = cells.take(np.flatnonzero(missing)).texts
    what = f"{listed(marks)}, {missing.sum():,} in all and the first in row {table.rows[missing][0]}"
    table.leave(what, "no number is given", doubtful=any(mark not in NOBODY for mark in marks))
    return replace(table.take(np.flatnonzero(~missing)), is_whole=False)
