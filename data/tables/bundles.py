"""Several tables that belong together: a folder, a zip or a workbook."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from data.lexicon.text import fold
from data.tables.archives import check_unpacked_size, check_upload_size, is_workbook, is_zip, unzip
from data.tables.grid import Grid
from data.tables.json_records import has_records
from data.tables.json_stat import is_json_stat
from data.tables.kinds import KINDS, TABLE_NAMES, Kind
from data.tables.layout import find_table
from data.tables.problems import Problems, TableError, refusal
from data.tables.reading import holds_numbers, read_grids
from data.tables.table import Table
from data.tables.workbooks import sheet_titles

TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".parquet",
    ".px",
    ".jsonstat",
    ".gz",
)
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLES_OF_PERSONS = ("persons", "sample", "seed", "seed_sample")
OTHER_SUFFIXES = (".geojson", ".topojson", ".json", ".gpkg", ".shp", ".dbf", ".prj", ".cpg", ".zip")


def read_files(path: Path) -> dict[str, bytes]:
    """A file, or the tables and boundaries directly in a folder, by file name."""
    try:
        paths = [path]
        if path.is_dir():
            inside = (file for file in sorted(path.iterdir()) if file.is_file() and not _is_litter(file.name))
            paths = [file for file in inside if file.suffix.lower() in TABLE_SUFFIXES + OTHER_SUFFIXES]
        if not paths:
            raise refusal(str(path), "the folder holds no CSV file, workbook or Parquet file.")
        check_upload_size(str(path), sum(file.stat().st_size for file in paths))
        return {file.name: file.read_bytes() for file in paths}
    except FileNotFoundError:
        raise refusal(str(path), "there is no such file or folder.") from None
    except OSError as error:
        raise refusal(str(path), f"it can't be read ({error.strerror}).") from None


def unpack(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The same files, with each zip replaced by what it holds. Folders inside a zip don't count."""
    unpacked: dict[str, bytes] = {}
    size = 0
    for name, content in files.items():
        is_bundle = is_zip(content) and not is_workbook(content, name)
        if is_bundle:
            check_upload_size(name, len(content))
        for path, member in unzip(content, name, size) if is_bundle else [(name, content)]:
            size += len(member)
            check_unpacked_size(name, size)
            parts = re.split(r"[/\\]", path)
            if "__MACOSX" in parts or _is_litter(parts[-1]):
                continue
            if parts[-1] in unpacked:
                raise refusal(name, f"there are two files named {parts[-1]}. Keep one of them.")
            unpacked[parts[-1]] = member
    return unpacked


def read_bundle(
    files: Mapping[str, bytes],
    problems: Problems | None = None,
    wanted: Collection[str] | None = None,
    text_only: Collection[str] = (),
    read: Callable[[bytes, str], dict[str, Grid]] = read_grids,
    table_of: Callable[[Sequence[Grid], Kind], Table] | None = None,
    read_elsewhere: Collection[str] = (),
) -> dict[str, Table]:
    """Tables by the name of their file or sheet, in lower case with underscores. Only the `wanted` ones, if given.

    A sheet without numbers is taken for notes, unless it is `wanted` or known to be `text_only`. `table_of` reads
    a kind of table from all of its sheets. Those `read_elsewhere` are passed over without a note.
    """
    found = Problems() if problems is None else problems
    tables: dict[str, Table] = {}
    skipped: list[str] = []
    by_key: dict[str, list[Grid]] = {}
    for name, content in unpack(files).items():
        try:
            for key, grid in _named_grids(name, content, wanted, wanted or text_only, skipped, read, bool(table_of)):
                by_key.setdefault(key, []).append(grid)
        except TableError as error:
            found.found.extend(error.problems)
    for key, grids in by_key.items():
        is_kind = table_of is not None and key in KINDS
        rivals = {grid.name.partition(", sheet ")[0]: grid for grid in grids if not _as_table(grid.name)}
        for grid in list(rivals.values())[1:] if is_kind else grids[1:]:
            found.add(grid.name, f'{grids[0].name} is the table "{key}" too. Keep one of them.')
        try:
            table = (
                table_of(grids, KINDS[key])
                if table_of and is_kind
                else find_table(grids[0], of_persons=key in TABLES_OF_PERSONS)
            )
            tables[key] = replace(table, problems=problems)
        except TableError as error:
            found.found.extend(error.problems)
    if problems is None:
        found.raise_if_any()
    skipped = [name for name in skipped if table_key(name.rpartition(", sheet ")[2]) not in read_elsewhere]
    found.passed_over += [f"{name}: not read, since no table has such a name.{_hint(name, wanted)}" for name in skipped]
    return tables


def grids_if_named(keys: Collection[str], content: bytes, name: str) -> dict[str, Grid]:
    """As `read_grids`, but none of a workbook whose titles show that it lacks these tables. Its cells take long."""
    titles = sheet_titles(content, name)
    is_other = titles is not None and all(table_key(title) not in keys for title in (name, *titles))
    return {} if is_other else read_grids(content, name)


def _hint(name: str, wanted: Collection[str] | None) -> str:
    key = table_key(name.rpartition(", sheet ")[2])
    known = list(wanted) if isinstance(wanted, Iterable) else []
    if "immigration" in known and re.search(r"(?:^|net_?)migra", key):
        return ' Net counts go in the table "immigration", with a minus where more leave than come.'
    close = [table for table in known if table in key] or difflib.get_close_matches(key, known, 1, 0.75)
    return f' If it is the table "{close[0]}", name it so.' if close else ""


def as_table(key: str, name: str) -> str:
    """A name under which a file is that table, and which still shows its own."""
    return f"{key}: {name}"


def _as_table(name: str) -> str:
    key, colon, _ = name.partition(": ")
    return key if colon and key in TABLE_NAMES else ""


def table_key(name: str) -> str:
    """The file "Emigration totals (1).CSV" is the table emigration_totals."""
    stem = _as_table(name) or fold(name)
    while PurePosixPath(stem).suffix in (*TABLE_SUFFIXES, ".json"):
        stem = stem.rpartition(".")[0]
    return re.sub(r"[\s-]+", "_", re.sub(r" ?\(\d+\)$", "", stem))


def is_table(name: str, content: bytes) -> bool:
    suffix = PurePosixPath(name.lower()).suffix
    return suffix in TABLE_SUFFIXES or (suffix == ".json" and (is_json_stat(content) or has_records(content)))


def _named_grids(
    name: str,
    content: bytes,
    wanted: Collection[str] | None,
    expected: Collection[str],
    skipped: list[str],
    read: Callable[[bytes, str], dict[str, Grid]],
    all_sheets: bool,
) -> list[tuple[str, Grid]]:
    suffix, file_key = PurePosixPath(name.lower()).suffix, table_key(name)
    if not is_table(name, content) or file_key in ("readme", "read_me", "license", "licence"):
        return []
    if wanted is not None and file_key not in wanted and suffix not in WORKBOOK_SUFFIXES:
        skipped.append(name)
        return []
    grids = read(content, name)
    sheets = {
        title: grid
        for title, grid in grids.items()
        if not title or holds_numbers(grid) or (grid.columns and table_key(title) in expected)
    }
    if not sheets and wanted is not None and file_key in wanted:
        sheets = dict(list(grids.items())[:1])  # its own messages say what it lacks
    is_one_table = len(sheets) == 1 or (all_sheets and file_key in KINDS and file_key in (wanted or ()))
    if is_one_table and (wanted is None or all(table_key(title) not in wanted for title in sheets)):
        named = [(file_key, grid) for grid in sheets.values()]  # a lone "Sheet1" goes by its file's name
    else:
        named = [(table_key(title), grid) for title, grid in sheets.items()]
    skipped.extend(grid.name for key, grid in named if wanted is not None and key not in wanted)
    return [(key, grid) for key, grid in named if wanted is None or key in wanted]


def _is_litter(name: str) -> bool:
    """Hidden files, and the lock file beside an open workbook."""
    return name.startswith((".", "~$"))
