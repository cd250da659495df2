"""The fields of one assumption in the scenario editor, with its editable table."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, dcc, html, no_update

from components import cards, controls
from data.series import read_series
from engine.errors import InputError
from models.country.scenario import ASSUMPTIONS, Assumption

_TARGET, _TABLE = {"target": "A target by a year"}, {"table": "My own table"}
_VALUE_LABELS = {"target": "Target", "factor": "Factor", "change": "Years to add", "count": "People a year"}
_HIGHEST_PASTED = {"fertility": 100.0, "life_expectancy": 1000.0, "migration": None}


def kinds(of_un: bool) -> dict[str, dict[str, str]]:
    """Each assumption's, with their labels. They change the UN's medium variant, or else a principal forecast."""
    usual = {"un": "UN medium" if of_un else "Principal", "high": "High", "low": "Low"}
    factor = {"factor": "A factor on the UN's" if of_un else "A factor on the principal"}
    levels = {"constant": "Constant", "replacement": "Replacement level"}
    return {
        "fertility": usual
        | ({"high": "UN high", "low": "UN low"} if of_un else {})
        | levels
        | _TARGET
        | factor
        | _TABLE,
        "life_expectancy": usual | {"constant": "Constant"} | _TARGET | {"change": "Years more or less"} | _TABLE,
        "migration": usual | {"zero": "Zero", "count": "A count each year"} | factor | _TABLE,
    }


def parts_used(kind: str) -> set[str]:
    return {"target": {"value", "year"}, "table": {"table"}}.get(kind, {"value"} if kind in _VALUE_LABELS else set())


def layout(id: str, name: str, labels: Mapping[str, str], assumption: Assumption, sketch_height: int) -> html.Div:
    """The ids of its parts begin with `id`."""
    label, value_shown, year_shown, table_hidden = _shown(assumption.kind)
    numbers = controls.row(
        controls.number_input(f"{id}-value", label, assumption.value, whole=False, display=value_shown),
        controls.number_input(f"{id}-year", "By the year", assumption.year, display=year_shown),
    )
    stores: dict[str, Any] = {"data-series": f"{id}-table", "data-paste-to": f"{id}-pasted"}
    stores["aria-label"] = ASSUMPTIONS[name]
    sheet = html.Div(className="sheet", role="group", **stores)
    how = "Type in a cell, or click one and paste two columns from a spreadsheet: years and values."
    return html.Div(
        [
            controls.select(f"{id}-kind", ASSUMPTIONS[name], labels, assumption.kind),
            numbers,
            html.Div([sheet, cards.note(how)], id=f"{id}-editor", hidden=table_hidden),
            *(dmc.Text(id=f"{id}-{part}", size="xs", c="#b3260c") for part in ("table-error", "paste-error")),
            dcc.Store(id=f"{id}-table", data=assumption.table),
            dcc.Store(id=f"{id}-pasted"),
            html.Div(html.Div(id=f"{id}-sketch", style={"height": sketch_height}), id=f"{id}-course"),
        ],
        className="assumption",
    )


def register(id: str, name: str) -> None:
    callback(
        Output(f"{id}-value", "label"),
        *(Output(f"{id}-{part}", "display") for part in ("value", "year")),
        Output(f"{id}-editor", "hidden"),
        Input(f"{id}-kind", "value"),
        prevent_initial_call=True,
    )(_shown)

    @callback(
        Output(f"{id}-table", "data", allow_duplicate=True),
        Output(f"{id}-paste-error", "children"),
        Input(f"{id}-pasted", "data"),
        prevent_initial_call=True,
    )
    def paste(pasted: dict[str, Any]) -> tuple[Any, str | None]:
        try:
            return read_series(pasted["text"], "The pasted table", _HIGHEST_PASTED[name]), None
        except InputError as error:
            return no_update, str(error)


def _shown(kind: str) -> tuple[Any, ...]:
    used = parts_used(kind)
    shown = ("block" if part in used else "none" for part in ("value", "year"))
    return _VALUE_LABELS.get(kind, "Value"), *shown, "table" not in used
