"""A run beside the UN's single years: the past that leads up to it, and the gap to the published figures."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.fan import Line
from components.figure import caption, figure, line
from components.formatting import MINUS
from data.wpp import FIRST_YEAR, Country
from engine.country.checks import QUANTITIES
from engine.draws import Array
from engine.summaries import divergence, percent_of
from models.country.divergence import QUANTITY_STYLES

_WORTH_A_NOTE = 3.0  # per cent, in a five-year period
_FEWEST_PAST_YEARS = 25
_CAUSE = (
    "The run meets a five-year projection, which counts emigrants as at risk of death for all five years, immigrants "
    "for none, and mothers only at both ends. The UN works in single years, so the two part where many people move."
)


def variables(country: Country, start: int, end: int, with_past: bool) -> dict[str, tuple[object, np.ndarray]]:
    """By quantity and `un_year`: the medium variant as the default design times it, and as published."""
    first = FIRST_YEAR if with_past else start
    span = slice(first - FIRST_YEAR, end - FIRST_YEAR + 1)

    def by_year(flows: Array, population: Array) -> tuple[object, Array]:
        # A flow is that of the year from 1 July, so the run's last year has none.
        events = np.pad(flows[:2, span.start : span.stop - 1], ((0, 0), (0, 1)), constant_values=np.nan)
        return ("quantity", "un_year"), np.vstack([events, population[span]])

    flows = country.timing.flows.reshape(3, -1)
    population = country.population[0].sum() + np.cumsum([0.0, *(flows[0] - flows[1] + flows[2])])
    found: dict[str, tuple[object, np.ndarray]] = {
        "un_year": ("un_year", np.arange(first, end + 1)),
        "un_annual": by_year(flows, population),
    }
    if country.annual_flows is not None and country.annual_population is not None:
        found["published_annual"] = by_year(country.annual_flows, country.annual_population)
    return found


def is_published(result: xr.Dataset) -> bool:
    return "published_annual" in result


def in_run(result: xr.Dataset, name: str, quantity: str) -> xr.DataArray:
    return result[name].sel(quantity=quantity, un_year=slice(result["year"].values[0], None)).dropna("un_year")


def first_shown(start: int, end: int) -> int:
    """About as many years back as the run has, so that the past does not crowd the fan."""
    return start - max(end - start, _FEWEST_PAST_YEARS)


def past_name(result: xr.Dataset) -> str:
    return f"{'Example' if result.attrs['generated'] else 'UN'} to {result['year'].values[0]}"


def past_line(result: xr.Dataset, quantity: str) -> Line | None:
    start, end = result["year"].values[[0, -1]]
    if "un_annual" not in result or result["un_year"].values[0] == start:
        return None
    series = result["published_annual" if is_published(result) else "un_annual"]
    past = series.sel(quantity=quantity, un_year=slice(first_shown(start, end), start))
    return Line(past_name(result), past["un_year"].values, past.values)


def gaps(result: xr.Dataset) -> dict[str, float]:
    """The mean absolute gap over single years, in per cent."""
    return {name: float(divergence(*(series.values for series in _both(result, name)))) for name in QUANTITIES}


def gap_note(result: xr.Dataset, quantity: str) -> str:
    """Where the five-year benchmark is well off the UN's own figures."""
    ours, published = (result[name].sel(quantity=quantity).values for name in ("un", "published"))
    gap = np.nan_to_num(percent_of(ours - published, published))
    worst = np.abs(gap).argmax()
    if abs(gap[worst]) < _WORTH_A_NOTE:
        return ""
    first, last = result["pyramid_year"].values[worst : worst + 2]
    side = "above" if gap[worst] > 0 else "below"
    return f"In {first}–{last} the medium variant's {quantity} are {abs(gap[worst]):.0f}% {side} the UN's own. {_CAUSE}"


def gap_table(result: xr.Dataset) -> pd.DataFrame:
    frames = []
    for name in QUANTITIES:
        ours, published = _both(result, name)
        columns = {"quantity": name, "year": ours["un_year"], "un_medium": ours, "un_published": published}
        frames.append(pd.DataFrame(columns | {"gap_percent": percent_of(ours - published, published)}))
    return pd.concat(frames, ignore_index=True)


def gap_figure(result: xr.Dataset) -> go.Figure:
    table = gap_table(result).pivot(index="year", columns="quantity", values="gap_percent")
    traces = [
        line(name.capitalize(), table.index, table[name].round(3), color, dash=dash, hovertemplate="%{y:+.2f}%")
        for name, (color, dash) in QUANTITY_STYLES.items()
    ]
    unit = f"Per cent above (+) or below ({MINUS}) the UN's figure, in the default design"
    note = f"{_CAUSE} A year from 1 July is set against the mean of two calendar years."
    widest = table.abs().max()
    finding = f"The widest gap to the UN's annual figures is {widest.max():.1f}%, in {widest.idxmax()}"
    low, high = min(table.min(axis=None) * 1.1, -1.0), max(table.max(axis=None) * 1.1, 1.0)
    return figure(
        traces,
        caption(result.assign_attrs(scenario=""), "gap of the medium variant", unit, note=note, finding=finding),
        table.add_suffix(" gap, %").reset_index(),
        yaxis={"ticksuffix": "%", "range": [low, high]},
    )


def _both(result: xr.Dataset, quantity: str) -> tuple[xr.DataArray, xr.DataArray]:
    return in_run(result, "un_annual", quantity), in_run(result, "published_annual", quantity)
