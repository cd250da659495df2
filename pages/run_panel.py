"""The strip above a page's results: progress, cancel and messages, then save and the downloads.

A page sends settings to `request`. assets/runs.js puts them in the link, follows the run, and hands each preview's
and the result's id to `result`, from which the page draws.
"""

from collections.abc import Callable, Mapping
from typing import Any

import dash_mantine_components as dmc
import xarray as xr
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html
from dash.exceptions import PreventUpdate

from components.cards import notice
from components.controls import SMALL
from engine.errors import InputError
from models.catalogue import parse_settings
from models.settings import RunSettings
from service import results
from service.identity import is_id


class RunPanel:
    """Make one as the app is built, since it registers callbacks. Its ids all begin with `name`."""

    def __init__(self, name: str, exports: Mapping[str, str], saves: bool = True, in_link: bool = True) -> None:
        """`exports` maps "report.html" or "tables" with a suffix of service.exports to a button's label."""
        self.name, self._exports, self._saves, self._in_link = name, exports, saves, in_link
        self.request = Output(f"{name}-request", "data")
        self.result = Input(f"{name}-result", "data")
        clientside_callback(
            ClientsideFunction("runs", "follow"), Input(f"{name}-request", "data"), prevent_initial_call=True
        )
        for action in ("cancel", "again"):
            clientside_callback(
                ClientsideFunction("runs", action), Input(f"{name}-{action}", "n_clicks"), prevent_initial_call=True
            )
        if saves:
            callback(
                Output("save-run", "data", allow_duplicate=True),
                Input(f"{name}-save", "n_clicks"),
                State(f"{name}-result", "data"),
                prevent_initial_call=True,
            )(_ask_for_a_name)

    def layout(self, link_problem: str = "") -> list[Any]:
        """Put these first among the page's results."""
        tools = [dmc.Button("Save", id=f"{self.name}-save", **SMALL)] if self._saves else []
        tools += [
            dmc.Button(label, **SMALL, **{"data-export": file, "data-panel": self.name})
            for file, label in self._exports.items()
        ]
        tools += [dmc.Button("Copy link", **SMALL, **{"data-copy-link": "ready"})] if self._in_link else []
        status = [
            html.Span(id=f"{self.name}-message", className="message", role="status"),
            html.Progress(id=f"{self.name}-progress", max="1", value="0", **{"aria-label": "Progress"}),  # type: ignore[arg-type]
            html.Span(id=f"{self.name}-share", className="share"),
            dmc.Button("Cancel", id=f"{self.name}-cancel", className="cancel", **SMALL),
            dmc.Button("Run again", id=f"{self.name}-again", className="again", **SMALL),
            html.Div(tools, className="toolbar"),
        ]
        return [
            *(dcc.Store(id=f"{self.name}-{part}") for part in ("request", "result")),
            *([notice(link_problem, kind="error")] if link_problem else []),
            html.Div(
                status, id=f"{self.name}-status", className="run-status " + ("waiting" if self._in_link else "idle")
            ),
        ]

    def show_as_stored(self, page: Any) -> None:
        """No progress is shown for a result that is there already."""
        page[f"{self.name}-status"].className = "run-status stored"

    def ask(self, make_settings: Callable[[], RunSettings]) -> dict[str, Any]:
        """What to send to `request`: the settings, or else the `message` and `field` of their InputError."""
        try:
            settings = make_settings()
        except InputError as error:
            return {"message": str(error), "field": error.field}
        query = settings.query() if self._in_link else None
        return {"settings": settings.stored(), "query": query, "fields": list(type(settings).model_fields)}


def load(result_id: str | None) -> xr.Dataset:
    """The result for a callback, which is skipped if there is none yet."""
    if result_id is None:
        raise PreventUpdate
    return results.load(result_id)


def is_pinned(run: object, settings: RunSettings) -> bool:
    """Whether a link's `run` is stored with these settings. One from an earlier version lacks those added since."""
    if not is_id(run) or not results.exists(str(run)):
        return False
    return parse_settings(results.load(str(run)).attrs["settings"]).stored() == settings.stored()


def _ask_for_a_name(clicks: int, result_id: str) -> dict[str, Any]:
    if not clicks:  # Dash also calls this when the button first appears
        raise PreventUpdate
    return {"result": result_id, "clicks": clicks}
