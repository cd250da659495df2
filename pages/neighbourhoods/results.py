"""What the page and its report show of a projection."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import xarray as xr
from dash import Input, Output, callback, html
from dash.exceptions import PreventUpdate

from components import cards, controls
from components.areas import charts
from components.areas.choice import chosen_result, place_name, selection_of, year_shown
from components.areas.measures import measure_map
from components.report import Section
from engine.areas.selection import Selection
from models.neighbourhoods import places
from models.neighbourhoods.composition import composition_figure, groups_card
from models.neighbourhoods.sensitivity import sensitivity_figure
from models.synthesis.charts import fit_card, fit_figure
from pages.areas.picker import AreaPicker, map_card
from pages.neighbourhoods.source import TABS
from pages.shared.answers import AnswersPanel
from pages.shared.page import Query, number_in, remember
from pages.shared.run_panel import RunPanel, load

_YEAR = "neighbourhoods-year"
_BY_AREA: dict[str, Callable[[Selection, int], go.Figure | None]] = {
    "growth-map": lambda selection, year: measure_map(selection, "growth", year),
    "diversity-map": places.diversity_map,
    "growth-intervals": places.growth_intervals,
    "diversity-intervals": places.diversity_intervals,
}
_OF_THE_CHOSEN: dict[str, Callable[[Selection], go.Figure | None]] = {
    "population": charts.people_fan,
    "pyramid": charts.pyramid,
    "composition": composition_figure,
    "diversity": places.diversity_fan,
    "change": lambda selection: charts.components_of_change(
        selection.as_result().assign_attrs(place=place_name(selection))
    ),
    "sensitivity": sensitivity_figure,
}
_MAPS = ("growth-map", "diversity-map")

RUN = RunPanel("neighbourhoods")
PICKER = AreaPicker(RUN, _MAPS)
ANSWERS = AnswersPanel(RUN, chosen_result, PICKER.inputs, charts.COVERAGES, TABS)

remember(map_year=_YEAR)


def view_bar(query: Query) -> html.Section:
    return PICKER.layout(
        query, controls.number_input(_YEAR, "Year", number_in(query, "map_year"), placeholder="the last")
    )


def layout(query: Query) -> html.Div:
    return cards.grid(
        html.Div(id="neighbourhoods-headline", className="contents"),
        *map(map_card, _MAPS),
        cards.chart_card("population"),
        cards.chart_card("pyramid", slider=True, year=number_in(query, "year")),
        *map(
            cards.chart_card,
            ("growth-intervals", "diversity-intervals", "composition", "diversity", "change", "sensitivity"),
        ),
        html.Div(id="neighbourhoods-groups-table", className="contents"),
    )


@callback(
    Output("neighbourhoods-headline", "children"),
    Output("neighbourhoods-groups-table", "children"),
    *(cards.chart_output(name) for name in (*_BY_AREA, *_OF_THE_CHOSEN)),
    RUN.result,
    *PICKER.inputs,
    Input(_YEAR, "value"),
    Input(TABS, "value"),
)
def draw(result_id: str | None, areas: list[str], groups: list[str], wanted_year: Any, tab: str) -> list[Any]:
    if tab != "projection":
        raise PreventUpdate
    result = load(result_id)
    selection, year = selection_of(result, areas, groups), year_shown(result, wanted_year)
    return [
        [*cards.result_notices(result.attrs), charts.headline(selection, year)],
        groups_card(selection, year),
        *(chart(selection, year) for chart in _BY_AREA.values()),
        *(chart(selection) for chart in _OF_THE_CHOSEN.values()),
    ]


def report(result: xr.Dataset, view: Query) -> list[Section]:
    selection, year = PICKER.selection(result, view), year_shown(result, number_in(view, "map_year"))
    drawn = {name: chart(selection) for name, chart in _OF_THE_CHOSEN.items()}
    return [
        Section(
            "Population", [charts.headline(selection, year), drawn["population"], drawn["pyramid"], drawn["change"]]
        ),
        Section("The areas", [chart(selection, year) for chart in _BY_AREA.values()]),
        Section("The groups", [drawn["composition"], groups_card(selection, year), drawn["diversity"]]),
        ANSWERS.report(chosen_result(result, *PICKER.in_link(view)), view),
        Section("Sensitivity", [drawn["sensitivity"]]),
        Section("The synthesis", [fit_card(result), fit_figure(result)]),
    ]
