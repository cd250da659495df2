"""The dialogue that names and saves a run."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, get_relative_path, html, no_update, set_props

from components.cards import note
from engine.errors import InputError
from pages.shared.visitor import visitor
from service import results, saved


def dialogue() -> list[Any]:
    fields = [
        dmc.TextInput(id="save-name", label="Name", **{"data-autofocus": "true"}),
        note("Saved runs are listed on the Compare page, for this browser alone."),
        dmc.Group(dmc.Button("Save run", id="save-confirm"), justify="end"),
    ]
    modal = dmc.Modal(
        html.Div(fields, className="fields"),
        id="save-dialogue",
        title="Save this run",
        closeButtonProps={"aria-label": "Close"},
    )
    return [dcc.Store(id="save-run"), modal]


@callback(
    Output("save-dialogue", "opened"),
    Output("save-name", "value"),
    Output("save-name", "error"),
    Input("save-run", "data"),
    Input("save-confirm", "n_clicks"),
    Input("save-name", "n_submit"),
    State("save-name", "value"),
    prevent_initial_call=True,
)
def save(run: dict[str, Any], clicks: int, submits: int, name: str) -> tuple[Any, ...]:
    if ctx.triggered_id == "save-run":
        attrs = results.load(run["result"]).attrs
        return True, ", ".join(filter(None, (attrs["place"], attrs.get("scenario"))))[: saved.LONGEST_NAME], None
    try:
        saved.save(visitor(), run["result"], name)
    except InputError as error:
        return True, no_update, str(error)
    message = html.Span(["Saved. ", html.A("Compare saved runs", href=get_relative_path("/compare"))])
    notification = {"action": "show", "message": message, "closeButtonProps": {"aria-label": "Close"}}
    set_props("notifications", {"sendNotifications": [notification]})
    return False, no_update, None
