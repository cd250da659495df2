"""The columns of schools, grades and school years."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from data.lexicon import words
from data.lexicon.grades import GRADE, parse_grade
from data.lexicon.periods import find_period, parse_period, school_years
from data.tidy.labels import SOME, holds_values
from data.tidy.table import LongTable

_SCHOOL = words.Words(
    "school schools establishment *schule école etablissement escuela centro *skole *skola koulu scuola"
)
_OF_A_NAME = words.Words("name names nom nombre navn namn nimi nome of the")


def with_school_axes(table: LongTable) -> LongTable:
    table = _with_grades_and_years(table) if "grade" in table.kind.axes else table
    named = [
        name
        for name in table.others
        if _SCHOOL.within(name) and all(word in _SCHOOL or word in _OF_A_NAME for word in words.words(name))
    ]
    if column := table.find("school") or next(iter(named), None):
        return _filled_down(table.renamed(column, "school"))
    return table


def check_grade_totals(table: LongTable) -> None:
    """A total over the grades must be met by the rows that have its school, area and year."""
    grades = table.cells["grade"]
    is_total = np.array([bool(text) and words.is_total(text) for text in grades.texts], bool)[grades.codes]
    if not is_total.any():
        return
    # Other numbers, which differ from row to row, don't say whose a row is.
    labels = [name for name in table.cells if name in ("school", "area", "year") or not holds_values(table, name)]
    keys = [table.cells[name].codes for name in labels if name not in ("grade", table.kind.value)]
    stated = table.values()
    summed = pd.Series(np.where(is_total, np.nan, stated)).groupby(keys).transform("sum", min_count=1).to_numpy()
    if len(missed := np.flatnonzero(is_total & (np.abs(stated - summed) > 0.002 * stated + 0.5))):
        at, more = missed[0], len(missed) - 1
        table.is_whole = False
        table.warnings.append(
            f"Row {table.rows[at]} has a total of {stated[at]:,.0f}, but its grades add up to {summed[at]:,.0f}."
            + f" So it is with {more:,} more totals." * bool(more)
            + " The grades were used."
        )


def _with_grades_and_years(table: LongTable) -> LongTable:
    """Both are called years, so their labels tell them apart."""

    def most(texts: Sequence[str], parse: Callable[[str], object]) -> bool:
        return words.share(parse(text) for text in texts[:SOME] if not words.is_total(text)) > 0.5

    plain = {
        name: table.cells[name].texts.tolist()
        for name, header in table.headers.items()
        if name in table.cells and not parse_grade(header) and not find_period(header)
    }
    timed = [name for name in plain if words.TIME.within(name) or name.endswith(("jahr", "år"))]
    grades = [name for name in plain if (name in timed or GRADE.within(name)) and most(plain[name], parse_grade)]
    years = [name for name in timed if most(school_years(plain[name]), parse_period)]
    if grades and not table.find("grade"):
        table = table.renamed(grades[0], "grade")
    for name in sorted(years, key=lambda name: name != "year")[:1]:
        table = table.with_column(name, table.cells[name].relabelled(school_years(plain[name]))).renamed(name, "year")
    return table


def _filled_down(table: LongTable) -> LongTable:
    """A school may be named in its first row alone. But a roll with only an area is that area's."""
    area = table.find("area") if "grade" in table.kind.axes else None
    columns = list(filter(None, ("school", area)))
    is_blank = np.all([table.cells[name].equals("") for name in columns], axis=0)
    if not is_blank.any() or is_blank[0]:
        return table
    above = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(table))))
    for name in columns:
        table = table.with_column(name, table.cells[name].take(above))
    table.notes.append("A row without a school is read as the one above it.")
    return table
