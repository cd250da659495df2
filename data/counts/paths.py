"""Files and folders as the reader takes them."""

from collections.abc import Iterable
from pathlib import Path

from data.tables import read_files


def read_paths(paths: Iterable[Path]) -> dict[str, bytes]:
    """By name. Files of one name in several folders get their folder's name too, which may be their year."""
    found = {
        path.resolve() / name if path.is_dir() else path.resolve(): content
        for path in paths
        for name, content in read_files(path).items()
    }
    names = [path.name for path in found]
    return {
        path.name if names.count(path.name) == 1 else f"{path.parent.name} {path.name}": content
        for path, content in found.items()
    }
