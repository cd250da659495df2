"""Text whose cells are parted by a separator."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from data.tables.aligned import aligned_columns
from data.tables.decoding import SAVE_AS_UTF8
from data.tables.grid import SAMPLE_LINES, Column, Grid, check_grid_size
from data.tables.problems import refusal

SEPARATORS = "\t;,|"  # in order of trust: a comma may be a decimal mark
PARTING_COMMA = re.compile(r"(?<!\w),|,(?! ?\w)")  # neither that of "1,234" nor that of "Bristol, City of"
LONG_TEXT, MOST_SHORT_ROWS = 500_000, 1000
UNTIDY = r"^[\pZ\pC'=]|[\pZ\pC]$"  # what `_unguard` may change
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)
# Spreadsheets keep '=1+1 and ="0301" as text; the guard is not part of the value.
GUARDED_TEXT = re.compile(r"""'('*[=+\-@].*)|="([^"]*)\"""", re.DOTALL)


def _unguard(text: str) -> str:
    text = text.strip().strip("\ufeff\u200b")
    guarded = GUARDED_TEXT.fullmatch(text) if text.startswith(("'", "=")) else None
    return (guarded[1] or guarded[2]) if guarded else text


def text_grid(text: str, name: str, notes: list[str]) -> Grid:
    if "\0" in text:
        raise refusal(name, f"this is not a table that can be read. {SAVE_AS_UTF8}")
    text = text.removeprefix("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text.strip():
        return Grid(name, [])
    declared = SEPARATOR_LINE.match(text)
    if declared:
        text = text[declared.end() - 1 :]  # the line stays, empty, so that rows keep their numbers
    sample = [line[:100_000] for line in text.split("\n", SAMPLE_LINES)[:SAMPLE_LINES]]
    separator = declared[1] if declared else _find_separator(sample)
    if not declared and _may_be_aligned(sample, separator) and (columns := aligned_columns(text, name)):
        return Grid(name, columns, " ", notes)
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
    if agreement(best) * 2 < len(lines) <= agreement(" ") + 1 and " " in lines[min(1, len(lines) - 1)].strip():
        return " "  # typed by hand: "2030 1.6"
    return best


def _may_be_aligned(lines: list[str], separator: str) -> bool:
    """Whether runs of spaces part the cells of most lines, and no separator does."""
    lines = [line.strip() for line in lines if line.strip()]
    parting = {",": PARTING_COMMA, " ": re.compile('"')}.get(separator) or re.compile(re.escape(separator))
    return 2 * sum("  " in line and not parting.search(line) for line in lines) > len(lines)


def _split(text: str, name: str, separator: str, width: int) -> list[Column]:
    check_grid_size(name, text.count("\n") + 1, width)
    if len(text) > LONG_TEXT and (columns := _split_regular(text, separator, width)):
        return columns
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


def _split_regular(text: str, separator: str, width: int) -> list[Column] | None:
    """The same cells several times sooner, where all but a few rows, such as titles, are of full width."""
    content = text.encode("utf-8", "replace")
    if (
        separator == " "
        or not separator.isascii()
        or content.count(b'"') % 2
        or re.search(rb' "(?![\n\t;,|])', content)
    ):
        return None
    short: list[tuple[int, list[str]]] = []

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        if row.actual_columns > width or len(short) >= MOST_SHORT_ROWS or len(row.text) > 100_000:
            return "error"
        short.append((row.number - 1 - len(short), next(csv.reader([row.text], delimiter=separator))))
        return "skip"

    names = [str(at) for at in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(content),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    order = np.insert(np.arange(len(table)), [at for at, _ in short], len(table) + np.arange(len(short)))
    columns = []
    for at, cells in enumerate(table.columns):
        extra = pa.array([row[at] if at < len(row) else "" for _, row in short], pa.large_string())
        cells = pa.concat_arrays([*cells.chunks, extra])
        encoded = (cells.take(order) if short else cells).dictionary_encode()
        codes, texts = encoded.indices.to_numpy().astype(np.intp), encoded.dictionary.to_numpy(zero_copy_only=False)
        if pc.any(pc.match_substring_regex(encoded.dictionary, UNTIDY)).as_py():
            cleaned = Column.of(texts, _unguard)
            codes, texts = cleaned.codes[codes], cleaned.texts
        columns.append(Column(codes, texts))
    return columns
