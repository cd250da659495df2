"""A result's assumptions as charts for the report."""

from __future__ import annotations

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.fan import Line, median_line
from components.figure import BLUE, caption, figure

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
    table = pd.DataFrame({"five years from": result["period"].values, "assumed": own, "medium variant": un})
    return figure(traces, caption(result, f"assumed {what}", unit), table, 120)
