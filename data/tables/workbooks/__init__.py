"""Workbooks as grids of text.

Each format is read cell by cell. The libraries that read whole sheets lay them out in full, up to their farthest cell,
and leave out what tells 5% from 0.05, and a formula never calculated from an empty cell.
"""

import contextlib
from collections.abc import Iterator
from zipfile import ZipFile

from data.tables.archives import check_unpacked_size, is_open_document, open_zip
from data.tables.grid import Grid
from data.tables.problems import refusal
from data.tables.workbooks.markup import markup_sheets
from data.tables.workbooks.ods import ods_sheets
from data.tables.workbooks.xls import xls_sheets
from data.tables.workbooks.xlsx import xlsx_sheets, xlsx_titles
from engine.errors import InputError

OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"


def sheet_grids(content: bytes | str, name: str) -> dict[str, Grid]:
    """The visible sheets, by their titles. Text is markup."""
    try:
        if isinstance(content, str):
            return {title: sheet.grid() for title, sheet in markup_sheets(content, name)}
        if content.startswith(OLD_OFFICE_FILE):
            return {title: sheet.grid() for title, sheet in xls_sheets(content, name)}
        with _opened(content, name) as archive:
            sheets = ods_sheets if is_open_document(archive) else xlsx_sheets
            return {title: sheet.grid() for title, sheet in sheets(archive, name)}
    except InputError:
        raise
    except Exception as error:  # damage shows as any error of the zip, XML and record readers
        raise refusal(name, "the workbook is damaged. Open it in a spreadsheet and save it again.") from error


def sheet_titles(content: bytes, name: str) -> list[str] | None:
    """Without reading any cell. None where the format does not allow that, or `sheet_grids` has a fault to name."""
    with contextlib.suppress(Exception), _opened(content, name) as archive:
        return xlsx_titles(archive, name)
    return None


@contextlib.contextmanager
def _opened(content: bytes, name: str) -> Iterator[ZipFile]:
    with open_zip(content, name) as archive:
        check_unpacked_size(name, sum(member.file_size for member in archive.infolist()))
        yield archive
