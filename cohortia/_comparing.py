"""`cohortia.compare`."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from cohortia._result import Result
from components.comparison import Comparison
from components.standalone import standalone
from data.files import check_outputs, write_output
from data.tables.writing import SUFFIXES, write_tables
from engine.errors import InputError
from service.comparing import REPORTS, compared, describe, document, for_areas

File = str | PathLike[str]
Run = Result | File
Areas = str | Sequence[str] | None


@dataclass(frozen=True, eq=False, repr=False)
class Compared:
    """Runs side by side. `areas` takes names or codes of areas and regions, which are added up within each run."""

    _comparison: Comparison
    tables = ("comparison", "assumptions", "runs")
    figures = ("population", "differences")

    def table(self, name: str = "comparison") -> pd.DataFrame:
        """One of `tables`. The first has every run and its difference, by area and year."""
        return self._comparison.tables()[_one_of(name, self.tables, "table")]

    def figure(self, name: str = "population", *, areas: Areas = None) -> go.Figure:
        """One of `figures`."""
        chosen = self._for(areas)
        figure = chosen.overlaid() if _one_of(name, self.figures, "figure") == "population" else chosen.differences()
        return standalone(figure)

    def summary(self, *, areas: Areas = None) -> dict[str, Any]:
        """What the command prints with --json."""
        return self._for(areas).summary()

    def save(self, path: File) -> None:
        """The tables, as --out writes them."""
        check_outputs([(Path(path), SUFFIXES)])
        write_output(Path(path), write_tables(self._comparison.tables(), Path(path).suffix))

    def report(self, path: File, *, areas: Areas = None) -> None:
        """A committee's report, as --report writes it."""
        check_outputs([(Path(path), REPORTS)])
        write_output(Path(path), document(self._for(areas), Path(path).suffix.lower()))

    def __repr__(self) -> str:
        return describe(self._comparison)

    def _for(self, areas: Areas) -> Comparison:
        return for_areas(self._comparison, _listed(areas))


def compare(
    *runs: Run | Sequence[Run] | Mapping[str, Run],
    report: File | None = None,
    report_for: Areas = None,
    out: File | None = None,
) -> Compared:
    """Set two to six runs of one place side by side: results or .cohortia files, or a dict of them by name.

    The first is the baseline. Differences are taken run by run, and are narrow where the runs share their seed.
    """
    given: list[tuple[str, Any]] = []
    for part in runs:
        given += list(part.items()) if isinstance(part, Mapping) else [("", one) for one in _listed(part)]
    given = [(str(name), run._run if isinstance(run, Result) else run) for name, run in given]
    comparison = compared(given, _listed(report_for), [*map(Path, _listed(out))], [*map(Path, _listed(report))])
    for warning in comparison.warnings:
        logging.getLogger("cohortia").warning("%s", warning)
    return Compared(comparison)


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def _one_of(name: str, names: Sequence[str], what: str) -> str:
    if name not in names:
        raise InputError(f"A comparison has no {what} {name!r}. It has {', '.join(names)}.")
    return name
