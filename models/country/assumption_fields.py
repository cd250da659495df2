"""The fields of one assumption in the scenario editor, with its editable table."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, dcc, html, no_update

from components import cards, controls
from data.series import read_series
from engine.errors import InputError
from models.country.scenario import Assumption

_UN = {"un": "UN medium"}
_VARIANTS = {"high": "High", "low": "Low"}
_TABLE = {"table": "My own table"}
KINDS = {
    "fertility": _UN
    | {"high": "UN high", "low": "UN low", "constant": "Constant", "replacement": "Replacement level"}
    | {"target": "A target by a year", "factor": "A factor on the UN's"}
    | _TABLE,
    "life_expectancy": _UN
    | _VARIANTS
    | {"constant": "Constant", "target": "A target by a year", "change": "Years more or less"}
    | _TABLE,
    "migration": _UN
    | _VARIANTS
    | {"zero": "Zero", "count": "A count each year", "factor": "A factor on the UN's"}
    | _TABLE,
}
TITLES = {"fertility": "Total fertility", "life_expectancy": "Life expectancy", "migration": "Net migration"}
_VALUE_LABELS = {"target": "Target", "factor": "Factor", "change": "Years to add", "count": "People a year"}
_HIGHEST_PASTED = {"fertility": 100.0, "life_expectancy": 1000.0, "migration": None}


def field_id(name: str, part: str) -> str:
    return f"scenario-{name}-{part}"


def parts_used(kind: str) -> set[str]:
    return {"target": {"value", "year"}, "table": {"table"}}.get(kind, {"value"} if kind in _VALUE_LABELS else set())


def layout(name: str, assumption: Assumption) -> html.Div:
    sketch = html.Div(id=field_id(name, "sketch"), style={"height": 115})
    numbers = controls.row(
        controls.number_input(field_id(name, "value"), "Value", assumption.value, whole=False, display="none"),
        controls.number_input(field_id(name, "year"), "By the year", assumption.year, display="none"),
    )
    stores: dict[str, Any] = {"data-series": field_id(name, "table"), "data-paste-to": field_id(name, "pasted")}
    stores["aria-label"] = TITLES[name]
    sheet = html.Div(className="sheet", role="group", **stores)
    how = "Type in a cell, or click one and paste two columns from a spreadsheet: years and values."
    return html.Div(
        [
            controls.select(field_id(name, "kind"), TITLES[name], KINDS[name], assumption.kind),
            numbers,
            html.Div([sheet, cards.note(how)], id=field_id(name, "editor"), hidden=assumption.kind != "table"),
            *(dmc.Text(id=field_id(name, part), size="xs", c="#b3260c") for part in ("table-error", "paste-error")),
            dcc.Store(id=field_id(name, "table"), data=assumption.table),
            dcc.Store(id=field_id(name, "pasted")),
            sketch,
        ],
        className="assumption",
    )


def _register(name: str) -> None:
    @callback(
        Output(field_id(name, "value"), "label"),
        *(Output(field_id(name, part), "display") for part in ("value", "year")),
        Output(field_id(name, "editor"), "hidden"),
        Input(field_id(name, "kind"), "value"),
    )
    def show_fields(kind: str) -> tuple[Any, ...]:
        used = parts_used(kind)
        shown = ("block" if part in used else "none" for part in ("value", "year"))
        return _VALUE_LABELS.get(kind, "Value"), *shown, "table" not in used

    @callback(
        Output(field_id(name, "table"), "data", allow_duplicate=True),
        Output(field_id(name, "paste-error"), "children"),
        Input(field_id(name, "pasted"), "data"),
        prevent_initial_call=True,
    )
    def paste(pasted: dict[str, Any]) -> tuple[Any, str | None]:
        try:
            return read_series(pasted["text"], "The pasted table", _HIGHEST_PASTED[name]), None
        except InputError as error:
            return no_update, str(error)


for _name in KINDS:
    _register(_name)
