"""How far the result moves when one rate is 10% off."""

from typing import Any

import plotly.graph_objects as go

from components.areas.charts import described
from components.figure import BLUE, ORANGE, caption, figure, trace
from components.formatting import signed
from engine.areas.selection import AreaSelection
from engine.areas.synthesis.measures import FACTORS, sensitivity_table


def sensitivity_figure(selection: AreaSelection) -> go.Figure | None:
    """The rate that matters most on top."""
    table = sensitivity_table(selection)
    if table.empty:
        return None
    rates = table["change"].abs().groupby(table["rate"]).max().sort_values(kind="stable").index
    traces = []
    for factor, colour in zip(FACTORS, (ORANGE, BLUE), strict=True):
        rows = table[table["factor"] == factor].set_index("rate").loc[rates]
        changes = rows["change"].round(1)
        texts = [signed(change) if change or factor > 1 else "" for change in changes]
        percents = zip(changes, rows["change_percent"], strict=True)
        hover = [f"{signed(change)} people ({signed(round(percent, 4), 2)}%)" for change, percent in percents]
        name = f"Rate {abs(factor - 1):.0%} {'higher' if factor > 1 else 'lower'}"
        bars = trace(
            "bar", name, changes, [], orientation="h", marker={"color": colour}, hovertext=hover, hoverinfo="text"
        )
        labels = {"y": list(map(str.capitalize, rates)), "text": texts, "textposition": "outside", "cliponaxis": False}
        traces.append(bars | labels)
    end, expected = int(selection.result["year"][-1]), float(selection.people(prefix="benchmark_")[-1])
    unit = f"Change in people from the expected {expected:,.0f}"
    note = "One rate at a time is changed, in every year, area, group and age."
    reach = 1.7 * max(float(table["change"].abs().max()), 1.0)
    words = caption(described(selection), "sensitivity of the population to each rate", unit, str(end), note)
    layout: dict[str, Any] = {"barmode": "relative", "bargap": 0.65 if len(rates) < 3 else 0.45, "hovermode": "closest"}
    people = {"range": [-reach, reach], "zeroline": True, "showgrid": True, "tickformat": ",~r"}
    layout |= {"margin": {"l": 88}, "xaxis": people, "yaxis": {"showgrid": False, "type": "category"}}
    return figure(traces, words, table, **layout)
