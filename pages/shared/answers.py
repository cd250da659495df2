"""The panel where a planner asks a question of any kind of result."""

from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from dash import Input, Output, callback, html, no_update
from dash.exceptions import PreventUpdate

from components import cards, controls
from components.answers import answer_figures, indicators_card, indicators_table
from components.fan import COVERAGES, Line, fan_figure
from components.figure import VERMILION
from components.report import Section
from engine.answers import DEPENDENCY_RATIOS, Question, answer
from engine.errors import InputError
from pages.shared.page import Query, number_in, remember
from pages.shared.run_panel import RunPanel, load

QUANTITIES = {
    "population": "Population",
    "pre-school": "Pre-school age, 1–5",
    "school": "School age, 6–15",
    "working-age": "Working age, 15–64",
    "65-plus": "Aged 65+",
    "80-plus": "Aged 80+",
    "ages": "Any age range",
    "service": "A service need, such as school places or care beds",
    "dependency": "Total dependency ratio",
    "young-dependency": "Child dependency ratio",
    "old-dependency": "Old-age dependency ratio",
    "median-age": "Median age",
    "growth": "Growth rate",
    "births": "Births",
    "deaths": "Deaths",
    "net_migration": "Net migration",
}
# The question's fields, and the quantities that use them.
_USED_BY = {
    "service": ("service",),
    "per_hundred": ("service",),
    "youngest": ("ages", "service"),
    "oldest": ("ages", "service"),
    "work_from": tuple(DEPENDENCY_RATIOS),
    "work_until": tuple(DEPENDENCY_RATIOS),
}
_FIELDS = ("quantity", *_USED_BY, "in_year", "threshold")


def question_in(view: Query) -> Question:
    def whole(name: str, default: int | None) -> Any:
        value = number_in(view, name)
        return default if value is None else int(value)

    usual, rate = Question(), number_in(view, "per_hundred")
    return Question(
        view["quantity"] if view.get("quantity") in QUANTITIES else usual.quantity,
        whole("youngest", usual.youngest),
        whole("oldest", None if "youngest" in view else usual.oldest),
        whole("work_from", usual.work_from),
        whole("work_until", usual.work_until),
        view.get("service", usual.service)[:60],
        usual.per_hundred if rate is None else rate,
    )


class QuestionForm:
    """The controls of a question, kept in the link. Make one at module level."""

    def __init__(self, name: str) -> None:
        self._ids = {field: f"{name}-{field}" for field in _FIELDS}
        self.inputs = {field: Input(id, "value") for field, id in self._ids.items()}
        remember(**self._ids)

        @callback(
            *(Output(self._ids[field], "display") for field in _USED_BY),
            self.inputs["quantity"],
            prevent_initial_call=True,
        )
        def show_fields(quantity: str) -> list[str]:
            return [_display(field, quantity) for field in _USED_BY]

    def layout(self, query: Query) -> html.Div:
        question, ids = question_in(query), self._ids

        def field(name: str, label: str, **properties: Any) -> dmc.NumberInput:
            display = _display(name, question.quantity)
            return controls.number_input(ids[name], label, getattr(question, name), display=display, **properties)

        return html.Div(
            [
                controls.select(
                    ids["quantity"],
                    "Quantity",
                    QUANTITIES,
                    question.quantity,
                    className="double",
                    maxDropdownHeight=400,
                ),
                dmc.TextInput(
                    id=ids["service"],
                    label="Service",
                    value=question.service,
                    debounce=True,
                    display=_display("service", question.quantity),
                ),
                field("per_hundred", "Per 100 people", whole=False),
                field("youngest", "From age"),
                field("oldest", "To age", placeholder="and over"),
                field("work_from", "Working age from"),
                field("work_until", "Old age from"),
                controls.number_input(ids["in_year"], "In the year", number_in(query, "in_year"), placeholder="2050"),
                controls.number_input(
                    ids["threshold"],
                    "Chance of being above",
                    number_in(query, "threshold"),
                    whole=False,
                    thousandSeparator=" ",
                    placeholder="a threshold",
                ),
            ],
            className="form",
        )

    @staticmethod
    def view(values: dict[str, Any]) -> Query:
        """The controls' values as a link would hold them."""
        return {name: str(value) for name, value in values.items() if value not in (None, "")}


class AnswersPanel:
    """Make one at module level. `select(result, *values)` may narrow the result by the values of `inputs`."""

    def __init__(
        self,
        run: RunPanel,
        select: Callable[..., xr.Dataset] = lambda result: result,
        inputs: Sequence[Input] = (),
        coverages: Sequence[float] = COVERAGES,
        tabs: str | None = None,
    ) -> None:
        """With `tabs`, the id of a dmc.Tabs, the work waits until its tab "answers" is open."""
        self._name = name = f"{run.name}-answers"
        self._form = QuestionForm(name)
        self._coverages = coverages

        @callback(
            output=[
                Output(f"{name}-figures", "children"),
                cards.chart_output(name),
                Output(f"{name}-table", "children"),
            ],
            inputs={
                "result_id": run.result,
                "values": self._form.inputs,
                "selection": list(inputs),
                "tab": [Input(tabs, "value")] if tabs else [],
            },
        )
        def draw(result_id: str, values: dict[str, Any], selection: list[Any], tab: list[str]) -> list[Any]:
            if tab and tab != ["answers"]:
                raise PreventUpdate
            result = select(load(result_id), *selection)
            try:
                return list(self._blocks(result, self._form.view(values)))
            except InputError as error:
                return [cards.notice(str(error), kind="error"), None, no_update]

    def layout(self, query: Query) -> html.Div:
        return cards.grid(
            cards.card("Ask a question", self._form.layout(query), wide=True),
            html.Div(id=f"{self._name}-figures", className="contents"),
            cards.chart_card(self._name, wide=True),
            html.Div(id=f"{self._name}-table", className="contents"),
        )

    def report(self, result: xr.Dataset, view: Query) -> Section:
        try:
            figures, chart, table = self._blocks(result, view)
        except InputError:
            return Section("Answers", [indicators_card(result, Question())])
        # Every report already has the fan of the population.
        repeated = question_in(view).quantity == "population" and number_in(view, "threshold") is None
        return Section("Answers", [table] if repeated else [figures, chart, table])

    def _blocks(self, result: xr.Dataset, view: Query) -> tuple[html.Div, go.Figure, html.Section]:
        question, threshold = question_in(view), number_in(view, "threshold")
        found = answer(result, question)
        chart = fan_figure(
            result, found.per_run, found.what, found.unit, threshold_line(found.per_run, threshold), self._coverages
        )
        return (
            answer_figures(result, found, number_in(view, "in_year"), threshold),
            chart,
            indicators_card(result, question),
        )


def threshold_line(per_run: xr.DataArray, threshold: float | None) -> list[Line]:
    years = per_run["year"].values
    return [] if threshold is None else [Line("Threshold", years, [threshold] * len(years), VERMILION, "dot")]


def answer_tables(result: xr.Dataset, view: Query) -> dict[str, pd.DataFrame]:
    return {"indicators": indicators_table(result, question_in(view))} if "people_by_age" in result else {}


def _display(field: str, quantity: str) -> str:
    return "block" if quantity in _USED_BY[field] else "none"
