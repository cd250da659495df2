"""The card that holds a chart on a page, with its slider and downloads."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, ClientsideFunction, Input, Output, State, clientside_callback, dcc, get_asset_url, html

_GRAPH_CONFIG = {"displayModeBar": False, "showSendToCloud": False, "showTips": False, "scrollZoom": False}


def chart_id(part: str, name: Any) -> dict[str, Any]:
    """The id of a part of a chart card. The part "graph" has Plotly's clickData."""
    return {"type": f"chart-{part}", "name": name}


def chart_output(name: str) -> Output:
    """Where a callback sends the figure for `chart_card(name)`. None hides the card."""
    return Output(chart_id("figure", name), "data", allow_duplicate=True)  # pages may share a chart's name


def chart_card(
    name: str, wide: bool = False, year: float | None = None, slider: bool = False, fields: Sequence[Any] = ()
) -> html.Figure:
    """A chart with its downloads. `slider` adds play and a year slider, for a figure whose meta has `frames`."""
    downloads = [
        html.Button(label, type="button", title=f"Download {purpose}", **{"data-download": label.lower()})  # type: ignore[arg-type]
        for label, purpose in (("PNG", "as a picture"), ("SVG", "as a drawing"), ("CSV", "the numbers"))
    ]
    overlay = html.Button(
        "Add my series", type="button", className="overlay-button", title="Lay a series of your own over this chart"
    )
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
        hidden=not slider,
    )
    config: Any = _GRAPH_CONFIG | {"doubleClick": "reset", "topojsonURL": get_asset_url("maps/")}
    return html.Figure(
        [
            *fields,
            dcc.Store(id=chart_id("figure", name)),
            dcc.Graph(
                id=chart_id("graph", name),
                config=config,
                responsive=False,
                figure={"layout": {"height": 60, "xaxis": {"visible": False}, "yaxis": {"visible": False}}},
            ),
            player,
            html.Div([overlay, *downloads], className="chart-actions"),
        ],
        id=chart_id("card", name),
        className="card chart" + (" wide" if wide else ""),
        **{"data-chart": name, "data-state": "empty"},  # type: ignore[arg-type]
    )


def grid(*children: Any) -> html.Div:
    """Two cards abreast where there is room."""
    return html.Div(list(children), className="grid")


def slot(id: str) -> html.Div:
    """A place in a grid that a callback fills with any number of cards."""
    return html.Div(id=id, className="contents")


clientside_callback(
    ClientsideFunction("cards", "draw"),
    Output(chart_id("graph", MATCH), "figure"),
    Input(chart_id("figure", MATCH), "data"),
    Input(chart_id("year", MATCH), "value"),
    Input("overlays", "data"),
)
clientside_callback(
    ClientsideFunction("cards", "years"),
    *(Output(chart_id("year", MATCH), name) for name in ("value", "min", "max", "marks")),
    Input(chart_id("figure", MATCH), "data"),
    Input(chart_id("clock", MATCH), "n_intervals"),
    State(chart_id("year", MATCH), "value"),
)
clientside_callback(
    ClientsideFunction("cards", "play"),
    Output(chart_id("clock", MATCH), "disabled"),
    Output(chart_id("play", MATCH), "children"),
    Input(chart_id("play", MATCH), "n_clicks"),
    State(chart_id("clock", MATCH), "disabled"),
    prevent_initial_call=True,
)
