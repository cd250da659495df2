"""A figure with its words set in it, for use away from the page, where no script fits them."""

from __future__ import annotations

import textwrap

import plotly.graph_objects as go

from components.figure import MUTED
from components.formatting import chart_text
from engine.errors import InputError


def standalone(figure: go.Figure, year: float | None = None) -> go.Figure:
    drawn = figure.to_plotly_json()
    layout, meta = drawn["layout"], drawn["layout"].pop("meta")
    frames = meta.get("frames", {})
    if year is not None and f"{year:g}" not in frames:
        raise InputError(f"This figure has no year {year:g} to pick. It has {', '.join(frames) or 'none'}.")
    frame = frames.get(f"{year or 2050:g}", {})
    note = [chart_text(line) for line in textwrap.wrap(f"{meta['remark']} {meta['source']}".strip(), 140)]
    below = layout["margin"].get("b", 52)
    top, bottom = 115, below + 14 * len(note) + 12
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": 0, "yanchor": "top", "yshift": -below}
    source = {"text": "<br>".join(note), "font": {"size": 10, "color": MUTED}, "align": "left", "showarrow": False}
    title, finding = (frame.get(part, meta[part]) for part in ("title", "finding"))
    subtitle = f"{title}. {meta['subtitle']}" if finding else meta["subtitle"]
    words = {"text": f"<b>{chart_text(finding or title)}</b>", "subtitle": {"text": chart_text(subtitle)}}
    layout |= {
        "title": words | {"x": 0.015, "y": 1, "yanchor": "top", "pad": {"t": 26}, "font": {"size": 15}},
        "annotations": [*layout.get("annotations", ()), place | source],
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", **layout.get("legend", {})},
        "margin": layout["margin"] | {"t": top, "b": bottom},
        "width": 820,
        "height": top + max(meta["plot_height"], 340) + bottom,
    }
    return go.Figure({"data": frame.get("data", drawn["data"]), "layout": layout})
