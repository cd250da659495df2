"""How far a design is from its benchmark: the table, and the signed error over time."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.figure import BLUE, GREEN, VERMILION, caption, figure, line, projection_mark, tint
from components.formatting import MINUS
from engine.country.checks import block_errors
from engine.country.designs import DESIGNS
from engine.summaries import divergence

QUANTITY_STYLES = {"births": (BLUE, "solid"), "deaths": (VERMILION, "dash"), "population": (GREEN, "dashdot")}
_NEGLIGIBLE = 0.005  # shows as 0.00%
_BEYOND_NOISE = 2.5  # times the mean absolute noise, which is two standard errors


def shade(percent: float) -> dict[str, str]:
    """On a logarithmic scale: white at 0.1%, darkest at 20%."""
    depth = np.clip(np.log(max(percent, 1e-9) / 0.1) / np.log(200), 0, 1)
    return {"backgroundColor": tint(VERMILION, round(0.5 * depth**1.5, 3))}


def direction_words(size: float, direction: float, noise: float = 0.0) -> str:
    """Errors that cancel by more than half have no one direction. `noise` is the size that sampling alone gives."""
    if size < _NEGLIGIBLE:
        return "exact"
    if size < _BEYOND_NOISE * noise:
        return "sampling noise"
    return "↕ both ways" if abs(direction) < size / 2 else "▲ too many" if direction > 0 else "▼ too few"


def divergence_card(result: xr.Dataset) -> html.Element:
    settings, many = result.attrs["settings"], result.sizes["run"] > 1
    rows = []
    for block, *errors in zip(
        result["block"].values, result["divergence"].values, result["direction"].values, _noise(result), strict=True
    ):
        cells = [
            html.Td([f"{size:.2f}%", html.Small(direction_words(size, direction, noise))], style=shade(size))
            for size, direction, noise in zip(*errors, strict=True)
        ]
        rows.append([str(block), *cells])
    is_random = settings["draws"] == "random"
    if many and is_random:
        rows.append(["A single run", *(f"{error:.2f}%" for error in result["per_run_error"].values[0])])
    against = "the UN's medium variant" if result.attrs["benchmark_name"].startswith("UN") else "the same assumptions"
    caveat = " A single run also carries sampling noise." * is_random
    if settings["uncertainty"] == "forecast":
        against, caveat = "each run's own rates", f"{caveat} This tests the simulation, not how well it forecasts."
    words = (
        f"Mean absolute gap over five-year periods between {'the mean of the runs' if many else 'the simulation'} and "
        f"the cohort-component projection of {against}.{caveat}"
    )
    design = f"“{DESIGNS[settings['design']].label}” in {settings['step']}-year steps"
    return cards.card(
        f"{result.attrs['place']}: divergence of the design {design}",
        cards.table(["Years", *(name.capitalize() for name in result["quantity"].values)], rows, "Divergence"),
        cards.note(words, _against_published(result)),
        cards.note(f"Cohortia, {result.attrs['method']}. Source: {result.attrs['source']}."),
    )


def _noise(result: xr.Dataset) -> np.ndarray:
    """By (block, quantity): the divergence that the mean of these runs would have under a design without bias."""
    simulated, reference = result["simulated"].values, result["reference"].values
    unbiased = simulated - (simulated - reference).mean(axis=0)
    start, end = (result.attrs["settings"][name] for name in ("start", "end"))
    of_one_run = block_errors(unbiased, reference, start, end)["per_run_error"]
    return of_one_run / np.sqrt(len(simulated)) * (result.attrs["settings"]["draws"] == "random")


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
    if np.isnan(published).any() or result.attrs["benchmark_name"] != result.attrs["medium_name"]:
        return ""
    births, deaths, _ = divergence(result["un"].values, published)
    return (
        f" The UN works in single years, so its published births and deaths differ from the five-year projection of "
        f"its medium variant by {births:.2f}% and {deaths:.2f}%."
    )
