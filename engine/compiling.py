"""numba's `njit`, with its cache in the user's cache folder, under a hash of the code that a function can reach.

numba's own cache lies beside the source, which may be read-only, and misses a change in a function of another file.
"""

import functools
import hashlib
import os
import re
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, InTreeCacheLocator
from numba.core.runtime import rtsys

_ENGINE = Path(__file__).resolve().parent
_IMPORT = re.compile(r"^ *from (?:cohortia\.)?engine\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_config: Any = numba.config
_LAST_NUMBA_READ = (0, 68)  # whose source `_LightCache` was checked against; a later one loads in its own way
_configuring = threading.Lock()


def njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def decorate(function: Callable[..., Any]) -> Any:
        with _configuring:  # other libraries' functions keep their own places
            usual, _config.CACHE_LOCATOR_CLASSES = _config.CACHE_LOCATOR_CLASSES, f"{__name__}.Locator"
            try:
                compiled: Any = numba.njit(**options)(function)
                if options.get("cache") and not _config.DISABLE_JIT and numba.version_info.short <= _LAST_NUMBA_READ:
                    compiled._cache.__class__ = _LightCache
                return compiled
            except RuntimeError:  # no folder can be written, so each process compiles for itself
                options["cache"] = False
                return numba.njit(**options)(function)
            finally:
                _config.CACHE_LOCATOR_CLASSES = usual

    return decorate


class _LightCache(FunctionCache):
    """Loads compiled code without setting up the compiler, which takes a fifth of a short command's time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Beside the context's own symbols, such code can call only the runtime's and those of hashing.
        from numba.cpython import hashing  # noqa: F401

        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class Locator(InTreeCacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self.key = _key(Path(file).resolve())
        parent = _config.CACHE_DIR or platformdirs.user_cache_path("cohortia", appauthor=False)
        if not _is_writable(Path(parent)):
            parent = os.environ.get("COHORTIA_HOME") or parent
        self.folder = Path(parent).expanduser() / "compiled" / f"{function.__module__}-{self.key}"

    def get_cache_path(self) -> str:
        return str(self.folder)

    def get_source_stamp(self) -> str:
        return self.key


def _is_writable(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110 - never raises
    return nearest.is_dir() and os.access(nearest, os.W_OK)


@functools.cache
def _key(file: Path) -> str:
    """Of this file, and of all that it imports from the engine, directly or not."""
    sources, waiting = {}, [file]
    while waiting:
        if (path := waiting.pop()) not in sources and path.is_file():
            sources[path] = path.read_text(encoding="utf-8")
            for module, names in _IMPORT.findall(sources[path]):
                stem = _ENGINE.joinpath(*module.split("."))
                waiting += [stem.with_suffix(".py"), *(stem / f"{name}.py" for name in re.findall(r"\w+", names))]
    return hashlib.sha256("".join([numba.__version__, *sorted(sources.values())]).encode()).hexdigest()[:16]
