"""What a forecast estimated, in a demographer's terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.areas.charts import axis_title
from components.figure import BLUE, INK, VERMILION, Trace, caption, figure, values
from components.forecast.ranking import areas_table
from components.formatting import MINUS

_MOST_BREAKS = 15


def estimates_card(table: pd.DataFrame, start: int, search: str, picked: Sequence[str], most: int) -> list[Any]:
    def cells(row: Any) -> list[str]:
        return [
            f"{row.people:,.0f}",
            f"{row.total_fertility:.2f}",
            f"{row.life_expectancy_female:.1f}",
            f"{row.life_expectancy_male:.1f}",
            _signed(row.net_migration_per_1000, 1),
        ]

    header = ["People", "Total fertility", "Life expectancy, women", "Life expectancy, men", "Net migration per 1,000"]
    note = (
        f"Fertility and life expectancy are those of {start}, and migration is a year's in the five that follow. "
        "They are estimated from the counts, and are no official figures."
    )
    by_size = table.sort_values("people", ascending=False, ignore_index=True)
    return [*areas_table(by_size, header, cells, search, picked, most), cards.note(note)]


def migration_figure(result: xr.Dataset, by_age: pd.DataFrame) -> go.Figure | None:
    """`by_age` has the rows of the areas in view, and `result` their name."""
    table = by_age.groupby("age", sort=False)[["net"]].sum(min_count=1).reset_index()
    if table["net"].isna().all():
        return None
    ages, start = [age.replace("-", "–") for age in table["age"]], int(result["year"][0])
    traces: list[Trace] = [
        {"type": "bar", "name": name, "x": ages, "y": values(table["net"].where(kept)), "marker": {"color": colour}}
        | {"yhoverformat": "+,.1f"}
        for name, kept, colour in (
            ("More arrive", table["net"] >= 0, BLUE),
            ("More leave", table["net"] < 0, VERMILION),
        )
    ]
    years = f"{start}–{min(start + 5, int(result['year'][-1]))}"
    return figure(
        traces,
        caption(result, "net migration by age", "People a year, as estimated from the counts", years),
        table,
        barmode="overlay",
        xaxis={"title": axis_title("Age"), "type": "category", "tickvals": ages[::3], "tickangle": 0},
        yaxis={"zerolinecolor": INK},
    )


def breaks_card(breaks: pd.DataFrame) -> html.Element | None:
    if breaks.empty:
        return None
    largest = breaks.loc[breaks["step_percent"].abs().nlargest(_MOST_BREAKS).index]
    rows = [
        [row["name"], f"{row['from']} to {row['to']}", f"{_signed(row['step_percent'], 0)}%"]
        for _, row in largest.iterrows()
    ]
    more = f" These are the largest of {len(breaks):,}." * (len(breaks) > len(rows))
    return cards.card(
        "Breaks in the series",
        cards.table(["Area", "Years", "Step"], rows, "Breaks in the series"),
        cards.note(f"A step such as a new census base or a new prison is not carried on as a trend.{more}"),
        wide=True,
    )


def _signed(value: float, decimals: int) -> str:
    return f"{value:+,.{decimals}f}".replace("-", MINUS) if np.isfinite(value) else "–"
