"""The components of population change."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import findings
from components.figure import BLUE, GREEN, INK, VERMILION, caption, figure, projection_mark, trace, values

_COMPONENTS = (
    ("births", "Births", BLUE, 1),
    ("deaths", "Deaths", VERMILION, -1),
    ("net_migration", "Net migration", GREEN, 1),
)


def change_figure(
    result: xr.Dataset, years_per_bar: int = 1, note: str = "", lines: dict[str, np.ndarray] | None = None
) -> go.Figure:
    """Yearly means over the runs, deaths downward. `lines` are further yearly series, a value for each bar."""
    steps, end = result["step"].values.astype(float), float(result["year"].values[-1])
    bar_of_step = ((steps - steps[0] + steps[0] // 1 % years_per_bar + 1e-9) // years_per_bar).astype(int)
    first_steps = np.flatnonzero(np.diff(bar_of_step, prepend=-1))
    starts = steps[first_steps]
    widths = np.diff(starts, append=end)
    middles = starts + widths / 2
    yearly = {name: np.add.reduceat(result[name].mean("run").values, first_steps) / widths for name, *_ in _COMPONENTS}
    yearly["change"] = yearly["births"] - yearly["deaths"] + yearly["net_migration"]
    bars = {"width": values(widths * 0.86), "yhoverformat": "+,.0f"}
    traces = [
        trace("bar", label, middles, sign * yearly[name], marker={"color": color}, **bars)
        for name, label, color, sign in _COMPONENTS
    ]
    mode, totals = "lines" if len(starts) > 1 else "markers", {"Total change": yearly["change"], **(lines or {})}
    for (name, series), dash in zip(totals.items(), ("solid", "dot"), strict=False):
        traces.append(
            trace(mode, name, middles, series, line={"color": INK, "width": 2, "dash": dash}, yhoverformat="+,.0f")
        )
    table = pd.DataFrame({"from": starts, "to": starts + widths, **yearly, **(lines or {})})
    unit = "People a year" + (", mean of the runs" if result.sizes["run"] > 1 else "")
    words = caption(
        result,
        "components of change",
        unit,
        note=note,
        finding=findings.natural_change(starts, yearly["births"], yearly["deaths"]),
    )
    return figure(traces, words, table, barmode="relative", **projection_mark(result))
