"""Long computations that workers and later commands share through the disk cache, as arrays and JSON."""

import contextlib
import dataclasses
import functools
import hashlib
import json
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import diskcache
import numpy as np
from filelock import FileLock

from data.cache import STORAGE_ERRORS, open_cache
from data.home import cache_folder

KEPT_SECONDS = 24 * 3600
_WORTH_KEEPING_SECONDS = 0.2  # of processor time; assumed, as some ten times what reading it back takes
_ROOT = Path(__file__).resolve().parents[1]
_CONTAINERS = {kind.__name__: kind for kind in (tuple, list, frozenset, dict)}

Result = TypeVar("Result")


@functools.cache
def code_version(*folders: str) -> str:
    """A hash of the code and pinned data in these folders, so that no one has to remember to raise a number."""
    found = hashlib.sha256()
    for folder in folders:
        for path in sorted(path for path in (_ROOT / folder).rglob("*") if path.suffix in (".py", ".toml")):
            found.update(path.read_bytes())
    return found.hexdigest()[:12]


def cache() -> diskcache.Cache:
    return open_cache("computed")


def computed_once(function: Callable[..., Result], *arguments: Any, always: bool = False) -> Result:
    """`function(*arguments)`, unless some process has worked it out already or is doing so now.

    The arguments and the result may hold arrays, plain values, and the engine's dataclasses and named tuples.
    A result that was quick to make is not kept, unless `always`.
    """
    key = digest((code_version("engine", "data"), function.__module__, function.__qualname__, arguments))
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):
            name = f"{function.__name__}-{key[:2]}"
            held.enter_context(FileLock(cache_folder("locks") / name, is_singleton=True))
        if (arrays := _read(key)) is None:
            began = time.thread_time()
            arrays = _packed(function(*arguments))
            if always or time.thread_time() - began >= _WORTH_KEEPING_SECONDS:
                _write(key, arrays)
    # Its maker unpacks it too: a sum's last digits depend on how its array lies in memory.
    return _unpacked(json.loads(arrays["tree"].tobytes()), arrays)


def digest(value: Any) -> str:
    found = hashlib.sha256()
    for array in _packed(value).values():
        found.update(f"{array.dtype} {array.shape}".encode())
        found.update(array.ravel().view(np.uint8).data)
    return found.hexdigest()


def _packed(value: Any) -> dict[str, np.ndarray]:
    arrays: dict[str, np.ndarray] = {}

    def tree(part: Any) -> Any:
        if isinstance(part, np.ndarray | np.generic):
            arrays[name := str(len(arrays))] = np.asarray(part, order="C")
            return ["array" if isinstance(part, np.ndarray) else "scalar", name]
        if part is None or type(part) in (bool, int, float, str):
            return part
        if type(part) in _CONTAINERS.values():
            items = part.items() if isinstance(part, dict) else sorted(part) if isinstance(part, frozenset) else part
            return [type(part).__name__, [tree(item) for item in items]]
        _engine_class(path := f"{type(part).__module__}.{type(part).__name__}")
        return [path, {name: tree(field) for name, field in _given(part).items()}]

    text = json.dumps(tree(value))
    return arrays | {"tree": np.frombuffer(text.encode(), np.uint8)}


def _given(record: Any) -> dict[str, Any]:
    """Defaults are left out, so that they come back as the very objects that the engine knows them by."""
    if isinstance(record, tuple):
        return record._asdict()  # type: ignore[attr-defined]
    values = [(one, getattr(record, one.name)) for one in dataclasses.fields(record) if one.init]
    return {one.name: value for one, value in values if value is not one.default or not dataclasses.is_dataclass(value)}


def _unpacked(tree: Any, arrays: dict[str, np.ndarray]) -> Any:
    if not isinstance(tree, list):
        return tree
    kind, content = tree
    if kind in ("array", "scalar"):
        return arrays[content] if kind == "array" else arrays[content][()]
    if kind in _CONTAINERS:
        return _CONTAINERS[kind](_unpacked(item, arrays) for item in content)
    return _engine_class(kind)(**{name: _unpacked(part, arrays) for name, part in content.items()})


def _engine_class(path: str) -> Any:
    """Unlike a pickle, an entry can name nothing but the engine's plain records."""
    module, _, name = path.rpartition(".")
    kind = getattr(sys.modules.get(module), name, None)
    is_record = isinstance(kind, type) and (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"))
    if not is_record or not kind.__module__.removeprefix("cohortia.").startswith("engine."):
        raise TypeError(f"{path} is no dataclass or named tuple of the engine, so it can't be shared.")
    return kind


def _read(key: str) -> dict[str, np.ndarray] | None:
    try:
        if (file := cache().get(key, read=True)) is None:
            return None
        with file, np.load(file, allow_pickle=False) as arrays:  # the zip's checksums find any damage
            return dict(arrays)
    except (*STORAGE_ERRORS, zipfile.BadZipFile, ValueError, EOFError):
        return None


def _write(key: str, arrays: dict[str, np.ndarray]) -> None:
    with contextlib.suppress(*STORAGE_ERRORS), tempfile.TemporaryFile(dir=cache_folder("scratch")) as file:
        np.savez(file, allow_pickle=False, **arrays)
        file.seek(0)
        cache().set(key, file, read=True, expire=KEPT_SECONDS)
