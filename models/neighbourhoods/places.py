"""Growth and diversity area by area, with their intervals."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.answers import COVERAGE
from components.areas.charts import COVERAGES, axis_title, described
from components.areas.choice import area_labels
from components.areas.maps import area_map
from components.areas.measures import area_dots, width_note
from components.fan import Line, fan_figure, interval_kind
from components.figure import BLUE, Caption, caption, figure, line
from components.formatting import MINUS, chart_text
from engine.areas.selection import AreaSelection, by_area
from engine.areas.synthesis.measures import diversity, diversity_over_time
from engine.draws import Array
from engine.summaries import interval

_INDEX = "0 if everyone is of one group, 1 if all groups are equal in size"
_INDEX_SOURCE = "The index is that of Lomax and Smith (2017), on the groups' shares."
_MOST_NAMED = 40


def diversity_map(selection: AreaSelection, year: int) -> go.Figure | None:
    result = selection.result
    if result.sizes["group"] == 1:
        return None
    start = int(result["year"][0])
    bounds, before = interval(_diversity(result, year), COVERAGE), _diversity(result, start).mean(axis=0)
    details = [
        f"{detail}, from {then:.3f} in {start}"
        for detail, then in zip(_details(result, bounds, "{:.3f}"), before, strict=True)
    ]
    unit = _INDEX + "; median of the runs" * (result.sizes["run"] > 1)
    words = caption(result, "diversity", unit, str(year), f"{width_note(result, bounds[0], bounds[2])} {_INDEX_SOURCE}")
    table = _table(result, "diversity", bounds).assign(**{f"diversity_{start}": before})
    return area_map(result, bounds[1], words, details, table, chosen=selection.areas)


def diversity_intervals(selection: AreaSelection, year: int) -> go.Figure | None:
    result = selection.result
    if result.sizes["group"] == 1:
        return None
    words = caption(result, "diversity by area", _INDEX, str(year), _interval_note(result))
    return _ranked(selection, _diversity(result, year), words, "diversity", "{:.3f}")


def growth_intervals(selection: AreaSelection, year: int) -> go.Figure | None:
    result, start = selection.result, int(selection.result["year"][0])
    before, after = (by_area(result, date, groups=selection.groups) for date in (start, year))
    growth = 100 * (after / np.where(before > 0, before, np.nan) - 1)
    whole = described(AreaSelection(result, groups=selection.groups))
    words = caption(whole, "growth by area", "Change in per cent", f"{start}–{year}", _interval_note(result))
    return _ranked(selection, growth, words, "growth_percent", "{:+.1f}%")


def diversity_fan(selection: AreaSelection) -> go.Figure | None:
    """Of the chosen areas taken together, over all groups."""
    result = selection.result
    if result.sizes["group"] == 1:
        return None
    areas = AreaSelection(result, selection.areas)
    per_run, expected = (diversity_over_time(areas, prefix) for prefix in ("", "benchmark_"))
    line = Line(result.attrs["benchmark_name"], expected["year"].values, expected.values)
    return fan_figure(described(areas), per_run, "diversity over time", _INDEX, [line], COVERAGES, _INDEX_SOURCE)


def _diversity(result: xr.Dataset, year: int) -> Array:
    return diversity(result["area_population"].sel(year=year).values)


def _interval_note(result: xr.Dataset) -> str:
    return result.attrs["interval_note"] if result.sizes["run"] > 1 else ""


def _covers(result: xr.Dataset) -> str:
    return f"{COVERAGE:.0%} {interval_kind(result)} interval"


def _details(result: xr.Dataset, bounds: Array, style: str) -> list[str]:
    def detail(low: float, median: float, high: float) -> str:
        span = f" ({_covers(result)}: {style.format(low)} to {style.format(high)})" * (high > low)
        return (style.format(median) + span).replace("-", MINUS) if np.isfinite(median) else "Nobody lives here"

    return [detail(*area) for area in bounds.T.tolist()]


def _table(result: xr.Dataset, name: str, bounds: Array) -> pd.DataFrame:
    low, median, high = bounds
    return pd.DataFrame({name: median, f"{_covers(result)} lower": low, f"{_covers(result)} upper": high})


def _ranked(selection: AreaSelection, per_run: Array, words: Caption, name: str, style: str) -> go.Figure | None:
    """A dot and whisker for each area, the highest on top: the intervals that a map can only show on hover."""
    result = selection.result
    low, median, high = bounds = interval(per_run, COVERAGE)
    order = np.argsort(median)[: np.isfinite(median).sum()]
    if len(order) < 2:
        return None
    labels, details = list(area_labels(result).values()), _details(result, bounds, style)
    is_named, ranks = len(order) <= _MOST_NAMED, np.arange(len(order))
    texts = [f"<b>{chart_text(labels[area])}</b><br>{details[area]}" for area in order]
    dot = "Median" if len(per_run) > 1 else "An area"
    traces = area_dots(selection, order, median[order], ranks, texts, dot, color=BLUE, size=6 if is_named else 3)
    if len(per_run) > 1:
        ends = np.column_stack([low[order], high[order], np.full(len(order), np.nan)]).ravel()
        whiskers = line(_covers(result), ends, np.repeat(ranks, 3), "#8fb9d6", 3 if is_named else 1, hoverinfo="skip")
        traces.insert(0, whiskers)

    ticks = [labels[area] if len(labels[area]) < 23 else labels[area][:21] + "…" for area in order] if is_named else []
    y_axis = {"tickvals": ranks[: len(ticks)].tolist(), "ticktext": list(map(chart_text, ticks))}
    y_axis |= {} if is_named else {"title": axis_title(f"{len(order):,} areas, in order")}
    named = pd.DataFrame({"area": result["area"].values, "name": result["area_name"].values})
    table = pd.concat([named, _table(result, name, bounds)], axis=1)
    y_axis |= {"range": [-0.8, len(order) - 0.2], "showgrid": False, "zeroline": False, "tickfont": {"size": 10.5}}
    layout: dict[str, Any] = {
        "hovermode": "closest",
        "margin": {"l": 20 + 6 * max(map(len, ticks), default=2)},
        "yaxis": y_axis,
    }
    return figure(
        traces, words, table, max(13 * len(order), 120) if is_named else 360, xaxis={"showgrid": True}, **layout
    )
