"""The page's layout, and the way from its controls to a run."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html

from components import cards, controls
from data.wpp import load_country
from models.country.inputs import Inputs, inputs_of
from models.country.settings import SAMPLE_AGENTS, CountrySettings
from pages.country import editor, lives, results
from pages.shared.page import Page, Query, from_link, remember, two_columns
from pages.shared.un_controls import UnControls, data_notice
from service.opening import FORECAST_RUNS, opening_place, opening_settings

CONTROLS = UnControls("country", CountrySettings, forecast="country-uncertainty")

_VIEWS = {"forecast": "Forecast", "chance": "Check a design"}
_VIEW_NOTES = {
    "forecast": "From today, for everyone. Each run draws its own future, so the bands are forecast intervals.",
    "chance": "From 1950, on a sample, against the UN. The rates are fixed, so the bands show chance alone.",
}
_TABS = {"projection": "Projection", "answers": "Answers", "lives": "Life histories"}
_CHECKED_FIELDS = ("agents", "runs", "seed")

remember(tab="country-tabs")


def layout(query: Query) -> html.Div:
    # A link that names the kind of interval or a design is read as the command line would read it.
    spelled_out = {"uncertainty", "design", "start"} & set(query)
    settings, problem = from_link(
        CountrySettings, query, opening_place() if spelled_out else opening_settings().stored()
    )
    panels = {"projection": results.layout(query), "answers": results.ANSWERS.layout(query), "lives": lives.layout()}
    tabs = dmc.Tabs(
        [
            dmc.TabsList([dmc.TabsTab(label, value=name) for name, label in _TABS.items()]),
            *(dmc.TabsPanel(panel, value=name) for name, panel in panels.items()),
        ],
        id="country-tabs",
        value=query["tab"] if query.get("tab") in _TABS else "projection",
    )
    sidebar = [
        controls.segments("country-uncertainty", "View", _VIEWS, settings.uncertainty),
        cards.note(html.Span(_VIEW_NOTES[settings.uncertainty], id="country-view-note")),
        *CONTROLS.main(settings),
        CONTROLS.more(settings),
        editor.layout(settings),
    ]
    lead = "Project any country from the UN's World Population Prospects."
    return two_columns("Countries", lead, sidebar, [*data_notice(), *results.RUN.layout(problem), tabs])


@callback(
    *(Output(CONTROLS.id(field), "value") for field in ("start", "agents", "runs")),
    Output("country-view-note", "children"),
    Input("country-uncertainty", "value"),
    State(CONTROLS.id("country"), "value"),
    State(CONTROLS.id("revision"), "value"),
    prevent_initial_call=True,
)
def change_view(view: str, country: str, revision: str) -> tuple[Any, ...]:
    if view == "forecast":
        return str(load_country(country, int(revision)).projection_start), "", FORECAST_RUNS, _VIEW_NOTES[view]
    return "1950", SAMPLE_AGENTS, CountrySettings.model_fields["runs"].default, _VIEW_NOTES[view]


@callback(
    output={
        "request": results.RUN.request,
        "errors": {field: Output(CONTROLS.id(field), "error") for field in _CHECKED_FIELDS},
        "editor": editor.FEEDBACK,
    },
    inputs={"values": CONTROLS.inputs, "uncertainty": Input("country-uncertainty", "value"), "edits": editor.INPUTS},
)
def request_run(values: dict[str, Any], uncertainty: str, edits: dict[str, Any]) -> dict[str, Any]:
    inputs: Inputs | None = None

    def checked_settings() -> CountrySettings:
        nonlocal inputs
        settings = CountrySettings.parse(
            CONTROLS.settings(values) | {"uncertainty": uncertainty, "scenario": editor.scenario_values(edits)}
        )
        inputs = inputs_of(settings)
        return settings

    request = results.RUN.ask(checked_settings)
    blame = {request.get("field"): request.get("message")}
    return {
        "request": request,
        "errors": {field: blame.get(field) for field in _CHECKED_FIELDS},
        "editor": editor.feedback(inputs, blame),
    }


PAGE = Page("/", "Countries", layout, results.report)
