"""The Regions page's input: examples, uploads, templates, and what was read."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from components import cards, controls
from components.areas.reading import problems_card, tables_card
from components.formatting import slug
from data import sources, wpp
from data.areas.examples import GENERATED
from data.areas.read import StudyError
from data.areas.templates import template_file
from data.tables import TableError
from engine.errors import InputError
from models.areas.settings import AreaSettings
from pages.areas.controls import countries
from pages.areas.places import Places
from service import uploads

ACCEPTED = "regions-accepted"
RESULT_TABS = {"projection": "Projection", "answers": "Answers", "checks": "Against the benchmark"}

_REGION_TEMPLATE = "region"
_NO_DATA = (
    "Norway's data are not on this machine, so a generated example is offered. To get them, run `cohortia fetch` with "
    "a network, or set COHORTIA_DATA to a folder that holds them; then reload. Your own tables need no download."
)


def has_norway() -> bool:
    return sources.is_local("norway") and wpp.is_ready(2024)


def examples() -> dict[str, str]:
    real = {"norway": "Norway, 356 municipalities"} if has_norway() else {}
    return real | {GENERATED: "Generated example, 12 areas"}


PLACES = Places("regions", examples)
PLACE, TABS = PLACES.place_id, PLACES.tabs_id


def sidebar(settings: AreaSettings) -> list[Any]:
    starts = {_REGION_TEMPLATE: "The generated region, every table filled"} | countries()
    small: dict[str, Any] = {"size": "xs", "variant": "default"}
    template = controls.folded(
        "Get a template",
        controls.select(
            "template-country",
            "Start from",
            starts,
            _REGION_TEMPLATE,
            searchable=True,
            description="Or one area with a country's UN rates",
        ),
        controls.row(
            controls.number_input("template-year", "From the year", None, placeholder="2025", disabled=True),
            controls.number_input(
                "template-people", "People", None, placeholder="all", thousandSeparator=" ", disabled=True
            ),
        ),
        controls.row(
            dmc.Button("As a workbook", id="template-xlsx", **small),
            dmc.Button("As CSV files", id="template-zip", **small),
        ),
        dcc.Download(id="template-file"),
    )
    return [
        *PLACES.layout(settings.input, "Upload your tables: a workbook, a zip or CSV files"),
        dcc.Store(id=ACCEPTED, data=settings.input),
        template,
    ]


def data_notice() -> list[html.Div]:
    return [] if has_norway() else [cards.notice(_NO_DATA, kind="info")]


def panel() -> html.Div:
    accept = dmc.Button("Run these tables", id="regions-accept", display="none", w="fit-content")
    return cards.grid(html.Div(id="regions-reading", className="contents"), accept)


def is_waiting(place: str, accepted: str) -> bool:
    """Fresh uploads are shown first, and run only when the visitor says so."""
    return uploads.is_upload(place) and place != accepted


@callback(
    Output(ACCEPTED, "data"),
    Output(TABS, "value", allow_duplicate=True),
    Input("regions-accept", "n_clicks"),
    State(PLACE, "value"),
    prevent_initial_call=True,
)
def accept_upload(clicks: int, place: str) -> tuple[str, str]:
    return place, "projection"


@callback(
    Output("regions-reading", "children"),
    Output("regions-accept", "display"),
    Output("regions-provenance", "children"),
    *(Output(f"regions-tab-{name}", "disabled") for name in RESULT_TABS),
    Input(PLACE, "value"),
    Input(ACCEPTED, "data"),
    Input("regions-order", "value"),
)
def show_what_was_read(place: str, accepted: str, order: str | None) -> list[Any]:
    try:
        study = AreaSettings.parse({"input": place, "order": order or None}).study()
    except InputError as error:
        blocks = [
            problems_card(error.problems) if isinstance(error, TableError) else cards.notice(str(error), kind="error")
        ]
        blocks += [tables_card(error.tables)] if isinstance(error, StudyError) and error.tables else []
        return [blocks, "none", None, *[True] * len(RESULT_TABS)]
    waiting = is_waiting(place, accepted)
    is_own = uploads.is_upload(place)
    card = tables_card(study.tables, study.notes, "What was read" if is_own else "What is real, derived and assumed")
    provenance = None if is_own or study.generated or not study.notes else cards.notice(study.notes[0], kind="info")
    return [card, "block" if waiting else "none", provenance, *[waiting] * len(RESULT_TABS)]


@callback(
    Output("template-year", "disabled"),
    Output("template-people", "disabled"),
    Input("template-country", "value"),
    prevent_initial_call=True,
)
def enable_template_fields(start_from: str) -> tuple[bool, bool]:
    return (start_from == _REGION_TEMPLATE,) * 2


@callback(
    Output("template-file", "data"),
    Output("template-year", "error"),
    Output("template-people", "error"),
    Input("template-xlsx", "n_clicks"),
    Input("template-zip", "n_clicks"),
    *(State(f"template-{field}", "value") for field in ("country", "year", "people")),
    prevent_initial_call=True,
)
def download_template(workbook: int, zipped: int, start_from: str, year: Any, people: Any) -> tuple[Any, ...]:
    suffix = ".xlsx" if ctx.triggered_id == "template-xlsx" else ".zip"
    country = None if start_from == _REGION_TEMPLATE else wpp.load_country(start_from)
    year, people = (None if value in (None, "") else int(value) for value in (year, people))
    try:
        content = template_file(suffix, country, year, people)
    except InputError as error:
        return no_update, *(str(error) if error.field == field else None for field in ("year", "people"))
    return (
        dcc.send_bytes(content, slug(f"cohortia template {country.place.name if country else ''}") + suffix),
        None,
        None,
    )
