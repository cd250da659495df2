"""The INPUT of a command: an example, or the user's own tables."""

from collections.abc import Collection
from pathlib import Path

from data.tables import read_files
from engine.errors import InputError
from service import uploads


def stored_input(name: str | None, examples: Collection[str]) -> str:
    """The name that settings know it by. Files are kept like an upload, so that the run's link opens on the page."""
    if name is None:
        raise InputError(
            f"Name your tables, or one of {', '.join(examples)}. --template FILE writes tables to start from."
        )
    if name.lower() in examples or uploads.is_upload(name):
        return name
    if not Path(name).exists():
        raise InputError(f"{name} is no file, folder or example. The examples are {', '.join(examples)}.")
    return uploads.store(read_files(Path(name)))
