"""The groups that make up the chosen areas."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components import cards, html
from components.answers import COVERAGE
from components.areas.charts import described
from components.areas.choice import place_name
from components.fan import interval_kind
from components.figure import caption, figure, layer
from components.formatting import MINUS
from engine.areas.selection import AreaSelection
from engine.areas.synthesis.measures import people_by_group, shares
from engine.summaries import interval

# Paul Tol's muted colours and three more, ordered so that neighbours in the stack differ in lightness.
_COLOURS = (
    *("#332288", "#88CCEE", "#117733", "#DDCC77", "#882255", "#44AA99"),
    *("#CC6677", "#BBCCEE", "#999933", "#AA4499", "#EE8866", "#777777"),
)


def composition_figure(selection: AreaSelection) -> go.Figure | None:
    """The largest group at the bottom. Groups beyond the colours are drawn as one."""
    result = selection.result
    if result.sizes["group"] == 1:
        return None
    areas = AreaSelection(result, selection.areas)
    percent = 100 * shares(people_by_group(areas).values.mean(axis=0))
    years, names = result["year"].values, result["group"].values
    order = np.argsort(-np.nan_to_num(percent).sum(axis=0), kind="stable")
    layers = [(names[group], percent[:, group]) for group in order]
    if len(layers) > len(_COLOURS):
        rest = order[len(_COLOURS) - 1 :]
        layers[len(_COLOURS) - 1 :] = [(f"{len(rest)} smaller groups", percent[:, rest].sum(axis=1))]
    traces = [layer(name, years, part, colour, ".1f") for (name, part), colour in zip(layers, _COLOURS, strict=False)]
    unit = "Per cent of the people" + ", mean of the runs" * (result.sizes["run"] > 1)
    index = pd.MultiIndex.from_product([years, names], names=["year", "group"])
    words, table = (
        caption(described(areas), "composition by group", unit),
        pd.DataFrame({"percent": percent.ravel()}, index),
    )
    return figure(traces, words, table.reset_index(), 300, yaxis={"range": [0, 100], "ticksuffix": "%"})


def groups_card(selection: AreaSelection, year: int) -> html.Element | None:
    result, start = selection.result, int(selection.result["year"][0])
    if result.sizes["group"] == 1:
        return None
    areas = AreaSelection(result, selection.areas)
    before, after = people_by_group(areas).sel(year=[start, year]).values.swapaxes(0, 1)
    growth = 100 * (after / np.where(before > 0, before, np.nan) - 1)
    columns = ((before, "{:,.0f}"), (after, "{:,.0f}"), (growth, "{:+.1f}%"), (100 * shares(after), "{:.1f}%"))

    def cell(per_run: np.ndarray, style: str) -> html.Element:
        bounds = interval(per_run, COVERAGE).tolist()
        low, median, high = (style.format(value).replace("-", MINUS) if np.isfinite(value) else "–" for value in bounds)
        return cards.two_lines(median, f"{low} to {high}" * (low != high))

    rows = [
        [str(result["group"].values[group]), *(cell(per_run[:, group], style) for per_run, style in columns)]
        for group in np.argsort(-before.mean(axis=0), kind="stable")
    ]
    heading = f"{place_name(areas)}: the groups"
    covers = f"Medians, with {COVERAGE:.0%} {interval_kind(result)} intervals beneath."
    header = ["Group", f"People in {start}", f"In {year}", "Growth", f"Share in {year}"]
    return cards.table_card(heading, header, rows, covers * (result.sizes["run"] > 1))
