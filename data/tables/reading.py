"""One file or paste in, one table out. The format is told from the content, since names are often wrong."""

from collections.abc import Sequence

from data.tables.archives import check_upload_size, gunzip, is_gzip, is_workbook, is_zip
from data.tables.binary import parquet_grid, sheet_grids
from data.tables.grid import Grid, text_grid
from data.tables.layout import find_table
from data.tables.numerals import is_number
from data.tables.problems import Problems, quoted, refusal
from data.tables.table import Table

OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"


def read_table(
    content: bytes | str,
    name: str = "pasted table",
    problems: Problems | None = None,
    unheaded: Sequence[str] = (),
) -> Table:
    """Read text, a workbook or Parquet. `unheaded` names the columns, in order, in case there is no header.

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
    """A workbook's sheets by title. Any other file has one grid, under an empty title."""
    if isinstance(content, bytes):
        content = gunzip(content, name) if is_gzip(content) else content
        if is_workbook(content, name):
            return sheet_grids(content, name)
        if content.startswith(b"PAR1"):
            return {"": parquet_grid(content, name)}
        if content.startswith(OLD_OFFICE_FILE):
            raise refusal(name, "this is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
        if is_zip(content):
            raise refusal(name, "this is a zip or an OpenDocument file. Give one table, as .xlsx or CSV.")
    return {"": text_grid(content, name)}


def holds_numbers(grid: Grid) -> bool:
    """False for a sheet of notes."""
    return len(grid.columns) > 1 and any(is_number(text) for column in grid.columns for text in column.texts[:100])
