"""All designs and steps for one country, side by side."""

from typing import Any

import xarray as xr
from dash import Input, Output, callback, get_relative_path, html

from components import cards, controls
from components.report import Section
from data import wpp
from models.designs import charts as designs
from models.designs import run_checks
from models.designs.model import VARIANTS, DesignsSettings
from models.designs.published_errors import PUGA_GONZALEZ_AGENTS
from pages.shared.page import Page, Query, from_link, remember, two_columns
from pages.shared.run_panel import RunPanel, load
from pages.shared.un_controls import UnControls, data_notice
from service.opening import opening_place

RUN = RunPanel("designs", saves=False)
CONTROLS = UnControls("designs", DesignsSettings)

_CHECKED = {f"{design}-{step}": f"{design}, {step}-year" for design, step in VARIANTS}
_PAPERS = {
    "Bacon et al. 2023": "country=NOR&revision=2019&draws=nearest&agents=100000",
    "Puga-Gonzalez et al. 2022": f"country=NOR&revision=2019&agents={PUGA_GONZALEZ_AGENTS}&runs=1000",
}

remember(checked="designs-checked")


def layout(query: Query) -> html.Div:
    has_papers_data = wpp.is_ready(2019)
    settings, problem = from_link(
        DesignsSettings, query, opening_place() | ({"revision": 2019} if has_papers_data else {})
    )
    links = [html.Li(html.A(paper, href=get_relative_path(f"/designs?{link}"))) for paper, link in _PAPERS.items()]
    sidebar = [
        *CONTROLS.main(settings),
        controls.select("designs-checked", "Design to check run by run", _CHECKED, _checked_in(query)),
        CONTROLS.more(settings),
        *(
            [html.Div([html.Span("Use a paper's settings", className="label"), html.Ul(links)])]
            if has_papers_data
            else []
        ),
    ]
    shown = cards.grid(
        html.Div(id="designs-tables", className="contents"),
        designs.event_orders(),
        cards.chart_card("designs-drift", wide=True),
        html.Div(id="designs-quartiles", className="contents"),
        cards.chart_card("designs-shares"),
        cards.chart_card("designs-mean-age"),
        html.Div(id="designs-checks", className="contents"),
    )
    lead = "The same UN rates give different populations, depending on the order of events and the step."
    return two_columns("Designs", lead, sidebar, [*data_notice(), *RUN.layout(problem), shown])


@callback(RUN.request, inputs={"values": CONTROLS.inputs})
def request_run(values: dict[str, Any]) -> dict[str, Any]:
    return RUN.ask(lambda: DesignsSettings.parse(CONTROLS.settings(values)))


@callback(
    Output("designs-tables", "children"),
    cards.chart_output("designs-drift"),
    Output("designs-quartiles", "children"),
    cards.chart_output("designs-shares"),
    cards.chart_output("designs-mean-age"),
    Output("designs-checks", "children"),
    RUN.result,
    Input("designs-checked", "value"),
)
def draw(result_id: str | None, checked: str) -> list[Any]:
    result = load(result_id)
    return [
        [*cards.result_notices(result.attrs), *_tables(result)],
        designs.drift_figure(result),
        *_checks(result, checked),
    ]


def report(result: xr.Dataset, view: Query) -> list[Section]:
    quartiles, shares, mean_age, tables = _checks(result, _checked_in(view))
    return [
        Section("Divergence", [*_tables(result), designs.drift_figure(result)]),
        Section("Designs", [designs.event_orders()]),
        Section("Run by run", [quartiles, shares, mean_age, *tables]),
    ]


def _checked_in(query: Query) -> str:
    return query["checked"] if query.get("checked") in _CHECKED else "split-migration-1"


def _tables(result: xr.Dataset) -> list[Any]:
    return [designs.divergence_table(result, step) for step in (5, 1)]


def _checks(result: xr.Dataset, checked: str) -> list[Any]:
    variant = list(_CHECKED).index(checked)
    if result.attrs["settings"]["runs"] == 1:
        return [
            cards.notice("The run-by-run checks need many runs. Choose random draws, under More.", kind="info"),
            None,
            None,
            [],
        ]
    if variant >= result.sizes["variant"]:  # a preview that has not come to this design yet
        return [None, None, None, []]
    return [
        run_checks.quartile_table(result),
        run_checks.shares_figure(result, variant),
        run_checks.mean_age_figure(result, variant),
        [run_checks.per_run_table(result, variant), run_checks.shares_table(result, variant)],
    ]


PAGE = Page("/designs", "Designs", layout, report)
