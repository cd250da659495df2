"""Which of a sheet's rows are data, headers and headings, and which of its columns are labels and counts."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data.counts import words
from data.counts.cells import combined, count
from data.counts.choices import Choices
from data.counts.labels import find_age, find_date, find_sex, is_plainly_age
from data.counts.numbers import EMPTY, MARK, NUMBER, TEXT, cell_kinds
from data.counts.words import share
from data.tables.grid import Grid
from data.tables.problems import refusal

SAMPLE = 3000
FOOTNOTE = re.compile(
    r"(?:sources?|notes?|footnotes?|nb|quelle|fuente|fonte|bron|kilde|källa|copyright)\b ?[:.]|[©*#]|[-_=]{3}", re.I
)


class Heading(NamedTuple):
    """A line of text among or above the data."""

    row: int
    column: int
    text: str


@dataclass(frozen=True)
class Layout:
    rows: np.ndarray  # of data
    labels: dict[int, str]  # column -> its name
    values: list[int]
    headers: list[int]  # rows that tell the value columns apart
    headings: list[Heading]
    title: list[str]
    footer: list[str]


def find_layout(grid: Grid, choices: Choices) -> Layout:
    if not grid.columns:
        raise refusal(grid.name, "it is empty.")
    kinds = cell_kinds(grid)
    figures = ((kinds == NUMBER).any(axis=0)) & ((kinds != EMPTY).sum(axis=0, dtype=np.int32) > 1)
    figures &= ~grid.columns[0].matches(re.compile(r"#(?: .*)?", re.DOTALL))
    candidates = np.flatnonzero(figures)
    if not len(candidates):
        raise refusal(grid.name, "no row has both a label and a number, so there are no counts to read.")
    sample = kinds[:, _sampled(candidates)]
    numbers = (sample == NUMBER).sum(axis=1)
    numeric = np.flatnonzero((numbers > 0) & (numbers >= (sample == TEXT).sum(axis=1))).tolist()
    if not numeric:
        raise refusal(grid.name, "no column holds numbers, so there are no counts to read.")
    first = _first_data_row(grid, kinds, candidates, numeric)
    names = _column_names(grid, kinds, first)
    labels, values = _part_columns(grid, kinds, candidates[candidates >= first], numeric, names, choices)
    if not values:
        raise refusal(grid.name, "no column holds counts. Name the one that does with --role COLUMN=count.")
    data = _data_rows(grid, kinds, first, labels, values)
    headers, headings = _other_rows(grid, kinds, data, labels, values)
    rows = np.flatnonzero(data)
    if not len(rows):
        raise refusal(grid.name, "there are no rows of counts below the header.")
    above = [row for row in range(rows[0]) if row not in headers and kinds[:, row].any()]
    title = [" ".join(filter(None, grid.row(row))) for row in above]
    named = {at: names[at] or f"column {at + 1}" for at in labels}
    footer = [" ".join(filter(None, grid.row(row))) for row in range(rows[-1] + 1, min(rows[-1] + 60, len(data)))]
    headings = [line for line in headings if not FOOTNOTE.match(line.text)]
    return Layout(rows, named, values, headers, headings, title, list(filter(None, footer)))


def _sampled(rows: np.ndarray) -> np.ndarray:
    return rows if len(rows) <= SAMPLE else rows[np.linspace(0, len(rows) - 1, SAMPLE).astype(int)]


def _first_data_row(grid: Grid, kinds: np.ndarray, candidates: np.ndarray, numeric: list[int]) -> int:
    usual = np.median((kinds[:, _sampled(candidates)][numeric] != EMPTY).sum(axis=0))
    unheaded = None
    for row in candidates[:100].tolist():
        headed = bool((kinds[numeric[-1], :row] != EMPTY).any() or (kinds[numeric, :row][1:] != EMPTY).any())
        if _is_header(grid, kinds, row, numeric, headed) or not (kinds[numeric, row] == NUMBER).any():
            continue
        if headed and unheaded is not None and (kinds[numeric[-1], unheaded:row] != TEXT).all():
            return unheaded
        if headed and ((kinds[numeric, row] != EMPTY).sum() * 2 >= usual or _is_header_above(kinds, row, numeric)):
            return row
        if not headed and (kinds[numeric, row] != EMPTY).sum() >= usual:
            unheaded = row
    return int(candidates[0]) if unheaded is None else unheaded


def _is_header_above(kinds: np.ndarray, row: int, numeric: list[int]) -> bool:
    return bool(((kinds[numeric, :row] != EMPTY).sum(axis=0) * 2 > len(numeric)).any())


def _is_header(grid: Grid, kinds: np.ndarray, row: int, numeric: list[int], headed: bool) -> bool:
    """Whether the numbers in a row are years or ages that head their columns."""
    cells = [grid.columns[at][row] for at in numeric if kinds[at, row] == NUMBER]
    if not cells:
        return False
    dated = [found.value // 10_000 for cell in cells if (found := find_date(cell)) and not found.rest.strip("*pre() ")]
    ages = [int(cell) for cell in cells if cell.isdecimal() and int(cell) <= 130]
    if len(dated) + len(ages) < len(cells):
        return False
    stub = [cell for at in range(numeric[-1]) if kinds[at, row] in (TEXT, MARK) and (cell := grid.columns[at][row])]
    across = [kinds[at, row] for at in numeric if kinds[at, row] != EMPTY]
    if across[-1] == TEXT and (
        not headed or is_plainly_age(grid.columns[numeric[-1]][row]) or len(dated) == len(cells) > 1
    ):
        return True
    names_axes = any(words.axis_named(cell) and not find_age(cell) and not words.is_total(cell) for cell in stub)
    names_axes &= not headed or any(words.OF_PLACES.make_up(cell) or words.axis_named(cell) != "area" for cell in stub)
    if len(dated) == len(cells):
        steady = len(dated) > 2 and set(np.abs(np.diff(dated)).tolist()) in ({1}, {5}, {10})
        is_data = any(is_plainly_age(cell) for cell in stub)
        return (steady and (len(dated) > 3 or not is_data)) or (not is_data and (not headed or not stub or names_axes))
    steps = np.diff(ages)
    rising = len(ages) == len(cells) > 2 and np.isin(steps[steps > 0], (1, 4, 5, 10)).all() and (steps > 0).mean() > 0.7
    return bool(
        rising
        and (
            len(ages) > 7
            or not headed
            or names_axes
            or (
                all(len(cell) < 2 for cell in stub)
                and len(cells) > 3
                and set(steps) == {1}
                and ages[0] == 1
                and not any(map(find_sex, stub))
            )
        )
    )


def _column_names(grid: Grid, kinds: np.ndarray, first: int) -> list[str]:
    """The lowest text above each column. A line of one cell is a title, unless it names the labels below it."""
    names = [""] * len(grid.columns)
    for row in range(max(0, first - 12), first):
        cells = {at: grid.columns[at][row] for at in np.flatnonzero(kinds[:, row]).tolist()}
        if len(set(cells.values())) == 1 and min(cells) < len(names) - 1:
            text = next(iter(cells.values()))
            if len(words.words(text)) > 3 or not words.axis_named(text) or words.is_total(text) or find_date(text):
                continue
        if is_numbering(list(cells.values())):
            continue
        for at, text in cells.items():
            if not words.axis_named(names[at]) or words.axis_named(text) or len(cells) > 2:
                names[at] = " ".join(text.split())
    return names


def is_numbering(cells: list[str]) -> bool:
    """Printed tables number their columns below the header."""
    numbers = [cell.strip("()-") for cell in cells if len(cell) > 1 or cell.isdecimal()]
    return len(numbers) > 2 and numbers == [str(number) for number in range(1, len(numbers) + 1)] and len(numbers) < 60


def _says_counts(name: str) -> bool:
    if (words.CODE.within(name) and not words.is_neutral(name)) or (
        words.AREA.within(name) and words.OF_PLACES.make_up(name)
    ):
        return False
    if (
        words.axis_named(name) == "year"
        and not words.PEOPLE.within(name)
        and not is_plainly_age(name)
        and not find_date(name)
    ):
        return False
    sex = find_sex(name)
    stated = (
        is_plainly_age(name) or name.isdecimal() or find_date(name) or (sex and (len(sex.value) > 1 or not sex.rest))
    )
    counted = (
        words.PEOPLE.within(name) and not words.is_other_measure(name) and words.plain(name) not in ("no", "nr", "freq")
    )
    return bool(stated or counted or words.TOTAL.within(name))


def _part_columns(
    grid: Grid, kinds: np.ndarray, body: np.ndarray, numeric: list[int], names: list[str], choices: Choices
) -> tuple[list[int], list[int]]:
    """The columns of labels and those of values."""
    sample = _sampled(body)
    roles = {at: choices.role_of(name or f"column {at + 1}") for at, name in enumerate(names)}
    used = [at for at in range(len(names)) if kinds[at, body].any()]
    # Marks alone are withheld counts, unless they are single letters such as a sex or a code.
    marks = [
        at
        for at in used
        if at > numeric[0] and set(kinds[at, sample].tolist()) <= {EMPTY, MARK} and _says_counts(names[at])
    ]
    numeric = sorted({*numeric, *marks})
    counts = [at for at in numeric if roles[at] is None and _says_counts(names[at])]
    counts = [at for at in used if roles[at] == "count"] or counts
    labels = [
        at
        for at in used
        if at not in counts and (at not in numeric or roles[at] not in (None, "count") or _names_labels(names[at]))
    ]
    free = [at for at in numeric if at not in labels]
    if not free:
        return labels, []
    edge = max((at for at in labels if at < (counts[0] if counts else free[-1])), default=-1)
    labels += [at for at in free if at < edge]
    for at in [at for at in free if at > edge][:-1]:
        if at in counts or not _tells_rows_apart(grid, at, sorted(labels), body):
            break
        labels.append(at)
    values = [at for at in free if at not in labels]
    if "count" in roles.values():
        return sorted(labels), counts
    # Flags and repeated labels among many columns of counts belong to single cells, not to the row.
    labels = [at for at in labels if at < values[0] or len(values) < 8 or roles[at] or _names_labels(names[at])]
    return sorted(labels), values


def _names_labels(name: str) -> bool:
    if words.is_other_measure(name) and not words.CODE.within(name):
        return False
    if words.CODE.within(name) or words.UNIT.within(name) or words.REMARK.within(name) or words.LEVEL.within(name):
        return True
    axis = words.axis_named(name)
    if words.PART_OF_YEAR.within(name) or (
        words.VARIANT.make_up(name) and len(words.words(name)) == 1 and name.lower().startswith(("var", "sc"))
    ):
        return True
    return words.OF_PLACES.make_up(name) if axis == "area" else axis is not None


def _tells_rows_apart(grid: Grid, at: int, labels: list[int], body: np.ndarray) -> bool:
    """Whether a column of numbers without a telling header is a code: the rows need it, and it repeats or leads."""
    if not labels:
        return True
    column = grid.columns[at]
    run = body[: np.argmax(np.append(np.diff(body) > 1, True)) + 1]
    texts = column.texts[np.unique(column.codes[run])]
    if not all(text.isdecimal() for text in texts[:200]) and share([text.isdecimal() for text in texts[:200]]) < 0.9:
        return False
    if any(len(text) > 1 and text.startswith("0") for text in texts[:200]):
        return True
    if any(grid.columns[other].equals("")[run].mean() > 0.3 for other in labels):
        return False
    needed = count(combined(*(grid.columns[other].codes[run] for other in labels))) * 2 <= len(run)
    times = np.bincount(column.codes[run])
    usual = float(np.median(times[times > 0]))
    return needed and usual >= 2 and int(times.max()) <= 3 * usual


def _data_rows(grid: Grid, kinds: np.ndarray, first: int, labels: list[int], values: list[int]) -> np.ndarray:
    across, stub = kinds[values], [at for at in labels if at < values[0]]
    labelled = (kinds[labels] != EMPTY).any(axis=0) if labels else np.ones(kinds.shape[1], bool)
    data = (across == NUMBER).any(axis=0) | ((across == MARK).any(axis=0) & ~(across == TEXT).any(axis=0) & labelled)
    data &= ~grid.columns[0].matches(re.compile(r"#(?: .*)?", re.DOTALL))
    data[:first] = False
    # Headers come again at the top of a block, or as they were at the top of a page.
    for row in (np.flatnonzero(data[1:] & ~data[:-1]) + 1).tolist():
        while row > first and row < len(data) and data[row] and _is_header(grid, kinds, row, values, True):
            data[row], row = False, row + 1
    for header in np.flatnonzero((across[:, :first] == NUMBER).any(axis=0))[-3:]:
        data &= ~np.all([grid.columns[at].codes == grid.columns[at].codes[header] for at in stub + values], axis=0)
    # A row that is labelled like the data is data, though its counts be empty or spoilt.
    others = np.flatnonzero(~data & labelled & ~(across == NUMBER).any(axis=0))
    if stub and len(others) and data.any():
        last = grid.columns[stub[-1]]
        known = np.bincount(last.codes[data], minlength=len(last.texts)) > 0
        aged = share([find_age(text) is not None for text in last.texts[known][:200]]) > 0.5
        end = np.flatnonzero(data)[-1]
        full = (kinds[stub][:, others] != EMPTY).sum(axis=0)
        for row, filled in zip(others.tolist(), full.tolist(), strict=True):
            text = last[row]
            is_footnote = any(len(grid.columns[at][row]) > 25 for at in values) or (
                row > end + 1 and not kinds[:, end + 1].any()
            )
            if (
                text
                and not is_footnote
                and (row > first or (across[:, :row].any() and row == first - 1 and filled > 1))
            ):
                is_age = aged and (found := find_age(text)) is not None and not found.rest
                data[row] = is_age or (known[last.codes[row]] and filled > 1 and filled == len(stub))
    return data


def _other_rows(
    grid: Grid, kinds: np.ndarray, data: np.ndarray, labels: list[int], values: list[int]
) -> tuple[list[int], list[Heading]]:
    headers: list[int] = []
    headings = []
    rows = np.flatnonzero(data)
    others = np.flatnonzero(~data[: rows.max(initial=0)])
    others = others[kinds[:, others].any(axis=0)]
    # Where one column has the counts, its header is the lowest text above it.
    lone = (
        [row for row in others[others < rows[0]].tolist() if kinds[values[0], row]][-1:]
        if len(values) == 1 and len(rows)
        else []
    )
    for row in others.tolist():
        cells = {at: grid.columns[at][row] for at in np.flatnonzero(kinds[:, row]).tolist()}
        above = [text for at, text in cells.items() if at in values]
        if is_numbering(list(cells.values())) or all(
            kinds[at, row] == MARK and len(text) > 1 for at, text in cells.items()
        ):
            continue
        is_prose = len(above) * 2 < len(values) and min(cells) < values[0] and len(words.words(cells[min(cells)])) > 7
        if (
            lone
            and above
            and (
                row in lone
                or (
                    len(cells) > 1
                    and cells.get(labels[0] if labels else -1) == grid.columns[labels[0] if labels else 0][lone[0]]
                )
            )
        ) or (
            (len(set(above)) > 1 and not is_prose)
            or (len(above) == 1 < len(values) and _heads_some(cells, values, headers, row))
        ):
            headers.append(row)
        elif above and not is_prose:
            stub = [text for at, text in cells.items() if at < values[0]]
            is_title = (
                len(stub) == 1
                and len(words.words(stub[0])) > 4
                and not words.axis_named(stub[0])
                and stub[0] != above[0]
            )
            headings.append(Heading(row, min(cells), f"{stub[0]} {above[0]}" if is_title else above[0]))
        elif (
            len(cells) > 1
            and all(at in labels or at < values[0] for at in cells)
            and not all(map(words.axis_named, cells.values()))
        ):
            headings.append(Heading(row, min(cells), " ".join(dict.fromkeys(cells.values()))))
        else:
            headings.append(Heading(row, min(cells), cells[min(cells)]))
    return headers, headings


def _heads_some(cells: dict[int, str], values: list[int], headers: list[int], row: int) -> bool:
    """Whether a single cell heads only the columns from it onwards, as "Age" does to the right of "Total"."""
    at = next(at for at in cells if at in values)
    return at != values[0] and bool(headers) and headers[-1] == row - 1
