"""The fans, pyramid and components of a country result, each beside the UN's figures."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.change import change_figure
from components.fan import Line, fan_figure
from components.figure import GREEN, INK, PALETTE, VERMILION, caption, figure, trace
from components.formatting import count
from components.pyramid import pyramid_figure
from engine.country.assumptions import INTERVAL
from engine.summaries import percent_of
from models.country import annual

_SOURCES = {"fertility": "Fertility", "mortality": "Life expectancy", "migration": "Migration", "chance": "Chance"}


def population_fan(result: xr.Dataset, un_bands: bool = False) -> go.Figure:
    years = result["pyramid_year"].values
    lines = [Line(result.attrs["medium_name"], years, result["un_pyramid"].sum(("sex", "age_group")).values)]
    if _is_scenario(result):
        expected = result["benchmark_population"].sel(year=years).values
        lines.append(Line(result.attrs["benchmark_name"], years, expected, GREEN, "dot"))
    bounds = result["un_bands"].values.T
    if un_bands and has_un_bands(result):
        lines.append(Line("UN's 80% band", years, bounds[1], VERMILION, "dash", upper=bounds[3]))
        lines.append(Line("UN's 95% band", years, bounds[0], VERMILION, "dot", upper=bounds[4]))
    return fan_figure(
        result,
        result["population"],
        "population",
        "People on 1 July",
        lines,
        past=annual.past_line(result, "population"),
    )


def beside_medium(result: xr.Dataset) -> str:
    """A scenario's sentence."""
    own, usual = float(result["benchmark_population"][-1]), float(result["un_pyramid"][-1].sum())
    medium = result.attrs["medium_name"].replace("Example", "example")
    figures = f"{count(own)} people in {int(result['year'][-1])}, against {count(usual)} in the {medium}"
    return f"{result.attrs['scenario']}: its assumptions lead to {figures}."


def has_un_bands(result: xr.Dataset) -> bool:
    return bool(np.ptp(result["un_bands"].values[-1]) > 0)


def flow_fan(result: xr.Dataset, quantity: str) -> go.Figure:
    """By single year, except in designs whose rates change once a period: their years would only show the steps."""
    edges = result["pyramid_year"].values
    middles, lengths = (edges[:-1] + edges[1:]) / 2, xr.DataArray(np.diff(edges), dims="period")
    means = result[["simulated", "un", "published"]].sel(quantity=quantity).assign_coords(period=middles) / lengths
    runs, medium, published = means.values()
    unit, past = "a year, in five-year periods", None
    if result.attrs["period_years"] == 1:
        runs, medium = result[quantity], annual.in_run(result, "un_annual", quantity)
        published = annual.in_run(result, "published_annual", quantity) if annual.is_published(result) else published
        unit, past, middles = "in the year from 1 July", annual.past_line(result, quantity), middles - 0.5
    lines = [Line(result.attrs["medium_name"], medium[medium.dims[0]].values, medium.values)]
    if _is_scenario(result):
        benchmark = result[f"benchmark_{quantity}"].sel(step=edges[:-1]).values / result.attrs["settings"]["step"]
        lines.append(Line(result.attrs["benchmark_name"], middles, benchmark, GREEN, "dot"))
    if published.notnull().all():
        lines.append(Line("UN as published", published[published.dims[0]].values, published.values, VERMILION, "dot"))
    note = annual.gap_note(result, quantity)
    return fan_figure(result, runs, quantity, f"{quantity.capitalize()} {unit}", lines, note=note, past=past)


def pyramid(result: xr.Dataset) -> go.Figure:
    return pyramid_figure(result, result["un_pyramid"], result.attrs["medium_name"])


def components_of_change(result: xr.Dataset) -> go.Figure:
    published = result["published_net_migration"].values / np.diff(result["pyramid_year"].values)
    note = "Net migration is built on the residual in the UN's populations, not on its published figure."
    lines = {} if np.isnan(published).any() else {"UN's published net migration": published}
    return change_figure(result, INTERVAL, note if lines else "", lines)


def sources_of_spread(result: xr.Dataset) -> go.Figure | None:
    if "variance" not in result or result.sizes["run"] == 1:
        return None
    variance, years = result["variance"].values, result["pyramid_year"].values[1:]
    shares = dict(zip(_SOURCES.values(), percent_of(variance, variance.sum(axis=0)), strict=True))
    traces = [
        trace("bar", name, years, share, marker={"color": color}, hovertemplate="%{y:.0f}%")
        for (name, share), color in zip(shares.items(), PALETTE, strict=False)
    ]
    note = "Each source is varied alone; their joint effects are left out."
    words = caption(result, "sources of the forecast's spread", "Share of the variance in population", note=note)
    table = pd.DataFrame({"year": years} | {f"{name}, %": share for name, share in shares.items()})
    return figure(traces, words, table, barmode="stack", yaxis={"ticksuffix": "%", "range": [0, 100]})


def course_sketch(years: np.ndarray, own: np.ndarray, usual: np.ndarray, usual_name: str, height: int) -> go.Figure:
    """A small chart of one assumption against the UN's or the principal forecast's, for the editor."""
    traces = [
        trace("lines", name, years, course, line=line, yhoverformat=",.3~r")
        for name, course, line in (
            ("Assumed", own, {"color": PALETTE[0], "width": 2.5}),
            (usual_name, usual, {"color": INK, "width": 1.2, "dash": "dot"}),
        )
    ]
    layout = {
        "template": {},
        "height": height,
        "font": {"size": 10, "color": INK},
        "margin": {"l": 36, "r": 14, "t": 18, "b": 18},
        "hovermode": "x unified",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": {"fixedrange": True, "showgrid": False, "nticks": 5},
        "yaxis": {"fixedrange": True, "nticks": 4},
    }
    return go.Figure({"data": traces, "layout": layout}, _validate=False)


def _is_scenario(result: xr.Dataset) -> bool:
    return bool(result.attrs["benchmark_name"] != result.attrs["medium_name"])
