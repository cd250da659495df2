"""The tabs of needs and of the committee's report, for any regional result."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.areas.charts import described
from components.areas.choice import place_name
from components.fan import Line, fan_figure
from components.figure import VERMILION
from engine.answers import first_years_above
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection, regions_of
from engine.summaries import quantile_columns
from models.areas.view import selection_in, year_in
from models.needs import brief, documents
from models.needs.kept import BAND_NOTE, capacity_of, has_needs
from models.outputs import Choice, Output, view_of
from models.summaries import series

_EDIT = (
    "To use your own rates or give capacities, fill in headship, households, services or capacities on the Plan tab."
)
_PAGES = {"together": "One, for the chosen areas together", "each": "That, and one for each area"}
_DOWNLOADS = {".docx": "Word file", ".html": "Page to print", ".xlsx": "Its numbers"}


def _needs(result: xr.Dataset) -> dict[str, str]:
    return {name: name for name in result.attrs.get("need_basis", ())}


def _need(result: xr.Dataset) -> str:
    wanted = view_of(result).get("need", "")
    return wanted if wanted in _needs(result) else next(iter(_needs(result)), "")


def _card(result: xr.Dataset) -> html.Element:
    selection = selection_in(result)
    header, rows = brief.needs_rows(selection, brief.quantities_of(selection), year_in(result))
    heading = f"{place_name(selection)}: people and needs"
    return cards.table_card(heading, header, rows, brief.rows_note(result), label="People and needs")


def _fan(result: xr.Dataset) -> go.Figure:
    selection, need, years = selection_in(result), _need(result), result["year"].values
    capacity = capacity_of(selection, need)
    lines = [] if capacity is None else [Line("Capacity", years, [capacity] * len(years), VERMILION, "dot")]
    unit = f"Needed, at {result.attrs['need_basis'][need]}"
    return fan_figure(
        described(selection), needs_of(selection).sel(need=need), need.lower(), unit, lines, note=BAND_NOTE
    )


def _table(result: xr.Dataset) -> pd.DataFrame:
    """The whole and the regions in every year, and each area in the pyramids' years."""
    frames, names = [], dict(zip(result["area"].values.tolist(), result["area_name"].values.tolist(), strict=True))
    few = result[["area_segments", "need_rates"]].sel(year=result["pyramid_year"].values)
    places = [("whole", "", result.attrs["place"], AreaSelection(result))]
    places += [("region", "", region, AreaSelection(result, areas)) for region, areas in regions_of(result).items()]
    places += [("area", area, name, AreaSelection(few, [area])) for area, name in names.items() if len(names) > 1]
    for level, area, name, selection in places:
        needs = needs_of(selection)
        index = pd.MultiIndex.from_product([[level], [area], [name], needs["need"].values, needs["year"].values])
        frames.append(pd.DataFrame(quantile_columns(needs.values.swapaxes(0, 1)), index))
    return pd.concat(frames).rename_axis(["level", "area", "name", "need", "year"]).reset_index()


def _capacities(result: xr.Dataset) -> pd.DataFrame:
    rows = []
    for need, areas, capacity in result.attrs["capacities"]:
        selection = AreaSelection(
            result, result["area"].values[areas].tolist() if len(areas) < result.sizes["area"] else ()
        )
        firsts = pd.Series(first_years_above(needs_of(selection).sel(need=need), capacity))
        likely, chance = firsts.sort_values().iloc[(len(firsts) - 1) // 2], float((firsts < float("inf")).mean())
        rows.append([need, place_name(selection), capacity, likely if chance >= 0.5 else None, chance])
    return pd.DataFrame(rows, columns=["need", "place", "capacity", "likely_passed_in", "chance_by_the_end"])


def _preview(result: xr.Dataset) -> html.Element:
    title, finding = brief.finding_of(result, brief.quantities_of(selection_in(result)))
    buttons = [
        html.Button(label, type="button", **{"data-export": f"documents/report{suffix}"})
        for suffix, label in _DOWNLOADS.items()
    ]
    holds = (
        "Each page has this finding, the fan, the pyramid, the needs, the assumptions and how good past forecasts were."
    )
    parts = html.H2(title), html.P(finding), cards.note(holds), html.Div(buttons, className="documents")
    return html.Section(list(parts), className="card wide verdict")


_shown = partial(Output, tab="needs", when=has_needs)

NEED_OUTPUTS = (
    _shown(
        "needs",
        table=_table,
        json=lambda result: {str(need["need"].item()): series(need) for need in needs_of(AreaSelection(result))},
        card=_card,
    ),
    _shown("need", figure=_fan, choices=[Choice("need", "Need", offer=_needs, settle=_need)], wide=True),
    _shown("own_rates", card=lambda result: cards.notice(_EDIT, kind="info"), section=""),
    Output(
        "capacities",
        table=_capacities,
        json=lambda result: _capacities(result).to_dict("records"),
        when=lambda result: bool(result.attrs.get("capacities")),
    ),
    Output(
        "report",
        card=_preview,
        tab="report",
        section="",
        choices=[Choice("pages", "Pages", options=_PAGES, style={"className": "double"})],
        heading="A report for a committee",
        flag="write a committee's report",
        document=documents.document,
        suffixes=documents.SUFFIXES,
    ),
)
