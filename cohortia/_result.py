"""What a function gives back, and what a saved file opens as."""

from __future__ import annotations

import html
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.standalone import standalone
from data.files import check_outputs, read_input, write_output
from engine.errors import InputError
from models.catalogue import model_for
from models.model import Model
from models.outputs import DOCUMENTS
from service import run_file
from service.exports import SUFFIXES, export, json_text, settings_table


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A finished run. `dataset` holds all that it kept, with its settings and sources in `dataset.attrs`."""

    dataset: xr.Dataset
    _inputs: Mapping[str, bytes] = field(default_factory=dict)
    _input_paths: Sequence[Path] = ()

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return list(self._outputs("table"))

    @property
    def figures(self) -> list[str]:
        """The names that `figure` takes."""
        return list(self._outputs("figure"))

    def table(self, name: str | None = None, **view: Any) -> pd.DataFrame:
        """One of `tables`; by default the first."""
        return self._draw("table", name, view)

    def figure(self, name: str | None = None, *, year: float | None = None, **view: Any) -> go.Figure:
        """A chart of the page; by default the first. `year` is a pyramid's.

        The view is the page's too, under the names in its link: `areas=["Oslo"]`, `quantity="80-plus"`.
        """
        if (figure := self._draw("figure", name, view)) is None:
            raise InputError(f"This run has nothing to show in {name!r}: it needs several runs, areas or groups.")
        return standalone(figure, year)

    def summary(self) -> dict[str, Any]:
        """What the command prints with --json."""
        return json.loads(json_text(self.dataset))

    def save(self, path: str | PathLike[str]) -> None:
        """A .cohortia file holds the run with its inputs, for `load` or the page. Other suffixes give its tables."""
        check_outputs([(Path(path), SUFFIXES)], self._input_paths)
        suffix = Path(path).suffix.lower()
        whole = suffix == run_file.SUFFIX
        write_output(Path(path), run_file.write(self.dataset, self._inputs) if whole else export(self.dataset, suffix))

    def report(self, path: str | PathLike[str], **view: Any) -> None:
        """A committee's report of a forecast, of areas or of a country: .docx, .html, or its numbers as .xlsx.

        It is about `areas` (by default all), up to `map_year`; `pages="each"` adds a page for each of them.
        """
        for output in self._model.outputs:
            if output.document:
                check_outputs([(Path(path), DOCUMENTS)], self._input_paths)
                chosen = self._viewed(view)
                return write_output(Path(path), output.document(chosen, Path(path).suffix.lower()))
        raise InputError(f"{self._model.name} has no report for a committee. Its page offers a report of all charts.")

    def __repr__(self) -> str:
        notes = [f"Warning: {warning}" for warning in self.dataset.attrs.get("warnings", ())]
        names = f"Tables: {', '.join(self.tables)}\nFigures: {', '.join(self.figures)}"
        return "\n\n".join([self._model.describe(self.dataset), *notes, names])

    def _repr_html_(self) -> str:
        title, _, rest = repr(self).partition("\n")
        return f'<h4>{html.escape(title)}</h4><pre style="white-space: pre-wrap">{html.escape(rest)}</pre>'

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/plain": repr(self), "text/html": self._repr_html_()}, raw=True)
        for name in self.figures[:1]:
            if (figure := self._draw("figure", name, {})) is not None:
                display(standalone(figure)._repr_mimebundle_(), raw=True)

    @property
    def _run(self) -> run_file.Run:
        return run_file.Run(self.dataset, self._inputs)

    @property
    def _model(self) -> Model[Any]:
        return model_for(self.dataset.attrs["kind"])

    def _outputs(self, part: str) -> dict[str, Callable[[xr.Dataset], Any]]:
        found = {
            one.name: draw for one in self._model.outputs if (draw := getattr(one, part)) and one.when(self.dataset)
        }
        return found | ({"settings": settings_table} if part == "table" else {})

    def _draw(self, part: str, name: str | None, view: Mapping[str, Any]) -> Any:
        outputs = self._outputs(part)
        if (name := name or next(iter(outputs), "")) not in outputs:
            raise InputError(f"This run has no {part} {name!r}. It has {', '.join(outputs)}.")
        return outputs[name](self._viewed(view))

    def _viewed(self, view: Mapping[str, Any]) -> xr.Dataset:
        from service.views import strictly_viewed  # it brings the regional engine and the places

        return strictly_viewed(self._model, self.dataset, view)


def load(path: str | PathLike[str]) -> Result:
    """Open a run that `Result.save`, `--out` or the page wrote. It is not computed again."""
    return Result(*run_file.read(read_input(Path(path)), str(path)))
