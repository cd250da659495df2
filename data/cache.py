"""The disk cache. It holds bytes, never pickles, and anything in it may vanish or be damaged."""

import functools
import io
import logging
import os
import sqlite3
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import diskcache
import numpy as np
from filelock import FileLock

from data.home import cache_folder

Arrays = Mapping[str, np.ndarray]

# What a full disk or a damaged file raises on the way through diskcache.
STORAGE_ERRORS = (OSError, sqlite3.Error, diskcache.Timeout)

logger = logging.getLogger("cohortia")


class BytesOnly(diskcache.Disk):
    """diskcache unpickles whatever is marked as a pickle; this reads such an entry as missing."""

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode == diskcache.core.MODE_PICKLE:
            raise OSError("the cache holds no pickles")
        return super().fetch(mode, filename, value, read)


def open_cache(name: str, megabytes: int = 1_000) -> diskcache.Cache:
    return _open(cache_folder(name), megabytes, os.getpid())


@functools.cache
def _open(folder: Path, megabytes: int, process: int) -> diskcache.Cache:
    options = {"disk": BytesOnly, "size_limit": megabytes * 1_000_000}
    try:
        return diskcache.Cache(folder, **options)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        logger.warning("The cache in %s was damaged and starts empty.", folder)
        for index in folder.glob("cache.db*"):
            index.unlink(missing_ok=True)
        return diskcache.Cache(folder, **options)


def converted(key: str, convert: Callable[[], Arrays]) -> dict[str, np.ndarray]:
    """The arrays that `convert` makes, made once and kept. Put the sources' checksums and a version in the key."""
    if (arrays := _read(key)) is not None:
        return arrays
    # Workers that start together wait for one conversion, where each would otherwise make its own.
    with FileLock(cache_folder("converted") / f"{key.partition(':')[0].replace('/', '-')}.lock", is_singleton=True):
        if (arrays := _read(key)) is not None:
            return arrays
        arrays = dict(convert())
        packed = io.BytesIO()
        np.savez(packed, allow_pickle=False, **arrays)
        try:
            open_cache("converted").set(key, packed.getvalue())
        except STORAGE_ERRORS as error:
            logger.warning("Converted data could not be kept (%s), so the next start converts it again.", error)
        return arrays


def is_converted(key: str) -> bool:
    try:
        return key in open_cache("converted")
    except STORAGE_ERRORS:
        return False


def _read(key: str) -> dict[str, np.ndarray] | None:
    try:
        packed = open_cache("converted").get(key)
        if packed is None:
            return None
        with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
            return dict(arrays)
    except (*STORAGE_ERRORS, zipfile.BadZipFile, ValueError, EOFError):
        return None
