"""The page's input: the examples, an upload, the template, and what each rests on."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update

from components import cards, controls
from components.areas.reading import problems_card
from data import sources
from data.households.examples import EXAMPLES, template_file
from data.households.study import Study
from data.tables import TableError
from engine.errors import InputError
from models.households.inputs import study_of
from models.households.settings import HouseholdSettings
from pages.shared.files import uploaded
from service import uploads

PLACE = "households-input"
PAGE_AGENTS = 25_000  # few enough for a first result within seconds
_NO_DATA = (
    "Delaware's data are not on this machine, so a generated example is offered. To get them, run `cohortia fetch` "
    "with a network, or set COHORTIA_DATA to a folder that holds them; then reload. Your own tables need no download."
)


def examples() -> dict[str, str]:
    return {name: example.title for name, example in EXAMPLES.items() if example.generated or sources.is_local("us")}


def data_notice() -> list[html.Div]:
    return [] if "delaware" in examples() else [cards.notice(_NO_DATA, kind="info")]


def sidebar(settings: HouseholdSettings) -> list[Any]:
    small: dict[str, Any] = {"size": "xs", "variant": "default"}
    return [
        controls.select(PLACE, "Population", _places(settings.input), settings.input),
        controls.upload("households-upload", "Upload your persons and rates", multiple=True),
        controls.folded(
            "Get a template",
            cards.note("A small made-up population with every kind of table filled in."),
            controls.row(
                dmc.Button("As a workbook", id="households-xlsx", **small),
                dmc.Button("As CSV files", id="households-zip", **small),
            ),
        ),
        dcc.Download(id="households-template"),
        html.Div(id="households-upload-error", className="contents"),
    ]


def checked_study(place: str) -> Study:
    return study_of(HouseholdSettings.parse({"input": place}).input)


def _places(chosen: str) -> dict[str, str]:
    return examples() | {chosen: EXAMPLES[chosen].title if chosen in EXAMPLES else "Your tables"}


@callback(
    Output(PLACE, "data"),
    Output(PLACE, "value"),
    Output("households-upload-error", "children"),
    Output("households-problems", "children"),
    Output("households-upload", "contents"),
    Input("households-upload", "contents"),
    State("households-upload", "filename"),
    prevent_initial_call=True,
)
def take_upload(contents: list[str] | None, names: list[str]) -> tuple[Any, ...]:
    """Tables with problems leave the run on show as it is."""
    if not contents:
        return (no_update,) * 5
    try:
        place = uploads.store(uploaded(contents, names))
        study_of(place)
    except TableError as error:
        refusal = cards.notice("These tables were not used. See the problems listed with the results.", kind="error")
        return no_update, no_update, refusal, problems_card(error.problems), None
    except InputError as error:
        return no_update, no_update, cards.notice(str(error), kind="error"), None, None
    return controls.options(_places(place)), place, None, None, None


@callback(
    Output("households-template", "data"),
    Input("households-xlsx", "n_clicks"),
    Input("households-zip", "n_clicks"),
    prevent_initial_call=True,
)
def download_template(workbook: int, zipped: int) -> Any:
    suffix = ".xlsx" if ctx.triggered_id == "households-xlsx" else ".zip"
    return dcc.send_bytes(template_file(suffix), f"cohortia-households-template{suffix}")


def reading_card(place: str) -> html.Section | html.Div:
    try:
        study = checked_study(place)
    except InputError as error:
        return cards.notice(str(error), kind="error")
    rows = [[name, f"{count:,}"] for name, count in study.tables]
    table = cards.table(["Table", "Rows"], rows, "What was read")
    people = f"{len(study.sample.persons['home']):,} persons, who stand for {study.sample.people:,.0f} people."
    return cards.card("What was read", table, cards.note(people), *map(cards.note, study.notes), wide=True)
