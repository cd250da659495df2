"""Finished results and previews on the web process's disk: in the cache, or among the saved runs."""

import contextlib
import io
import os
import re
import threading
from collections import OrderedDict
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import diskcache
import xarray as xr

from data import limits
from data.cache import STORAGE_ERRORS, open_cache
from data.databases import recheck_after
from data.home import lasting_folder
from engine.errors import InputError
from service import result_file

KEPT_SECONDS = 7 * 24 * 3600
PREVIEW_SECONDS = 600
_MOST_OPEN = 12

# By a file's inode, size and time of change, so that one that was damaged after it was opened is checked anew.
_open: OrderedDict[tuple[str, int, int, int], xr.Dataset] = OrderedDict()
_open_lock = threading.Lock()


class ResultGone(InputError):
    def __init__(self) -> None:
        super().__init__("This result has expired. Reload the page to run it again.")


def preview_id(run_id: str, batches: int) -> str:
    return f"{run_id}-{batches}"


def cache() -> diskcache.Cache:
    return open_cache("results", None)


def saved_path(run_id: str) -> Path:
    return lasting_folder("saved/results") / f"{_checked(run_id)}.zip"


def keep(result_id: str, file: IO[bytes]) -> None:
    """The oldest results make room. diskcache would drop ten at once, and among large ones the new one too."""
    file.seek(0)
    cache().set(result_id, file, read=True, expire=PREVIEW_SECONDS if "-" in result_id else KEPT_SECONDS, retry=True)
    for oldest in cache():
        if cache().volume() <= limits.CACHE_MEGABYTES.value * limits.MEGABYTE:
            break
        if oldest != result_id:
            cache().delete(oldest, retry=True)


def exists(result_id: str) -> bool:
    """Whether `load` would succeed."""
    try:
        _find(result_id)
    except ResultGone:
        return False
    return True


def load(result_id: str) -> xr.Dataset:
    """A result by its run's id, or a preview by `preview_id`. The arrays are read-only."""
    return _find(result_id).copy()


def _checked(result_id: object) -> str:
    if not isinstance(result_id, str) or not re.fullmatch(r"[0-9a-f]{32}(-[0-9]{1,6})?", result_id):
        raise ResultGone
    return result_id


def _find(result_id: str) -> xr.Dataset:
    for file in _copies(_checked(result_id)):
        with file, contextlib.suppress(result_file.DamagedResult):
            return _read(result_id, file)
    raise ResultGone


def _copies(result_id: str) -> Iterator[IO[bytes]]:
    """The cache's copy, which is dropped if the caller comes back for another, and then the saved one."""
    try:
        if isinstance(file := cache().get(result_id, read=True, retry=True), io.BufferedReader):
            yield file
            cache().delete(result_id, retry=True)
    except STORAGE_ERRORS as error:
        recheck_after(error)
    with contextlib.suppress(OSError):
        yield saved_path(result_id).open("rb")


def _read(result_id: str, file: IO[bytes]) -> xr.Dataset:
    status = os.fstat(file.fileno())
    key = result_id, status.st_ino, status.st_size, status.st_mtime_ns
    with _open_lock:
        if key in _open:
            _open.move_to_end(key)
            return _open[key]
    result = result_file.read(file)
    with _open_lock:
        _open[key] = result
        while len(_open) > _MOST_OPEN:
            _open.popitem(last=False)
    return result
