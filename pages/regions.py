"""The Regions page: its layout, and the way from its controls to a run."""

from typing import Any

from dash import Input, callback, html

from data.areas.examples import GENERATED
from models.areas.settings import AreaSettings
from pages.areas import results, source
from pages.areas.controls import ProjectionControls
from pages.shared.page import Page, Query, from_link, remember, two_columns

CONTROLS = ProjectionControls(results.RUN, Input(source.PLACE, "value"))

_OPENING_RUNS = 200
_LEAD = "Project every municipality of a country, or any set of areas, with prediction intervals."

remember(tab=source.TABS)


def layout(query: Query) -> html.Div:
    opening = {"input": "norway" if source.has_norway() else GENERATED, "runs": _OPENING_RUNS}
    settings, problem = from_link(AreaSettings, query, opening)
    panels = {
        "projection": results.projection_layout(query),
        "answers": results.ANSWERS.layout(query),
        "checks": results.checks_layout(),
        "input": source.panel(),
    }
    tabs = source.PLACES.tabs(source.RESULT_TABS, panels, query)
    provenance = html.Div(id="regions-provenance", className="contents")
    shown = [*source.data_notice(), provenance, *results.RUN.layout(problem), results.view_bar(query), tabs]
    return two_columns("Regions", _LEAD, [*source.sidebar(settings), *CONTROLS.layout(settings)], shown)


@callback(
    output=CONTROLS.outputs,
    inputs={
        "chosen": CONTROLS.inputs,
        "place": Input(source.PLACE, "value"),
        "accepted": Input(source.ACCEPTED, "data"),
    },
)
def request_run(chosen: dict[str, Any], place: str, accepted: str) -> dict[str, Any]:
    asked = CONTROLS.ask(chosen, lambda values: AreaSettings.parse(values | {"input": place}))
    return asked | {"request": None} if source.is_waiting(place, accepted) else asked


PAGE = Page("/regions", "Regions", layout, results.report)
