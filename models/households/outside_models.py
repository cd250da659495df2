"""Load outside models. Code comes from two places only: a file named on the command line, or an installed package.

Settings hold a model's name. A file gets one through `register_file`, which only the command calls and which tells
only its own process, so no link, upload or stored run can make a server load a file.
"""

import functools
import hashlib
import importlib.metadata
import os
import sys
import traceback
import types
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.households.interface import OutsideModel

ENTRY_POINTS = "cohortia.models"

_files: dict[str, tuple[Path, OutsideModel]] = {}


@functools.cache
def installed() -> dict[str, importlib.metadata.EntryPoint]:
    return {entry.name: entry for entry in importlib.metadata.entry_points(group=ENTRY_POINTS)}


def names_of(given: Any) -> list[str]:
    """Of files, installed names or, from Python, the models themselves."""
    return [_name_of(one) for one in (given if isinstance(given, list | tuple) else [given])]


def _name_of(given: Any) -> str:
    if isinstance(given, str | os.PathLike):
        return str(given) if given in installed() and not Path(given).is_file() else register_file(Path(given))
    name = f"{type(given).__name__}-{id(given):x}"
    _files[name] = Path(type(given).__name__), _checked(given, repr(given)[:60])
    return name


def register_file(path: Path) -> str:
    """Run a model file, and return the name under which settings can refer to its `model`."""
    try:
        source = path.read_bytes()
    except OSError as error:
        also = f" The installed models are {', '.join(installed())}." if installed() else ""
        raise InputError(f"The model {path} could not be read: {error.strerror}. Check the path.{also}") from None
    name = f"file-{hashlib.sha256(source).hexdigest()[:16]}"
    module = types.ModuleType(f"cohortia_model_{name[5:]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except Exception as error:  # anything at all: it is the user's code
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f", line {lines[-1]}" if lines else ""
        raise InputError(f"The model {path}{place}: {type(error).__name__}: {error}") from None
    _files[name] = path, _checked(getattr(module, "model", None), str(path))
    return name


def load(name: str) -> OutsideModel:
    if name in _files:
        return _files[name][1]
    if name not in installed():
        raise InputError(
            f"No model called {name[:60]!r} is installed here. A model's file runs only from the command line.",
            "models",
        )
    try:
        model = installed()[name].load()
    except Exception as error:
        raise InputError(f"The model {name} could not be loaded: {type(error).__name__}: {error}", "models") from None
    return _checked(model, name)


def as_typed(name: str) -> str:
    return str(_files[name][0]) if name in _files else name


def _checked(model: object, origin: str) -> OutsideModel:
    if not isinstance(model, OutsideModel):
        raise InputError(
            f"{origin} gives no model. Derive a class from cohortia.OutsideModel, and end with: model = YourClass()"
        )
    return model
