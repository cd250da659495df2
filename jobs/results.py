"""Finished results and previews on the web process's disk: in the cache, or among the saved runs."""

import contextlib
import io
import re
import threading
from collections import OrderedDict
from pathlib import Path
from typing import IO

import diskcache
import xarray as xr

from data import limits
from data.cache import STORAGE_ERRORS, open_cache
from data.home import lasting_folder
from engine.errors import InputError
from jobs import result_file

KEPT_SECONDS = 7 * 24 * 3600
PREVIEW_SECONDS = 600
_MOST_OPEN = 12

_open: OrderedDict[str, xr.Dataset] = OrderedDict()
_open_lock = threading.Lock()


class ResultGone(InputError):
    def __init__(self) -> None:
        super().__init__("This result has expired. Reload the page to run it again.")


def preview_id(run_id: str, batches: int) -> str:
    return f"{run_id}-{batches}"


def cache() -> diskcache.Cache:
    return open_cache("results", 3 * limits.RESULT_MEGABYTES.value)


def saved_path(run_id: str) -> Path:
    return lasting_folder("saved/results") / f"{_checked(run_id)}.zip"


def keep(result_id: str, file: IO[bytes]) -> None:
    file.seek(0)
    cache().set(result_id, file, read=True, expire=PREVIEW_SECONDS if "-" in result_id else KEPT_SECONDS, retry=True)


def exists(result_id: str) -> bool:
    """Whether `load` would succeed."""
    try:
        load(result_id)
    except ResultGone:
        return False
    return True


def load(result_id: str) -> xr.Dataset:
    """A result by its run's id, or a preview by `preview_id`. The arrays are read-only."""
    with _open_lock:
        if _checked(result_id) in _open and _is_stored(result_id):
            _open.move_to_end(result_id)
            return _open[result_id].copy()
    result = _from_cache(result_id)
    if result is None:
        result = _from_saved(result_id)
    with _open_lock:
        _open[result_id] = result
        while len(_open) > _MOST_OPEN:
            _open.popitem(last=False)
    return result.copy()


def _checked(result_id: object) -> str:
    if not isinstance(result_id, str) or not re.fullmatch(r"[0-9a-f]{32}(-[0-9]{1,6})?", result_id):
        raise ResultGone
    return result_id


def _is_stored(result_id: str) -> bool:
    with contextlib.suppress(*STORAGE_ERRORS):
        if result_id in cache():
            return True
    return saved_path(result_id).is_file()


def _from_cache(result_id: str) -> xr.Dataset | None:
    with contextlib.suppress(*STORAGE_ERRORS):
        file = cache().get(result_id, read=True, retry=True)
        if file is not None:
            with contextlib.suppress(result_file.DamagedResult):
                if isinstance(file, io.BufferedIOBase):
                    with file:
                        return result_file.read(file)  # type: ignore[arg-type]
            cache().delete(result_id, retry=True)
    return None


def _from_saved(result_id: str) -> xr.Dataset:
    try:
        with saved_path(result_id).open("rb") as file:
            return result_file.read(file)
    except (FileNotFoundError, result_file.DamagedResult):
        raise ResultGone from None
