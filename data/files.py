"""Files that a user names in a command or a script."""

import hashlib
import io
import os
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from data.home import atomic_file
from engine.errors import InputError


def paths_in(given: Any) -> Iterator[Path]:
    """The files that an input names: itself, a folder's tables and maps, or those of a list's or a dict's parts."""
    if isinstance(given, Mapping | list | tuple):
        for part in given.values() if isinstance(given, Mapping) else given:
            yield from paths_in(part)
    elif isinstance(given, str | os.PathLike) and given and os.path.exists(given):  # noqa: PTH110 - Path may raise
        path = Path(given).absolute()
        if path.is_dir():
            from data.tables.bundles import OTHER_SUFFIXES, TABLE_SUFFIXES  # most commands need no reader

            yield from (file for file in path.glob("*") if file.suffix.lower() in TABLE_SUFFIXES + OTHER_SUFFIXES)
        else:
            yield path


def check_outputs(outputs: Iterable[tuple[Path, Sequence[str]]], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before a run, files that would replace an input or each other. Each comes with its possible suffixes."""
    read, written = {_identity(path): path for path in inputs}, set()
    for path, suffixes in outputs:
        check_output(path, suffixes)
        if (identity := _identity(path)) in read:
            raise InputError(
                f"Writing {path} would overwrite the input {read[identity]}. "
                "Give the output another name, outside any folder of inputs."
            )
        if identity in written:
            raise InputError(f"Two outputs are to be {path}, so one would overwrite the other. Name each differently.")
        written.add(identity)


def check_output(path: Path, suffixes: Sequence[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} has no known suffix. End its name in one of {', '.join(suffixes)}.")
    if not os.path.isdir(path.parent) or os.path.isdir(path):  # noqa: PTH112 - Path raises on a name that is too long
        raise InputError(f"{path} cannot be written: name a file in a folder that exists.")
    try:
        # Only trying tells: a disk may be read-only, and Windows locks a workbook that is open.
        tempfile.TemporaryFile(dir=path.parent).close()
        if path.is_file():
            path.open("r+b").close()
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another place, or close the file if it is open."
        ) from None


def _identity(path: Path) -> object:
    """The same for all names and links of one file. Windows and macOS ignore the case of names."""
    if path.exists() and (status := path.stat()).st_ino:
        return status.st_dev, status.st_ino
    name = os.path.realpath(path)
    return name if sys.platform == "linux" else name.casefold()


def write_output(path: Path, content: bytes) -> None:
    try:
        with atomic_file(path) as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}. Choose another place.") from None


def write_template_file(path: Path, content: bytes) -> None:
    """A workbook or a zip, which replaces only an unchanged template. Its comment is a checksum, to tell one by."""
    packed = io.BytesIO(content)
    with zipfile.ZipFile(packed, "a") as archive:
        archive.comment = checksum = _checksum(archive)
    if path.is_file() and path.stat().st_size and not _is_template(path, checksum):
        raise InputError(
            f"{path} is there already, and is no unchanged template, so its content would be lost. "
            "Give the template another name, or delete that file."
        )
    write_output(path, packed.getvalue())


def _is_template(path: Path, new: bytes) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _checksum(archive) in (archive.comment, new)
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def _checksum(archive: zipfile.ZipFile) -> bytes:
    """Of all parts but the one in which a workbook says when it was made."""
    parts = sorted((part.filename, part.CRC) for part in archive.infolist() if part.filename != "docProps/core.xml")
    return hashlib.sha256(repr(parts).encode()).hexdigest().encode()


def read_input(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror}. Check the path.") from None
