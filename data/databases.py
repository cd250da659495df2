"""SQLite files whose content can be made again, so that a deleted or damaged one simply starts empty."""

import contextlib
import logging
import os
import sqlite3
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import diskcache
from filelock import FileLock

Handle = TypeVar("Handle")

_handles: dict[tuple[Path, int], tuple[int | None, Any]] = {}
_lock = threading.Lock()

logger = logging.getLogger("cohortia")


def database(path: Path, connect: Callable[[], Handle]) -> Handle:
    """This process's handle on the file. `connect` makes one at first, and again when the file has been replaced."""
    key = path, os.getpid()
    with _lock:
        if key not in _handles or _handles[key][0] != _inode(path):
            with FileLock(path.with_suffix(".lock")):
                _discard_if_damaged(path)
                handle = connect()
                _handles[key] = _inode(path), handle
        return _handles[key][1]


def close_for_thread(error: BaseException | None = None) -> None:
    """A thread's connections outlive it until a full garbage collection, and may use up the file handles before."""
    for _, handle in list(_handles.values()):
        if isinstance(handle, diskcache.Cache):
            handle.close()


def recheck_after(error: BaseException) -> None:
    """If the error tells of damage, have every file checked before its next use."""
    if _is_damage(error):
        with _lock:
            _handles.clear()


def _is_damage(error: BaseException) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _inode(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except FileNotFoundError:
        return None


def _discard_if_damaged(path: Path) -> None:
    if path.exists():
        try:
            with contextlib.closing(sqlite3.connect(path, timeout=30)) as connection:
                if connection.execute("pragma quick_check(1)").fetchone() == ("ok",):
                    return
        except sqlite3.DatabaseError as error:
            if not _is_damage(error):
                raise
        logger.warning("%s was damaged and starts empty.", path)
    for suffix in ("", "-wal", "-shm"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)
