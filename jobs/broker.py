"""What the page and the workers share, through huey's storage: two lanes of tasks, small marks and large files.

huey's storage is used without its task layer, because a batch needs what that layer lacks: to be noticed when its
worker dies, and to be stopped. All values are JSON or plain bytes.
"""

import functools
import json
import os
import secrets
import sqlite3
from typing import IO, Any, Literal

import pyarrow
import redis
from huey.constants import EmptyData
from huey.storage import BaseStorage, PriorityRedisStorage, SqliteStorage

from data.home import cache_folder
from engine.errors import InputError

Lane = Literal["quick", "long"]

# What an unreachable Redis or a full disk raises.
BROKER_ERRORS = (redis.RedisError, sqlite3.Error, OSError)

_CHUNK_BYTES = 8_000_000


class MissingFile(LookupError):
    """The queue no longer holds this file, or holds a damaged one."""


class Broker:
    def __init__(self, url: str | None, folder: str) -> None:
        def storage(name: str, database: str) -> BaseStorage:
            if url:
                pool = redis.ConnectionPool.from_url(url, socket_connect_timeout=3, socket_timeout=30)
                return PriorityRedisStorage(f"cohortia{name}", blocking=False, connection_pool=pool)
            return SqliteStorage(name, filename=f"{folder}/{database}.db", fsync=False, timeout=30)

        self._lanes = {"quick": storage("quick", "queue"), "long": storage("long", "queue")}
        self._marks = storage("marks", "queue")
        # A database of its own, so that writing a large file holds up no heartbeat.
        self._files = storage("files", "files")

    def enqueue(self, lane: Lane, task: tuple[str, str], priority: int) -> None:
        self._lanes[lane].enqueue(json.dumps(task).encode(), priority)

    def take(self, lane: Lane) -> tuple[str, str] | None:
        task = self._lanes[lane].dequeue()
        return None if task is None else tuple(json.loads(bytes(task)))

    def waiting(self) -> set[tuple[str, str]]:
        return {tuple(json.loads(bytes(task))) for lane in self._lanes.values() for task in lane.enqueued_items()}

    def mark(self, key: str, value: Any) -> None:
        self._marks.put_data(key, json.dumps(value).encode())

    def mark_if_new(self, key: str, value: Any) -> bool:
        return bool(self._marks.put_if_empty(key, json.dumps(value).encode()))

    def read_mark(self, key: str) -> Any:
        value = self._marks.peek_data(key)
        return None if value is EmptyData else json.loads(bytes(value))

    def unmark(self, key: str) -> None:
        self._marks.delete_data(key)

    def marks(self, prefix: str = "") -> dict[str, Any]:
        """The marks under a prefix, by the rest of their keys."""
        items = self._marks.result_items().items()
        named = ((key.decode() if isinstance(key, bytes) else key, value) for key, value in items)
        return {key[len(prefix) :]: json.loads(bytes(value)) for key, value in named if key.startswith(prefix)}

    def put_file(self, key: str, file: IO[bytes]) -> None:
        """Store a file in compressed chunks. Its mark lists them, and says `whole` only once all are there."""
        self.drop_file(key)
        copy = secrets.token_hex(8)
        sizes: list[int] = []
        file.seek(0)
        while chunk := file.read(_CHUNK_BYTES):
            sizes.append(len(chunk))
            self.mark(key, {"copy": copy, "sizes": sizes, "whole": False})
            self._files.put_data(f"{copy}/{len(sizes) - 1}", pyarrow.compress(chunk, "zstd", asbytes=True))
        self.mark(key, {"copy": copy, "sizes": sizes, "whole": True})

    def has_file(self, key: str) -> bool:
        return bool((self.read_mark(key) or {}).get("whole"))

    def get_file(self, key: str, file: IO[bytes]) -> None:
        listing = self.read_mark(key)
        if not listing or not listing["whole"]:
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
    url = os.environ.get("COHORTIA_QUEUE") or None
    if url and not url.startswith(("redis://", "rediss://", "unix://")):
        raise InputError("COHORTIA_QUEUE is not a Redis URL. Write it like redis://host:6379/0, or unset it.")
    return _broker(url, str(cache_folder("queue")), os.getpid())


@functools.cache
def _broker(url: str | None, folder: str, process: int) -> Broker:
    return Broker(url, folder)
