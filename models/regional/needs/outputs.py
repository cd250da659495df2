"""The tabs of needs and of the committee's report, for any regional result."""

from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.answers import notices
from components.areas.charts import described
from components.areas.choice import place_name
from components.fan import Line, fan_figure
from components.figure import VERMILION
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection, regions_of
from engine.summaries import quantile_columns
from models.outputs import Choice, Output, view_of
from models.regional.needs import brief
from models.regional.needs.kept import BAND_NOTE, capacities_in, capacity_of, has_needs
from models.regional.needs.schools import ROLL_OUTPUTS, school_capacities
from models.regional.storage import in_blocks
from models.regional.view import PAGES, areas_with_pages, selection_in, year_in
from models.regional.words import year_note
from models.report.outputs import report_output
from models.summaries import series

MOST_ROWS = 120_000  # of areas' needs in a workbook, which take some seconds to write
_EDIT = "For your own rates, capacities or school rolls, fill in their tables on the Plan tab."


def _needs(result: xr.Dataset) -> dict[str, str]:
    return {name: name for name in result.attrs.get("need_basis", ())}


def _need(result: xr.Dataset) -> str:
    wanted = view_of(result).get("need", "")
    return wanted if wanted in _needs(result) else next(iter(_needs(result)), "")


def _card(result: xr.Dataset) -> list[html.Element]:
    selection = selection_in(result)
    table = brief.needs_table(selection, brief.quantities_of(selection), year_in(result))
    heading = f"{place_name(selection)}: people and needs"
    return [*notices(year_note(result)), cards.table_card(heading, *table, label="People and needs")]


def _fan(result: xr.Dataset) -> go.Figure:
    selection, need, years = selection_in(result), _need(result), result["year"].values
    capacity = capacity_of(selection, need)
    lines = [] if capacity is None else [Line("Capacity", years, [capacity] * len(years), VERMILION, "dot")]
    unit = f"Needed, at {result.attrs['need_basis'][need]}"
    return fan_figure(
        described(selection), needs_of(selection).sel(need=need), need.lower(), unit, lines, note=BAND_NOTE
    )


def _table(result: xr.Dataset) -> pd.DataFrame:
    """Every place and year, but where that is too many rows, areas and catchments in the pyramids' years alone."""
    places = result.sizes["area"] + result.sizes.get("catchment", 0)
    is_small = places * result.sizes["need"] * result.sizes["year"] <= MOST_ROWS
    return _every_place(result, None if is_small else result["pyramid_year"].values)


def _every_place(result: xr.Dataset, years: np.ndarray | None = None) -> pd.DataFrame:
    frames = []
    places = [("whole", "", result.attrs["place"], AreaSelection(result))]
    places += [("region", "", region, AreaSelection(result, areas)) for region, areas in regions_of(result).items()]
    for level, area, name, selection in places:
        needs = needs_of(selection)
        index = pd.MultiIndex.from_product([[level], [area], [name], needs["need"].values, needs["year"].values])
        frames.append(pd.DataFrame(quantile_columns(needs.values.swapaxes(0, 1)), index))
    table = pd.concat(frames).rename_axis(["level", "area", "name", "need", "year"]).reset_index()
    blocks = in_blocks(result[["area_segments", "need_rates", "area_name"]]) if result.sizes["area"] > 1 else ()
    years = result["year"].values if years is None else years
    rows = [_area_rows(some.sel(year=years)) for some in blocks]
    rows += [_catchment_rows(result, shares, years) for shares in result.get("catchment_shares", ())]
    return pd.concat([table, *rows], ignore_index=True)


def _catchment_rows(result: xr.Dataset, shares: xr.DataArray, years: np.ndarray) -> pd.DataFrame:
    some = result[["area_segments", "need_rates"]].isel(area=np.flatnonzero(shares.values)).sel(year=years)
    needs = needs_of(AreaSelection(some.assign(need_rates=some["need_rates"] * shares.sel(area=some["area"]))))
    index = pd.MultiIndex.from_product([needs["need"].values, years], names=["need", "year"])
    rows = pd.DataFrame(quantile_columns(needs.values.swapaxes(0, 1)), index).reset_index()
    return rows.assign(level="catchment", area="", name=shares["catchment"].item())


def _area_rows(some: xr.Dataset) -> pd.DataFrame:
    people, rates = (some[name].values.astype(float) for name in ("area_segments", "need_rates"))
    needs = np.einsum("rysag,nysag->rany", people, rates, optimize=True)
    area, need, year = np.indices(needs.shape[1:]).reshape(3, -1)
    axes = {"area": ("area", area), "name": ("area_name", area), "need": ("need", need), "year": ("year", year)}
    labels = {column: some[name].values[positions] for column, (name, positions) in axes.items()}
    return pd.DataFrame({"level": "area", **labels, **quantile_columns(needs)})


def _capacities(result: xr.Dataset) -> pd.DataFrame:
    return brief.capacities_table([*capacities_in(AreaSelection(result)), *school_capacities(result)])


_shown = partial(Output, tab="needs", when=has_needs)

NEED_OUTPUTS = (
    _shown(
        "needs",
        table=_table,
        json=lambda result: {str(need["need"].item()): series(need) for need in needs_of(AreaSelection(result))},
        card=_card,
    ),
    _shown("need", figure=_fan, choices=[Choice("need", "Need", offer=_needs, settle=_need)], wide=True),
    *ROLL_OUTPUTS,
    _shown("own_rates", card=lambda result: cards.notice(_EDIT, kind="info"), section=""),
    Output(
        "capacities",
        table=_capacities,
        json=lambda result: _capacities(result).to_dict("records"),
        when=lambda result: bool(result.attrs.get("capacities") or school_capacities(result)),
    ),
    Output("area_needs", table=_every_place, when=has_needs, flag="write the needs of every area in every year"),
    report_output(
        "any variant, plan, school rolls and revision, ",
        lambda result: notices(year_note(result)),
        [PAGES],
        areas_with_pages,
    ),
)
