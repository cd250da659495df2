"""Which of a user's files and sheets may hold the counts."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePosixPath

from data.outlines import outline_files
from data.tables.archives import check_upload_size
from data.tables.bundles import read_files, table_key, unpack
from data.tables.grid import Grid
from data.tables.reading import read_grids

# A bundle's other tables, and what comes with a download.
OTHER_TABLES = (
    *("fertility", "mortality", "emigration", "moves", "immigration", "emigration_totals", "destinations", "areas"),
    *("births", "deaths", "changes", "dwellings", "targets", "adjustments", "special", "headship"),
    *("migration", "net_migration", "arrivals", "departures"),
    *("vacancy", "household_size", "newcomers", "households", "services", "capacities"),
    *("readme", "read_me", "license", "licence"),
)
NOT_TABLES = (".rds", ".rda", ".rdata", ".pdf", ".md", ".html", ".png", ".jpg", ".docx", ".xml")


def label_of(name: str) -> str:
    """A sheet's title, or else its file's name."""
    return name.partition(", sheet ")[2] or name


def may_hold(name: str, of: str = "people") -> bool:
    return table_key(name) == of or (table_key(name) not in OTHER_TABLES and "metadata" not in name.lower())


def grids_of(
    files: Mapping[str, bytes],
    of: str = "people",
    read: Callable[[bytes, str], dict[str, Grid]] = read_grids,
    or_any: bool = True,
) -> list[Grid]:
    """The files' sheets, without outlines and a bundle's other tables, unless nothing else is there."""
    files = unpack(files)
    maps = outline_files(files)
    tables = [name for name in files if name not in maps and PurePosixPath(name.lower()).suffix not in NOT_TABLES]
    grids: list[Grid] = []
    for name in [name for name in tables if may_hold(name, of)] or (tables or list(files)) * or_any:
        check_upload_size(name, len(files[name]))
        grids += read(files[name], name).values()
    return [grid for grid in grids if may_hold(label_of(grid.name), of)] or grids * or_any


def read_paths(paths: Iterable[Path]) -> dict[str, bytes]:
    """By name. Files of one name in several folders get their folder's name too, which may be their year."""
    found = {
        path.resolve() / name if path.is_dir() else path.absolute(): content
        for path in paths
        for name, content in read_files(path).items()
    }
    names = [path.name for path in found]
    return {
        path.name if names.count(path.name) == 1 else f"{path.parent.name} {path.name}": content
        for path, content in found.items()
    }
