"""What a plan changes against the trend, for the areas in view: a sentence, charts, a map and tables."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from scipy.special import stdtrit

from components import cards
from components.answers import notices
from components.areas.charts import described, who
from components.areas.choice import place_name
from components.areas.maps import area_map
from components.fan import Line, fan_figure, interval_kind
from components.figure import VERMILION, caption
from components.formatting import count, number, rounded
from data.plans.remarks import housing_line
from engine.areas.bands import ALL_AGES, PLANNING_BANDS, Band
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection, by_area, holds
from engine.draws import Array
from engine.plans.paired import paired_people, plan_and_trend
from engine.summaries import interval, quantile_columns
from models.regional.needs.kept import pupil_needs
from models.regional.plans import consequences
from models.regional.view import selection_in, year_in
from models.regional.words import year_note
from models.summaries import series

COVERAGE = 0.8
_BY_AGE = (ALL_AGES, *PLANNING_BANDS)
# An area that a plan leaves alone differs between paired runs too. In Scotland's councils the standard deviation was
# about 0.05 × √people, and no mean reached 0.1 × √people. Between the bounds below, a t-test decides.
_ALWAYS_NOISE, _NEVER_NOISE = 0.1, 0.25  # × √people
_TEST_LEVEL = 1e-4  # so that even a report on 400 areas seldom has a false effect


def difference(selection: AreaSelection, band: Band = ALL_AGES) -> xr.DataArray:
    """The plan less the trend, by paired run and year."""
    plan, trend = paired_people(selection, band)
    return plan - trend


def effect_in(selection: AreaSelection, year: int, band: Band = ALL_AGES) -> tuple[float, float, str]:
    """The plan's median, its difference from the trend, and that one's band. Mere chance counts as no difference."""
    gaps, planned = difference(selection, band).sel(year=year).values, np.median(selection.people(band).sel(year=year))
    return _effect(selection.result, gaps, float(planned))


def _effect(result: xr.Dataset, gaps: Array, planned: float) -> tuple[float, float, str]:
    low, median, high = interval(gaps, COVERAGE).tolist()
    if result.attrs["settings"].get("draws") != "expected" and is_noise(gaps, planned):
        return planned, 0.0, ""
    return planned, median, f"{count(low, True)} to {count(high, True)}" * (high > low)


def is_noise(gaps: Array, people: float) -> bool:
    size, pairs = abs(np.median(gaps)) / np.sqrt(max(people, 1.0)), len(gaps)
    if not _ALWAYS_NOISE < size <= _NEVER_NOISE or pairs == 1:
        return bool(size <= _NEVER_NOISE)
    return bool(abs(gaps.mean()) < stdtrit(pairs - 1, 1 - _TEST_LEVEL / 2) * gaps.std(ddof=1) / np.sqrt(pairs))


def finding(place: str, year: int, change: float, trend: float, whom: str = "people") -> str:
    if not (shown := abs(rounded(change, whole=True))):
        return f"{place} has about as many {whom} in {year} as on trend"
    share = f" ({number(100 * shown / rounded(trend, whole=True), 2)}%)" if trend >= 1 else ""
    return f"{place} has {count(shown)}{share} {'more' if change > 0 else 'fewer'} {whom} in {year} than on trend"


def sentence(result: xr.Dataset) -> str:
    selection, year = selection_in(result), year_in(result)
    planned, change, ends = effect_in(selection, year)
    band = f" The {_covers(result)} of the difference is {ends}." * bool(ends)
    return f"{result.attrs['plan']}: {finding(place_name(selection), year, change, planned - change)}.{band}"


def summary_card(result: xr.Dataset) -> list[Any]:
    selection, year, rows = selection_in(result), year_in(result), []
    for band in (band for band in _BY_AGE if holds(result, band)):
        rows.append(_row(who(band).capitalize(), *effect_in(selection, year, band)))
    rows += _pupil_rows(selection, year)
    header = [f"In {year}", "Trend", "Plan", "Difference", f"Its {_covers(result)}"]
    table = cards.table(header, rows, "The plan against the trend")
    note = cards.note(f"Differences are taken before rounding. {_pairing(result)}")
    return [*notices(year_note(result)), cards.card(sentence(result), table, note, wide=True)]


def _pupil_rows(selection: AreaSelection, year: int) -> list[list[str]]:
    """The trend's runs take the plan's rates by age segment, which is exact where a stage's ages are kept."""
    result = selection.result
    stages = pupil_needs(result)
    if not stages:
        return []
    rates = result["need_rates"].sel(need=stages, year=[year])
    every, plan, trend = (
        needs_of(
            AreaSelection(
                each[["area_segments"]].sel(year=[year]).assign(need_rates=rates), selection.areas, selection.groups
            )
        ).values[..., 0]
        for each in (result, *plan_and_trend(result))
    )
    found = (_effect(result, gaps, float(np.median(runs))) for gaps, runs in zip(plan - trend, every, strict=True))
    return [_row(name, *each) for name, each in zip(stages, found, strict=True)]


def _row(name: str, planned: float, change: float, ends: str) -> list[str]:
    return [name, count(planned - change), count(planned), count(change, True) if change else "About none", ends]


def beside_trend(result: xr.Dataset) -> go.Figure:
    selection, end = selection_in(result), int(result["year"][-1])
    planned = selection.people()
    # Taken from the difference, the trend's line shares the sampling error of the plan's median.
    trend = np.median(planned, axis=0) - np.median(difference(selection), axis=0)
    line = Line("Trend", planned["year"].values, trend, VERMILION)
    last, change, _ = effect_in(selection, end)
    with_plan, without = count(last), count(last - change)
    beside = f"{without} on trend" if without != with_plan else "about as on trend"
    title = f"{place_name(selection)} in {end}: {with_plan} with the plan, {beside}"
    return fan_figure(described(selection), planned, "the plan and the trend", "People", [line], finding=title)


def difference_fan(result: xr.Dataset, band: Band | None = ALL_AGES) -> go.Figure | None:
    if band is None or not holds(result, band):
        return None
    selection, end = selection_in(result), int(result["year"][-1])
    words = described(selection).assign_attrs(interval_note=_pairing(result))
    what = "what the plan adds" + f", {who(band)}" * (band != ALL_AGES)
    planned, change, _ = effect_in(selection, end, band)
    whom = "people" + who(band).replace("ages", " aged") * (band != ALL_AGES)
    title = finding(place_name(selection), end, change, planned - change, whom)
    return fan_figure(
        words, difference(selection, band), what, "People, plan less trend", from_zero=True, finding=title
    )


def assumptions(result: xr.Dataset) -> list[str]:
    """The plan's, and what follows from them in the areas in view."""
    return [*_assumed(result), *consequences.sentences(result)]


def _assumed(result: xr.Dataset) -> list[str]:
    """The plan's, with the dwellings of the areas in view in place of the whole plan's."""
    selection, lines = selection_in(result), result.attrs.get("plan_assumptions", [])
    if not selection.areas or "plan_dwellings" not in result:
        return list(lines)
    own = result["plan_dwellings"].sel(area=list(selection.areas))
    if own.count() == result["plan_dwellings"].count():
        return list(lines)
    place = place_name(selection)
    housing = f"Housing: the plan gives no dwellings for {place}, only for other areas."
    if own.count():
        housing = housing_line(own["step"].values, own.values, place, result.attrs["settings"]["housing_weight"])
    return [housing if line.startswith("Housing: ") else line for line in lines]


def difference_map(result: xr.Dataset) -> go.Figure | None:
    selection, year = selection_in(result), year_in(result)
    plan, trend = (by_area(each, year, groups=selection.groups) for each in plan_and_trend(result))
    low, median, high = interval(plan - trend, COVERAGE)
    share = np.median(100 * (plan - trend) / np.maximum(trend, 1.0), axis=0)
    details = [
        f"{count(middle, True)} people"
        + f" ({_covers(result)}: {count(lower, True)} to {count(upper, True)})" * (upper > lower)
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
        "The band leaves out uncertainty about the plan itself, such as whether its homes are built."
    )
