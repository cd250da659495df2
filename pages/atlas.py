"""One design over all countries."""

from typing import Any

import dash_ag_grid as dag
from dash import Input, Output, State, callback, clientside_callback, dcc, get_asset_url, get_relative_path, html

from components import cards, controls
from models.atlas.charts import MEASURES, atlas_headline, atlas_map, atlas_table
from models.atlas.model import AtlasSettings
from models.country.settings import CountrySettings
from pages.shared.page import Page, Query, from_link, remember, two_columns
from pages.shared.run_panel import RunPanel, load
from pages.shared.un_controls import UnControls, data_notice
from service.opening import ready_revisions

RUN = RunPanel("atlas", {"tables.csv": "CSV", "tables.xlsx": "Workbook"}, saves=False)
CONTROLS = UnControls("atlas", AtlasSettings)

_NUMBER = {"type": "numericColumn", "filter": "agNumberColumnFilter", "cellDataType": "number", "minWidth": 125}
_TWO_DECIMALS = {"valueFormatter": {"function": "d3.format('.2f')(params.value)"}}
_COLUMNS = [
    {
        "field": "link",
        "headerName": "Country",
        "cellRenderer": "markdown",
        "minWidth": 200,
        "flex": 2,
        "filterValueGetter": {"function": "params.data.name"},
    },
    *(
        {"field": name, "headerName": f"{name.capitalize()}, %", **_NUMBER, **_TWO_DECIMALS}
        for name in ("births", "deaths", "population")
    ),
    {
        "field": "migration",
        "headerName": "Migration, ‰",
        "headerTooltip": "Net migrants in or out, per 1,000 people and year",
        **_NUMBER,
        **_TWO_DECIMALS,
    },
    {"field": "region", "minWidth": 240, "flex": 2},  # last, so that a phone shows a figure beside the name
]

remember(measure="atlas-measure")
clientside_callback("(link) => { if (link) location.assign(link); }", Input("atlas-leave", "data"))


def layout(query: Query) -> html.Div:
    # The default design has nothing to show on a map: it is exact everywhere.
    defaults = {"design": "split-fertility", "revision": next(iter(ready_revisions()), None)}
    settings, problem = from_link(AtlasSettings, query, defaults)
    measure = query["measure"] if query.get("measure") in MEASURES else "largest"
    sidebar = [
        *CONTROLS.main(settings),
        controls.select("atlas-measure", "Colour the map by", MEASURES, measure),
        CONTROLS.more(settings),
    ]
    table = dag.AgGrid(
        id="atlas-table",
        columnDefs=_COLUMNS,
        defaultColDef={"filter": True, "floatingFilter": True, "flex": 1},
        dashGridOptions={"rowHeight": 34, "animateRows": False},
        style={"height": 520},
    )
    shown = cards.grid(
        html.Div(id="atlas-headline", className="contents"),
        cards.chart_card("atlas", wide=True, topojsonURL=get_asset_url("maps/"), scrollZoom=False),
        cards.card("Divergence by country", table, wide=True),
        dcc.Store(id="atlas-leave"),
    )
    lead = "Where a design is safe. Click a country to open it."
    return two_columns("Atlas", lead, sidebar, [*data_notice(), *RUN.layout(problem), shown])


@callback(RUN.request, inputs={"values": CONTROLS.inputs})
def request_run(values: dict[str, Any]) -> dict[str, Any]:
    return RUN.ask(lambda: AtlasSettings.parse(CONTROLS.settings(values) | {"examples": not ready_revisions()}))


@callback(
    Output("atlas-headline", "children"),
    cards.chart_output("atlas"),
    Output("atlas-table", "rowData"),
    RUN.result,
    Input("atlas-measure", "value"),
)
def draw(result_id: str | None, measure: str) -> tuple[Any, ...]:
    result = load(result_id)
    rows = atlas_table(result).round(4).to_dict("records")
    for row in rows:
        row["link"] = f"[{row['name']}]({_link(result.attrs['settings'], row['country'])})"
    world = None if result.attrs["generated"] else atlas_map(result, measure)
    return [*cards.result_notices(result.attrs), atlas_headline(result)], world, rows


@callback(
    Output("atlas-leave", "data"),
    Input(cards.chart_id("graph", "atlas"), "clickData"),
    State("atlas-result", "data"),
    prevent_initial_call=True,
)
def open_country(on_map: dict[str, Any], result_id: str) -> str:
    return _link(load(result_id).attrs["settings"], on_map["points"][0]["location"])


def _link(atlas_settings: dict[str, Any], country: str) -> str:
    shared = {name: value for name, value in atlas_settings.items() if name not in ("kind", "examples")}
    return get_relative_path("/?" + CountrySettings.parse(shared | {"country": country}).query())


PAGE = Page("/atlas", "Atlas", layout)
