"""Cohortia: population microsimulation. The wheel installs this file as the package's `__init__.py`.

The names in `__all__` are the interface for outside models. Every other module is internal.
"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.households.interface import OutsideModel, Persons, Rate

__all__ = ["OutsideModel", "Persons", "Rate"]

_FOLDER = Path(__file__).resolve().parent


def main() -> None:
    _find_modules()
    from cli.main import main as run

    sys.exit(run())


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'cohortia' has no attribute {name!r}")
    _find_modules()
    from engine.households import interface

    return getattr(interface, name)


def _find_modules() -> None:
    """The folders import each other by their plain names, as they do in a checkout."""
    if (_FOLDER / "cli").is_dir() and str(_FOLDER) not in sys.path:
        sys.path.insert(0, str(_FOLDER))
