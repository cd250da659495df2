"""Where a plan's tables come from. The setting `plan` holds small files itself, so that a link carries them."""

import json
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cache, partial

import pandas as pd

from data import uploads
from data.once import read_once
from data.tables import Problems, Table, read_bundle, unpack
from data.tables.bundles import as_table, grids_if_named, is_table, table_key
from data.tables.grid import Grid
from data.tables.kinds import DWELLINGS, JOBS, KINDS, OCCUPANTS, OF_A_PLAN, ROLLS, TARGETS
from data.tables.reading import read_grids
from data.tables.workbooks import sheet_titles
from data.tidy.flat import flat_table
from data.tidy.naming import by_content, has_ages, named_in
from engine.errors import InputError

COLUMNS = {kind.name: (*kind.columns, *kind.labels) for kind in OF_A_PLAN}
COLUMNS["capacities"] = ("service", "area", "count", "grade")  # most rows are pasted without a grade
IN_RESULTS = "plan_"  # before their names in a run's workbook, which can thus serve as a plan
_WANTED = (*COLUMNS, *(IN_RESULTS + name for name in COLUMNS))
LONGEST_INLINE = 1200  # characters: with its escapes, a link must stay within what servers take
# Of those whose words a file of another name has, the first is taken.
_BY_CONTENT = tuple(
    KINDS[name]
    for name in (
        *("adjustments", "vacancy", "headship", "commuting", "unemployment", "occupants"),
        *("dwellings", "households", "jobs", "targets", "catchments", "rolls"),
    )
)
_LED = re.compile(r"(?:jobs?|employment)[ _-]led", re.IGNORECASE)  # names a scenario, and no table
_THREE_DECIMALS = re.compile(r"(-?\d+\.\d{3})(e0)?")  # as a workbook's numbers arrive
_NO_ROWS = ("it is empty.", "there are no rows below the header.")


def inline(files: Mapping[str, bytes]) -> str | None:
    """None where the files must be kept as an upload."""
    if sum(map(len, files.values())) > LONGEST_INLINE:
        return None
    try:
        text = json.dumps({name: files[name].decode("utf-8-sig") for name in sorted(files)}, separators=(",", ":"))
    except UnicodeDecodeError:
        return None
    return text if len(text) <= LONGEST_INLINE else None


def checked(plan: str) -> str:
    """Cheap, for the validation of settings."""
    if not uploads.is_upload(plan):
        files_of(plan)
    return plan


def files_of(plan: str | None) -> dict[str, bytes]:
    if not plan:
        return {}
    if uploads.is_upload(plan):
        return uploads.load(plan)
    try:
        return {name: text.encode() for name, text in json.loads(plan).items()}
    except (ValueError, AttributeError, RecursionError):
        raise InputError("The plan is cut short or damaged. Copy the whole link or command again.", "plan") from None


def tables_of(
    input: str, plan: str | None, names: Collection[str] = COLUMNS, problems: Problems | None = None
) -> dict[str, Table]:
    """Those of the input's bundle, each replaced by the plan's of that name. One without rows stands for none."""
    found = Problems() if problems is None else problems
    bundled, faults = _in_bundle(input) if uploads.is_upload(input) else ({}, Problems())
    found.found += faults.found
    tables = dict(bundled)
    if files := files_of(plan):
        tables |= own_tables(files, found)
    if problems is None:
        found.raise_if_any()
    return {
        name: replace(
            table, problems=problems, notes=[*table.notes], warnings=[*table.warnings], powers={**table.powers}
        )
        for name, table in tables.items()
        if table is not None and name in names
    }


def own_tables(files: Mapping[str, bytes], found: Problems, expected: str | None = None) -> dict[str, Table | None]:
    """A plan's files need no particular names. What neither a name nor the content explains is the `expected` table."""
    files, read, reading = unpack(files), cache(read_grids), Problems()
    files = {_by_name(name): content for name, content in files.items()}
    if not any(_is_named(name, content) for name, content in files.items()):
        files = {_by_content(name, content, read, expected): content for name, content in files.items()}
    elif ROLLS.name not in map(table_key, files):  # an office's own file, beside the user's catchments
        rolls = [name for name in files if named_in(name, _BY_CONTENT) == [ROLLS] and is_table(name, files[name])]
        files = {as_table(ROLLS.name, name) if [name] == rolls else name: content for name, content in files.items()}
    own = _read(files, reading, found, read)
    if not own and not found:
        raise InputError(
            f"{', '.join(files)[:200]} holds no table of a plan. Name each file or sheet as one of "
            f"{', '.join(COLUMNS)}.",
            "plan",
        )
    if not any(IN_RESULTS in table.name for table in own.values() if table is not None):
        found.passed_over += reading.passed_over
    return own


@read_once(3)
def _in_bundle(input: str) -> tuple[dict[str, Table | None], Problems]:
    """Every edit of a plan asks for them."""
    found = Problems()
    return _read(uploads.load(input), Problems(), found, partial(grids_if_named, _WANTED)), found


def as_text(table: Table) -> pd.DataFrame:
    """The cells as written, except that three decimals get a fourth, which tells them from thousands anywhere."""

    def plain(text: str) -> str:
        decimals = _THREE_DECIMALS.fullmatch(text)
        return f"{decimals[1]}0" if decimals and (decimals[2] or table.separator == ",") else text

    columns = {table.headers[name]: column for name, column in table.cells.items()}
    return pd.DataFrame({header: [plain(cells[row]) for row in range(len(table))] for header, cells in columns.items()})


def as_file(cells: pd.DataFrame) -> bytes:
    return cells.to_csv(sep="\t", index=False, lineterminator="\n").encode()


def _read(
    files: Mapping[str, bytes], reading: Problems, found: Problems, read: Callable[[bytes, str], dict[str, Grid]]
) -> dict[str, Table | None]:
    tables: dict[str, Table | None] = {**read_bundle(files, reading, _WANTED, read=read, table_of=flat_table)}
    for problem in reading.found:
        file, _, sheet = problem.file.partition(", sheet ")
        name = table_key(sheet if table_key(sheet) in _WANTED else file)
        if problem.cause in _NO_ROWS:
            tables.setdefault(name, None)
        elif name in _WANTED or len(files) == 1:
            found.found.append(problem)
    exported = {name.removeprefix(IN_RESULTS): table for name, table in tables.items() if name.startswith(IN_RESULTS)}
    return exported or tables


def _by_name(name: str) -> str:
    key = table_key(name)
    named = [table for table in COLUMNS if table in _LED.sub("", key)]
    return name if key in _WANTED or len(named) != 1 else as_table(named[0], name)


def _is_named(name: str, content: bytes) -> bool:
    return any(table_key(title) in _WANTED for title in (name, *(sheet_titles(content, name) or ())))


def _by_content(name: str, content: bytes, read: Callable[[bytes, str], dict[str, Grid]], expected: str | None) -> str:
    if not is_table(name, content):
        return name
    grids = read(content, name)
    if any(table_key(title) in _WANTED for title in grids):
        return name
    told = next(iter(named_in(_LED.sub("", name), _BY_CONTENT)), None) or by_content(grids.values(), _BY_CONTENT)
    kind = KINDS[expected] if expected else told or DWELLINGS
    if not expected and kind is OCCUPANTS and not has_ages(grids.values()):
        kind = DWELLINGS  # a site's yield is its homes
    if not expected and kind is TARGETS and "target" not in name.lower():
        kind = JOBS if by_content(grids.values(), _BY_CONTENT) is JOBS else kind  # a forecast may be of jobs
    return as_table((TARGETS if kind is DWELLINGS and has_ages(grids.values()) else kind).name, name)
