"""The blocks that pages are made of. Plain HTML where it can be, so that the report can show the same blocks."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Output, dcc, html

_GRAPH_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}


def chart_id(part: str, name: Any) -> dict[str, Any]:
    """The id of a part of a chart card. The part "graph" has Plotly's clickData."""
    return {"type": f"chart-{part}", "name": name}


def chart_output(name: str) -> Output:
    """Where a callback sends the figure for `chart_card(name)`. None hides the card."""
    return Output(chart_id("figure", name), "data")


def chart_card(
    name: str, wide: bool = False, year: float | None = None, slider: bool = False, figure: Any = None, **config: Any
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
    return html.Figure(
        [
            dcc.Store(id=chart_id("figure", name), data=figure),
            dcc.Graph(
                id=chart_id("graph", name),
                config=_GRAPH_CONFIG | config,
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


def card(heading: str, *children: Any, wide: bool = False) -> html.Section:
    return html.Section([html.H2(heading), *children], className="card" + (" wide" if wide else ""))


def grid(*children: Any, **properties: Any) -> html.Div:
    """Two cards abreast where there is room. A Div of class "contents" lets a callback fill in several."""
    return html.Div(list(children), className="grid", **properties)


def key_figures(figures: Iterable[tuple[str, str, str]]) -> html.Div:
    """Headline numbers, each as (label, value, detail)."""
    return html.Div(
        [
            html.Div([html.Span(label), html.Strong(value), html.Small(detail)], className="card")
            for label, value, detail in figures
        ],
        className="key-figures wide",
    )


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], label: str) -> html.Div:
    """Each row's first cell heads it. Cells that are already Td or Th, and header rows that are Tr, stay as given."""

    def cell(content: Any, heading: str = "") -> Any:
        if isinstance(content, html.Td | html.Th):
            return content
        return html.Th(content, scope=heading) if heading else html.Td(content)

    head = list(header) if isinstance(header[0], html.Tr) else [html.Tr([cell(name, "col") for name in header])]
    body = [html.Tr([cell(row[0], "row"), *map(cell, row[1:])]) for row in rows]
    return html.Div(
        html.Table([html.Thead(head), html.Tbody(body)]),
        className="table",
        tabIndex=0,
        role="group",
        **{"aria-label": label},  # type: ignore[arg-type]
    )


def two_lines(value: str, detail: str) -> html.Td:
    return html.Td([value, html.Small(detail)] if detail else value)


def note(*children: Any) -> html.P:
    return html.P(list(children), className="note")


def notice(*children: Any, kind: str = "warning") -> html.Div:
    """`kind` is "warning", "error" or "info"."""
    return html.Div(list(children), className=f"notice {kind} wide", role="alert" if kind == "error" else "note")


def result_notices(attrs: dict[str, Any]) -> list[html.Div]:
    """A result's warnings, and the label that generated data must carry."""
    generated = (
        ["These figures come from generated data. They describe no real place."] if attrs.get("generated") else []
    )
    return [notice(text) for text in (*generated, *attrs.get("warnings", ()))]


def bullet_list(lines: Iterable[str]) -> html.Ul:
    return html.Ul([html.Li(line) for line in lines])
