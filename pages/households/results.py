"""What the Households page and its report show of a result."""

from collections.abc import Callable
from functools import partial
from typing import Any

import dash_mantine_components as dmc
import xarray as xr
from dash import Input, Output, State, callback, ctx, html
from dash.exceptions import PreventUpdate

from components import cards, controls
from components.answers import sentence_case
from components.change import change_figure
from components.report import Section
from engine.households import series
from models.households import charts, programme, story
from models.households.settings import HouseholdSettings
from pages.households import source
from pages.shared.answers import AnswersPanel
from pages.shared.memo import memoised
from pages.shared.page import Query, number_in, remember
from pages.shared.run_panel import RunPanel, load
from service.uploads import is_upload

TABS = "households-tabs"
RUN = RunPanel("households")
REPLAY = RunPanel(
    "persons", {"tables.csv": "Persons as CSV", "tables.parquet": "Persons as Parquet"}, saves=False, in_link=False
)
ANSWERS = AnswersPanel(RUN, tabs=TABS)

_CHARTS: dict[str, Callable[[xr.Dataset], Any]] = {
    **{name: partial(charts.series_fan, name=name) for name in charts.HEADLINES},
    "household-types": charts.household_types,
    "marital-pyramid": charts.marital_pyramid,
    "change": change_figure,
}
_TAB = Input(TABS, "value")
_NO_PROGRAMME = "Turn on “Test the obesity programme” to set it against a baseline in obesity, deaths and life-years."

remember(series="households-series", by="households-by", groups="households-groups", household="households-story")


def panels(query: Query) -> dict[str, html.Div]:
    def picker(name: str, label: str, key: str) -> dmc.Select:
        return controls.select(f"households-{name}", label, {}, query.get(key), className="double")

    def contents(name: str) -> html.Div:
        return html.Div(id=f"households-{name}", className="contents")

    groups = dmc.MultiSelect(
        id="households-groups",
        label="Groups in the chart",
        maxValues=charts.MOST_GROUPS,
        data=[],
        value=_groups_in(query),
        mt=8,
    )
    pickers = html.Div([picker("series", "Series", "series"), picker("by", "By", "by")], className="form")
    replay = [
        controls.number_input("persons-run", "Run", 1),
        dmc.Button("Make the person file", id="persons-replay", style={"alignSelf": "end"}, className="double"),
    ]
    about_file = "A row per simulated person in the last year, with household, spouse, parents and every attribute."
    return {
        "projection": cards.grid(
            contents("headline"),
            *(cards.chart_card(name) for name in (*charts.HEADLINES, "household-types")),
            cards.chart_card("marital-pyramid", slider=True, year=number_in(query, "year")),
            cards.chart_card("change", wide=True),
        ),
        "breakdown": cards.grid(
            cards.card("Break a series down", pickers, groups, wide=True),
            cards.chart_card("breakdown", wide=True),
            contents("breakdown-table"),
        ),
        "programme": cards.grid(contents("effects"), *(cards.chart_card(name) for name in programme.CHARTS)),
        "persons": html.Div(
            [
                cards.card(
                    "Follow one household", html.Div(picker("story", "Household", "household"), className="form")
                ),
                cards.chart_card("story"),
                contents("story-text"),
                cards.card("The person file", html.Div(replay, className="form"), cards.note(about_file)),
                *REPLAY.layout(),
            ],
            className="results",
        ),
        "answers": ANSWERS.layout(query),
        "inputs": cards.grid(contents("basis")),
    }


def _groups_in(view: Query) -> list[str]:
    return [group for group in view.get("groups", "").split(",") if group]


def _when_open(tab: str, wanted: str, result_id: str | None) -> str:
    if tab != wanted or result_id is None:
        raise PreventUpdate
    return result_id


@callback(Output("households-headline", "children"), *map(cards.chart_output, _CHARTS), RUN.result, _TAB)
def draw_projection(result_id: str | None, tab: str) -> Any:
    return _projection(_when_open(tab, "projection", result_id))


@memoised
def _projection(result_id: str) -> list[Any]:
    result = load(result_id)
    return [
        [*cards.result_notices(result.attrs), charts.key_figures(result)],
        *(chart(result) for chart in _CHARTS.values()),
    ]


def _breakdown(
    result: xr.Dataset, name: str | None, attribute: str | None, groups: list[str]
) -> tuple[str, str, list[str]]:
    """The choice, as far as this result has it."""
    name = name if name and name in series.available(result) else "population"
    attribute = attribute if attribute and attribute in series.attributes(result) else "area"
    known = [group for group in charts.groups_of(result, attribute) if group in groups][: charts.MOST_GROUPS]
    return name, attribute, known or charts.largest_groups(result, attribute)


@callback(
    *(Output(f"households-{name}", part) for name in ("series", "by", "groups") for part in ("data", "value")),
    cards.chart_output("breakdown"),
    Output("households-breakdown-table", "children"),
    RUN.result,
    _TAB,
    *(Input(f"households-{name}", "value") for name in ("series", "by", "groups")),
)
def draw_breakdown(result_id: str | None, tab: str, name: str | None, attribute: str | None, groups: list[str]) -> Any:
    result = load(_when_open(tab, "breakdown", result_id))
    name, attribute, groups = _breakdown(result, name, attribute, [] if ctx.triggered_id == "households-by" else groups)
    return [
        controls.options({key: sentence_case(about.what) for key, about in series.available(result).items()}),
        name,
        controls.options({key: sentence_case(charts.attribute_name(key)) for key in series.attributes(result)}),
        attribute,
        charts.groups_of(result, attribute),
        groups,
        charts.breakdown_fans(result, name, attribute, groups),
        charts.breakdown_card(result, name, attribute),
    ]


@callback(Output("households-effects", "children"), *map(cards.chart_output, programme.CHARTS), RUN.result, _TAB)
def draw_programme(result_id: str | None, tab: str) -> Any:
    result = load(_when_open(tab, "programme", result_id))
    if "uptake" not in result:
        return [cards.notice(_NO_PROGRAMME, kind="info"), *[None] * len(programme.CHARTS)]
    return [
        [*cards.result_notices(result.attrs), programme.effects_card(result)],
        *(chart(result) for chart in programme.CHARTS.values()),
    ]


def _story_number(result: xr.Dataset, wanted: str | None) -> int:
    return next((number for number in story.titles(result) if str(number) == wanted), story.liveliest(result))


@callback(
    Output("households-story", "data"),
    Output("households-story", "value"),
    cards.chart_output("story"),
    Output("households-story-text", "children"),
    RUN.result,
    _TAB,
    Input("households-story", "value"),
)
def draw_story(result_id: str | None, tab: str, wanted: str | None) -> Any:
    result = load(_when_open(tab, "persons", result_id))
    number = _story_number(result, wanted)
    return (
        controls.options(story.titles(result)),
        str(number),
        story.timeline(result, number),
        story.story_card(result, number),
    )


@callback(
    REPLAY.request,
    Input("persons-replay", "n_clicks"),
    RUN.result,
    State("persons-run", "value"),
    prevent_initial_call=True,
)
def request_persons(clicks: int, result_id: str | None, run: Any) -> dict[str, Any] | None:
    if ctx.triggered_id != "persons-replay":
        return None  # the file on offer belongs to the run before
    settings = load(result_id).attrs["settings"]
    return REPLAY.ask(lambda: HouseholdSettings.parse(settings | {"persons_run": 1 if run in (None, "") else run}))


@callback(Output("households-basis", "children"), RUN.result, _TAB, Input(source.PLACE, "value"))
def draw_inputs(result_id: str | None, tab: str, place: str) -> list[Any]:
    if tab != "inputs":
        raise PreventUpdate
    blocks = [source.reading_card(place)] if is_upload(place) else []
    if result_id is not None:
        attrs = load(result_id).attrs
        blocks += [charts.basis_card(attrs["basis"])] if attrs["basis"] else []
        blocks.append(cards.card("Method", cards.bullet_list(attrs["method_notes"]), wide=True))
    return blocks


def report(result: xr.Dataset, view: Query) -> list[Section]:
    name, attribute, groups = _breakdown(result, view.get("series"), view.get("by"), _groups_in(view))
    number = _story_number(result, view.get("household"))
    effects = (
        [programme.effects_card(result), *(chart(result) for chart in programme.CHARTS.values())]
        if "uptake" in result
        else []
    )
    indicators = [charts.series_fan(result, key) for key in series.available(result) if key not in series.SERIES]
    return [
        Section("People and households", [charts.key_figures(result), *(chart(result) for chart in _CHARTS.values())]),
        ANSWERS.report(result, view),
        Section(
            "Breakdown",
            [charts.breakdown_fans(result, name, attribute, groups), charts.breakdown_card(result, name, attribute)],
        ),
        Section("The obesity programme", effects),
        Section("Outside models", indicators if result.attrs["settings"]["models"] else []),
        Section("One household", [story.timeline(result, number), story.story_card(result, number)]),
    ]
