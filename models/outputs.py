"""What a result shows. An output is a few functions of the result; the visitor's view travels in its attrs."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.report import Section
from engine.errors import InputError

View = Mapping[str, str]  # as a link holds it
DOCUMENTS = (".docx", ".html", ".xlsx")


@dataclass(frozen=True)
class Choice:
    """A control that changes the view, not the run. Its name is its parameter in the link."""

    name: str
    label: str
    kind: Literal["one", "several", "whole", "number", "text", "tick"] = "one"
    options: Mapping[str, str] | None = None  # values and labels; the first is the default
    offer: Callable[[xr.Dataset], Mapping[str, str]] | None = None  # in their place, where they depend on the result
    settle: Callable[[xr.Dataset], str | list[str]] | None = None  # the value, as far as this result has it
    initial: Callable[[View], Any] | None = None  # the value, where it is more than the link's text
    needs: tuple[str, Sequence[str]] | None = None  # shown only while another choice has one of these values
    placeholder: str = ""
    style: Mapping[str, Any] | None = None  # further properties of the control

    def value(self, result: xr.Dataset) -> str:
        """Of a choice among fixed options."""
        wanted, options = view_of(result).get(self.name, ""), self.options or {}
        return wanted if wanted in options else next(iter(options))


@dataclass(frozen=True)
class Output:
    name: str
    table: Callable[[xr.Dataset], pd.DataFrame] | None = None  # a sheet of the workbook; CSV holds the first
    json: Callable[[xr.Dataset], Any] | None = None  # under its name in --json
    figure: Callable[[xr.Dataset], go.Figure | None] | None = None
    card: Callable[[xr.Dataset], Any] | None = None  # blocks of components.cards: one, a list or None
    tab: str = ""  # where the page shows the figure and the card
    section: str | None = None  # the report's heading for them: by default the tab's, and "" for none
    when: Callable[[xr.Dataset], bool] = lambda result: True
    choices: Sequence[Choice] = ()  # their controls stand above it
    heading: str = ""  # gives those controls a card of their own
    apart: bool = False  # its choices concern no other output: they stand in its card, and redraw it alone
    wide: bool = False
    slider: bool = False  # for a figure with a frame for each year
    click: Literal["", "pick", "open"] = ""  # on a map: pick the area, or open the place's link
    flag: str = ""  # the help of --<name> FILE, for a table that is too large for the workbook
    bundle: Callable[[xr.Dataset], dict[str, pd.DataFrame]] | None = None  # several tables, which `flag` writes
    pages: Callable[[xr.Dataset], object] = lambda result: None  # refuses too long a document, from the areas alone
    document: Callable[[xr.Dataset, str], bytes] | None = None  # in their place: a file with one of the DOCUMENTS

    def tables(self, result: xr.Dataset) -> dict[str, pd.DataFrame]:
        return self.bundle(result) if self.bundle else {self.name: self.table(result)} if self.table else {}

    @property
    def heading_in_report(self) -> str:
        return self.tab[:1].upper() + self.tab[1:] if self.section is None else self.section


def viewed(result: xr.Dataset, view: View) -> xr.Dataset:
    return result.assign_attrs(view=dict(view))


def view_of(result: xr.Dataset) -> View:
    return result.attrs.get("view", {})


def number_in(view: View, name: str) -> float | None:
    """None if it is missing or no number."""
    try:
        value = float(view.get(name, ""))
    except ValueError:
        return None
    return (int(value) if value.is_integer() else value) if abs(value) < 1e15 else None


def summary(outputs: Sequence[Output], result: xr.Dataset) -> dict[str, Any]:
    return {output.name: output.json(result) for output in outputs if output.json and output.when(result)}


def tables(outputs: Sequence[Output], result: xr.Dataset) -> Iterator[tuple[str, pd.DataFrame]]:
    for output in outputs:
        if output.table and not output.flag and output.when(result):
            yield output.name, output.table(result)


def sections(outputs: Sequence[Output], result: xr.Dataset) -> list[Section]:
    """The report's. A view that this result cannot answer is left out."""
    items: dict[str, list[Any]] = {}
    for output in outputs:
        heading = output.heading_in_report
        for draw in filter(None, (output.figure, output.card) if heading and output.when(result) else ()):
            with contextlib.suppress(InputError):
                drawn = draw(result)
                items.setdefault(heading, []).extend(drawn if isinstance(drawn, list) else [drawn])
    return [Section(*section) for section in items.items()]
