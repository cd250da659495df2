"""Fans, pyramid and headline figures for any choice of areas and groups."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from components import answers, cards, html
from components.areas.choice import place_name
from components.change import change_figure
from components.fan import COVERAGES, Line, benchmark_line, fan_figure
from components.formatting import growth, percent_change
from components.pyramid import pyramid_figure, widest_bar
from engine.areas.bands import ALL_AGES, Band
from engine.areas.selection import AreaSelection, holds
from engine.forecast.linking import chain_linked

CHILDCARE, OLDEST = Band(1, 5), Band(80)


def who(band: Band) -> str:
    return "population" if band == ALL_AGES else f"ages {band}".replace("-", "–")


def axis_title(text: str) -> dict[str, Any]:
    return {"text": text, "standoff": 6, "font": {"size": 12}}


def log_ticks(shown: np.ndarray, suffix: str = "") -> dict[str, Any]:
    """A logarithmic axis whose every label is a plain number."""
    low, high = np.log10([shown[shown > 0].min(), shown.max()])
    steps = (1,) if high - low > 2 else (1, 2, 5) if high - low > 0.8 else (1, 1.5, 2, 3, 4, 5, 6, 8)
    ticks = [step * 10.0**power for power in range(int(np.floor(low)), int(high) + 2) for step in steps]
    labels = [f"{tick:,.8f}".rstrip("0").rstrip(".") + suffix for tick in ticks]
    return {"type": "log", "tickvals": ticks, "ticktext": labels}


def described(selection: AreaSelection) -> xr.Dataset:
    """The result under the chosen place's name, for a chart's words."""
    return selection.result.assign_attrs(place=place_name(selection))


def people_fan(selection: AreaSelection, band: Band = ALL_AGES) -> go.Figure | None:
    """None if the runs did not keep the band."""
    if not holds(selection.result, band):
        return None
    if "observed" in selection.result:
        per_run, unit, past = selection.people(band), selection.result.attrs["people_unit"], _past(selection, band)
        return fan_figure(described(selection), per_run, who(band), unit, past=past)
    expected = selection.people(band, "benchmark_")
    line = Line(selection.result.attrs["benchmark_name"], expected["year"].values, expected.values)
    return fan_figure(described(selection), selection.people(band), who(band), "People on 1 January", [line], COVERAGES)


def _past(selection: AreaSelection, band: Band) -> Line | None:
    """The counts, where their ages can tell the band apart, in the years when all chosen areas were counted."""
    result = selection.result
    ages, years = result["observed_age"].values, result["observed_year"].values
    if not band.cuts <= set(ages.tolist()):
        return None
    by_area = (
        result["area_observed"].sel(area=list(selection.areas))
        if selection.areas
        else result["observed"].expand_dims("area", 1)
    )
    counted = (by_area.values.sum(axis=2) > 0).all(axis=1)
    within = (ages >= band.youngest) & (band.oldest is None or ages <= band.oldest)
    people = by_area.values[counted].sum(axis=1)
    linked = people if selection.areas else chain_linked(people, result["area_observed"].values[counted])
    name = "Observed" if np.array_equal(linked, people) else "Observed, gaps estimated"
    return Line(name, years[counted], linked[:, within].sum(axis=1))


def flow_fan(chosen: xr.Dataset, flow: str) -> go.Figure:
    """`chosen` comes from components.areas.choice.chosen_result."""
    return fan_figure(
        chosen, chosen[flow], flow.replace("_", " "), "People a year", benchmark_line(chosen, flow), COVERAGES
    )


def components_of_change(chosen: xr.Dataset) -> go.Figure:
    return change_figure(chosen, note="Net migration includes moves to and from other areas.")


def pyramid(selection: AreaSelection, near: int | None = None) -> go.Figure:
    """Against the outline of the start. Where runs keep only an area's last pyramid, the others are cell means.

    A still picture of some areas needs only the frame that is `near` a year.
    """
    result = described(selection)
    years = result["pyramid_year"].values
    cells = selection.total("cell_mean", years)
    grouped = np.add.reduceat(cells.values, result["age_group"].values, axis=-1)
    means = xr.DataArray(grouped, {name: result[name].values for name in ("pyramid_year", "sex", "age_group")})
    start, start_name = means.copy(data=np.broadcast_to(grouped[0], grouped.shape)), f"In {years[0]}"
    if not selection.areas and not selection.groups:
        return pyramid_figure(result, start, start_name)
    if "observed" in result:
        kept = {year: f"area_pyramid_{year}" for year in years if f"area_pyramid_{year}" in result}
        kept[years[-1]] = "area_pyramid"
        shown = [years[0], *kept] if near is None else [min([years[0], *kept], key=lambda year: abs(year - near))]
        at_start = np.broadcast_to(grouped[0], (result.sizes["run"], *grouped[0].shape))
        per_run = [selection.total(kept[year]).values if year in kept else at_start for year in shown]
        axes = {"pyramid_year": shown, "age_group": result["age_group"].values}
        people = xr.Dataset(
            {"pyramid": (("pyramid_year", "run", "sex", "age_group"), np.stack(per_run))}, axes, result.attrs
        )
        return pyramid_figure(people, start[: len(shown)], start_name)

    last = selection.total("area_pyramid").expand_dims(pyramid_year=years[-1:])
    final, earlier = (
        xr.Dataset({"pyramid": people}, attrs=result.attrs) for people in (last, means.expand_dims("run"))
    )
    widest = max(widest_bar(final), widest_bar(earlier))
    drawn = pyramid_figure(final, start[-1:], start_name, widest).to_plotly_json()
    meta, of_means = drawn["layout"]["meta"], pyramid_figure(earlier, start, start_name, widest).layout.meta
    meta["frames"] = of_means["frames"] | meta["frames"]
    meta["csv"] = of_means["csv"].replace("median", "mean", 1)
    if result.sizes["run"] > 1:
        meta["subtitle"] += f" in {years[-1]}, and their mean before"
    return go.Figure(drawn, _validate=False)


def headline(selection: AreaSelection, year: int) -> html.Element:
    result = selection.result
    start = int(result["year"][0])
    figures = []
    for band in (band for band in (ALL_AGES, CHILDCARE, OLDEST) if holds(result, band)):
        before, people = selection.people(band).sel(year=[start, year]).values.T
        label, value, bounds = answers.headline(
            result, f"{place_name(selection)}: {who(band)} in {year}", people, "People"
        )
        change = growth(np.median(before), np.median(people))
        since = f"{percent_change(change)} since {start}" if np.isfinite(change) else ""
        figures.append((label, value, ". ".join(filter(None, (since, bounds)))))
    return cards.key_figures(figures)
