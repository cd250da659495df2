"""How far a design is from its benchmark: the table, and the signed error over time."""

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.figure import BLUE, GREEN, VERMILION, caption, figure, line, projection_mark, tint
from components.formatting import MINUS
from engine.summaries import divergence

QUANTITY_STYLES = {"births": (BLUE, "solid"), "deaths": (VERMILION, "dash"), "population": (GREEN, "dashdot")}
_NEGLIGIBLE = 0.005  # shows as 0.00%


def shade(percent: float) -> dict[str, str]:
    """On a logarithmic scale: white at 0.1%, darkest at 20%."""
    depth = np.clip(np.log(max(percent, 1e-9) / 0.1) / np.log(200), 0, 1)
    return {"backgroundColor": tint(VERMILION, round(0.5 * depth**1.5, 3))}


def direction_words(size: float, direction: float) -> str:
    """Errors that cancel by more than half have no one direction."""
    if size < _NEGLIGIBLE:
        return "exact"
    return "↕ both ways" if abs(direction) < size / 2 else "▲ too many" if direction > 0 else "▼ too few"


def divergence_card(result: xr.Dataset) -> html.Element:
    quantities = result["quantity"].values.tolist()
    rows = []
    for block, sizes, directions in zip(
        result["block"].values, result["divergence"].values, result["direction"].values, strict=True
    ):
        cells = [
            html.Td([f"{size:.2f}%", html.Small(direction_words(size, direction))], style=shade(size))
            for size, direction in zip(sizes, directions, strict=True)
        ]
        rows.append([str(block), *cells])
    many = result.sizes["run"] > 1
    if many:
        rows.append(["A single run", *(f"{error:.2f}%" for error in result["per_run_error"].values[0])])
    against = "the UN's medium variant" if result.attrs["benchmark_name"].startswith("UN") else "the same assumptions"
    against = "each run's own rates" if result.attrs["settings"]["uncertainty"] == "forecast" else against
    words = (
        f"Mean absolute gap over five-year periods between {'the mean of the runs' if many else 'the simulation'} and "
        f"the cohort-component projection of {against}."
    )
    return cards.card(
        f"{result.attrs['place']}: divergence of the design",
        cards.table(["Years", *(name.capitalize() for name in quantities)], rows, "Divergence"),
        cards.note(words, " A single run also carries sampling noise." if many else "", _against_published(result)),
        cards.note(f"Cohortia, {result.attrs['method']}."),
    )


def error_figure(result: xr.Dataset) -> go.Figure:
    errors, ends = result["signed_error"], result["pyramid_year"].values[1:]
    traces = []
    for name, (color, dash) in QUANTITY_STYLES.items():
        years, error = ends if name == "population" else (errors["period"].values + ends) / 2, errors.sel(quantity=name)
        traces.append(line(name.capitalize(), years, error.round(4), color, dash=dash, hovertemplate="%{y:+.2f}%"))
    # An axis of at least ±1% keeps rounding noise from looking like drift.
    low, high = min(float(errors.min()) * 1.1, -1.0), max(float(errors.max()) * 1.1, 1.0)
    return figure(
        traces,
        caption(result, "error of the design", f"Per cent above (+) or below ({MINUS}) the cohort-component benchmark"),
        errors.to_pandas().T.add_suffix(" error, %").rename_axis("five years from").reset_index(),
        yaxis={"ticksuffix": "%", "range": [low, high]},
        **projection_mark(result),
    )


def _against_published(result: xr.Dataset) -> str:
    published = result["published"].values
    if np.isnan(published).any():
        return ""
    births, deaths, _ = divergence(result["un"].values, published)
    return (
        f" The UN works in single years, so its published births and deaths differ from the five-year projection of "
        f"its medium variant by {births:.2f}% and {deaths:.2f}%."
    )
