"""The card that holds a chart on a page, with its slider and downloads."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, ClientsideFunction, Input, Output, State, clientside_callback, dcc, html

from components.html import Element


def chart_id(part: str, name: Any) -> dict[str, Any]:
    """The id of a part of a chart card. assets/cards.js gives the part "graph" the point that was clicked."""
    return {"type": f"chart-{part}", "name": name}


def chart_output(name: str) -> Output:
    """Where a callback sends the figure for `chart_card(name)`. None hides the card."""
    return Output(chart_id("figure", name), "data", allow_duplicate=True)  # pages may share a chart's name


def chart_card(
    name: str, wide: bool = False, year: float | None = None, slider: bool = False, fields: Sequence[Any] = ()
) -> html.Figure:
    """A chart, which assets/cards.js gives its buttons. `slider` is for a figure whose meta has `frames`."""
    player = html.Div(
        [
            dmc.Button("Play", id=chart_id("play", name), variant="light", size="compact-sm", w=64),
            dmc.Slider(
                id=chart_id("year", name),
                value=year,
                restrictToMarks=True,
                updatemode="drag",
                thumbLabel="Year shown",
                flex=1,
            ),
            dcc.Interval(id=chart_id("clock", name), interval=350, disabled=True),
        ],
        className="player",
    )
    return html.Figure(
        [
            *fields,
            dcc.Store(id=chart_id("figure", name)),
            dcc.Store(id=chart_id("graph", name)),
            html.Div(className="plot"),
            *[player] * slider,
        ],
        id=chart_id("card", name),
        className="card chart" + (" wide" if wide else ""),
        **{"data-chart": name, "data-state": "empty"},  # type: ignore[arg-type]
    )


def first_chart(name: str, figure: Any) -> Element:
    """Has a card drawn as soon as the page is."""
    return Element("FirstChart", {"name": name, "figure": figure}, "cohortiaCards")


def grid(*children: Any) -> html.Div:
    """Two cards abreast where there is room."""
    rest = html.Button("Show the other charts", type="button", className="more-charts")  # on a phone
    return html.Div([*children, rest], className="grid")


def slot(id: str) -> html.Div:
    """A place in a grid that a callback fills with any number of cards."""
    return html.Div(id=id, className="contents")


clientside_callback(
    ClientsideFunction("cards", "draw"),
    Output(chart_id("graph", MATCH), "clear_data"),
    Input(chart_id("figure", MATCH), "data"),
    Input(chart_id("year", MATCH), "value", allow_optional=True),
    Input("overlays", "data"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("cards", "years"),
    *(Output(chart_id("year", MATCH), name) for name in ("value", "min", "max", "marks")),
    Input(chart_id("figure", MATCH), "data"),
    Input(chart_id("clock", MATCH), "n_intervals"),
    State(chart_id("year", MATCH), "value"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("cards", "play"),
    Output(chart_id("clock", MATCH), "disabled"),
    Output(chart_id("play", MATCH), "children"),
    Input(chart_id("play", MATCH), "n_clicks"),
    State(chart_id("clock", MATCH), "disabled"),
    prevent_initial_call=True,
)
