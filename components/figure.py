"""The frame that lets every chart stand alone: title, unit, method and source in the picture, and its numbers.

The words travel in `layout.meta` as plain text, and assets/charts.js sets them to fit the width at hand.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.formatting import chart_text, slug
from data.tables import write_tables
from engine.country.designs import DESIGNS

# Okabe and Ito's palette, which readers with any colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
INK, MUTED, GRID = "#1d2733", "#586574", "#e6e9ee"
FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"

# What a chart must say by itself, where a result's `assumed` names something that its input did not give.
ASSUMED = {"ages": "All ages are assumed", "year": "The year of the counts is assumed"}

Trace = dict[str, Any]


@dataclass(frozen=True)
class Caption:
    """Plain text; none of it needs escaping."""

    what: str
    title: str
    subtitle: str
    note: str  # all that there is to say, for "About this chart"
    file_name: str
    source: str = ""  # the one line in the picture
    remark: str = ""  # what the note says of this chart alone, for the report
    finding: str = ""  # where there is one it heads the chart, and the title joins the subtitle


def caption(
    result: xr.Dataset, what: str, unit: str, years: str | None = None, note: str = "", finding: str = ""
) -> Caption:
    """`years` defaults to the result's own span."""
    attrs = result.attrs
    if years is None:
        first, last = (
            result["year"].values[[0, -1]] if "year" in result else (attrs["settings"][end] for end in ("start", "end"))
        )
        years = f"{first:.0f}–{last:.0f}"
    title = ", ".join(filter(None, (f"{attrs['place']}: {what}", years)))
    scenario = f"Scenario: {attrs['scenario']}. " if attrs.get("scenario") else ""
    unfinished = "" if attrs.get("complete", True) else "Preview from the first runs. "
    if attrs.get("expected_course"):
        unfinished = "Preview: the expected course, as yet without bands. "
    design = attrs.get("settings", {}).get("design", "")
    is_by_chance = attrs.get("interval") == "chance" and attrs.get("interval_note", "") in note
    assumed = "".join(f". {ASSUMED[part]}" for part in attrs.get("assumed", ()))
    return Caption(
        what,
        title,
        f"{unfinished}{scenario}{unit}{assumed}",
        f"{note} Cohortia, {attrs['method']}. Source: {attrs['source']}.".strip(),
        slug(f"{attrs['place']} {attrs.get('scenario', '')} {what} {years} {design}"),
        source_line(attrs["source"], is_by_chance, design if attrs.get("interval") != "forecast" else ""),
        note.replace(attrs.get("interval_note", ""), "").strip(),
        finding,
    )


def source_line(source: str, is_by_chance: bool = False, design: str = "") -> str:
    made = f"Cohortia, design “{DESIGNS[design].label}”" if design else "Cohortia"
    return f"Source: {source.rstrip('.')}. {made}." + " Chance bands are no forecast." * is_by_chance


def figure(
    traces: Sequence[Trace],
    words: Caption,
    table: pd.DataFrame,
    plot_height: int = 290,
    meta: Mapping[str, Any] | None = None,
    **layout: Any,
) -> go.Figure:
    """`table` is the chart's CSV download. `layout` overrides the house style, merging one level deep."""
    axis = {"gridcolor": GRID, "zerolinecolor": MUTED, "linecolor": MUTED, "fixedrange": True, "exponentformat": "B"}
    style: dict[str, Any] = {
        "template": {"layout": {"colorway": PALETTE}},
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 60, "r": 20},
        "hovermode": "x unified",
        "hoverlabel": {"namelength": -1},
        "showlegend": True,
        "xaxis": axis
        | {"showgrid": False, "zeroline": False, "ticks": "outside", "showline": True, "tickcolor": MUTED},
        "yaxis": axis | {"minexponent": 5, "separatethousands": True},
        "meta": {
            "key": slug(words.what),
            "title": words.title,
            "subtitle": words.subtitle,
            "note": words.note,
            "source": words.source or words.note,
            "remark": words.remark,
            "finding": words.finding,
            "file_name": words.file_name,
            "plot_height": plot_height,
            "csv": csv_text(table),
            **(meta or {}),
        },
    }
    for name, value in layout.items():
        style[name] = style[name] | value if isinstance(style.get(name), dict) else value
    # Lines over time are named at their ends, in place of a legend.
    are_lines = all("lines" in one.get("mode", "") for one in traces)
    is_direct = are_lines and style["hovermode"] == "x unified" and style["yaxis"].get("type") != "log"
    style["meta"].setdefault("direct", is_direct)
    # Validation would take longer than the projection itself; the tests validate each kind of figure.
    return go.Figure({"data": list(traces), "layout": style}, _validate=False)


def trace(kind: str, name: object, x: Any, y: Any, **style: Any) -> Trace:
    """`kind` is "bar" or the mode of a scatter, such as "lines". The name may be a user's text."""
    shape = {"type": "bar"} if kind == "bar" else {"type": "scatter", "mode": kind}
    return shape | {"name": chart_text(name), "x": values(x), "y": values(y), **style}


def line(name: object, x: Any, y: Any, color: str, width: float = 2, dash: str = "solid", **style: Any) -> Trace:
    """A line of one or two points shows them too."""
    mode = "lines" if len(x) > 2 else "lines+markers"
    return trace(mode, name, x, y, line={"color": color, "width": width, "dash": dash}, **style)


def layer(name: object, x: Any, y: Any, color: str, digits: str) -> Trace:
    """One of several stacked areas."""
    return line(name, x, y, "white", 0.5, mode="lines", stackgroup="stack", fillcolor=color, yhoverformat=digits)


def csv_text(table: pd.DataFrame) -> str:
    return write_tables({"chart": table}, ".csv").decode("utf-8-sig")


def values(array: Any) -> list[Any]:
    """Numbers for a trace, short on the wire, with gaps as None."""
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in np.asarray(array, dtype=float).tolist()]


def tint(color: str, opacity: float) -> str:
    red, green, blue = (int(color[start : start + 2], 16) for start in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def projection_mark(result: xr.Dataset) -> dict[str, Any]:
    """Layout for a line where estimates give way to projection, if that lies within the run."""
    year, settings = result.attrs.get("projection_start"), result.attrs.get("settings", {})
    if year is None or not (settings.get("start") or year) < year < (settings.get("end") or year):
        return {}
    line = {"type": "line", "x0": year, "x1": year, "yref": "paper", "y0": 0, "y1": 1}
    label = {"x": year, "yref": "paper", "y": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    return {
        "shapes": [line | {"line": {"color": MUTED, "width": 1, "dash": "dot"}}],
        "annotations": [label | {"text": "Projection →", "font": {"size": 11, "color": MUTED}}],
    }
