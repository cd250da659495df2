"""The scenario editor on the Regions page: against the principal forecast, and with a choice of areas."""

from collections import Counter
from typing import Any

import dash_mantine_components as dmc
from dash import State, dcc, html

from components import controls
from data.areas.study import Study
from engine.country.assumptions import INTERVAL
from models.country.editor import Editor
from models.country.scenario import FORECAST_PRESETS, Scenario, of_a_forecast
from models.forecast.inputs import forecast_in, variant_in
from models.forecast.settings import ForecastSettings
from models.form import Changes

ID = "forecast-scenario"
_YEARS_TO_TARGET, _AREAS_OFFERED = 15, 50
_HOW = (
    "The sketches preview your changes, for all the areas that they hold for. The fans below are of the areas in view. "
    "A variant keeps the principal forecast's bands."
)

EDITOR = Editor(
    ID,
    of_un=False,
    presets=FORECAST_PRESETS,
    accepted=of_a_forecast,
    own={"start": ("value", ""), "areas": ("value", [])},
    usual=lambda usual: usual,
    place=[State(f"{ID}-usual", "data")],
    sketch_height=170,
)


def layout(settings: ForecastSettings) -> list[Any]:
    scenario = settings.scenario or Scenario()
    # Free text, so that the areas of a link or a file stay as they were written, whatever the place.
    areas = dmc.TagsInput(
        id=f"{ID}-areas",
        label="Holds for",
        value=list(scenario.areas or ()),
        placeholder="All areas, or name some",
        splitChars=[],
        limit=_AREAS_OFFERED,
        comboboxProps={"keepMounted": False},
        className="double",
    )
    start = controls.number_input(f"{ID}-start", "Changes begin in", scenario.start, placeholder="the first year")
    parts = [
        html.H2("Your assumptions"),
        html.Div([EDITOR.preset(scenario), start, areas, EDITOR.name(scenario)], className="form"),
        html.Div(EDITOR.assumptions(scenario), className="assumptions"),
        html.P(_HOW, className="note"),
        html.Div(id=f"{ID}-expected", role="status"),
        html.Div(EDITOR.files(), className="plan-tools"),
        dcc.Store(id=f"{ID}-usual"),
    ]
    return [html.Section(parts, className="card wide plan")]


def courses(settings: ForecastSettings) -> Changes:
    """The three charts, what a newly chosen kind starts from, and the areas to choose among."""
    variant, study = variant_in(settings), forecast_in(settings).study
    years, principal = range(study.start, study.end), variant.principal.courses
    usual = [course[::INTERVAL].tolist() for course in principal]
    target_year = min(variant.since + _YEARS_TO_TARGET, study.end)
    return EDITOR.sketches(years, variant.own.courses, principal, "Principal") | {
        f"{ID}-usual": {"data": [list(years[::INTERVAL]), usual, target_year]},
        f"{ID}-areas": {"data": _names(study)},
    }


def _names(study: Study) -> list[str]:
    """As a scenario names them: areas that share a name have their code beside it."""
    times = Counter(study.names)
    areas = (
        name if times[name] == 1 else f"{name} ({id})" for id, name in zip(study.inputs.areas, study.names, strict=True)
    )
    return [*(f"All of {region}" for region in sorted(set(study.regions) - {""})), *sorted(areas, key=str.casefold)]
