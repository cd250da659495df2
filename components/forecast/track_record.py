"""Forecasts from the past beside their outcomes and beside simple methods."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.areas.charts import axis_title
from components.fan import Line
from components.figure import BLUE, GREEN, INK, MUTED, SKY, VERMILION, Trace, caption, figure, tint, trace, values
from components.formatting import chart_text, in_a_row, percent_change

READING_NOTE = (
    "Errors are the median of the absolute errors, and bias is the median error, in per cent of the outcome. "
    "A bias above zero means that the forecast was too high."
)
_METHODS = {
    "forecast": ("This forecast", BLUE, "solid"),
    "trend": ("Plain trend", VERMILION, "dash"),
    "Hamilton-Perry": ("Hamilton-Perry", GREEN, "dashdot"),
    "no change": ("No change", MUTED, "dot"),
}
_LEVELS = {"region": "Regions", "whole": "The whole"}
_MOST_POINTS = 4000


def verdict(sentence: str) -> html.Element:
    return html.P(sentence, className="card verdict wide")


def own_record(place: str, rows: pd.DataFrame) -> str:
    """`rows` are the outcomes of one place, or of a few areas, at one horizon."""
    if rows.empty:
        return f"{place} has no past forecast of its own to go by."
    rows = rows.sort_values("launch")
    errors, after = rows["forecast"] / rows["observed"] - 1, f"after {_years(int(rows['horizon'].iloc[0]))}"
    held = rows["observed"].between(rows["low_80"], rows["high_80"])
    if rows["area"].nunique() > 1:
        missed = f"{place}: {after}, its own forecasts missed the typical area by {errors.abs().median():.1%}"
    else:
        misses = [
            f"{abs(error):.1%} too {'high' if error > 0 else 'low'} from {launch}"
            for error, launch in zip(errors, rows["launch"], strict=True)
        ]
        missed = f"{place}: {after}, its own forecast was {in_a_row(misses)}"
    return f"{missed}; the 80% band held {held.sum():,} of {len(held):,}."


def years_of(outcomes: pd.DataFrame) -> str:
    return f"{outcomes['launch'].min()}–{outcomes['year'].max()}"


def against_outcome(result: xr.Dataset, outcomes: pd.DataFrame, picked: Sequence[str] = ()) -> go.Figure:
    """`outcomes` are of one horizon. Of very many, the latest launches are drawn."""
    rows = outcomes.query("level == 'area' and ages == 'all'")
    rows = rows[rows["launch"] >= rows["launch"].nlargest(_MOST_POINTS).min()]
    change = 100 * (rows[["forecast", "observed", "low_80", "high_80"]].div(rows["size"], axis=0) - 1)
    held = rows["observed"].between(rows["low_80"], rows["high_80"])
    texts = pd.Series(
        [
            f"<b>{chart_text(row.name)}, {row.launch} to {row.year}</b><br>Forecast {row.forecast:,.0f} "
            f"({row.low_80:,.0f} to {row.high_80:,.0f})<br>Outcome {row.observed:,.0f}"
            for row in rows.itertuples()
        ],
        rows.index,
    )
    ends = values([change[["forecast", "observed"]].min(axis=None), change[["forecast", "observed"]].max(axis=None)])
    traces: list[Trace] = [
        Line("No error", ends, ends, MUTED, "dot").trace() | {"hoverinfo": "skip", "legendrank": 2000}
    ]
    for name, kept, colour, symbol in (("Inside", held, BLUE, "circle"), ("Outside", ~held, VERMILION, "diamond")):
        marker = {"color": tint(colour, 0.6), "size": 7 if len(rows) < 500 else 4, "symbol": symbol}
        style = {"marker": marker, "text": texts[kept].tolist(), "hoverinfo": "text"}
        traces.append(
            trace("markers", f"{name} the 80% band", change["forecast"][kept], change["observed"][kept], **style)
        )
    if len(own := change[rows["area"].isin(picked)]):
        ring = {"color": INK, "size": 13, "symbol": "circle-open", "line": {"width": 1.5}}
        traces.append(trace("markers", "Picked", own["forecast"], own["observed"], marker=ring, hoverinfo="skip"))
    finding = f"The 80% band held {held.sum():,} of {len(held):,} outcomes"
    unit = f"Change that came about in each area in {_years(int(rows['horizon'].iloc[0]))}"
    return figure(
        traces,
        caption(result, "forecast against outcome", unit, years_of(rows), finding=finding),
        rows[["area", "name", "launch", "year", "size", "forecast", "low_80", "high_80", "observed"]],
        hovermode="closest",
        xaxis={"title": axis_title("Change that was forecast"), "ticksuffix": "%"},
        yaxis={"ticksuffix": "%"},
    )


def errors(result: xr.Dataset, by_horizon: pd.DataFrame, years: str) -> go.Figure:
    unit = "Median absolute error of the areas' totals"
    return _by_horizon(result, by_horizon, _of_methods(by_horizon, "error"), "error beside simple methods", unit, years)


def biases(result: xr.Dataset, by_horizon: pd.DataFrame, years: str) -> go.Figure:
    unit = "Median error of the areas' totals; above zero is too high"
    return _by_horizon(result, by_horizon, _of_methods(by_horizon, "bias"), "bias beside simple methods", unit, years)


def bands_held(result: xr.Dataset, by_horizon: pd.DataFrame, years: str) -> go.Figure:
    own = by_horizon[by_horizon["method"] == "forecast"]
    lines = [
        Line(f"{level}% band", own["horizon"], own[f"held_{level}"], colour, "solid")
        for level, colour in ((80, BLUE), (95, SKY))
    ]
    unit = "Share of the areas' outcomes inside each band; the dotted lines are its nominal coverage"
    nominal = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": MUTED, "width": 1, "dash": "dot"}}
    shapes = [nominal | {"y0": level, "y1": level} for level in (80, 95)]
    return _by_horizon(
        result,
        own,
        lines,
        "how often the bands held",
        unit,
        years,
        shapes=shapes,
        yaxis={"range": [0, 103], "ticksuffix": "%"},
    )


def _of_methods(table: pd.DataFrame, column: str) -> list[Line]:
    rows = {method: table[table["method"] == method] for method in _METHODS}
    return [
        Line(name, rows[method]["horizon"], rows[method][column], colour, dash)
        for method, (name, colour, dash) in _METHODS.items()
        if len(rows[method])
    ]


def _by_horizon(
    result: xr.Dataset, table: pd.DataFrame, lines: Sequence[Line], what: str, unit: str, years: str, **layout: Any
) -> go.Figure:
    traces: list[Trace] = [
        line.trace() | {"mode": "lines+markers", "marker": {"size": 5}, "yhoverformat": ".1f"} for line in lines
    ]
    traces[0]["line"]["width"] = 2.6
    last = int(table["horizon"].max())
    across = {"title": axis_title("Years after the launch"), "range": [0, 1.04 * last], "dtick": 1 if last < 13 else 5}
    axes: dict[str, Any] = {"xaxis": across, "yaxis": {"ticksuffix": "%", "rangemode": "tozero"}}
    return figure(traces, caption(result, what, unit, years), table, **axes | layout)


def score_rows(tables: Mapping[str, pd.DataFrame]) -> tuple[list[str], list[list[str]]]:
    """A header, and a row for some horizons and for each size, age group and level."""
    by_horizon, headline = tables["by_horizon"], int(tables["by_age"]["horizon"].iloc[0])
    horizons = by_horizon["horizon"]
    few = horizons.isin([horizons.min(), headline, horizons.max()]) | (horizons % 5 == 0) | (horizons.nunique() < 6)
    after = f", {_years(headline)}"
    groups = [(f"After {_years(int(str(key)))}", rows) for key, rows in by_horizon[few].groupby("horizon")]
    groups += [(f"Areas of {key}{after}", rows) for key, rows in tables["by_size"].groupby("size", observed=True)]
    groups += [
        (f"Ages {key}{after}".replace("-", "–"), rows)
        for key, rows in sorted(tables["by_age"].groupby("ages"), key=lambda group: (group[0] != "0-4", group[0]))
        if key != "all"
    ]
    groups += [(_LEVELS[str(key)] + after, rows) for key, rows in tables["by_level"].groupby("level") if key in _LEVELS]
    header = ["Outcomes", "Cases", *(name for name, *_ in _METHODS.values()), "Bias", "80% held", "95% held"]
    return header, [[label, *_cells(rows.set_index("method"))] for label, rows in groups]


def _cells(methods: pd.DataFrame) -> list[str]:
    own, found = methods.loc["forecast"], methods["error"].reindex(list(_METHODS))
    bias = percent_change(own["bias"] / 100, 1)
    written = [f"{error:.1f}%" if np.isfinite(error) else "–" for error in found]
    return [f"{own['cases']:,.0f}", *written, bias, f"{own['held_80']:.0f}%", f"{own['held_95']:.0f}%"]


def with_least_in_bold(row: list[str], methods: int) -> list[Any]:
    """The methods' errors follow a label and the cases."""
    errors = row[2 : 2 + methods]
    least = min(errors, key=lambda text: float(text.strip("%–") or "inf"))
    return [*row[:2], *(html.Strong(text) if text == least else text for text in errors), *row[2 + methods :]]


def score_card(tables: Mapping[str, pd.DataFrame], caveats: Sequence[str]) -> html.Element:
    header, rows = score_rows(tables)
    marked = [with_least_in_bold(row, len(_METHODS)) for row in rows]
    return cards.card(
        "Errors by horizon, size and age",
        cards.table(header, marked, "Errors of the forecast and of simple methods"),
        cards.note(READING_NOTE, " The least error of a row is bold."),
        cards.note(" ".join(caveats)),
        wide=True,
    )


def _years(count: int) -> str:
    return f"{count} year{'s' * (count > 1)}"
