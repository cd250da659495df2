"""What a plan changes against the trend, for the areas in view: a sentence, charts, a map and tables."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards
from components.areas.charts import described, who
from components.areas.choice import place_name
from components.areas.maps import area_map
from components.fan import Line, fan_figure, interval_kind
from components.figure import VERMILION, caption
from components.formatting import MINUS, digits_for, number
from engine.areas.bands import ALL_AGES, PLANNING_BANDS, Band
from engine.areas.selection import AreaSelection, by_area, holds
from engine.draws import Array
from engine.plans.paired import paired_people, plan_and_trend
from engine.summaries import interval, quantile_columns
from models.areas.view import selection_in, year_in
from models.summaries import series

COVERAGE = 0.8
_BY_AGE = (ALL_AGES, *PLANNING_BANDS)


def people(value: float, sign: bool = False) -> str:
    """Whole people, to three digits."""
    text = f"{value:.0f}".replace("-", MINUS) if 0.5 < abs(value) < 1000 else number(round(value))
    return "+" * (sign and value > 0.5) + text


def difference(selection: AreaSelection, band: Band = ALL_AGES) -> xr.DataArray:
    """The plan less the trend, by paired run and year."""
    plan, trend = paired_people(selection, band)
    return plan - trend


def finding(place: str, year: int, change: float, trend: float) -> str:
    if abs(change) <= 0.5:
        return f"{place} has as many people in {year} as on trend"
    share = f" ({number(100 * abs(change) / trend, 2)}%)" if trend > 0 else ""
    return (
        f"{place} has {people(abs(change))}{share} {'more' if change > 0 else 'fewer'} people in {year} than on trend"
    )


def sentence(result: xr.Dataset) -> str:
    selection, year = selection_in(result), year_in(result)
    low, median, high = interval(difference(selection).sel(year=year).values, COVERAGE).tolist()
    planned = float(np.median(selection.people().sel(year=year)))
    band = f" The {_covers(result)} of the difference is {people(low, True)} to {people(high, True)}." * (high > low)
    return f"{result.attrs['plan']}: {finding(place_name(selection), year, median, planned - median)}.{band}"


def summary_card(result: xr.Dataset) -> Any:
    selection, year, rows = selection_in(result), year_in(result), []
    for band in (band for band in _BY_AGE if holds(result, band)):
        low, median, high = interval(difference(selection, band).sel(year=year).values, COVERAGE).tolist()
        planned = float(np.median(selection.people(band).sel(year=year)))
        ends = f"{people(low, True)} to {people(high, True)}" * (high > low)
        rows.append([who(band).capitalize(), f"{planned - median:,.0f}", f"{planned:,.0f}", people(median, True), ends])
    header = [f"In {year}", "Trend", "Plan", "Difference", f"Its {_covers(result)}"]
    table = cards.table(header, rows, "The plan against the trend")
    return cards.card(sentence(result), table, cards.note(_pairing(result)), wide=True)


def beside_trend(result: xr.Dataset) -> go.Figure:
    selection = selection_in(result)
    planned = selection.people()
    # Taken from the difference, the trend's line shares the sampling error of the plan's median.
    trend = np.median(planned, axis=0) - np.median(difference(selection), axis=0)
    line = Line("Trend", planned["year"].values, trend, VERMILION)
    last = float(np.median(planned[:, -1]))
    digits = min(max(digits_for(*sorted((last, float(trend[-1])))), 3), len(f"{last:.0f}"))
    title = f"{place_name(selection)} in {int(planned['year'][-1])}: {number(last, digits)} with the plan"
    title += f", {number(trend[-1], digits)} on trend"
    return fan_figure(described(selection), planned, "the plan and the trend", "People", [line], finding=title)


def difference_fan(result: xr.Dataset, band: Band | None = ALL_AGES) -> go.Figure | None:
    if band is None or not holds(result, band):
        return None
    selection = selection_in(result)
    words = described(selection).assign_attrs(interval_note=_pairing(result))
    what = "what the plan adds" + f", {who(band)}" * (band != ALL_AGES)
    change = difference(selection, band)
    last = float(np.median(change[:, -1]))
    aged = who(band).replace("ages", " aged") * (band != ALL_AGES)
    title = f"The plan {'adds' if last >= 0 else 'means'} {people(abs(last))}{' fewer' * (last < 0)} people{aged}"
    title += f" in {words.attrs['place']} by {int(change['year'][-1])}"
    return fan_figure(words, change, what, "People, plan less trend", from_zero=True, finding=title)


def difference_map(result: xr.Dataset) -> go.Figure | None:
    selection, year = selection_in(result), year_in(result)
    plan, trend = (by_area(each, year, groups=selection.groups) for each in plan_and_trend(result))
    low, median, high = interval(plan - trend, COVERAGE)
    share = np.median(100 * (plan - trend) / np.maximum(trend, 1.0), axis=0)
    details = [
        f"{people(middle, True)} people"
        + f" ({_covers(result)}: {people(lower, True)} to {people(upper, True)})" * (upper > lower)
        for lower, middle, upper in zip(low.tolist(), median.tolist(), high.tolist(), strict=True)
    ]
    table = pd.DataFrame({"percent": share, "people": median, "lower": low, "upper": high})
    words = caption(result, "what the plan adds, by area", "Plan less trend, % of the trend's people", str(year))
    return area_map(result, share, words, details, table, "%", True, selection.areas, scale=_scale(share))


def _scale(share: Array) -> Array:
    """The few areas that a plan touches set the colours, and not the many that it leaves alone."""
    return share[np.abs(share) >= 0.1 * np.abs(share).max()]


def effect_table(result: xr.Dataset) -> pd.DataFrame:
    plan, trend = (each["area_segments"].values.sum(axis=(2, 4), dtype=float) for each in plan_and_trend(result))
    plan, trend = (
        np.concatenate([each.sum(axis=2, keepdims=True), each], axis=2).swapaxes(1, 2) for each in (plan, trend)
    )
    years = result["year"].values
    labels = {
        "area": np.repeat(["", *result["area"].values], len(years)),
        "name": np.repeat([result.attrs["place"], *result["area_name"].values], len(years)),
        "year": np.tile(years, plan.shape[1]),
    }
    return pd.DataFrame(labels | {"mean": (plan - trend).mean(axis=0).ravel()} | quantile_columns(plan - trend))


def effect_json(result: xr.Dataset) -> dict[str, Any]:
    plan, trend = (each["area_segments"].values.sum(axis=(2, 4), dtype=float) for each in plan_and_trend(result))

    def spread(runs: Array) -> dict[str, Any]:
        return series(xr.DataArray(runs, {"year": result["year"].values}, ("run", "year")))

    return {
        "name": result.attrs["plan"],
        "finding": sentence(result),
        "assumptions": result.attrs["plan_assumptions"],
        "paired_runs": len(plan),
        "difference": spread((plan - trend).sum(axis=2)),
        "areas": {
            area: spread(plan[..., at] - trend[..., at]) for at, area in enumerate(result["area"].values.tolist())
        },
    }


def _covers(result: xr.Dataset) -> str:
    return f"{COVERAGE:.0%} {interval_kind(result)} band"


def _pairing(result: xr.Dataset) -> str:
    pairs = result.sizes["paired_run"]
    if pairs == 1:
        return "From one run with the plan and without it."
    return (
        f"From {pairs:,} runs with the plan and without it, on the same random numbers. "
        "The band leaves out doubt about the plan itself, such as whether its homes are built."
    )
