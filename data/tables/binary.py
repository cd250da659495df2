"""Workbooks and Parquet files as grids of text, so that one set of rules reads every format."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from data.tables.archives import check_unpacked_size, open_zip
from data.tables.grid import Column, Grid, check_grid_size
from data.tables.numerals import EITHER_WAY
from data.tables.problems import TableError, refusal

PADDED_WITH_ZEROS = re.compile("00+")


def sheet_grids(content: bytes, name: str) -> dict[str, Grid]:
    """The visible sheets, by their titles."""
    with open_zip(content, name) as archive:
        check_unpacked_size(name, sum(member.file_size for member in archive.infolist()))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _sheet_grid(sheet, f"{name}, sheet {sheet.title}") for sheet in visible}
    except TableError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise refusal(name, "the workbook is damaged. Open it in a spreadsheet and save it again.") from error


def _sheet_grid(sheet: Any, name: str) -> Grid:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    rows: list[list[str]] = []
    width = 0
    for cells in sheet.iter_rows():
        row = [_sheet_text(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        width = max(width, len(row))
        check_grid_size(name, len(rows), width)
    return Grid(name, [Column.of(row[at] if at < len(row) else "" for row in rows) for at in range(width)])


def _sheet_text(cell: Any) -> str:
    if type(cell.value) is int and cell.has_style and PADDED_WITH_ZEROS.fullmatch(cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))  # the code 0301, stored as 301
    return _text(cell.value)


def _text(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, str):
        return value
    text = str(value).removesuffix(".0")
    # A stored 1.234 is certain; the exponent keeps it from being taken for 1,234.
    return f"{text}e0" if EITHER_WAY.fullmatch(text) else text


def parquet_grid(content: bytes, name: str) -> Grid:
    try:
        file = pq.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_grid_size(name, about.num_rows, about.num_columns)
        check_unpacked_size(name, sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        return Grid(name, list(_parquet_columns(file.read())))
    except (pa.ArrowException, OSError) as error:
        raise refusal(name, "the Parquet file is damaged, or holds nested columns. Export it again.") from error


def _parquet_columns(table: pa.Table) -> Iterator[Column]:
    for header, cells in zip(table.column_names, table.columns, strict=True):
        if header.startswith("__index_level_"):
            continue
        plain = cells.cast(cells.type.value_type) if pa.types.is_dictionary(cells.type) else cells
        encoded = plain.combine_chunks().dictionary_encode(null_encoding="encode")
        distinct = Column.of([header, *map(_text, encoded.dictionary.to_pylist())])
        rows = pa.concat_arrays([pa.array([-1], encoded.indices.type), encoded.indices]).to_numpy() + 1
        yield Column(distinct.codes[rows], distinct.texts)
