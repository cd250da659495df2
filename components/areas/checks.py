"""The simulation against its benchmark: difference tables, and convergence as runs are added."""

import math

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.areas.charts import axis_title, log_ticks, who
from components.areas.choice import place_name
from components.figure import BLUE, MUTED, VERMILION, caption, figure, line
from components.formatting import MINUS, number
from engine.areas.bands import ALL_AGES, Band
from engine.areas.comparison import convergence, differences_by_area, differences_in_totals, standard_scores
from engine.areas.selection import AreaSelection

_CURVES = {
    "largest": ("Furthest area", VERMILION, "solid"),
    "median": ("Median area", BLUE, "solid"),
    "median_by_chance": ("As chance predicts", MUTED, "dot"),
}
_FEWEST_FOR_SCORES = 30


def forecast_notice(result: xr.Dataset) -> html.Element | None:
    if result.attrs["interval"] != "forecast":
        return None
    return cards.notice(
        "These runs draw their own rates, while the benchmark holds the central ones, so the two differ by more than "
        "sampling error. Choose chance intervals to check the simulation.",
        kind="info",
    )


def totals_card(selection: AreaSelection) -> html.Element:
    rows = []
    for row in differences_in_totals(selection).itertuples():
        people = [_fixed(value, 1) for value in (row.benchmark, row.difference, row.standard_error)]
        rows.append(
            [f"{row.quantity.replace('_', ' ').capitalize()}, {row.year}", *people, _fixed(row.difference_percent, 4)]
        )
    header = ["Quantity", "Benchmark", "Difference", "Standard error", "Difference, %"]
    heading = f"{place_name(selection)}: mean of the runs against the benchmark"
    why = "Errors in births, deaths and migration can cancel in the population, so each is shown. "
    noise = "A difference within about two standard errors is sampling noise."
    return cards.table_card(heading, header, rows, why + noise, label="Differences in totals")


def areas_card(result: xr.Dataset) -> html.Element:
    table = differences_by_area(result)
    years = table["year"].unique().tolist()
    rows = []
    for level, found in table.groupby("level", sort=False):
        name = html.Th([str(level).capitalize(), html.Small(f"{found['cells'].max():,} cells")], scope="row")
        means = [f"{_fixed(row.mean_percent, 4)} ({_fixed(row.sd_percent, 3)})" for row in found.itertuples()]
        ranges = [f"{_fixed(row.min_percent, 2)} to {_fixed(row.max_percent, 2)}" for row in found.itertuples()]
        cells = map(cards.two_lines, means, ranges)
        rows.append([name, *cells])
    explained = (
        "Mean (standard deviation), and the range below. Age groups are 0–19, 20–49, 50–79 and 80+. Events are those "
        "of the year before, and net migration's difference is in per cent of the population."
    )
    heading = f"{result.attrs['place']}: differences across the areas, in per cent"
    header, note = ["Level of detail", *map(str, years)], explained + _within_sampling_error(result, years[-1])
    return cards.table_card(heading, header, rows, note, label="Differences across the areas")


def convergence_figure(result: xr.Dataset, year: int, band: Band = ALL_AGES) -> go.Figure | None:
    table = convergence(result, year, band)
    if not table["largest"].any() or len(table) < 2:
        return None
    traces = [
        line(label, table["runs"], table[name], colour, dash=dash, yhoverformat=".2r")
        for name, (label, colour, dash) in _CURVES.items()
        if name != "largest" or result.sizes["area"] > 1
    ]
    unit = "Distance between the mean of the first runs and the benchmark, in per cent"
    words = caption(result, f"convergence, {who(band)}", unit, str(year), "Four times the runs halve the distance.")
    runs = {"title": axis_title("Runs"), **log_ticks(table["runs"].to_numpy())}
    distance = log_ticks(table[list(_CURVES)].to_numpy(), "%")
    return figure(traces, words, table, xaxis=runs, yaxis=distance, margin={"l": 66})


def _within_sampling_error(result: xr.Dataset, year: int) -> str:
    if result.attrs["interval"] != "chance" or result.sizes["run"] < _FEWEST_FOR_SCORES:
        return ""
    scores = np.abs(standard_scores(result, year))
    if not scores.size:
        return ""
    return (
        f" In {year}, {(scores < 1.96).sum():,} of {scores.size:,} areas lie within 1.96 standard errors of the "
        f"benchmark, where chance predicts 95%. The furthest lies {number(scores.max(), 2)} off."
    )


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", MINUS) if math.isfinite(value) else "–"
