"""The first screen's question. A country stays on the page; a ready area or a dropped file leads to its forecast."""

from typing import Any
from urllib.parse import urlencode

from dash import Input, State, callback, clientside_callback, get_relative_path, set_props

from components import controls
from models.forecast.source import SOURCE
from pages import saving
from service import uploads

_UPLOAD = "first-upload"


def drop() -> Any:
    return controls.upload(_UPLOAD, SOURCE.upload, multiple=True)


@callback(Input(_UPLOAD, "contents"), State(_UPLOAD, "filename"), prevent_initial_call=True)
def take_files(contents: list[str] | None, names: list[str]) -> None:
    if contents:
        set_props(_UPLOAD, {"contents": None})  # so that the same file can be chosen again
        files = controls.uploaded(contents, names)
        if not saving.open_any_run(files):
            link = urlencode({"kind": "forecast", "input": uploads.store(files), "tab": SOURCE.tab})
            set_props("leave-for", {"data": get_relative_path(f"/regions?{link}")})


clientside_callback(
    """(place) => {
        if (!place?.startsWith("/")) return;
        location.assign(cohortiaLink.route(`regions?kind=forecast&input=${encodeURIComponent(place.slice(1))}`));
    }""",
    Input("country-country", "value"),
    prevent_initial_call=True,
)
