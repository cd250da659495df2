"""The editor of a plan: a sheet for each of its tables, and the expected effect.

The plan is the setting `plan`, as the link gave it, with the visitor's draft laid over it. The draft is the browser's
(assets/plan.js): the server reads it, and never writes it.
"""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import Input, Output, State, callback, dcc, html, set_props
from dash.exceptions import PreventUpdate

from components import controls
from components.areas.choice import area_labels, places_of, selection_of, token
from components.cards import notice
from components.counts import folded_previews
from components.counts_controls import question_card
from components.formatting import slug
from data.counts import Option, Question
from data.plans import remarks
from data.plans.files import COLUMNS, as_text, tables_of
from data.tables import write_tables
from engine.errors import InputError
from models.form import Form, Values
from models.model import Model
from models.regional.plans import grid
from models.regional.plans.expected import expected_effect
from models.regional.plans.outputs import TAB
from models.regional.plans.planner import Planner
from pages.identity import identity, marked
from pages.page import in_page_words
from pages.run_panel import Request, RunPanel
from service.inputs import stored_plan

Draft = Mapping[str, Mapping[str, Any]]  # the columns and rows of each table that was changed

_MOST_PICKED = 50
_DATED = ("dwellings", "jobs", "adjustments")  # a row that is begun in these has the first year


class PlanPanel:
    """Make one as the app is built. Its ids all begin with `page`."""

    tab = TAB

    def __init__(self, page: str, model: Model[Any], planner: Planner[Any], run: RunPanel) -> None:
        self._id, self._model, self._planner = f"{page}-plan", model, planner
        id, shown = self._id, Input(f"{page}-tabs", "value")
        self.inputs = {"draft": Input(f"{id}-draft", "data")}
        self._view = picked, _ = Input(f"{page}-view-areas", "value"), Input(f"{page}-view-map_year", "value")
        table, plan = State(f"{id}-table", "value"), (f"{page}-input", id)
        later: dict[str, Any] = {"prevent_initial_call": True}
        callback(
            Output(f"{id}-stored", "data"), shown, picked, *(Input(each, "value") for each in plan), run.requested
        )(self._stored)
        callback(Output(f"{id}-expected", "children"), Input(run.request.component_id, "data"), shown, *self._view)(
            self._expect
        )
        callback(Input(f"{id}-pasted", "data"), table, **later)(self._paste)
        callback(Input(f"{id}-upload", "contents"), State(f"{id}-upload", "filename"), table, **later)(self._upload)
        callback(
            Output(f"{id}-file", "data"),
            Input(f"{id}-download", "n_clicks"),
            *(State(each, "value") for each in (*plan, f"{id}_name")),
            State(f"{id}-draft", "data"),
            **later,
        )(self._download)

    def layout(self, form: Form) -> list[Any]:
        id = self._id
        fields = [
            form("plan_name", placeholder="Your plan"),
            controls.select(f"{id}-table", "Table", grid.LABELS, next(iter(grid.LABELS))),
            *map(form, ("housing_weight", "newcomers", "target_spread")),
        ]
        tools = [
            controls.upload(f"{id}-upload", "Upload a plan", multiple=True),
            dmc.Button("Download the plan", id=f"{id}-download", **controls.SMALL),
            self._button("Empty this table", "empty"),
        ]
        how = "Type in the cells, or click one and paste from a spreadsheet. An area that you pick gets a new row."
        sheet: dict[str, Any] = {"data-paste-to": f"{id}-pasted", "aria-label": "The plan's table"}
        parts = [
            html.H2("Your plan"),
            html.Div(fields, className="form"),
            html.P([html.Span(id=f"{id}-hint"), " ", how], className="note"),
            html.Div(id=f"{id}-editor", className="sheet", role="group", **sheet),
            html.Div(id=f"{id}-refusal"),
            html.Div(id=f"{id}-expected", role="status"),
            html.Div(tools, className="plan-tools"),
            form("plan", display="none"),
            dcc.Store(id=f"{id}-draft", data={}),
            *(dcc.Store(id=f"{id}-{part}") for part in ("stored", "pasted", "read")),
            dcc.Download(id=f"{id}-file"),
        ]
        return [html.Section(parts, className="card wide plan")]

    def question(self) -> html.Div:
        """For the top of the page."""
        buttons = [self._button("Keep the plan", "keep"), self._button("Drop the plan", "drop")]
        words = notice("Your plan was made for another place.", html.Div(buttons, className="plan-tools"))
        return html.Div(words, id=f"{self._id}-elsewhere", hidden=True)

    def ask_if_elsewhere(self, values: Values, earlier: str) -> None:
        has_plan = values["plan"] or any(table["rows"] for table in values["draft"].values())
        if has_plan and values["input"].partition("/")[0] != earlier.partition("/")[0]:
            set_props(f"{self._id}-elsewhere", {"hidden": False})

    def with_draft(self, values: Values) -> Values:
        if not values["draft"]:
            return values
        files = grid.with_tables(values["input"], values["plan"], _frames(values["draft"]))
        return values | {"plan": stored_plan(files)}

    def with_own_rows(self, message: str, values: Values) -> str:
        """The reader counts a file's header, and never sees unfinished rows. The sheet does neither."""

        def own(found: re.Match[str]) -> str:
            cells, row = _frames(values["draft"]).get(found[2]), int(found[3]) - 2
            rows = [] if cells is None else cells.index[grid.finished_rows(cells)].tolist()
            return f"{found[1]}{(rows[row] if 0 <= row < len(rows) else row) + 1}"

        return re.sub(r"\b((\w+)\.tsv, row )(\d+)", own, message)

    def _button(self, label: str, action: str) -> dmc.Button:
        return dmc.Button(label, **controls.SMALL, **{"data-plan": self._id, "data-action": action})

    def _stored(self, shown: str, picked: list[str] | None, place: str, plan: str | None, request: Request) -> Any:
        """The tables as the link or the input has them, and what else the sheet needs."""
        if shown != TAB:
            raise PreventUpdate
        empty = {name: grid.cells_of("", None, name) for name in grid.LABELS}
        try:
            tables = empty | {name: grid.cells_of(place, plan, name) for name in tables_of(place, plan)}
        except InputError as error:
            tables = empty
            self._refuse(error, self._button("Drop the plan", "drop"))
        return {
            "tables": _plain(tables),
            "columns": COLUMNS,
            "hints": grid.HINTS,
            "dated": _DATED,
            "begun": self._begun(place, picked, request),
        }

    def _begun(self, place: str, picked: list[str] | None, request: Request) -> dict[str, Any]:
        """The picked areas as a table names them, and the first year."""
        kind = self._model.settings
        values = {
            name: request["controls"].get(f"{self._id.removesuffix('plan')}{name}.value") for name in kind.shown()
        }
        with contextlib.suppress(InputError):  # which the page's request tells of
            if picked:
                settings = self._model.resolve(kind.from_typed(values | {"input": place, "plan": None}))
                study, projection, *_ = self._planner.trend_of(settings)
                selection = selection_of(places_of(study), picked)
                labels, names = area_labels(selection.result), set(study.names) - set(study.inputs.areas)
                areas = [label if (label := labels[token(area)]) in names else area for area in selection.areas]
                return {"areas": areas[:_MOST_PICKED], "year": str(projection.start)}
        return {}

    def _paste(self, pasted: dict[str, Any], name: str) -> None:
        try:
            read = grid.pasted(pasted["text"], name)
            if isinstance(read, pd.DataFrame):
                return self._hand_over({"tables": _plain({name: read})})
            if (width := len(read[0])) > (room := pasted["columns"] - pasted["column"]):
                raise InputError(
                    f"The paste has {width} columns, but from that cell on there are {room}. "
                    "Paste it further left, or copy its header row too."
                )
        except InputError as error:
            return self._refuse(error)
        return self._hand_over({"table": name, "block": read, "row": pasted["row"], "column": pasted["column"]})

    def _upload(self, contents: list[str] | None, file_names: list[str], name: str) -> None:
        if not contents:
            raise PreventUpdate
        set_props(f"{self._id}-upload", {"contents": None})  # so that the same file can be chosen again
        try:
            self._hand_over({"tables": _plain(grid.dropped(controls.uploaded(contents, file_names), name))})
        except InputError as error:
            self._refuse(error)

    def _hand_over(self, read: dict[str, Any]) -> None:
        set_props(f"{self._id}-read", {"data": read})
        set_props(f"{self._id}-refusal", {"children": None})

    def _refuse(self, error: InputError, *tools: Any) -> None:
        words = in_page_words(str(error), self._model.settings)
        ways = [html.Div(list(tools), className="plan-tools")] if tools else []
        set_props(f"{self._id}-refusal", {"children": notice(words, *ways, kind="error")})

    def _expect(self, request: Request, shown: str, picked: list[str] | None, year: object) -> Any:
        if shown != TAB or request.get("opening"):
            raise PreventUpdate
        try:
            if settings := request.get("settings") and self._model.settings.parse(request["settings"]):
                block = [
                    notice(expected_effect(self._planner, settings, picked, year), kind="info"),
                    *self._read(settings),
                ]
            elif asked := request.get("question"):
                question = Question(asked["file"], asked["text"], [Option(*option) for option in asked["options"]])
                block = [question_card(self._id.removesuffix("-plan"), question)]
            else:
                block = [notice(request["message"], kind="error")] if request.get("message") else []
        except InputError as error:
            block = [notice(in_page_words(str(error), self._model.settings), kind="error")]
        view = {str(control): value for control, value in zip(self._view, (picked, year), strict=True)}
        return marked(block, identity(request["controls"] | view))

    def _read(self, settings: Any) -> list[Any]:
        """The total of homes, and how each table was read."""
        read = self._planner.read(settings)
        total = (
            [html.P([html.Strong("In all: "), f"{homes}. {remarks.statuses(read.plan)}".strip()])]
            if (homes := remarks.homes(read.plan))
            else []
        )
        warnings = [notice(in_page_words(warning, self._model.settings)) for warning in read.warnings]
        return [*total, *warnings, *folded_previews(read.previews)]

    def _download(self, clicks: int | None, place: str, plan: str | None, name: str | None, draft: Draft) -> Any:
        """As it was entered, even if it cannot be run."""
        if not clicks:
            raise PreventUpdate
        given = {each: as_text(table) for each, table in tables_of(place, plan).items()} | _frames(draft)
        tables = {each: cells for each, cells in given.items() if len(cells)}
        tables = tables or {each: grid.cells_of("", None, each) for each in grid.LABELS}
        return dcc.send_bytes(write_tables(tables, ".xlsx"), f"{slug(name or '') or 'plan'}.xlsx")


def _frames(draft: Draft) -> dict[str, pd.DataFrame]:
    tables = {name: draft[name] for name in grid.LABELS if name in draft}
    return {name: pd.DataFrame(table["rows"], columns=table["columns"], dtype=str) for name, table in tables.items()}


def _plain(tables: Mapping[str, pd.DataFrame]) -> Draft:
    return {name: {"columns": list(cells.columns), "rows": cells.to_numpy().tolist()} for name, cells in tables.items()}
