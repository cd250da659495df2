"""A cache for readings that take long."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

Reader = TypeVar("Reader", bound=Callable[..., Any])


def read_once(kept: int) -> Callable[[Reader], Reader]:
    """Keep the last few results. Batches that start together wait for one reading, but nobody waits for another's."""

    def decorate(read: Reader) -> Reader:
        cached, guard = functools.lru_cache(maxsize=kept)(read), threading.Lock()
        locks: WeakValueDictionary[tuple[Any, ...], threading.Lock] = WeakValueDictionary()

        @functools.wraps(read)
        def once(*arguments: Any) -> Any:
            with guard:
                lock = locks.setdefault(arguments, threading.Lock())
            with lock:
                return cached(*arguments)

        return cast(Reader, once)

    return decorate
