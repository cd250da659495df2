"""What the country page and its report show of a result."""

from typing import Any

import dash_mantine_components as dmc
import xarray as xr
from dash import Input, Output, callback, html
from dash.exceptions import PreventUpdate

from components import cards
from components.answers import peak_headlines, year_headline
from components.report import Section
from engine.answers import Question, answer
from models.country import charts
from models.country.course_charts import ASSUMPTIONS, assumption_figure
from models.country.divergence import divergence_card, error_figure
from pages.shared.answers import AnswersPanel
from pages.shared.memo import memoised
from pages.shared.page import Query, number_in, remember
from pages.shared.run_panel import RunPanel, load

RUN = RunPanel("country")
ANSWERS = AnswersPanel(RUN, tabs="country-tabs")

_CHARTS = {
    "pyramid": charts.pyramid,
    "births": lambda result: charts.flow_fan(result, "births"),
    "deaths": lambda result: charts.flow_fan(result, "deaths"),
    "change": charts.components_of_change,
    "sources": charts.sources_of_spread,
    "error": error_figure,
}

remember(un_bands=("country-un-bands", "checked"))


def layout(query: Query) -> html.Div:
    population = cards.chart_card("population")
    switch = dmc.Checkbox(
        id="country-un-bands",
        label="Show the UN's own 80% and 95% bands",
        checked=query.get("un_bands") == "true",
        size="xs",
        px=12,
    )
    population.children.insert(-1, switch)
    return cards.grid(
        html.Div(id="country-headline", className="contents headline"),
        population,
        cards.chart_card("pyramid", slider=True, year=number_in(query, "year")),
        *(cards.chart_card(name) for name in ("births", "deaths", "change", "sources")),
        html.Div(
            [html.Div(id="country-divergence", className="contents"), cards.chart_card("error")],
            className="grid wide check",
        ),
        id="country-grid",
    )


@callback(
    cards.chart_output("population"),
    Output("country-un-bands", "display"),
    Output("country-headline", "children"),
    Output("country-divergence", "children"),
    Output("country-grid", "className"),
    RUN.result,
    Input("country-un-bands", "checked"),
)
def draw_first_screen(result_id: str | None, un_bands: bool) -> Any:
    if result_id is None:
        raise PreventUpdate
    return _first_screen(result_id, bool(un_bands))


@callback(*(cards.chart_output(name) for name in _CHARTS), RUN.result)
def draw_charts(result_id: str | None) -> Any:
    if result_id is None:
        raise PreventUpdate
    return _charts(result_id)


@memoised
def _first_screen(result_id: str, un_bands: bool) -> list[Any]:
    result = load(result_id)
    checking = result.attrs["settings"]["uncertainty"] == "chance"
    return [
        charts.population_fan(result, un_bands),
        "block" if charts.has_un_bands(result) else "none",
        [*cards.result_notices(result.attrs), *([] if checking else [_headline(result)])],
        divergence_card(result),
        "grid checking" if checking else "grid",
    ]


@memoised
def _charts(result_id: str) -> list[Any]:
    result = load(result_id)
    return [chart(result) for chart in _CHARTS.values()]


def _headline(result: xr.Dataset) -> html.Div:
    population, elderly = (answer(result, Question(quantity)) for quantity in ("population", "65-plus"))
    end = result.attrs["settings"]["end"]
    figures = [year_headline(result, population, year) for year in dict.fromkeys((min(2050, end), end))]
    return cards.key_figures([*figures, peak_headlines(result, population)[0], year_headline(result, elderly, 2050)])


def report(result: xr.Dataset, view: Query) -> list[Section]:
    drawn = {name: chart(result) for name, chart in _CHARTS.items()}
    population = charts.population_fan(result, view.get("un_bands") == "true")
    return [
        Section("Population", [_headline(result), population, drawn["pyramid"], drawn["sources"]]),
        ANSWERS.report(result, view),
        Section("Births, deaths and migration", [drawn["births"], drawn["deaths"], drawn["change"]]),
        Section("The assumptions over time", [assumption_figure(result, name) for name in ASSUMPTIONS]),
        Section("Check of the design", [divergence_card(result), drawn["error"]]),
    ]
