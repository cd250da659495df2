"""The components of population change."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.figure import BLUE, GREEN, INK, VERMILION, Trace, caption, figure, projection_mark, values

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
    bar_of_step = ((steps - steps[0] + 1e-9) // years_per_bar).astype(int)
    first_steps = np.flatnonzero(np.diff(bar_of_step, prepend=-1))
    starts = steps[first_steps]
    widths = np.diff(starts, append=end)
    middles = values(starts + widths / 2)
    yearly = {name: np.add.reduceat(result[name].mean("run").values, first_steps) / widths for name, *_ in _COMPONENTS}
    yearly["change"] = yearly["births"] - yearly["deaths"] + yearly["net_migration"]
    hover = {"yhoverformat": "+,.0f", "x": middles}
    traces: list[Trace] = [
        {
            "type": "bar",
            "name": label,
            "y": values(sign * yearly[name]),
            "width": values(widths * 0.86),
            "marker": {"color": color},
            **hover,
        }
        for name, label, color, sign in _COMPONENTS
    ]
    for (name, series), dash in zip(
        {"Total change": yearly["change"], **(lines or {})}.items(), ("solid", "dot"), strict=False
    ):
        mode = "lines" if len(starts) > 1 else "markers"
        traces.append(
            {
                "type": "scatter",
                "mode": mode,
                "name": name,
                "y": values(series),
                "line": {"color": INK, "width": 2, "dash": dash},
                **hover,
            }
        )
    table = pd.DataFrame({"from": starts, "to": starts + widths, **yearly, **(lines or {})})
    unit = "People a year" + (", mean of the runs" if result.sizes["run"] > 1 else "")
    return figure(
        traces,
        caption(result, "components of change", unit, note=note),
        table,
        barmode="relative",
        **projection_mark(result),
    )
