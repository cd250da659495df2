"""Population pyramids with their intervals. One figure holds every year, so the slider needs no server."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import findings
from components.fan import interval_kind
from components.figure import INK, MUTED, ORANGE, SKY, Trace, caption, figure, line, trace
from components.formatting import number
from engine.summaries import FEMALE, MALE, SEXES, age_group_labels, interval

COVERAGE = 0.8
_SIDES = ((MALE, -1, "Men", SKY), (FEMALE, 1, "Women", ORANGE))


def pyramid_figure(
    result: xr.Dataset, outline: xr.DataArray | None = None, outline_name: str = "", widest: float | None = None
) -> go.Figure:
    """`outline` is by (pyramid_year, sex, age_group), and defaults to the benchmark. `widest` fixes the axis."""
    if outline is None and "benchmark_pyramid" in result:
        outline, outline_name = result["benchmark_pyramid"], result.attrs.get("benchmark_name", "Benchmark")
    bounds = _bounds(result)
    outlines = None if outline is None else outline.transpose("pyramid_year", "sex", "age_group").values
    ages, years = result["age_group"].values, result["pyramid_year"].values.tolist()
    band_name = f"{COVERAGE:.0%} {interval_kind(result)} interval" if result.sizes["run"] > 1 else ""
    unit, note = ("People, median of the runs", result.attrs.get("interval_note", "")) if band_name else ("People", "")
    frames = {}
    for index, year in enumerate(years):
        words = caption(
            result, "population by age and sex", unit, f"{year:g}", note, findings.ageing(year, bounds[1, index], ages)
        )
        traces = _bars(ages, bounds[:, index], band_name)
        if outlines is not None:
            traces.append(_outline(ages, outlines[index], outline_name))
        frames[f"{year:g}"] = {
            "data": traces,
            "title": words.title,
            "finding": words.finding,
            "file_name": words.file_name,
        }
    table = _table(ages, years, bounds, band_name, outlines, outline_name)
    widest = widest or max(widest_bar(result, bounds), 0 if outlines is None else float(outlines.max()))
    layout = {"barmode": "overlay", "hovermode": "closest", **pyramid_axes(ages, widest)}
    return figure(traces, words, table, 330, {"frames": frames}, **layout)


def widest_bar(result: xr.Dataset, bounds: np.ndarray | None = None) -> float:
    """The widest interval of any year, so that the axis holds still."""
    return max(float((_bounds(result) if bounds is None else bounds).max()), 1.0)


def pyramid_axes(ages: np.ndarray, widest: float) -> dict[str, dict[str, object]]:
    """Layout for counts that read as positive on both sides."""
    power = 10 ** np.floor(np.log10(widest / 2))
    tick = max(float(max(step * power for step in (1, 2, 5) if step * power <= widest / 2)), 1.0)
    tick *= 2 if widest / tick >= 4 else 1
    ticks = np.arange(-(widest // tick), widest // tick + 1) * tick
    labels = age_group_labels(ages)
    every_other = slice((len(ages) - 1) % 2, None, 2)
    people = {"tickvals": ticks.tolist(), "ticktext": [_short(abs(count)) for count in ticks], "showgrid": True}
    age = {"tickvals": _middles(ages)[every_other].tolist(), "ticktext": labels[every_other], "showgrid": False}
    return {
        "xaxis": people | {"range": [-1.04 * widest, 1.04 * widest]},
        "yaxis": age | {"range": [0, int(ages[-1]) + 5.5], "zeroline": False},
    }


def _short(count: float) -> str:
    for size, letter in ((1e9, "B"), (1e6, "M"), (1e4, "k")):
        if count >= size:
            return f"{count / (1e3 if letter == 'k' else size):g}{letter}"
    return f"{count:,.0f}" if count >= 1 else number(count)


def _bounds(result: xr.Dataset) -> np.ndarray:
    return interval(result["pyramid"].transpose("run", "pyramid_year", "sex", "age_group").values, COVERAGE)


def _edges(ages: np.ndarray) -> np.ndarray:
    return np.append(ages, int(ages[-1]) + 5).astype(float)


def _middles(ages: np.ndarray) -> np.ndarray:
    return (_edges(ages)[:-1] + _edges(ages)[1:]) / 2


def pyramid_bars(name: str, ages: np.ndarray, by_sex: dict[int, np.ndarray], color: str, status: str = "") -> Trace:
    """Men to the left and women to the right."""
    sides = [(side, who, by_sex[sex]) for sex, side, who, _ in _SIDES if sex in by_sex]
    labels, middles = age_group_labels(ages), np.tile(_middles(ages), len(sides))
    texts = [
        f"{who} aged {age}{status}: {counts[at]:,.0f}" for _, who, counts in sides for at, age in enumerate(labels)
    ]
    style = {"orientation": "h", "width": 4.4, "marker": {"color": color}, "hovertext": texts, "hoverinfo": "text"}
    return trace("bar", name, np.concatenate([side * counts for side, _, counts in sides]), middles, **style)


def _bars(ages: np.ndarray, bounds: np.ndarray, band_name: str) -> list[Trace]:
    low, median, high = bounds
    middles = _middles(ages)
    traces = [pyramid_bars(name, ages, {sex: median[sex]}, color) for sex, _, name, color in _SIDES]
    if band_name:
        gaps = np.full(len(ages), np.nan)
        counts = np.concatenate(
            [side * np.column_stack([low[sex], high[sex], gaps]).ravel() for sex, side, *_ in _SIDES]
        )
        traces.append(line(band_name, counts, np.tile(np.repeat(middles, 3), 2), MUTED, hoverinfo="skip"))
    return traces


def _outline(ages: np.ndarray, counts: np.ndarray, name: str) -> Trace:
    heights = np.repeat(_edges(ages), 2)[1:-1]
    people = [*np.repeat(-counts[MALE], 2), *np.repeat(counts[FEMALE], 2)[::-1]]
    return line(name, people, [*heights, *heights[::-1]], INK, 1, hoverinfo="skip")


def _table(
    ages: np.ndarray,
    years: list[float],
    bounds: np.ndarray,
    band_name: str,
    outlines: np.ndarray | None,
    outline_name: str,
) -> pd.DataFrame:
    low, median, high = bounds
    columns = {"median": median} | ({f"{band_name} lower": low, f"{band_name} upper": high} if band_name else {})
    columns |= {} if outlines is None else {outline_name: outlines}
    index = pd.MultiIndex.from_product([years, SEXES, age_group_labels(ages)], names=["year", "sex", "age"])
    return pd.DataFrame({name: counts.ravel().round(2) for name, counts in columns.items()}, index).reset_index()
