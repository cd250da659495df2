"""Files that a user names in a command or a script."""

from collections.abc import Sequence
from pathlib import Path

from data.home import atomic_file
from engine.errors import InputError


def check_output(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse a file that cannot be written before the run, not after it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} has no known suffix. End its name in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(f"{path} cannot be written: name a file in a folder that exists.")


def write_output(path: Path, content: bytes) -> None:
    try:
        with atomic_file(path) as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}. Choose another place.") from None


def read_input(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror}. Check the path.") from None
