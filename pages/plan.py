"""The editor of a plan: a grid for each of its tables, and the expected effect."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
import pandas as pd
from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from components import controls
from components.areas.choice import area_labels, token
from components.cards import notice
from components.formatting import slug
from data.plans.files import as_text, tables_of
from data.tables import write_tables
from engine.errors import InputError
from models.form import Form, Values
from models.model import Model
from models.plans import grid
from models.plans.expected import expected_effect, picked_in
from models.plans.outputs import TAB
from models.plans.planner import Planner
from service.inputs import stored_plan

_SPARE_ROWS, _ROW_HEIGHT, _MOST_PICKED = 30, 28, 50


class PlanPanel:
    """Make one as the app is built. Its ids all begin with `page`. The setting `plan` is all the state there is."""

    tab = TAB

    def __init__(self, page: str, model: Model[Any], planner: Planner[Any]) -> None:
        self._id, self._model, self._planner = f"{page}-plan", model, planner
        id, shown, picked = self._id, Input(f"{page}-tabs", "value"), Input(f"{page}-view-areas", "value")
        place, plan = Input(f"{page}-input", "value"), State(id, "value")
        callback(
            Output(f"{id}-hint", "children"),  # without an output, Dash would not call this as the page opens
            inputs={
                "shown": shown,
                "picked": picked,
                "place": place,
                "name": Input(f"{id}-table", "value"),
                "edited": Input(f"{id}-grid", "cellValueChanged", allow_optional=True),
                "pasted": Input(f"{id}-pasted", "data"),
                "cleared": Input(f"{id}-clear", "n_clicks"),
                "contents": Input(f"{id}-upload", "contents"),
            },
            state={
                "file_names": State(f"{id}-upload", "filename"),
                "rows": State(f"{id}-grid", "rowData", allow_optional=True),
                "columns": State(f"{id}-grid", "columnDefs", allow_optional=True),
                "plan": plan,
                "values": State(f"{page}-values", "data"),
            },
        )(self._edit)
        year = Input(f"{page}-view-map_year", "value")
        callback(Output(f"{id}-expected", "children"), Input(f"{page}-values", "data"), shown, picked, year)(
            self._expect
        )
        callback(
            Output(f"{id}-file", "data"),
            Input(f"{id}-download", "n_clicks"),
            State(f"{page}-values", "data"),
            prevent_initial_call=True,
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
            dmc.Button("Empty this table", id=f"{id}-clear", **controls.SMALL),
        ]
        how = "Type in the cells, or click one and paste from a spreadsheet. An area that you pick gets a new row."
        parts = [
            html.H2("Your plan"),
            html.Div(fields, className="form"),
            html.P([html.Span(id=f"{id}-hint"), " ", how], className="note"),
            html.Div(id=f"{id}-editor", **{"data-paste-to": f"{id}-pasted"}),  # type: ignore[arg-type]
            html.Div(id=f"{id}-refusal"),
            html.Div(id=f"{id}-expected", role="status"),
            html.Div(tools, className="plan-tools"),
            form("plan", display="none"),
            dcc.Store(id=f"{id}-pasted"),
            dcc.Download(id=f"{id}-file"),
        ]
        return [html.Section(parts, className="card wide plan")]

    def _edit(
        self,
        shown: str,
        picked: list[str] | None,
        place: str,
        name: str,
        edited: Any,
        pasted: dict[str, Any] | None,
        cleared: int | None,
        contents: list[str] | None,
        file_names: list[str] | None,
        rows: list[dict[str, Any]] | None,
        columns: list[dict[str, Any]] | None,
        plan: str | None,
        values: Values | None,
    ) -> str:
        cause = str(ctx.triggered_id).removeprefix(f"{self._id}-")
        if (
            shown != TAB
            or name not in grid.LABELS
            or (cause == "grid" and not edited)
            or (cause == "upload" and not contents)
        ):
            raise PreventUpdate
        cells, refusal = _cells(rows or [], columns or []), None
        try:
            if cause == "upload":
                set_props(f"{self._id}-upload", {"contents": None})
                plan = stored_plan(controls.uploaded(contents or [], file_names or []))
                name = next(iter(tables_of("", plan)), name)
                set_props(f"{self._id}-table", {"value": name})
            elif cause == "pasted" and pasted:
                cells = grid.pasted_into(cells, pasted["text"], int(pasted["row"] or 0), int(pasted["column"] or 0))
            if cause == "clear":
                plan = self._cleared(place, plan, name)
            elif cause in ("grid", "pasted"):
                plan = stored_plan(grid.with_table(place, plan, name, cells))
            if cause in ("upload", "clear", "grid", "pasted"):
                set_props(self._id, {"value": plan or ""})
            # Drawing the grid anew after each edit would take the keyboard's focus away.
            if cause != "grid" or (cells.iloc[-1] != "").any():
                cells = cells if cause in ("grid", "pasted") else self._offered(place, plan, name, picked, values)
                set_props(f"{self._id}-editor", {"children": _grid(f"{self._id}-grid", cells)})
        except InputError as error:
            refusal = notice(str(error), kind="error")
        set_props(f"{self._id}-refusal", {"children": refusal})
        return grid.HINTS[name]

    def _cleared(self, place: str, plan: str | None, name: str) -> str | None:
        try:
            return stored_plan(grid.with_table(place, plan, name, pd.DataFrame()))
        except InputError:
            return None  # a plan that has expired or is damaged has no table to keep

    def _offered(
        self, place: str, plan: str | None, name: str, picked: list[str] | None, values: Values | None
    ) -> pd.DataFrame:
        """The table, and a row begun for each picked area."""
        cells = grid.cells_of(place, plan, name)
        if not picked or not values or "area" not in cells:
            return cells
        study, projection, *_ = self._planner.trend_of(self._settings(values))
        selection = picked_in(study, picked)
        labels, names = area_labels(selection.result), set(study.names) - set(study.inputs.areas)
        areas = [label if (label := labels[token(area)]) in names else area for area in selection.areas[:_MOST_PICKED]]
        begun = pd.DataFrame(
            {"area": areas, "year": str(projection.start) if name in ("dwellings", "adjustments") else ""}
        )
        return pd.concat([cells, begun.reindex(columns=cells.columns, fill_value="")], ignore_index=True)

    def _settings(self, values: Values) -> Any:
        return self._model.resolve(self._model.settings.from_typed(values))

    def _expect(self, values: Values | None, shown: str, picked: list[str] | None, year: object) -> Any:
        if shown != TAB or not values:
            raise PreventUpdate
        try:
            return notice(expected_effect(self._planner, self._settings(values), picked, year), kind="info")
        except InputError as error:
            return notice(str(error), kind="error")

    def _download(self, clicks: int | None, values: Values | None) -> Any:
        if not clicks or not values:
            raise PreventUpdate
        try:
            given = {name: as_text(table) for name, table in tables_of(values["input"], values["plan"]).items()}
        except InputError as error:
            controls.notify(str(error))
            return no_update
        tables = given or {name: grid.cells_of("", None, name) for name in grid.LABELS}
        return dcc.send_bytes(write_tables(tables, ".xlsx"), f"{slug(values['plan_name'] or '') or 'plan'}.xlsx")


def _cells(rows: list[dict[str, Any]], columns: list[dict[str, Any]]) -> pd.DataFrame:
    """Fields are numbers, since the grid reads a dot in a name as a path."""
    texts = [[str(row.get(column["field"]) or "") for column in columns] for row in rows]
    return pd.DataFrame(texts, columns=[column["headerName"] for column in columns], dtype=str)


def _grid(id: str, cells: pd.DataFrame) -> dag.AgGrid:
    used = len(cells) - int((cells == "").all(axis=1)[::-1].cummin().sum())
    lines = (
        cells.iloc[:used].reset_index(drop=True).reindex(range(used + _SPARE_ROWS), fill_value="").to_numpy().tolist()
    )
    column = {
        "editable": True,
        "flex": 1,
        "minWidth": 84,
        "cellDataType": False,
        "sortable": False,
        "suppressMovable": True,
    }
    return dag.AgGrid(
        id=id,
        rowData=[{str(at): text for at, text in enumerate(line)} for line in lines],
        columnDefs=[{"field": str(at), "headerName": name, **column} for at, name in enumerate(cells.columns)],
        dashGridOptions={
            "rowHeight": _ROW_HEIGHT,
            "headerHeight": 30,
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "columnHoverHighlight": True,
        },
        scrollTo={"rowIndex": used, "rowPosition": "bottom"} if used > 8 else None,
        style={"height": 34 + _ROW_HEIGHT * min(max(used + 2, 5), 10)},
    )
