"""What the page and the workers share, through huey's storage: two lanes of tasks, small marks and large files.

huey's storage is used without its task layer, because a batch needs what that layer lacks: to be noticed when its
worker dies, and to be stopped. All values are JSON or plain bytes.
"""

import contextlib
import errno
import functools
import json
import os
import secrets
import shutil
import sqlite3
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal, get_args

import pyarrow
import redis
from huey.constants import EmptyData
from huey.storage import PriorityRedisStorage, SqliteStorage

from data.databases import database
from data.environment import redis_url
from data.home import cache_folder
from data.limits import MEGABYTE

Lane = Literal["quick", "long"]
LANES: tuple[Lane, ...] = get_args(Lane)

# What an unreachable Redis or a full disk raises.
BROKER_ERRORS = (redis.RedisError, sqlite3.Error, OSError)
NO_SPACE = "The server has run out of storage space. Saved runs are safe. Ask the host to free some, then try again."

_CHUNK_BYTES = 8_000_000


class MissingFile(LookupError):
    """The queue no longer holds this file, or holds a damaged one."""


class _Sqlite(SqliteStorage):
    def __init__(self, name: str, path: Path) -> None:
        # Set before there are tables, this hands a dropped file's space back to the disk.
        with contextlib.closing(sqlite3.connect(path, timeout=30)) as connection:
            connection.execute("pragma auto_vacuum=full")
        super().__init__(name, filename=str(path), timeout=30)
        self.sql("pragma synchronous=normal")  # a power cut loses the last marks, and damages nothing
        self.sql(f"pragma journal_size_limit={2 * _CHUNK_BYTES}")

    def clock(self) -> float:
        return time.time()


class _Redis(PriorityRedisStorage):
    def clock(self) -> float:
        seconds, microseconds = self.conn.time()
        return seconds + microseconds / 1e6


@dataclass(frozen=True)
class Broker:
    _lanes: dict[Lane, _Sqlite] | dict[Lane, _Redis]
    _marks: _Sqlite | _Redis
    _files: _Sqlite | _Redis

    def now(self) -> float:
        """The time on the one clock that all machines share."""
        return self._marks.clock()

    def enqueue(self, lane: Lane, task: tuple[str, str], priority: int) -> None:
        self._lanes[lane].enqueue(json.dumps(task).encode(), priority)

    def take(self, lane: Lane) -> tuple[str, str] | None:
        task = self._lanes[lane].dequeue()
        return None if task is None else tuple(json.loads(bytes(task)))

    def waiting(self) -> set[tuple[str, str]]:
        return {tuple(json.loads(bytes(task))) for lane in LANES for task in self._lanes[lane].enqueued_items()}

    def mark(self, key: str, value: Any) -> None:
        self._marks.put_data(key, json.dumps(value).encode())

    def mark_if_new(self, key: str, value: Any) -> bool:
        return bool(self._marks.put_if_empty(key, json.dumps(value).encode()))

    def read_mark(self, key: str) -> Any:
        value = self._marks.peek_data(key)
        return None if value is EmptyData else json.loads(bytes(value))

    def unmark(self, key: str) -> bool:
        """Says whether the mark was there."""
        return bool(self._marks.delete_data(key))

    def marks(self, prefix: str = "") -> dict[str, Any]:
        """The marks under a prefix, by the rest of their keys."""
        stored = {os.fsdecode(key): value for key, value in self._marks.result_items().items()}  # Redis gives bytes
        return {key[len(prefix) :]: json.loads(bytes(stored[key])) for key in stored if key.startswith(prefix)}

    def put_file(self, key: str, file: IO[bytes]) -> None:
        """Store a file in compressed chunks, which its mark lists. If the key already has a file, that one stays.

        Until all chunks are there a `draft/` mark lists them, so that the watchdog can clear up after a crash.
        """
        copy = secrets.token_hex(8)
        sizes: list[int] = []
        stored = False
        file.seek(0)
        try:
            while chunk := file.read(_CHUNK_BYTES):
                sizes.append(len(chunk))
                self.mark(f"draft/{copy}", {"copy": copy, "sizes": sizes})
                self._files.put_data(f"{copy}/{len(sizes) - 1}", pyarrow.compress(chunk, "zstd", asbytes=True))
            stored = self.mark_if_new(key, {"copy": copy, "sizes": sizes})
        finally:
            (self.unmark if stored else self.drop_file)(f"draft/{copy}")

    def get_file(self, key: str, file: IO[bytes]) -> None:
        if not (listing := self.read_mark(key)):
            raise MissingFile(key)
        for number, size in enumerate(listing["sizes"]):
            chunk = self._files.peek_data(f"{listing['copy']}/{number}")
            if chunk is EmptyData:
                raise MissingFile(key)
            try:
                content = pyarrow.decompress(chunk, size, "zstd", asbytes=True)
            except OSError:
                raise MissingFile(key) from None
            file.write(content)
        file.flush()
        file.seek(0)

    def drop_file(self, key: str) -> None:
        if listing := self.read_mark(key):
            for number in range(len(listing["sizes"])):
                self._files.delete_data(f"{listing['copy']}/{number}")
            self.unmark(key)


def broker() -> Broker:
    """Redis if COHORTIA_QUEUE holds its URL, and otherwise SQLite in the cache folder."""
    if url := redis_url():
        return _redis_broker(url, os.getpid())
    folder = cache_folder("queue")
    # Files have a database of their own, so that writing a large one holds up no heartbeat.
    queue, files = folder / "queue.db", folder / "files.db"
    lanes, marks = database(queue, lambda: ({lane: _Sqlite(lane, queue) for lane in LANES}, _Sqlite("marks", queue)))
    return Broker(lanes, marks, database(files, lambda: _Sqlite("files", files)))


@functools.cache
def _redis_broker(url: str, process: int) -> Broker:
    pool = redis.ConnectionPool.from_url(url, socket_connect_timeout=3, socket_timeout=30, max_connections=1_000)

    def storage(name: str) -> _Redis:
        return _Redis(f"cohortia{name}", blocking=False, connection_pool=pool)

    return Broker({lane: storage(lane) for lane in LANES}, storage("marks"), storage("files"))


def is_out_of_space(error: BaseException) -> bool:
    if isinstance(error, sqlite3.Error):
        # SQLite has half a dozen names for a full disk, depending on which of its files could not grow.
        full = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        return full or shutil.disk_usage(cache_folder("")).free < MEGABYTE
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return isinstance(error, redis.exceptions.OutOfMemoryError)
