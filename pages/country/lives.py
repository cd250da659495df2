"""The tab that replays one run as persons."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, html

from components import cards, controls
from data import limits
from models.lives.lexis import lexis_figure
from models.lives.model import LivesSettings
from pages.country.results import RUN
from pages.shared.run_panel import RunPanel, filled, load

REPLAY = RunPanel(
    "lives", {"tables.csv": "Persons as CSV", "tables.parquet": "Persons as Parquet"}, saves=False, in_link=False
)


def layout() -> html.Div:
    form = [
        controls.number_input("lives-run", "Run", 1),
        dmc.Button("Replay as persons", id="lives-replay", style={"alignSelf": "end"}, className="double"),
    ]
    explanation = cards.note(
        "A row per simulated person: id, sex, birth year, mother's id, and the year and kind of entry and exit. "
        f"Counting the rows gives back that run exactly. A file holds up to {limits.LIFE_HISTORIES.value:,} persons, "
        "so for all but small countries set Agents, under More."
    )
    intro = cards.card("Replay a run as persons", html.Div(form, className="form"), explanation)
    return html.Div([intro, *REPLAY.layout(), cards.chart_card("lexis")], className="results")


# The persons on show belong to the run before, once there is a new one.
clientside_callback(
    "(result, request) => (request ? null : dash_clientside.no_update)",
    Output("lives-request", "data", allow_duplicate=True),
    RUN.result,
    State("lives-request", "data"),
    prevent_initial_call=True,
)


@callback(
    REPLAY.request,
    Input("lives-replay", "n_clicks"),
    State("country-result", "data"),
    State("lives-run", "value"),
    prevent_initial_call=True,
)
def request_replay(clicks: int, result_id: str | None, run: Any) -> dict[str, Any]:
    settings = load(result_id).attrs["settings"]
    return REPLAY.ask(lambda: LivesSettings.parse(settings | filled(kind="lives", lives_run=run)))


@callback(cards.chart_output("lexis"), REPLAY.result, prevent_initial_call=True)
def draw(result_id: str | None) -> Any:
    return result_id and lexis_figure(load(result_id))
