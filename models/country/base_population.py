"""The editor's own base population: an office's table is shown as it was read before it is used."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from components import cards, controls
from components.counts import counts_cards
from components.counts_controls import answered, answers, question_card, roles_card
from data.census import base_population, census_counts
from data.counts import Choices, Question
from data.counts.sexes import ASSUMED
from engine.errors import InputError
from models.country.scenario import BasePopulation

_PAGE = "scenario-census"


def fields(population: dict[str, Any] | None) -> list[Any]:
    close = dmc.Button("Use this population", id=f"{_PAGE}-use", w="fit-content")
    dialogue = controls.dialogue(
        f"{_PAGE}-dialogue", "What was read", html.Div(id=f"{_PAGE}-read", className="grid"), close
    )
    dialogue.size = 1100
    return [
        html.Div(
            [html.Span("Base population", className="label"), cards.note(html.Span(id="scenario-population-note"))]
        ),
        dcc.Store(id="scenario-population", data=population),
        dcc.Store(id=f"{_PAGE}-file"),
        controls.upload(_PAGE, "Use my own census table"),
        dmc.Button("Back to the UN's population", id=f"{_PAGE}-remove", variant="default", size="xs", display="none"),
        dmc.Text(id=f"{_PAGE}-error", size="xs", c="#b3260c"),
        dialogue,
    ]


@callback(
    Output(f"{_PAGE}-file", "data"),
    Output(f"{_PAGE}-error", "children"),
    Output(_PAGE, "contents"),
    inputs={"contents": Input(_PAGE, "contents"), "given": answers(_PAGE)},
    state={
        "name": State(_PAGE, "filename"),
        "file": State(f"{_PAGE}-file", "data"),
        "start": State("country-start", "value"),
    },
    prevent_initial_call=True,
)
def show_what_was_read(
    contents: str | None, given: Any, name: str, file: dict[str, Any], start: str
) -> tuple[Any, str | None, None]:
    if contents:
        file = {"name": name, "contents": contents, "choices": {}}
    elif file and (changed := answered(file["choices"])):
        file["choices"] |= changed
    else:
        raise PreventUpdate
    file["population"], shown, is_plain = None, list[Any](), False
    try:
        content = controls.uploaded(file["contents"], file["name"])[file["name"]]
        counts = census_counts(content, file["name"], Choices.of(file["choices"]))
        year = counts.start_year(int(start))
        shown = [*counts_cards(counts, year), roles_card(_PAGE, counts)]
        file["population"] = BasePopulation.parse(base_population(counts, year)).model_dump()
        cautions = [ASSUMED] * ("both" in set(counts.table["sex"].unique()))
        cautions += [f"These are the people of {year}, but the run starts in {start}."] * (year not in (0, int(start)))
        shown[1:1] = map(cards.notice, cautions)
        is_plain = bool(contents) and len(counts.areas) == 1 >= len(counts.years) and not cautions and not counts.notes
    except Question as question:
        shown = [question_card(_PAGE, question)]
    except InputError as error:
        if not shown and not file["choices"]:
            return None, str(error), None
        shown.insert(0, cards.notice(str(error), kind="error"))
    set_props(f"{_PAGE}-read", {"children": shown})
    set_props(f"{_PAGE}-use", {"display": "block" if file["population"] else "none"})
    # A table that needed no judgement is used at once.
    set_props(
        *(
            ("scenario-population", {"data": file["population"]})
            if is_plain
            else (f"{_PAGE}-dialogue", {"opened": True})
        )
    )
    return file, None, None


@callback(
    Output("scenario-population", "data", allow_duplicate=True),
    Output(f"{_PAGE}-dialogue", "opened"),
    Input(f"{_PAGE}-use", "n_clicks"),
    Input(f"{_PAGE}-remove", "n_clicks"),
    State(f"{_PAGE}-file", "data"),
    prevent_initial_call=True,
)
def change_base_population(used: int, removed: int, file: dict[str, Any] | None) -> tuple[Any, Any]:
    if ctx.triggered_id == f"{_PAGE}-remove":
        return None, False
    return (file["population"], False) if used and file else (no_update, no_update)


@callback(
    Output("scenario-population-note", "children"),
    Output(f"{_PAGE}-remove", "display"),
    Input("scenario-population", "data"),
    Input("country-start", "value"),
)
def describe_base_population(population: dict[str, Any] | None, start: str) -> tuple[str, str]:
    if population is None:
        return f"The UN's for {start}. Or drop in your office's table by sex and age.", "none"
    people = sum(population["female"]) + sum(population["male"])
    return f"Your own for {start}: {people:,.0f} people in {len(population['ages'])} age groups.", "block"
