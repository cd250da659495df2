"""A result's assumptions as charts for the report."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.fan import Line, median_line
from components.figure import BLUE, caption, figure
from components.formatting import count, number
from engine.country.assumptions import INTERVAL
from models.country.annual import past_name

ASSUMPTIONS = {
    "fertility": ("total fertility", "Children per woman"),
    "life_expectancy": ("life expectancy", "Years at birth, both sexes"),
    "migration": ("net migration", "People a year"),
}


def assumption_figure(result: xr.Dataset, name: str) -> go.Figure:
    what, unit = ASSUMPTIONS[name]
    middles = (result["period"].values + result["pyramid_year"].values[1:]) / 2
    own, un = (result[course].sel(assumption=name).values for course in ("course", "un_course"))
    traces = [median_line("Assumed", middles, own, BLUE), Line(result.attrs["medium_name"], middles, un).trace()]
    if "past_course" in result:
        past = result["past_course"].sel(assumption=name)
        years = past["past_period"].values + INTERVAL / 2
        traces.append(Line(past_name(result), years, past.values, dash="solid").trace())
    table = pd.DataFrame({"five years from": result["period"].values, "assumed": own, "medium variant": un})
    # A run that starts in the past is summed up from the period in which the projection begins.
    edges, write = result["pyramid_year"].values, count if name == "migration" else number
    first = int(np.searchsorted(edges[1:], result.attrs.get("projection_start") or 0, "right")) % len(own)
    ends = (f"{write(own[at])} in {edges[at]}–{edges[at + 1]}" for at in dict.fromkeys((first, len(own) - 1)))
    finding = f"Assumed {what}: {', and '.join(ends)}"
    return figure(traces, caption(result, f"assumed {what}", unit, finding=finding), table, 120)
