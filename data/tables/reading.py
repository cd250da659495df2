"""One file or paste in, one table out. The format is told from the content, since names are often wrong."""

from collections.abc import Sequence
from dataclasses import replace

from data.tables.archives import check_upload_size, gunzip, is_gzip, is_workbook, is_zip
from data.tables.decoding import decode
from data.tables.delimited import text_grid
from data.tables.grid import UNCALCULATED, Grid
from data.tables.json_stat import is_json, json_stat_grids
from data.tables.layout import find_table
from data.tables.numerals import is_number
from data.tables.parquet import parquet_grid
from data.tables.pc_axis import is_pc_axis, pc_axis_grid
from data.tables.problems import Problems, quoted, refusal
from data.tables.table import Table
from data.tables.workbooks import OLD_OFFICE_FILE, sheet_grids
from data.tables.workbooks.markup import is_markup


def read_table(
    content: bytes | str,
    name: str = "pasted table",
    problems: Problems | None = None,
    unheaded: Sequence[str] = (),
) -> Table:
    """Read a table in any format. `unheaded` names the columns, in order, in case there is no header.

    A file with no table in it raises. Bad cells are found later, as columns are asked for, and go to `problems`.
    """
    check_upload_size(name, len(content))
    grids = read_grids(content, name)
    sheets = [title for title, grid in grids.items() if holds_numbers(grid)] or list(grids)[:1]
    if not sheets:
        raise refusal(name, "the workbook has no visible sheet.")
    table = find_table(grids[sheets[0]], unheaded)
    if len(sheets) > 1:
        table.notes.append(f"Only the first sheet with a table, {quoted(sheets[0])}, was read.")
    table.problems = problems
    return table


def read_grids(content: bytes | str, name: str) -> dict[str, Grid]:
    """A workbook's visible sheets, or a file's several datasets, by title. A lone table has an empty title."""
    notes: list[str] = []
    if isinstance(content, bytes):
        content = gunzip(content, name) if is_gzip(content) else content
        if is_workbook(content, name) or content.startswith(OLD_OFFICE_FILE):
            return sheet_grids(content, name)
        if content.startswith(b"PAR1"):
            return {"": parquet_grid(content, name)}
        if is_zip(content):
            raise refusal(name, "this is a zip. Give the one table that is meant, as a file of its own.")
        content, notes = decode(content, name)
    if is_pc_axis(content):
        return {"": pc_axis_grid(content, name, notes)}
    if is_markup(content):
        return {title: replace(grid, notes=notes + grid.notes) for title, grid in sheet_grids(content, name).items()}
    if is_json(content):
        return json_stat_grids(content, name)
    return {"": text_grid(content, name, notes)}


def holds_numbers(grid: Grid) -> bool:
    """False for a sheet of notes."""
    return len(grid.columns) > 1 and any(
        any(map(is_number, column.texts[:100])) or (column.blanks is not None and UNCALCULATED in column.blanks)
        for column in grid.columns
    )
