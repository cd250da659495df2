"""What the Regions page and its report show of a result."""

from typing import Any

import dash_mantine_components as dmc
import xarray as xr
from dash import Input, Output, State, callback, html, no_update
from dash.exceptions import PreventUpdate

from components import cards, controls
from components.areas import charts, checks
from components.areas.choice import chosen_result, selection_of, year_shown
from components.areas.measures import MEASURES, measure_map, width_against_size
from components.report import Section
from engine.areas.bands import ALL_AGES, PLANNING_BANDS, Band
from engine.areas.recorder import FLOWS
from engine.areas.selection import Selection, holds
from engine.errors import InputError
from pages.areas.picker import AreaPicker, map_card
from pages.areas.source import TABS
from pages.shared.answers import AnswersPanel
from pages.shared.page import Query, number_in, remember
from pages.shared.run_panel import RunPanel, load

RUN = RunPanel("regions")
PICKER = AreaPicker(RUN, maps=["map"])
ANSWERS = AnswersPanel(RUN, chosen_result, PICKER.inputs, charts.COVERAGES, TABS)
BAND = "regions-band"

_USUAL_BAND = "6-15"
_MAP_AGES = {
    "all": "All ages",
    **{str(band): charts.who(band).capitalize() for band in PLANNING_BANDS},
    "band": "The band above",
}
_VIEW = {"measure": "regions-measure", "map_ages": "regions-map-ages", "map_year": "regions-year", "band": BAND}
_PROJECTION_CHARTS = ("population", "childcare", "oldest", "band", "pyramid", "change")

remember(**_VIEW)


def view_bar(query: Query) -> html.Section:
    year = controls.number_input(_VIEW["map_year"], "Year", number_in(query, "map_year"), placeholder="the last")
    band = dmc.TextInput(
        id=BAND,
        label="Any age band",
        value=query.get("band", _USUAL_BAND)[:20],
        debounce=True,
        placeholder="3-4 or 67+",
    )
    return PICKER.layout(query, year, band)


def projection_layout(query: Query) -> html.Div:
    def choice(name: str, label: str, labels: dict[str, str]) -> dmc.Select:
        return controls.select(
            _VIEW[name], label, labels, query[name] if query.get(name) in labels else next(iter(labels))
        )

    area_map = map_card("map", choice("measure", "Map of", MEASURES), choice("map_ages", "Ages", _MAP_AGES))
    return cards.grid(
        html.Div(id="regions-headline", className="contents"),
        area_map,
        *(
            cards.chart_card(name, slider=name == "pyramid", year=number_in(query, "year"))
            for name in _PROJECTION_CHARTS
        ),
        cards.chart_card("width", wide=True),
    )


def checks_layout() -> html.Div:
    return cards.grid(
        html.Div(id="regions-differences", className="contents"),
        *(cards.chart_card(name) for name in ("convergence", *FLOWS)),
    )


def _band(text: str | None) -> Band | None:
    try:
        return Band.parse(text or "")
    except InputError:
        return None


def _map_band(result: xr.Dataset, ages: str | None, own: str | None) -> Band:
    band = _band(own if ages == "band" else ages)
    return band if band and holds(result, band) else ALL_AGES


def _projection(selection: Selection, chosen: xr.Dataset, own: str | None) -> dict[str, Any]:
    band = _band(own)
    return {
        "population": charts.people_fan(selection),
        "childcare": charts.people_fan(selection, charts.CHILDCARE),
        "oldest": charts.people_fan(selection, charts.OLDEST),
        "band": None
        if band in (None, ALL_AGES, charts.CHILDCARE, charts.OLDEST)
        else charts.people_fan(selection, band or ALL_AGES),
        "pyramid": charts.pyramid(selection),
        "change": charts.components_of_change(chosen),
    }


def _difference_cards(selection: Selection) -> list[Any]:
    return [
        checks.forecast_notice(selection.result),
        checks.areas_card(selection.result),
        checks.totals_card(selection),
    ]


def _only_on(tab: str, shown: str) -> None:
    if tab != shown:
        raise PreventUpdate


@callback(
    Output("regions-headline", "children"),
    *(cards.chart_output(name) for name in _PROJECTION_CHARTS),
    RUN.result,
    *PICKER.inputs,
    *(Input(_VIEW[name], "value") for name in ("map_year", "band")),
    Input(TABS, "value"),
)
def draw_projection(
    result_id: str | None, areas: list[str], groups: list[str], year: Any, own: str, tab: str
) -> list[Any]:
    _only_on("projection", tab)
    result = load(result_id)
    selection = selection_of(result, areas, groups)
    drawn = _projection(selection, chosen_result(result, areas, groups), own)
    return [
        [*cards.result_notices(result.attrs), charts.headline(selection, year_shown(result, year))],
        *drawn.values(),
    ]


@callback(
    cards.chart_output("map"),
    cards.chart_output("width"),
    RUN.result,
    *PICKER.inputs,
    *(Input(control, "value") for control in _VIEW.values()),
    Input(TABS, "value"),
)
def draw_map(
    result_id: str | None, areas: list[str], groups: list[str], measure: str, ages: str, year: Any, own: str, tab: str
) -> list[Any]:
    _only_on("projection", tab)
    result = load(result_id)
    selection, when, band = selection_of(result, areas, groups), year_shown(result, year), _map_band(result, ages, own)
    return [
        measure_map(selection, measure if measure in MEASURES else "growth", when, band),
        width_against_size(selection, when, band),
    ]


@callback(
    Output("regions-differences", "children"),
    *(cards.chart_output(name) for name in ("convergence", *FLOWS)),
    RUN.result,
    *PICKER.inputs,
    *(Input(_VIEW[name], "value") for name in ("map_ages", "map_year", "band")),
    Input(TABS, "value"),
)
def draw_checks(
    result_id: str | None, areas: list[str], groups: list[str], ages: str, year: Any, own: str, tab: str
) -> list[Any]:
    _only_on("checks", tab)
    result = load(result_id)
    chosen = chosen_result(result, areas, groups)
    return [
        _difference_cards(selection_of(result, areas, groups)),
        checks.convergence_figure(result, year_shown(result, year), _map_band(result, ages, own)),
        *(charts.flow_fan(chosen, flow) for flow in FLOWS),
    ]


@callback(
    Output("regions-bands", "value", allow_duplicate=True),
    Output(BAND, "error"),
    Input(BAND, "value"),
    State("regions-result", "data"),
    State("regions-bands", "value"),
    prevent_initial_call=True,
)
def replay_for_band(text: str, result_id: str | None, kept: str | None) -> tuple[Any, str | None]:
    """A band that the runs did not keep joins the settings, and the same seeds run again."""
    if not text.strip():
        return no_update, None
    try:
        band = Band.parse(text)
    except InputError as error:
        return no_update, str(error)
    if result_id is not None:
        result = load(result_id)
        if holds(result, band):
            return no_update, None
        if max(band.cuts) > (top_age := int(result["age"][-1])):
            return no_update, f"The ages end at {top_age}+."
    return ",".join(filter(None, (kept, str(band)))), None


def report(result: xr.Dataset, view: Query) -> list[Section]:
    selection, chosen = PICKER.selection(result, view), chosen_result(result, *PICKER.in_link(view))
    own = view.get("band", _USUAL_BAND)
    year, band = year_shown(result, number_in(view, "map_year")), _map_band(result, view.get("map_ages"), own)
    measure = view["measure"] if view.get("measure") in MEASURES else "growth"
    drawn = _projection(selection, chosen, own)
    change = drawn.pop("change")
    return [
        Section("Population", [charts.headline(selection, year), *drawn.values()]),
        Section("The areas", [measure_map(selection, measure, year, band), width_against_size(selection, year, band)]),
        ANSWERS.report(chosen, view),
        Section("Births, deaths and migration", [change, *(charts.flow_fan(chosen, flow) for flow in FLOWS)]),
        Section(
            "Against the benchmark", [*_difference_cards(selection), checks.convergence_figure(result, year, band)]
        ),
    ]
