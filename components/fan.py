"""Fan charts: a median, bands that say what they cover, and lines to compare with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import findings
from components.figure import (
    BLUE,
    INK,
    PALETTE,
    Caption,
    Trace,
    caption,
    figure,
    line,
    projection_mark,
    tint,
    trace,
)
from components.formatting import chart_text
from engine.summaries import interval, quantiles

COVERAGES = (0.8, 0.95)


@dataclass(frozen=True)
class Line:
    name: str
    years: Any
    values: Any
    color: str = INK
    dash: str = "dash"
    upper: Any = None  # with it, the line is a pair of bounds

    def trace(self) -> Trace:
        years, heights, hover = self.years, self.values, {"yhoverformat": hover_format(self.values)}
        if self.upper is not None:
            years, heights, hover = [*years, np.nan, *years], [*heights, np.nan, *self.upper], {"hoverinfo": "skip"}
        return line(self.name, years, heights, self.color, 1.6, self.dash, mode="lines", **hover)

    def columns(self) -> dict[str, pd.Series]:
        bounds = {"": self.values} if self.upper is None else {" lower": self.values, " upper": self.upper}
        return {
            self.name + end: pd.Series(np.asarray(heights), np.asarray(self.years)) for end, heights in bounds.items()
        }


def fan_figure(
    result: xr.Dataset,
    per_run: xr.DataArray,
    what: str,
    unit: str,
    lines: Sequence[Line] = (),
    coverages: Sequence[float] = COVERAGES,
    note: str = "",
    from_zero: bool = False,
    past: Line | None = None,
    finding: str = "",
) -> go.Figure:
    """`per_run` has the dimensions run and one of time. `result` supplies the words. `past` runs into the fan."""
    years, runs = _years_and_runs(per_run)
    kind = interval_kind(result)
    median = quantiles(runs, [0.5])[0]
    traces, columns = [], {"median": pd.Series(median, years)}
    for rank, coverage in enumerate(sorted(coverages, reverse=True) if len(runs) > 1 else ()):
        low, _, high = interval(runs, coverage)
        name = f"{coverage:.0%} {kind} band"
        traces.append(band(name, years, low, high, tint(BLUE, 0.13 + 0.12 * rank)) | {"legendrank": 10 - rank})
        columns |= Line(name, years, low, upper=high).columns()
    alone = "Expected course" if result.attrs.get("expected_course") else "Simulation"
    traces.append(median_line("Median" if len(runs) > 1 else alone, years, median, BLUE) | {"legendrank": 1})
    for other in (*lines, *([replace(past, dash="solid")] if past else ())):
        traces.append(other.trace())
        columns |= other.columns()
    notes = " ".join(filter(None, (note, result.attrs.get("interval_note") if len(runs) > 1 else "")))
    words = caption(
        result,
        what,
        unit,
        note=notes,
        finding=finding or findings.course(result.attrs["place"], what, unit, years, runs),
    )
    axis = {"rangemode": "tozero" if from_zero else "normal"}
    return figure(traces, words, _table(columns), meta={"overlay": True}, yaxis=axis, **projection_mark(result))


def fans_figure(
    fans: Sequence[tuple[str, xr.DataArray]],
    words: Caption,
    kinds: Sequence[str],
    coverage: float = 0.8,
    first_color: int = 0,
) -> go.Figure:
    """Several named fans over each other, one band each. `kinds` names each band's kind of interval."""
    traces: list[Trace] = []
    columns = {}
    for number, ((name, per_run), kind) in enumerate(zip(fans, kinds, strict=True), first_color):
        years, runs = _years_and_runs(per_run)
        low, median, high = interval(runs, coverage)
        color, group = PALETTE[number % len(PALETTE)], {"legendgroup": str(number)}
        columns[f"{name}: median"] = pd.Series(median, years)
        label = name
        if len(runs) > 1:
            covers = f"{coverage:.0%} {kind} band"
            label = f"{name} (median, {covers})"
            traces.append(
                band(f"{name}: {covers}", years, low, high, tint(color, 0.15)) | group | {"showlegend": False}
            )
            columns |= Line(f"{name}: {covers}", years, low, upper=high).columns()
        dash = ("solid", "dash", "dashdot", "dot")[number % 4]  # keeps the lines apart in a print without colour
        traces.append(
            line(label, years, median, color, 2.4, dash, yhoverformat=hover_format(median))
            | group
            | {"meta": chart_text(name)}
        )
    if any(per_run.sizes["run"] > 1 for _, per_run in fans):
        bands = f"{coverage:.0%} {' or '.join(dict.fromkeys(kinds))} bands"
        words = replace(words, subtitle=f"{words.subtitle}. Medians, with {bands}")
    # The name of a line that ends early would stand across the others, so these get a legend.
    end_apart = len({_years_and_runs(per_run)[0][-1] for _, per_run in fans}) > 1
    return figure(traces, words, _table(columns), 320, {"overlay": True} | ({"direct": False} if end_apart else {}))


def benchmark_line(result: xr.Dataset, name: str) -> list[Line]:
    """The result's benchmark for one of its series, if it has one."""
    benchmark = result.get(f"benchmark_{name}")
    if benchmark is None:
        return []
    return [
        Line(result.attrs.get("benchmark_name", "Benchmark"), benchmark[benchmark.dims[0]].values, benchmark.values)
    ]


def interval_kind(result: xr.Dataset) -> str:
    return "forecast" if result.attrs.get("interval") == "forecast" else "chance"


def band(name: str, years: np.ndarray, low: np.ndarray, high: np.ndarray, fill: str) -> Trace:
    known = np.isfinite(low) & np.isfinite(high)
    outline = [*years[known], *years[known][::-1]], [*low[known], *high[known][::-1]]
    return trace("lines", name, *outline, fill="toself", fillcolor=fill, line={"width": 0}, hoverinfo="skip")


def median_line(name: str, years: np.ndarray, median: np.ndarray, color: str) -> Trace:
    return line(name, years, median, color, 2.4, yhoverformat=hover_format(median))


def hover_format(heights: Any) -> str:
    return ",.0f" if np.nanmax(np.abs(np.asarray(heights, dtype=float)), initial=0) >= 1000 else ",.4~r"


def _years_and_runs(per_run: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    per_run = per_run.transpose("run", ...)
    return per_run[per_run.dims[1]].values, per_run.values


def _table(columns: dict[str, pd.Series]) -> pd.DataFrame:
    return pd.DataFrame(columns).sort_index().rename_axis("year").reset_index()
