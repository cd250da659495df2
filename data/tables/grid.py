"""A file's cells as text, before anything is known about its header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from data.tables.decoding import SAVE_AS_UTF8, decode
from data.tables.problems import refusal

SEPARATORS = "\t;,|"  # in order of trust: a comma may be a decimal mark
SAMPLE_LINES = 300
MOST_CELLS = 200_000_000  # short rows are padded, so a small file can ask for a huge grid
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)
# Spreadsheets keep '=1+1 and ="0301" as text; the guard is not part of the value.
GUARDED_TEXT = re.compile(r"""'('*[=+\-@].*)|="([^"]*)\"""", re.DOTALL)


@dataclass(frozen=True)
class Column:
    """Each distinct text once, so that a million rows cost little more to interpret than their distinct values."""

    codes: np.ndarray
    texts: np.ndarray

    @classmethod
    def of(cls, cells: Iterable[str], clean: Callable[[str], str] = str.strip) -> "Column":
        codes, distinct = pd.factorize(cells if isinstance(cells, np.ndarray) else np.array(list(cells), dtype=object))
        merged, texts = pd.factorize(np.array([clean(text) for text in distinct], dtype=object))
        return cls(merged[codes], texts)

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def take(self, rows: np.ndarray) -> "Column":
        codes, used = pd.factorize(self.codes[rows])
        return Column(codes, self.texts[used])

    def equals(self, text: str) -> np.ndarray:
        return (self.texts == text)[self.codes]

    def matches(self, pattern: re.Pattern[str]) -> np.ndarray:
        return np.array([pattern.fullmatch(text) is not None for text in self.texts], dtype=bool)[self.codes]


@dataclass(frozen=True)
class Grid:
    name: str
    columns: list[Column]
    separator: str | None = None
    notes: list[str] = field(default_factory=list)

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]


def _unguard(text: str) -> str:
    text = text.strip().strip("\ufeff\u200b")
    guarded = GUARDED_TEXT.fullmatch(text) if text.startswith(("'", "=")) else None
    return (guarded[1] or guarded[2]) if guarded else text


def check_grid_size(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise refusal(name, f"{rows:,} rows of {columns:,} columns are more than the {MOST_CELLS:,} cells allowed.")


def text_grid(content: bytes | str, name: str) -> Grid:
    text, notes = (content, []) if isinstance(content, str) else decode(content, name)
    if "\0" in text:
        raise refusal(name, f"this is not a table that can be read. {SAVE_AS_UTF8}")
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text.strip():
        return Grid(name, [])
    declared = SEPARATOR_LINE.match(text)
    if declared:
        text = text[declared.end() - 1 :]  # the line stays, empty, so that rows keep their numbers
    sample = [line[:100_000] for line in text.split("\n", SAMPLE_LINES)[:SAMPLE_LINES]]
    separator = declared[1] if declared else _find_separator(sample)
    width = max(_widths(sample, separator), default=1)
    return Grid(name, _split(text, name, separator, width), separator, notes)


def _widths(lines: list[str], separator: str) -> list[int]:
    return [len(next(csv.reader([line], delimiter=separator, skipinitialspace=True))) for line in lines if line]


def _find_separator(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells."""
    lines = [line for line in lines if line.strip()]

    def agreement(separator: str) -> int:
        return max(Counter(width for width in _widths(lines, separator) if width > 1).values(), default=0)

    best = max(SEPARATORS, key=agreement)
    if agreement(best) * 2 < len(lines) <= agreement(" ") + 1:
        return " "  # typed by hand: "2030 1.6"
    return best


def _split(text: str, name: str, separator: str, width: int) -> list[Column]:
    check_grid_size(name, text.count("\n") + 1, width)
    try:
        frame = pd.read_csv(
            # A first row of full width keeps the parser from taking a short title for the table's shape.
            io.BytesIO((separator.join("x" * width) + "\n" + text).encode("utf-8", "replace")),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        if wider := re.search(r"saw (\d+)", str(error)):
            return _split(text, name, separator, max(int(wider[1]), 2 * width))
        row = re.search(r"starting at row (\d+)", str(error))
        cause = 'a quotation mark (") opens a cell and is never closed. Remove it, or close it.'
        raise refusal(name, cause, int(row[1]) if row else None) from None
    return [Column.of(frame[position].to_numpy()[1:], _unguard) for position in frame.columns]
