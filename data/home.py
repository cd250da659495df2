"""Where Cohortia keeps its files. COHORTIA_HOME moves them all."""

import errno
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import platformdirs

from engine.errors import InputError

DRAFTS = ".*.part"  # the files of `atomic_file` while they are written


def cache_folder(name: str) -> Path:
    """A folder for what can be fetched or computed again."""
    return _folder(platformdirs.user_cache_dir, name)


def lasting_folder(name: str) -> Path:
    """A folder for what users would miss."""
    return _folder(platformdirs.user_data_dir, name)


def _folder(default: Callable[..., str], name: str) -> Path:
    folder = Path(os.environ.get("COHORTIA_HOME") or default("cohortia", appauthor=False), name).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise InputError(
            f"Cohortia cannot keep its files in {folder}: {error.strerror}. Set COHORTIA_HOME to a folder it may write."
        ) from None
    return folder


@contextmanager
def atomic_file(path: Path) -> Iterator[IO[bytes]]:
    """Write beside `path` and rename at the end, so that a crash or a full disk leaves the old file whole."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
