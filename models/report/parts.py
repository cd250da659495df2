"""The parts of a report that any projection has. `result` is that of the chosen place."""

import itertools
from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.answers import estimate
from components.cards import GENERATED
from components.fan import interval_kind
from components.formatting import count, growth, number, percent_change, span
from engine.answers import FLOWS
from engine.summaries import interval, quantile_columns
from models.country.scenario import ASSUMPTIONS
from models.report.blocks import Block, Text, TextTable, captioned, texts
from models.report.contents import today
from models.report.reader import all_for_readers, for_readers

PEOPLE = "People"
CHART_TITLES = {
    "births": "Births a year",
    "deaths": "Deaths a year",
    "total_fertility": "Total fertility, children per woman",
    "life_expectancy": "Life expectancy at birth, years",
    "net_migration": "Net migration, people a year",
}
_UNCHANGED = (": as in the principal forecast.", ": as in the UN's medium variant.")
_MOST_YEARS = 16  # rows of single years
_MOST_COLUMNS = 6

Quantities = Mapping[str, xr.DataArray]  # each by run and year


def warnings_of(result: xr.Dataset) -> list[str]:
    return all_for_readers([GENERATED * bool(result.attrs.get("generated")), *result.attrs.get("warnings", ())])


def people_sentence(result: xr.Dataset, place: str, people: xr.DataArray) -> str:
    (start, year), (median, band) = people["year"].values[[0, -1]], estimate(people.values[:, -1], PEOPLE)
    is_dated = "year" not in result.attrs.get("assumed", ())
    date = f"in {start:.0f}" if is_dated else f"in counts of no stated year, taken as {start:.0f}"
    odds = "80% of runs with the rates held fixed:" if interval_kind(result) == "chance" else "an 80% chance of"
    first = estimate(people.values[:, 0], _unit_at_start(people, PEOPLE), start=True)[0]
    figures = f"{place} has {first} people {date}, and about {median} in {year:.0f}"
    return figures + (f" ({odds} {band})." if band else ".")


def _unit_at_start(runs: xr.DataArray, unit: str) -> str:
    """People are given in full where all runs start from one count, and else rounded as an estimate."""
    return "People, estimated" if unit == PEOPLE and np.ptp(runs.values[:, 0]) >= 1 else unit


def change_header(result: xr.Dataset, year: int) -> list[str]:
    start = f"{int(result['year'][0])}" + " (assumed)" * ("year" in result.attrs.get("assumed", ()))
    return ["Quantity", start, str(year), f"80% {interval_kind(result)} band", "Change"]


def change_cells(runs: xr.DataArray, unit: str, year: int) -> list[str]:
    first, last, unit = runs.values[:, 0], runs.sel(year=year).values, _unit_at_start(runs, unit)
    change = percent_change(growth(np.median(first), np.median(last), unit))
    return [estimate(first, unit, start=True)[0], *estimate(last, unit), change]


def table_years(years: np.ndarray, last: float) -> list[int]:
    """Every year of a short run, and otherwise its ends and every fifth. A run in five-year steps has all of its."""
    kept = [int(year) for year in years if year <= last]
    if len(kept) <= _MOST_YEARS or kept[1] - kept[0] > 1:
        return kept
    return [year for year in kept if year % 5 == 0 or year in (kept[0], kept[-1])]


def people_by_year(result: xr.Dataset, quantities: Quantities, last: int) -> list[Block]:
    """The people with their bands, and then the broad ages."""
    years, people, kind = table_years(result["year"].values, last), quantities[PEOPLE], interval_kind(result)
    header, rows = ["Year", PEOPLE, f"80% {kind} band", f"95% {kind} band", f"Change since {years[0]}"], []
    for year in years:
        low, median, high = interval(people.sel(year=year).values, 0.95).tolist()
        start, later, band, change = change_cells(people, PEOPLE, year)
        wide = span(low, high, median, True) if band else ""
        rows.append([str(year), start, "", "", ""] if year == years[0] else [str(year), later, band, wide, change])
    kept = [at for at in range(len(header)) if any(row[at] for row in rows)]
    table = TextTable([header[at] for at in kept], [[row[at] for at in kept] for row in rows])
    ages = {name: runs for name, runs in quantities.items() if name != PEOPLE}
    assumed = " (assumed)" * ("ages" in result.attrs.get("assumed", ()))
    note = "Medians of the runs, which need not add up exactly."
    return [Text("subheading", PEOPLE), table, *by_year(f"People by age{assumed}", ages, years, PEOPLE, note)]


def by_year(heading: str, quantities: Quantities, years: list[int], unit: str, note: str) -> list[Block]:
    """A column for each quantity, with its 80% band below each median."""

    def cell(runs: xr.DataArray, year: int) -> str:
        is_first = year == runs["year"].values[0]
        return "\n".join(filter(None, estimate(runs.sel(year=year).values, _unit_at_start(runs, unit), is_first)))

    if not (names := list(quantities)):
        return []
    abreast = -(-len(names) // -(-len(names) // _MOST_COLUMNS))
    tables = [
        TextTable(["Year", *some], [[str(year), *(cell(quantities[name], year) for name in some)] for year in years])
        for some in (names[at : at + abreast] for at in range(0, len(names), abreast))
    ]
    has_bands = any("\n" in text for table in tables for row in table.rows for text in row)
    blocks: list[Block] = []
    for at, table in enumerate(tables):
        blocks += [Text("subheading", heading + ", continued" * (at > 0)), table]
    return [*blocks, *texts("note", [note + " Below each is its 80% band." * has_bands])]


def component_pictures(figures: Mapping[str, go.Figure | None], hidden: Collection[str] = ()) -> list[Block]:
    pairs = (("births", "deaths"), ("total_fertility", "life_expectancy"), ("net_migration",))
    titled = ({CHART_TITLES[name]: figures.get(name) for name in pair} for pair in pairs)
    return [block for pair in titled for block in captioned(pair, hidden)]


def components_of_change(result: xr.Dataset, last: int) -> list[Block]:
    """Means, since medians do not add up."""
    years, rows = table_years(result["year"].values, last), []
    means = [result[name].mean("run", dtype=float) for name in FLOWS]
    for since, until in itertools.pairwise(years):
        births, deaths, net = (float(flow.loc[since : until - 1].sum()) / (until - since) for flow in means)
        changes = (count(people, True) for people in (births - deaths, net, births - deaths + net))
        rows.append([f"{since}–{until}", count(births), count(deaths), *changes])
    header = ["Period", "Births", "Deaths", "Natural change", "Net migration", "Total change"]
    note = "People a year: means of the runs, each rounded on its own."
    return [Text("subheading", "Components of change"), TextTable(header, rows), Text("note", note)]


def assumption_cells(courses: Mapping[str, xr.DataArray]) -> tuple[list[str], list[list[str]]]:
    """A header, and a row for each date, of courses by assumption and date."""
    columns = {
        f"{label}\n{whose}".strip(): map(count if name == "migration" else number, course.sel(assumption=name).values)
        for name, label in ASSUMPTIONS.items()
        for whose, course in courses.items()
    }
    return list(columns), [list(cells) for cells in zip(*columns.values(), strict=True)]


def source_of(result: xr.Dataset) -> str:
    return for_readers(result.attrs["source"].rstrip("."))


def source_line(result: xr.Dataset) -> str:
    return f"Source: {source_of(result)}. Cohortia, {result.attrs['method']}, {today()}."


def data_lines(result: xr.Dataset) -> list[str]:
    attrs = result.attrs
    uploads = [own for upload, own in attrs.get("input_files", {}).items() if upload != attrs["settings"].get("since")]
    files = [f"{name}: SHA-256 {checksum}" for own in uploads for name, checksum in own.items()]
    return [f"{source_of(result)}.", *all_for_readers(attrs.get("provenance", ())), *files]


def method_lines(result: xr.Dataset) -> list[str]:
    attrs = result.attrs
    version = f"Method version {attrs['method_version']}, engine" if attrs.get("method_version") else "Engine"
    made = f"Cohortia, {attrs['method']}. {version} version {attrs['engine_version']}, seed {attrs['seed']}."
    notes = [*attrs.get("method_notes", ()), attrs.get("interval_note", "") * (result.sizes["run"] > 1)]
    return [made, *all_for_readers(notes)]


def listed(lines: Mapping[str, list[str]]) -> list[Block]:
    """Under their subheadings."""
    return [block for name, own in lines.items() if own for block in (Text("subheading", name), *texts("bullet", own))]


def sources(result: xr.Dataset) -> list[Block]:
    return listed({"Data": data_lines(result), "Method": method_lines(result)})


def departures(lines: Iterable[str]) -> list[str]:
    """Of a scenario's lines, those that change something."""
    return [line for line in lines if not line.endswith(_UNCHANGED)]


def quantile_rows(place: str, name: str, runs: xr.DataArray) -> pd.DataFrame:
    """For the workbook. A flow's year is that in which its step begins."""
    labels = {"place": place, "quantity": name, "year": runs[runs.dims[1]].values}
    return pd.DataFrame(labels | quantile_columns(runs.values))
