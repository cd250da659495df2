"""The labels of a sheet's rows and columns, and what they say of the numbers that were not kept."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from data.audit.numbers import are_headers, numbers_in
from data.audit.reading import FinishedReading
from data.lexicon import words
from data.lexicon.ages import find_age, with_dashes
from data.lexicon.marks import WITHHELD
from data.lexicon.periods import find_period, parse_period
from data.lexicon.sexes import find_sex
from data.tables.grid import Column, Grid

HEADER_WITHIN, HEADER_ROWS, HEADING_ROWS = 40, 8, 3
HEADING_CELLS = 2  # as in "Sex: | Male"; a line with more is a header
SOME = 50  # labels are enough to tell whether they are those of areas


class Label(IntEnum):
    """What a label says of the row or column that it stands at. The highest decides."""

    READ = 0  # kept numbers have it too
    UNREAD = 1
    LOST = 2  # an area or a year
    TOTAL = 3
    OTHER = 4  # another measure, band or date, which the reading or the file itself names


class Labels:
    def __init__(self, reading: FinishedReading) -> None:
        self.reading = reading

    @cached_property
    def _areas(self) -> set[str]:
        listed = filter(None, (self.reading.kept, self.reading.left_out))
        used = ((areas, at) for areas in listed for at in np.unique(areas.area).tolist())
        return {label for areas, at in used for label in (areas.names[at], areas.codes[at])} - {""}

    def _is_area(self, text: str) -> bool:
        return not self._areas.isdisjoint([text, *text.split(maxsplit=1)])

    def judged(
        self, fields: list[Column], used: np.ndarray, lines: np.ndarray, by_value: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """For some rows or columns, what their labels say, and the label that says it. Each field has one for each.

        Where use is only told `by_value`, what was lost or left out may seem used, since small numbers repeat.
        """
        said, labels = np.zeros(len(lines), int), np.full(len(lines), "", object)
        for field in fields:
            is_read = np.zeros(len(field.texts), bool)
            is_read[field.codes[used]] = True
            of_areas = words.share(map(self._is_area, field.texts[is_read][:SOME])) > 1 / 2
            codes, position = np.unique(field.codes[lines], return_inverse=True)
            own = np.full(len(codes), Label.READ)
            asked = np.flatnonzero(~is_read[codes] | by_value)
            own[asked] = [self._label(field.texts[at], is_read[at], of_areas) for at in codes[asked].tolist()]
            if not of_areas and (is_lost := own == Label.LOST).any():  # AGE1824 beside AGE1014 is no year
                spelt = np.array(with_dashes(field.texts.tolist()), object)
                own[is_lost & (spelt != field.texts)[codes]] = Label.OTHER
            is_aside = [self.reading.names(text) and not words.is_total(text) for text in field.texts[codes[asked]]]
            own[asked[is_read[codes[asked]] & (own[asked] != Label.LOST) & ~np.array(is_aside, bool)]] = Label.READ
            # Other variants, or the rest of a list of which the reading names the first few.
            if self.reading.picked or any(map(self.reading.names, field.texts[~is_read])):
                own[own == Label.UNREAD] = Label.OTHER
            higher = own[position] > said
            said[higher], labels[higher] = own[position][higher], field.texts[codes][position][higher]
        return said, labels

    def _label(self, text: str, is_read: bool, of_areas: bool) -> Label:
        if not text:
            return Label.READ
        if self.reading.names(text):
            return Label.OTHER
        if not of_areas and words.is_other_measure(text, self.reading.of):
            return Label.OTHER
        if words.is_total(text):
            return Label.TOTAL
        if of_areas:
            return Label.READ if is_read and self._is_area(text) else Label.LOST
        if period := find_period(text):
            is_kept = period.value.year in self.reading.kept.years or self.reading.redated
            is_remark = len(words.words(words.remainder(period.rest))) > 1
            return Label.OTHER if is_kept or is_remark else Label.LOST
        is_of_people = words.UNKNOWN.within(text) or words.ATTRIBUTE.within(text) or words.is_neutral(text)
        return Label.OTHER if is_of_people or find_age(text) or find_sex(text) else Label.UNREAD


def header_fields(grid: Grid, top: int, holds_counts: np.ndarray, mark: str) -> list[Column]:
    """The lines above the first counts, each as a label for every column. `top` is the first row that was read."""
    numbers = np.nan_to_num(numbers_in(grid, np.arange(min(top, HEADER_WITHIN) + 1), mark)[:, holds_counts])
    is_data = numbers.any(axis=1) & ~are_headers(numbers)
    is_data[-1] = True
    lines = [cells for cells in map(grid.row, range(is_data.argmax())) if sum(map(bool, cells)) > 1]
    fields = list(map(Column.of, lines[-HEADER_ROWS:]))
    return [*map(_carried, fields[:-1]), *fields[-1:]]


def row_fields(
    grid: Grid, used: np.ndarray, top: int, holds_counts: np.ndarray, is_text: np.ndarray, axes: set[str]
) -> list[Column]:
    """The columns of labels and the headings, each as a label for every row. `top` is the first row of numbers."""

    def has_labels(at: int, column: Column) -> bool:
        repeats = len(column.texts) ** 2 < len(column.codes)  # as years and codes do, but not counts
        return not holds_counts[at] and (is_text[at] or repeats or not axes.isdisjoint(column.texts[:HEADER_ROWS]))

    columns = [_carried(column) for at, column in enumerate(grid.columns) if has_labels(at, column)]
    return columns + _headings(grid, used, grid.columns[holds_counts.argmax()], top)


def spoilt_rows(grid: Grid, used: np.ndarray, holds_counts: np.ndarray, mark: str) -> Iterator[tuple[int, str]]:
    """Rows beside those that were read, and labelled as they are, which have a word for every count."""
    counts, first = list(compress(grid.columns, holds_counts)), int(used.argmax())
    stub = [column for column in grid.columns[: holds_counts.argmax()] if column[first]]
    is_beside = ~used & (np.append(used[1:], False) | np.append(False, used[:-1]))
    rows = np.flatnonzero(is_beside)[:SOME]
    for row in rows[np.isnan(numbers_in(grid, rows, mark)[:, holds_counts]).all(axis=1)].tolist():
        texts, labels = [column[row] for column in counts], [column[row] for column in stub]
        if not (labels and all(labels) and all(map(_is_stray_word, set(texts)))) or words.axis_named(labels[-1]):
            continue
        is_header = row < first and not any(column[above] for column in stub for above in range(row)[-1:])
        is_header |= any(column[row] == column[above] for column in counts[:1] for above in range(min(row, first)))
        # Above or below the rows, a line of words may be a second header or a footnote.
        is_like = all(text[0] == "#" or text[0].isdigit() for text in texts) or bool(parse_period(labels[-1]))
        if not is_header and (is_like or (used[row - 1] and used[row + 1 :][:1].any())):
            yield row, texts[0]


def _is_stray_word(text: str) -> bool:
    is_label = find_age(text) or find_period(text) or find_sex(text) or words.is_total(text) or words.is_neutral(text)
    return bool(text) and not (is_label or WITHHELD.fullmatch(text))


def _carried(column: Column) -> Column:
    """A label holds until the next."""
    if "" not in column.texts:
        return column
    last = np.maximum.accumulate(np.where(column.equals(""), 0, np.arange(len(column.codes))))
    return Column(column.codes[last], column.texts)


def _headings(grid: Grid, used: np.ndarray, counts: Column, top: int) -> list[Column]:
    """For each row, the lines without a count that stand above its block: the nearest, the next, and so on."""
    lines = np.flatnonzero(~used)
    lines = lines[np.array([not text[:1].isdigit() for text in counts.texts])[counts.codes[lines]]]
    texts, filled = np.full(len(lines), "", object), np.zeros(len(lines), int)
    for column in reversed(grid.columns[:HEADER_ROWS]):
        cells = column.texts[column.codes[lines]]
        texts, filled = np.where(cells != "", cells, texts), filled + (cells != "")
    is_heading = (filled > 0) & (filled <= HEADING_CELLS)
    lines, texts = lines[is_heading], texts[is_heading]
    if not (lines > top).any():
        return []
    blocks = pd.Series(lines - np.arange(len(lines)))
    depths = blocks.groupby(blocks).cumcount(ascending=False).to_numpy()
    fields = []
    for depth in range(HEADING_ROWS):
        headings = Column.of(np.append("", texts[depths == depth]))
        above = np.searchsorted(lines[depths == depth], np.arange(len(used)))
        fields.append(Column(headings.codes[above], headings.texts))
    return fields
