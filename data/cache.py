"""The disk cache. It holds bytes, never pickles, and anything in it may vanish or be damaged."""

import contextlib
import io
import logging
import sqlite3
import time
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import diskcache
import numpy as np
from filelock import FileLock

from data import waiting
from data.databases import database
from data.home import cache_folder
from data.limits import MEGABYTE

Arrays = Mapping[str, np.ndarray]

# What a full disk or a damaged file raises on the way through diskcache.
STORAGE_ERRORS = (OSError, sqlite3.Error, diskcache.Timeout)

_CHECKSUM_BYTES = 4

logger = logging.getLogger("cohortia")


class BytesOnly(diskcache.Disk):
    """Never pickles or unpickles, and reads damaged bytes as missing. A stored file must carry checksums of its own."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def store(self, value: Any, read: bool, key: Any = diskcache.UNKNOWN) -> Any:
        return super().store(value if read else value + _checksum(value), read, key)

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        # diskcache takes an OSError for a miss.
        if mode not in (diskcache.core.MODE_RAW, diskcache.core.MODE_BINARY):
            raise OSError("the cache holds only bytes")
        stored = super().fetch(mode, filename, value, read)
        if read:
            return stored
        if not isinstance(stored, bytes) or stored[-_CHECKSUM_BYTES:] != _checksum(stored[:-_CHECKSUM_BYTES]):
            raise OSError("the entry is damaged")
        return stored[:-_CHECKSUM_BYTES]


# Every thread has a connection of its own, and by default each would grow a page cache of 32 MB.
_OPTIONS: dict[str, Any] = {"disk": BytesOnly, "sqlite_cache_size": 64, "sqlite_mmap_size": 0}


def open_cache(name: str, megabytes: int | None = 1_000) -> diskcache.Cache:
    """Beyond its size a cache drops its oldest entries, ten at a time. With None, the caller sees to that."""
    folder = cache_folder(name)
    eviction = {"size_limit": megabytes * MEGABYTE} if megabytes else {"eviction_policy": "none"}
    return database(folder / diskcache.core.DBNAME, lambda: diskcache.Cache(folder, **_OPTIONS, **eviction))


def views() -> diskcache.Cache:
    """What pages derive from results."""
    return open_cache("views", 300)


def expire(cache: diskcache.Cache, longest_seconds: float) -> None:
    """Drop what has expired, and the files that a crash or a lost index left behind."""
    cache.expire(retry=True)
    for path in Path(cache.directory).glob("*/*/*.val"):
        with contextlib.suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > longest_seconds:
                path.unlink()


def converted(key: str, convert: Callable[[], Arrays]) -> dict[str, np.ndarray]:
    """The arrays that `convert` makes, made once and kept. Put the sources' checksums and a version in the key."""
    if (arrays := _read(key)) is not None:
        return arrays
    if elsewhere := waiting.instead.get():
        elsewhere(f"Preparing the data of {key.partition(':')[0]}", lambda: converted(key, convert))
        if (arrays := _read(key)) is not None:
            return arrays
    with contextlib.ExitStack() as held:
        # Workers that start together wait for one conversion, where each would otherwise make its own.
        with contextlib.suppress(OSError):
            name = key.partition(":")[0].replace("/", "-")
            held.enter_context(FileLock(cache_folder("converted") / f"{name}.lock", is_singleton=True))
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
    except STORAGE_ERRORS:
        return None
    if packed is None:
        return None
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        return dict(arrays)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)
