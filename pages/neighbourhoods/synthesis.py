"""The tab that shows the synthesis's fit and hands out its population."""

from typing import Any

from dash import Input, Output, callback, html

from components import cards, controls
from models.synthesis.charts import fit_card, fit_figure
from models.synthesis.model import SynthesisSettings
from pages.neighbourhoods import source
from pages.shared.run_panel import RunPanel, filled, load

_EXPORTS = {"tables.csv": "CSV", "tables.xlsx": "Excel", "tables.parquet": "Parquet"}
_ROWS = {"cells": "A count for each cell", "persons": "A row for each person"}

RUN = RunPanel("synthesis", _EXPORTS, saves=False, in_link=False)


def layout() -> html.Div:
    download = cards.card(
        "Download the synthetic population",
        html.Div(controls.segments("synthesis-rows", "Rows", _ROWS, "cells"), style={"maxWidth": 420}),
        cards.note("The counts are the population table that the Regions page reads. Another seed gives another draw."),
        *RUN.layout(),
        wide=True,
    )
    return cards.grid(html.Div(id="synthesis-fit", className="contents"), cards.chart_card("fit", wide=True), download)


@callback(
    output=RUN.request,
    inputs={
        "values": source.INPUTS,
        "seed": Input("neighbourhoods-seed", "value"),
        "rows": Input("synthesis-rows", "value"),
        "tab": Input(source.TABS, "value"),
    },
)
def request_synthesis(values: dict[str, Any], seed: Any, rows: str, tab: str) -> dict[str, Any] | None:
    if tab != "synthesis":
        return None
    return RUN.ask(lambda: SynthesisSettings.parse(filled(**values, seed=seed, persons=rows == "persons")))


@callback(Output("synthesis-fit", "children"), cards.chart_output("fit"), RUN.result, prevent_initial_call=True)
def draw(result_id: str | None) -> tuple[Any, Any]:
    if result_id is None:
        return None, None
    result = load(result_id)
    return [*cards.result_notices(result.attrs), fit_card(result)], fit_figure(result)
