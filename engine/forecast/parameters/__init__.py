"""The forecast's parameters, in a file for each step. No other tuned number stands in its formulas.

Each is `fitted` (on what) or `assumed` (why). Growth is that of the log, and a pair of ages leaves out its upper end.
"""

import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Any, NamedTuple

METHOD_VERSION = 3  # raise it when the same counts, settings and seed give other numbers

Value = float | tuple[float, ...]


class Parameter(NamedTuple):
    step: str
    value: Value
    unit: str
    meaning: str
    origin: str


def _parameter(step: str, value: Any, unit: str, meaning: str, fitted: str = "", assumed: str = "") -> Parameter:
    origin = f"fitted on {fitted}" if fitted else f"assumed: {assumed}"
    return Parameter(step, tuple(value) if isinstance(value, list) else value, unit, meaning, origin)


_STEPS = (
    *("counts", "breaks", "reference", "fertility", "mortality", "migration"),
    *("whole", "differentials", "uncertainty", "calibration", "paths"),
)
TABLE = {
    name: _parameter(step, **entry)
    for step in _STEPS
    for name, entry in tomllib.loads((resources.files(__name__) / f"{step}.toml").read_text(encoding="utf-8")).items()
}


@dataclass(frozen=True)
class Parameters:
    """Each name in the table is an attribute. `DEFAULTS.replace(turnover=0.015)` changes one for a forecast."""

    changed: tuple[tuple[str, Value], ...] = ()

    def replace(self, **values: Value) -> "Parameters":
        if unknown := sorted(values.keys() - TABLE.keys()):
            raise ValueError(f"The forecast has no parameter {unknown[0]!r}. Their names are in its workbook.")
        changed = sorted((dict(self.changed) | values).items())
        return Parameters(tuple((name, value) for name, value in changed if value != TABLE[name].value))

    def __getattr__(self, name: str) -> Any:
        if name not in TABLE:
            raise AttributeError(name)
        return dict(self.changed).get(name, TABLE[name].value)


DEFAULTS = Parameters()
