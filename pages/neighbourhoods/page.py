"""The page's layout, and the way from its controls to a run."""

from typing import Any

from dash import Input, callback, html

from components import controls
from models.neighbourhoods.settings import NeighbourhoodSettings
from models.synthesis.sources import has_rates
from pages.areas.controls import ProjectionControls
from pages.neighbourhoods import results, source, synthesis
from pages.shared.page import Page, Query, from_link, remember, two_columns

CONTROLS = ProjectionControls(results.RUN, source.INPUTS["input"])

_OPENING_RUNS = 200
_LEAD = "Make a population from census tables, and project every group in every neighbourhood."
_SYNTHESES = {
    "fresh": "Fresh in each run",
    "shuffled": "Fresh and shuffled: wider bands",
    "once": "The same in all runs",
}

remember(tab=source.TABS)


def layout(query: Query) -> html.Div:
    opening = {"input": next(iter(source.examples())), "runs": _OPENING_RUNS}
    settings, problem = from_link(NeighbourhoodSettings, query, opening)
    panels = {
        "projection": results.layout(query),
        "answers": results.ANSWERS.layout(query),
        "synthesis": synthesis.layout(),
        "input": source.panel(settings),
    }
    sidebar = [
        *source.PLACES.layout(settings.input, "Upload census tables, and rates to project them"),
        *source.template_button(),
        controls.select("neighbourhoods-synthesis", "Starting population", _SYNTHESES, settings.synthesis),
        *CONTROLS.layout(settings),
    ]
    shown = [
        *source.data_notice(),
        html.Div(id="neighbourhoods-provenance", className="contents"),
        *results.RUN.layout(problem),
        results.view_bar(query),
        source.PLACES.tabs(source.RESULT_TABS, panels, query),
    ]
    return two_columns("Neighbourhoods", _LEAD, sidebar, shown)


@callback(
    output=CONTROLS.outputs,
    inputs={
        "chosen": CONTROLS.inputs,
        "own": source.INPUTS | {"synthesis": Input("neighbourhoods-synthesis", "value")},
    },
)
def request_run(chosen: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    asked = CONTROLS.ask(chosen, lambda values: NeighbourhoodSettings.parse(values | own))
    return asked if has_rates(own["input"]) else asked | {"request": None}


PAGE = Page("/neighbourhoods", "Neighbourhoods", layout, results.report)
