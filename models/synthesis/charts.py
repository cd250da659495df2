"""How well the synthetic population fits each published table."""

import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.areas.charts import axis_title
from components.figure import MUTED, PALETTE, Trace, caption, figure, trace
from data.neighbourhoods.fit import fit_pairs, fit_table

_SYMBOLS = ("circle-open", "x-thin-open", "square-open", "cross-thin-open", "diamond-open", "triangle-up-open")
_HOVER = "{cells:,} of the cells: {published:,} published, {synthetic:,} synthesised"
_MOST_POINTS = 3000  # for each table


def fit_card(result: xr.Dataset) -> html.Element:
    fit = fit_table(result)
    columns = {"cells": "Cells", "published_people": "People published", "synthetic_people": "People synthesised"}
    columns |= {"cells_off": "Cells off", "largest_error": "Largest difference"}
    rows = [[row["table"], *(f"{row[name]:,}" for name in columns)] for row in fit.to_dict("records")]
    verdict = (
        "The cells that are off were changed by reconciling the tables. The reconciled tables are met exactly."
        if fit["cells_off"].any()
        else "Every cell of every table is met exactly."
    )
    table = cards.table(["Table", *columns.values()], rows, "Fit to each table")
    return cards.card("Fit to each table", table, cards.note(verdict, " ", result.attrs["method_notes"][0]), wide=True)


def fit_figure(result: xr.Dataset) -> go.Figure:
    """Differences rather than one count against the other, where a miss of one person would not show."""
    pairs = fit_pairs(result)
    pairs["difference"] = pairs["synthetic"] - pairs["published"]
    traces: list[Trace] = []
    for number, (name, rows) in enumerate(pairs.groupby("table", sort=False)):
        # The worst cells are the last to be thinned out.
        rows = rows.sample(frac=1, random_state=0).sort_values("difference", key=abs, kind="stable").tail(_MOST_POINTS)
        marker = {"color": PALETTE[number % len(PALETTE)], "symbol": _SYMBOLS[number % len(_SYMBOLS)], "size": 7}
        texts = [_HOVER.format(**row) for row in rows.to_dict("records")]
        traces.append(
            trace("markers", name, rows["published"], rows["difference"], marker=marker, text=texts, hoverinfo="text")
        )
    reach = int(pairs["difference"].abs().max()) + 1
    return figure(
        traces,
        caption(result, "fit of the synthesis, cell by cell", "People synthesised less people published", years=""),
        pairs,
        160,
        hovermode="closest",
        xaxis={"title": axis_title("People published in the cell"), "rangemode": "tozero"},
        yaxis={"range": [-reach, reach], "zerolinecolor": MUTED, **({"dtick": 1} if reach < 6 else {})},
    )
