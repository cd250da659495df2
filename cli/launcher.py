"""Cohortia: population microsimulation. The wheel installs this file as the package's `__init__.py`."""

import sys
from pathlib import Path

# The folders import each other by their plain names, as they do in a checkout.
_FOLDER = Path(__file__).resolve().parent
if (_FOLDER / "cli").is_dir() and str(_FOLDER) not in sys.path:
    sys.path.insert(0, str(_FOLDER))


def main() -> None:
    from cli.main import main as run

    sys.exit(run())
