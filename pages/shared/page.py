"""What a page supplies, and the helpers for its layout and its link."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import xarray as xr
from dash import Input, clientside_callback, html

from components.report import Section
from engine.errors import InputError
from models.settings import RunSettings

Query = Mapping[str, str]
Settings = TypeVar("Settings", bound=RunSettings)


@dataclass(frozen=True)
class Page:
    path: str
    name: str
    layout: Callable[[Query], Any]
    # The charts and tables of a result's report. The query is the page's own, so it says what the visitor had chosen.
    report: Callable[[xr.Dataset, Query], Sequence[Section]] | None = None


def two_columns(title: str, lead: str, controls: Sequence[Any], results: Sequence[Any]) -> html.Div:
    sidebar = [html.H1(title), html.P(lead, className="lead"), *controls]
    return html.Div(
        [
            html.Div(sidebar, className="card sidebar"),
            html.Div(list(results), className="results", id="results", tabIndex=-1),
        ],
        className="page",
    )


def from_link(kind: type[Settings], query: Query, defaults: Mapping[str, Any]) -> tuple[Settings, str]:
    """A link's settings over the page's defaults. One that cannot be used is dropped, and the message says why."""
    given = dict(query)
    problems: list[str] = []
    while True:
        try:
            return kind.from_query({**defaults, **given}), " ".join(problems)
        except InputError as error:
            if not given:
                raise
            field = (error.field or "").partition(".")[0]
            problems.append(f"Part of this link could not be used, so a default stands in for it. {error}")
            given = {name: value for name, value in given.items() if name != field} if field in given else {}


def remember(**controls: str | tuple[str, str]) -> None:
    """Keep controls that are no settings in the link, each under its keyword. Give an id, or an id and a property."""
    inputs = [Input(control, "value") if isinstance(control, str) else Input(*control) for control in controls.values()]
    function = f"(...values) => window.dash_clientside.runs.remember({json.dumps(list(controls))}, ...values)"
    clientside_callback(function, *inputs, prevent_initial_call=True)


def number_in(query: Query, name: str) -> float | None:
    """A view's number from a link; None if it is missing or no number."""
    try:
        value = float(query.get(name, ""))
    except ValueError:
        return None
    return (int(value) if value.is_integer() else value) if abs(value) < 1e15 else None
