"""One page for a committee: what it says of a choice of areas, before it is set as HTML or Word."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import findings
from components.answers import estimate, passing
from components.areas import charts
from components.areas.choice import place_name, token
from components.fan import interval_kind
from components.formatting import in_a_row, percent_change
from engine.areas.bands import Band
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection, holds
from engine.errors import InputError
from engine.plans.paired import has_plan
from engine.summaries import quantile_columns
from models.areas.view import selection_in, year_in
from models.needs.kept import BAND_NOTE, capacity_of, has_needs
from models.outputs import view_of, viewed
from models.plans import effect

MOST_PAGES = 400
_AGES = (Band(0, 14), Band(15, 64), Band(65), Band(80))
_UNTESTED = "This projection rests on given rates, and was not tested on the past."


@dataclass(frozen=True)
class Brief:
    place: str
    title: str
    finding: str
    fan: go.Figure
    pyramid: go.Figure
    year: int
    header: list[str]
    rows: list[list[str]]
    note: str
    assumptions: list[str]
    track_record: str
    numbers: pd.DataFrame


def briefs(result: xr.Dataset) -> list[Brief]:
    """Of the areas in view taken together and, if the view's `pages` is "each", of every one of them too."""
    view, areas = view_of(result), list(selection_in(result).areas or result["area"].values.tolist())
    singly = areas if view.get("pages") == "each" and len(areas) > 1 else []
    if len(singly) > MOST_PAGES:
        raise InputError(
            f"That is {len(singly):,} pages, and a report has up to {MOST_PAGES}. Choose a region or fewer areas."
        )
    return [brief_of(result), *(brief_of(viewed(result, {**view, "areas": token(area)})) for area in singly)]


def brief_of(result: xr.Dataset) -> Brief:
    selection, year, attrs = selection_in(result), year_in(result), result.attrs
    quantities = quantities_of(selection)
    header, rows = needs_rows(selection, quantities, year)
    title, finding = finding_of(result, quantities)
    frames = [
        pd.DataFrame({"quantity": name, "year": runs["year"].values, **quantile_columns(runs.values)}).assign(
            capacity=capacity_of(selection, name) if has_needs(result) else None
        )
        for name, runs in quantities.items()
    ]
    numbers = pd.concat(frames, ignore_index=True)
    numbers.insert(0, "place", place := place_name(selection))
    own = attrs.get("plan_assumptions", [])
    assumptions = [*own, attrs["method_notes"][0], attrs["interval_note"], *attrs["warnings"]]
    fan, pyramid = charts.people_fan(selection), charts.pyramid(selection)
    if fan and has_plan(result):
        fan.add_traces([trace for trace in effect.beside_trend(result).data if trace.name == "Trend"])
    record = attrs.get("track_record") or _UNTESTED
    return Brief(
        place, title, finding, fan, pyramid, year, header, rows, rows_note(result), assumptions, record, numbers
    )


def quantities_of(selection: AreaSelection) -> dict[str, xr.DataArray]:
    """People, broad ages and needs, each by run and year."""
    ages = {charts.who(band).capitalize(): selection.people(band) for band in _AGES if holds(selection.result, band)}
    needs = needs_of(selection) if has_needs(selection.result) else ()
    return {"People": selection.people(), **ages, **{str(need["need"].item()): need for need in needs}}


def finding_of(result: xr.Dataset, quantities: dict[str, xr.DataArray]) -> tuple[str, str]:
    """A title and a paragraph."""
    selection, year = selection_in(result), year_in(result)
    people, place = quantities["People"].sel(year=slice(None, year)), place_name(selection)
    start, (median, band) = int(people["year"][0]), estimate(people.values[:, -1])
    odds = "80% of runs with the rates held fixed" if interval_kind(result) == "chance" else "an 80% chance of"
    sentences = [f"{place} has {np.median(people[:, 0]):,.0f} people in {start}, and about {median} in {year}"]
    sentences[0] += f" ({odds}{':' * odds.endswith('fixed')} {band})." if band else "."
    sentences += [effect.sentence(result)] if has_plan(result) else []
    for name, runs in quantities.items():
        if has_needs(result) and (capacity := capacity_of(selection, name)) is not None:
            sentences.append(f"{name}: {_against(runs, capacity)}")
    return findings.course(place, "population", "People", people["year"].values, people.values), " ".join(sentences)


def _against(runs: xr.DataArray, capacity: float) -> str:
    (when, chance), subject = passing(runs, capacity), f"the capacity of {capacity:,.0f}"
    if when.isdecimal():
        return f"{subject} is likely to be passed in {when}" + (f" ({chance.lower()})." if chance else ".")
    if chance:
        return f"{chance.lower()} that {subject} is passed."
    return f"{subject} is {'already passed' if when == 'Already' else 'not passed'}."


def needs_rows(
    selection: AreaSelection, quantities: dict[str, xr.DataArray], year: int
) -> tuple[list[str], list[list[str]]]:
    result, rows = selection.result, []
    capacities = {name: capacity_of(selection, name) for name in quantities if has_needs(result)}
    for name, runs in quantities.items():
        first, last = runs.values[:, 0], runs.sel(year=year).values
        change = percent_change(np.median(last) / np.median(first) - 1) if np.median(first) > 0 else "–"
        rows.append([name, estimate(first)[0], *estimate(last), change])
        if any(capacity is not None for capacity in capacities.values()):
            capacity = capacities[name]
            rows[-1] += ["", "", ""] if capacity is None else [f"{capacity:,.0f}", *passing(runs, capacity)]
    header = ["Quantity", str(int(result["year"][0])), str(year), f"80% {interval_kind(result)} band", "Change"]
    return [*header, "Capacity", "Passed", "Chance"][: len(rows[0])], rows


def rows_note(result: xr.Dataset) -> str:
    by_basis: dict[str, list[str]] = {}
    for name, basis in result.attrs.get("need_basis", {}).items():
        by_basis.setdefault(basis, []).append(name)
    return " ".join(
        [*(f"{in_a_row(names)}: {basis}." for basis, names in by_basis.items()), BAND_NOTE * bool(by_basis)]
    )
