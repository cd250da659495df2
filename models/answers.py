"""The question that a planner may ask of any projection, and the outputs that answer it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import plotly.graph_objects as go
import xarray as xr

from components.answers import answer_figures, indicators_card, indicators_table
from components.fan import COVERAGES, Line, fan_figure
from components.figure import VERMILION
from engine.answers import DEPENDENCY_RATIOS, Query, answer
from models.outputs import Choice, Output, View, number_in, view_of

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


def question_in(view: View) -> Query:
    def whole(name: str, default: int | None) -> Any:
        value = number_in(view, name)
        return default if value is None else int(value)

    usual, rate = Query(), number_in(view, "per_hundred")
    return Query(
        view["quantity"] if view.get("quantity") in QUANTITIES else usual.quantity,
        whole("youngest", usual.youngest),
        whole("oldest", None if "youngest" in view else usual.oldest),
        whole("work_from", usual.work_from),
        whole("work_until", usual.work_until),
        (view.get("service") or usual.service)[:60],
        usual.per_hundred if rate is None else rate,
    )


def year_asked(view: View) -> float | None:
    """The question's own year, or else that of a page which has one for all its tabs."""
    return number_in(view, "in_year") or number_in(view, "map_year")


def _field(name: str, label: str, kind: Any, quantities: Sequence[str], **style: Any) -> Choice:
    def initial(view: View) -> Any:
        return getattr(question_in(view), name)

    return Choice(name, label, kind, initial=initial, needs=("quantity", quantities), style=style)


QUESTION = (
    Choice("quantity", "Quantity", options=QUANTITIES, style={"className": "double", "maxDropdownHeight": 400}),
    _field("service", "Service", "text", ["service"]),
    _field("per_hundred", "Per 100 people", "number", ["service"]),
    _field("youngest", "From age", "whole", ["ages", "service"]),
    _field("oldest", "To age", "whole", ["ages", "service"], placeholder="and over"),
    _field("work_from", "Working age from", "whole", list(DEPENDENCY_RATIOS)),
    _field("work_until", "Old age from", "whole", list(DEPENDENCY_RATIOS)),
    Choice("in_year", "In the year", "whole", placeholder="any year"),
    Choice(
        "threshold", "Chance of being above", "number", style={"thousandSeparator": " ", "placeholder": "a threshold"}
    ),
)


def answer_outputs(
    chosen: Callable[[xr.Dataset], xr.Dataset] = lambda result: result, coverages: Sequence[float] = COVERAGES
) -> list[Output]:
    """`chosen` may narrow the result to the areas in view."""

    def figures(result: xr.Dataset) -> Any:
        view, result = view_of(result), chosen(result)
        found = answer(result, question_in(view))
        return answer_figures(result, found, year_asked(view), number_in(view, "threshold"))

    def fan(result: xr.Dataset) -> go.Figure:
        view, result = view_of(result), chosen(result)
        found, threshold = answer(result, question_in(view)), number_in(view, "threshold")
        years = found.per_run["year"].values
        lines = [] if threshold is None else [Line("Threshold", years, [threshold] * len(years), VERMILION, "dot")]
        return fan_figure(result, found.per_run, found.what, found.unit, lines, coverages)

    def in_report(result: xr.Dataset) -> list[Any]:
        """Every report already has the fan of the population."""
        view = view_of(result)
        repeated = question_in(view).quantity == "population" and number_in(view, "threshold") is None
        return [] if repeated else [*figures(result), fan(result)]

    return [
        Output("answer", card=figures, tab="answers", section="", choices=QUESTION, heading="Ask a question"),
        Output("answers", figure=fan, tab="answers", section="", wide=True),
        Output("asked", card=in_report, section="Answers"),
        Output(
            "indicators",
            table=lambda result: indicators_table(result, question_in(view_of(result))),
            card=lambda result: indicators_card(chosen(result), question_in(view := view_of(result)), year_asked(view)),
            tab="answers",
        ),
    ]
