"""Puga-Gonzalez et al.'s (2022) checks: where the benchmark lies among a design's runs."""

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.fan import Line, band, median_line
from components.figure import BLUE, GRID, PALETTE, caption, figure, line, tint, values
from engine.country.assumptions import INTERVAL
from models.designs.charts import has_papers_data, variant_names
from models.designs.published_errors import PUGA_GONZALEZ, PUGA_GONZALEZ_AGENTS


def _header(first: str, names: xr.DataArray) -> list[str]:
    return [first, *(name.capitalize() for name in names.values)]


def quartile_table(result: xr.Dataset) -> html.Element:
    inside, periods = result["inside_quartiles"].sum("period").values, result.sizes["period"]
    rows = [
        [name, *(f"{count} of {periods}" for count in counts)]
        for name, counts in zip(variant_names(result), inside, strict=True)
    ]
    heading = "Five-year periods in which the UN lies inside the runs' interquartile range"
    note = "The fewer the agents, the wider the range and the easier this check."
    return cards.table_card(heading, _header("Design", result["checked"]), rows, note, label="Inside the quartiles")


def per_run_table(result: xr.Dataset, variant: int) -> html.Element:
    name, settings = variant_names(result)[variant], result.attrs["settings"]
    in_paper = (
        has_papers_data(result) and settings["country"] == "NOR" and result["design"][variant] == "split-migration"
    )
    rows = []
    for block, label in enumerate(result["block"].values.tolist()):
        papers = [f"paper {error:.2f}" for error in PUGA_GONZALEZ[block - 1]] if in_paper and block else [""] * 3
        errors = result["per_run_error"].values[variant, block]
        rows.append(
            [label, *(cards.two_lines(f"{error:.2f}", paper) for error, paper in zip(errors, papers, strict=True))]
        )
    paper_note = f" Paper: Puga-Gonzalez et al. (2022), with {PUGA_GONZALEZ_AGENTS:,} agents." if in_paper else ""
    heading, header = f"Error of a single run of {name}, %", _header("Years", result["quantity"])
    note = f"Mostly sampling noise. Ours: {result.attrs['method']}.{paper_note}"
    return cards.table_card(heading, header, rows, note, label="Per-run error")


def shares_table(result: xr.Dataset, variant: int) -> html.Element:
    chosen = result.isel(variant=variant)
    rows = [
        [
            f"{period}–{period + INTERVAL}",
            *(
                html.Td(f"{up:.0%} / {down:.0%}", style={} if ok else {"backgroundColor": tint(PALETTE[1], 0.2)})
                for up, down, ok in zip(*cells, strict=True)
            ),
        ]
        for period, *cells in zip(
            result["period"].values,
            *(chosen[name].values.T for name in ("share_above", "share_below", "inside_quartiles")),
            strict=True,
        )
    ]
    heading = f"Runs of {variant_names(result)[variant]} above / below the UN"
    note = "Shaded where the UN lies outside the runs' interquartile range."
    return cards.table_card(heading, _header("Period", result["checked"]), rows, note, label="Runs above and below")


def shares_figure(result: xr.Dataset, variant: int) -> go.Figure:
    shares = 100 * pd.DataFrame(result["share_above"].isel(variant=variant, checked=slice(4)).to_pandas()).T
    middles = values(result["period"] + INTERVAL / 2)
    styles = zip(shares, PALETTE, ("solid", "dash", "dashdot", "dot"), strict=False)
    traces = [
        line(name.capitalize(), middles, shares[name], color, dash=dash, hovertemplate="%{y:.0f}%")
        for name, color, dash in styles
    ]
    middle_half = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": 25, "y1": 75, "layer": "below"}
    shapes = [middle_half | {"fillcolor": GRID, "opacity": 0.6, "line": {"width": 0}}]
    unit = "Share of the runs; in the grey band the UN is inside their interquartile range"
    words = caption(result, f"runs of {variant_names(result)[variant]} above the UN", unit)
    axis = {"range": [-2, 102], "ticksuffix": "%", "dtick": 25}
    return figure(traces, words, shares.reset_index(), yaxis=axis, shapes=shapes)


def mean_age_figure(result: xr.Dataset, variant: int) -> go.Figure:
    """As a gap, because the bands are a few weeks wide on a rise of many years."""
    chosen, years = result.isel(variant=variant).sel(checked="mean age"), result["period"].values + INTERVAL
    un = chosen["benchmark"].values
    lowest, low, median, high, highest = chosen["quantiles"].values - un
    traces = [
        band("95% chance band", years, lowest, highest, tint(BLUE, 0.14)),
        band("50% chance band", years, low, high, tint(BLUE, 0.28)),
        median_line("Median", years, median, BLUE),
        Line("UN", years, 0 * un).trace(),
    ]
    unit = f"Years above or below the UN's mean age, which goes from {un[0]:.1f} to {un[-1]:.1f}"
    table = pd.DataFrame(
        {"year": years, "UN": un}
        | {f"q{level}": ages for level, ages in zip(result["level"].values, chosen["quantiles"].values, strict=True)}
    )
    return figure(traces, caption(result, f"mean age under {variant_names(result)[variant]}", unit), table)
