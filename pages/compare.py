"""A visitor's saved runs, and up to six of them on one page."""

from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, clientside_callback, ctx, dcc, get_relative_path, html, no_update
from dash.exceptions import PreventUpdate

from components import cards, compare, controls
from components.answers import USUAL_YEAR
from components.areas.choice import tokens_in
from components.comparison import MOST_COMPARED, Comparison, named
from components.formatting import sentence_case
from engine.errors import InputError
from models.answers import QUESTION, question_in
from models.outputs import View, number_in
from models.regional.view import AREAS
from pages.cards import chart_card, chart_output, grid, slot
from pages.choices import ChoiceControls
from pages.identity import identity, marked, marked_figure
from pages.page import remember, two_columns
from pages.visitor import visitor
from service import results, saved
from service.comparing import REPORTS

CHOICES = ChoiceControls("compare", [*QUESTION, AREAS])
name = "Compare"
# Settings that a link holds packed, and the attributes that have them as sentences.
_TOLD_IN_WORDS = {"scenario": "assumptions", "plan": "plan_assumptions", "input": "assumptions"}
_MOST_LINES = 3
_FILES = {".docx": "Report for Word", ".html": "Report to print", ".xlsx": "Workbook"}

remember(runs=Input("compare-chosen", "value"))


def layout(query: View) -> html.Div:
    entries = saved.saved_runs(visitor())
    own = [entry.id for entry in entries]
    chosen = [entry_id for entry_id in query.get("runs", "").split(",") if entry_id in own] or own[-2:]
    confirm = dmc.Group(dmc.Button(id="compare-confirm"), justify="end")
    sidebar = [
        CHOICES.control(AREAS, query),
        dmc.CheckboxGroup(_list(entries), id="compare-chosen", value=chosen[:MOST_COMPARED]),
        controls.dialogue("compare-dialogue", "", dmc.TextInput(id="compare-name", label="Name"), confirm),
        dcc.Store(id="compare-editing"),
        dcc.Store(id="compare-edited"),
    ]
    question = html.Div([CHOICES.control(choice, query) for choice in QUESTION], className="form")
    shown = grid(
        slot("compare-notice"),
        chart_card("compare-fans"),
        chart_card("compare-differences"),
        html.Section([html.H2("Ask a question"), question], id="compare-question", className="card wide", hidden=True),
        slot("compare-table"),
        *(chart_card(f"compare-pyramid-{number}") for number in range(MOST_COMPARED)),
    )
    return two_columns(
        "Compare", "Your saved runs. Tick up to six; the first ticked is the baseline.", sidebar, [], [shown]
    )


def _list(entries: list[saved.SavedRun]) -> html.Div:
    rows = []
    for entry in entries:
        mark = html.Strong(id={"type": "compare-mark", "entry": entry.id})
        tick = dmc.Checkbox(
            label=html.Span([entry.name, mark]), value=entry.id, description=_description(entry, entries)
        )
        actions: list[Any] = [html.A("Open", href=get_relative_path(entry.link))]
        for action in ("rename", "delete"):
            id = {"type": "compare-action", "action": action, "entry": entry.id}
            actions.append(html.Button(action.capitalize(), id=id, type="button"))
        rows.append(html.Div([tick, html.Div(actions, className="saved-actions")], className="saved-run"))
    return html.Div(rows)


def _description(entry: saved.SavedRun, entries: list[saved.SavedRun]) -> str:
    """Its method, and the settings that tell it from other runs of that method."""
    alike = [dict(parse_qsl(other.query)) for other in entries if other.method == entry.method]
    own, parts = dict(parse_qsl(entry.query)), [entry.method]
    for key in dict.fromkeys(key for link in alike for key in link):
        if key == "tab" or len({link.get(key) for link in alike}) == 1:
            continue
        if key == "since":
            parts += ["With what changed since an earlier run"] * (key in own)
        elif key == "scenario" and own.get("kind") == "forecast" and results.exists(entry.run):
            parts += results.load(entry.run).attrs.get("scenario_assumptions", ["No scenario"])[:_MOST_LINES]
        elif key in _TOLD_IN_WORDS and results.exists(entry.run):
            parts += results.load(entry.run).attrs.get(_TOLD_IN_WORDS[key], [f"No {key}"])[:_MOST_LINES]
        else:
            parts.append(f"{sentence_case(key.replace('_', ' '))}: {own.get(key, 'not set')[:40]}")
    return " ".join(f"{part.rstrip('.')}." for part in (*parts, f"Saved {entry.saved[:10]}"))


clientside_callback(
    """(chosen, marks) => {
        const ticked = chosen.filter((entry) => marks.some((mark) => mark.entry === entry));
        return marks.map((mark) => (ticked.length > 1 && mark.entry === ticked[0] ? " (baseline)" : ""));
    }""",
    Output({"type": "compare-mark", "entry": ALL}, "children"),
    Input("compare-chosen", "value"),
    Input({"type": "compare-mark", "entry": ALL}, "id"),
)


@callback(
    Output("compare-editing", "data"),
    Output("compare-dialogue", "opened"),
    Output("compare-dialogue", "title"),
    Output("compare-confirm", "children"),
    Output("compare-name", "value"),
    Output("compare-name", "disabled"),
    Input({"type": "compare-action", "action": ALL, "entry": ALL}, "n_clicks"),
    prevent_initial_call=True,
)
def begin_edit(clicks: list[int | None]) -> tuple[Any, ...]:
    if not ctx.triggered_id or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    name = saved.own_run(visitor(), ctx.triggered_id["entry"]).name
    if ctx.triggered_id["action"] == "rename":
        return ctx.triggered_id, True, "Rename this run", "Rename run", name, False
    return ctx.triggered_id, True, "Delete this run for good?", "Delete run", name, True


@callback(
    Output("compare-dialogue", "opened", allow_duplicate=True),
    Output("compare-name", "error"),
    Output("compare-chosen", "children"),
    Output("compare-edited", "data"),
    Input("compare-confirm", "n_clicks"),
    Input("compare-name", "n_submit"),
    State("compare-editing", "data"),
    State("compare-name", "value"),
    prevent_initial_call=True,
)
def finish_edit(clicks: int, submits: int, editing: dict[str, str], name: str) -> tuple[Any, ...]:
    try:
        if editing["action"] == "rename":
            saved.rename(visitor(), editing["entry"], name)
        else:
            saved.delete(visitor(), editing["entry"])
    except InputError as error:
        return True, str(error), no_update, no_update
    return False, None, _list(saved.saved_runs(visitor())), [clicks, submits]


@callback(
    output={
        "notice": Output("compare-notice", "children"),
        "no_question": Output("compare-question", "hidden"),
        "table": Output("compare-table", "children"),
        "fans": [chart_output("compare-fans"), chart_output("compare-differences")],
        "pyramids": [chart_output(f"compare-pyramid-{number}") for number in range(MOST_COMPARED)],
    },
    inputs={
        "chosen": Input("compare-chosen", "value"),
        "values": CHOICES.inputs,
        "edited": Input("compare-edited", "data"),
    },
    state={"offered": State(CHOICES.id(AREAS), "data")},
    prevent_initial_call="initial_duplicate",
)
def draw(chosen: list[str], values: dict[str, Any], edited: Any, offered: Any) -> dict[str, Any]:
    own = {entry.id: entry for entry in saved.saved_runs(visitor())}
    entries = [own[entry_id] for entry_id in chosen if entry_id in own]
    blank = {"no_question": not entries, "table": None, "fans": [None, None], "pyramids": [None] * MOST_COMPARED}
    if not entries:
        empty = "Nothing is saved yet. Run a projection, and press Save above its charts."
        advice = "Tick a run to see it." if own else empty
        return blank | {"notice": cards.notice(advice, kind="info")}
    view = CHOICES.view(values)
    try:
        comparison = comparison_of(entries, view)
        CHOICES.set_options(AREAS, comparison.choices, offered, values["areas"])
        runs, year = comparison.shown, number_in(view, "in_year")
        table = compare.difference_card(runs, comparison.question, year, number_in(view, "threshold"))
        fans = [comparison.overlaid(), comparison.differences()]
        pyramids = [*compare.pyramids(runs, year), *[None] * (MOST_COMPARED - len(runs))]
    except InputError as error:
        return blank | {"notice": cards.notice(str(error), kind="error")}
    drawn_for = identity({"compare-chosen.value": chosen, **CHOICES.held([*QUESTION, AREAS], values)})
    warnings = [*filter(None, [comparison.elsewhere]), *comparison.warnings]
    top: list[Any] = cards.result_notices({"generated": comparison.generated, "warnings": warnings})
    if len(runs) > 1 and comparison.years.size:
        top.append(_finding(comparison, {"runs": ",".join(entry.id for entry in entries), **view}))
    return blank | {
        "notice": marked(top, drawn_for),
        "table": marked([table, compare.assumptions_card(runs)], drawn_for),
        "fans": [marked_figure(fan, drawn_for, warnings) for fan in fans],
        "pyramids": [marked_figure(pyramid, drawn_for, warnings) for pyramid in pyramids],
    }


def comparison_of(entries: list[saved.SavedRun], view: View) -> Comparison:
    """Areas that not all of the runs have, as an old link may hold, are passed over."""
    if len(entries) > MOST_COMPARED:
        raise InputError(f"{len(entries)} runs are ticked, and {MOST_COMPARED} fit on the page. Untick some.")
    for entry in entries:
        if not results.exists(entry.run):
            raise InputError(f"The stored result of “{entry.name}” is damaged. Open it to run it again, and save that.")
    runs = named((entry.name, results.load(entry.run)) for entry in entries)
    whole = Comparison(runs, (), question_in(view), number_in(view, "in_year") or USUAL_YEAR)
    areas = [area for area in tokens_in(view.get("areas")) if area in whole.choices]
    return replace(whole, areas=areas) if areas else whole


def _finding(comparison: Comparison, link: View) -> html.Section:
    files = [
        html.A(_FILES[suffix], href=get_relative_path(f"/_compare/report{suffix}?{urlencode(link)}"), download="")
        for suffix in REPORTS
    ]
    parts = [*map(html.Div, comparison.sentences), html.Div(files, className="documents")]
    return html.Section(parts, className="card wide verdict")
