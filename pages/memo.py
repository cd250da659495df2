"""Remember what pages derive from results, in the disk cache and as JSON."""

import contextlib
from collections.abc import Callable
from typing import Any

import orjson
from flask_caching import Cache
from flask_caching.backends.base import BaseCache
from plotly.io.json import to_json_plotly

from data.cache import STORAGE_ERRORS, views
from data.computed import code_version


class DiskBackend(BaseCache):
    """A full disk or a damaged entry is a miss."""

    def get(self, key: str) -> Any:
        with contextlib.suppress(*STORAGE_ERRORS, orjson.JSONDecodeError):
            return orjson.loads(views().get(key, b"null"))
        return None

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        with contextlib.suppress(*STORAGE_ERRORS):
            return views().set(key, to_json_plotly(value).encode(), expire=timeout)
        return False


cache = Cache(config={"CACHE_TYPE": f"{__name__}.DiskBackend"})


def memoised(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function of a result's id and plain values. Its figures and components may come back as their JSON."""
    version = code_version("components", "models", "pages")
    return cache.memoize(timeout=24 * 3600, make_name=lambda name: f"{name}-{version}")(function)
