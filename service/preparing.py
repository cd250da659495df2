"""Work that a server does once, in the background. Its state lies on the disk, where every web process sees it."""

import contextlib
import hashlib
import json
import logging
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from data import waiting
from data.home import atomic_file, cache_folder
from engine.errors import InputError

_PATIENCE_SECONDS = 1.5
_FAILURE_STANDS_SECONDS = 60

logger = logging.getLogger("cohortia")


def in_background(words: str, work: Callable[[], object]) -> None:
    """Returns if the work ends within a moment. A recent failure is told again, in place of a new try."""

    def do() -> None:
        with contextlib.suppress(Timeout, InputError), shown(words, timeout=0):
            work()

    if not _state(_path(words)).get("failure"):
        (thread := threading.Thread(target=do, daemon=True)).start()
        thread.join(_PATIENCE_SECONDS)
    if state := _state(_path(words)):
        raise waiting.NotYet(state.get("failure") or f"{words}. This happens once, and the page goes on by itself.")


@contextlib.contextmanager
def shown(words: str, timeout: float = -1) -> Iterator[None]:
    """Pages show these words, and what `waiting.report` hears, until the block ends."""
    path, last = _path(words), 0.0

    def tell(fraction: float, failure: str = "") -> None:
        nonlocal last
        if failure or time.monotonic() - last > 0.3:
            last = time.monotonic()
            with contextlib.suppress(OSError), atomic_file(path) as file:
                file.write(json.dumps({"words": words, "fraction": fraction, "failure": failure}).encode())

    with FileLock(path.with_suffix(".lock"), timeout=timeout):
        token = waiting.report.set(tell)
        try:
            tell(0.0)
            yield
        except Exception as error:
            if not isinstance(error, InputError):
                logger.exception("%s failed.", words)
            tell(0.0, str(error) if isinstance(error, InputError) else f"{words} failed. The server's log has details.")
            raise InputError(str(error)) from None
        finally:
            waiting.report.reset(token)
        path.unlink(missing_ok=True)


def states() -> list[dict[str, Any]]:
    return [state for path in sorted(cache_folder("preparing").glob("*.json")) if (state := _state(path))]


def forget_failures() -> None:
    for path in cache_folder("preparing").glob("*.json"):
        if _state(path).get("failure"):
            path.unlink(missing_ok=True)


def _path(words: str) -> Path:
    return cache_folder("preparing") / f"{hashlib.sha256(words.encode()).hexdigest()[:16]}.json"


def _state(path: Path) -> dict[str, Any]:
    """Empty unless the work is under way, which its lock proves, or has lately failed."""
    try:
        state = json.loads(path.read_bytes())
        if state["failure"]:
            return state if time.time() - path.stat().st_mtime < _FAILURE_STANDS_SECONDS else {}
        with FileLock(path.with_suffix(".lock"), timeout=0):
            return {}
    except Timeout:
        return state
    except (OSError, ValueError):
        return {}
