"""Lay a pasted series, such as an office's own projection, over a fan chart. It lives in the link."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from components import controls
from data.series import read_series
from engine.errors import InputError
from pages.page import remember


def dialogue(overlays: str | None) -> list[Any]:
    hint = "Paste two columns from a spreadsheet, in the chart's unit."
    buttons = (
        dmc.Button("Remove", id="overlay-remove", variant="default"),
        dmc.Button("Add to the chart", id="overlay-add"),
    )
    fields = [
        html.P(id="overlay-title", className="note"),
        dmc.TextInput(id="overlay-name", label="Name in the legend", value="My series"),
        dmc.Textarea(
            id="overlay-text", label="Years and values", description=hint, minRows=6, maxRows=12, autosize=True
        ),
        dmc.Group(buttons, justify="end"),
    ]
    # A store that starts with None would set off its callbacks as it appears.
    stores = dcc.Store(id="overlays", data=overlays or ""), dcc.Store(id="overlay-chart")
    return [*stores, controls.dialogue("overlay-dialogue", "Add my series", *fields)]


remember(overlays=Input("overlays", "data"))


@callback(
    Output("overlay-dialogue", "opened"),
    Output("overlay-title", "children"),
    Output("overlay-text", "error"),
    Output("overlays", "data", allow_duplicate=True),
    Input("overlay-chart", "data"),
    Input("overlay-add", "n_clicks"),
    Input("overlay-remove", "n_clicks"),
    State("overlay-name", "value"),
    State("overlay-text", "value"),
    State("overlays", "data"),
    prevent_initial_call=True,
)
def edit(chart: dict[str, str], added: int, removed: int, name: str, text: str, stored: str | None) -> tuple[Any, ...]:
    if ctx.triggered_id == "overlay-chart":
        return True, chart["title"], None, no_update
    overlays = {key: series for key, series in _parsed(stored).items() if key != chart["key"]}
    if ctx.triggered_id == "overlay-add":
        try:
            series = read_series(text or "", "The pasted series")
        except InputError as error:
            return True, no_update, str(error), no_update
        overlays[chart["key"]] = {"name": name[:60] or "My series", "years": [*series], "values": [*series.values()]}
    return False, no_update, None, json.dumps(overlays, separators=(",", ":")) if overlays else None


def _parsed(stored: str | None) -> dict[str, Any]:
    try:
        overlays = json.loads(stored or "{}")
    except ValueError:
        return {}
    return overlays if isinstance(overlays, dict) else {}
