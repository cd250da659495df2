"""The report on a country."""

import itertools

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import findings
from engine.answers import FLOWS, people_aged
from models.country import charts, un_record
from models.country.course_charts import assumption_figure
from models.report import contents, parts
from models.report.blocks import Block, Text, TextTable, illustration, of_card, texts
from models.report.contents import Report, Summary
from models.report.parts import PEOPLE
from models.report.reader import all_for_readers

_AGES = {"Ages 0–14": (0, 14), "Ages 15–64": (15, 64), "Ages 65+": (65, None), "Ages 80+": (80, None)}
_COURSES = {"total_fertility": "fertility", "life_expectancy": "life_expectancy", "net_migration": "migration"}


def report(result: xr.Dataset) -> Report:
    attrs, year, ahead = result.attrs, int(result["year"][-1]), _ahead(result)
    quantities = {PEOPLE: ahead["population"], **{name: people_aged(ahead, *ages) for name, ages in _AGES.items()}}
    hidden, tested = {attrs["benchmark_name"]} - {attrs["medium_name"]}, record(result)
    assumptions = all_for_readers(attrs["assumptions"])
    if (start := int(result["year"][0])) < (base := int(ahead["year"][0])):
        assumptions.append(f"The runs start in {start}, so the figures for {base} are simulated from the past rates.")
    title, said = headline(result)
    summary = Summary(
        title,
        parts.warnings_of(result),
        said,
        illustration({PEOPLE: charts.population_fan(result), "By age and sex": charts.pyramid(result)}, hidden, year),
        PEOPLE,
        parts.change_header(ahead, year),
        [[name, *parts.change_cells(runs, PEOPLE, year)] for name, runs in quantities.items()],
        [],
        [*assumptions, *all_for_readers([attrs["interval_note"] * (result.sizes["run"] > 1)])],
        [block.text for block in tested[:1] if isinstance(block, Text)] or [contents.UNTESTED],
        parts.source_line(result),
    )
    sections = {
        contents.COMPONENTS: [
            *parts.component_pictures(component_charts(result), hidden),
            *parts.components_of_change(ahead, year),
        ],
        contents.ASSUMED: [*texts("bullet", assumptions), *_courses(ahead)],
        contents.BY_YEAR: parts.people_by_year(ahead, quantities, year),
        contents.RECORD: tested,
        contents.SOURCES: parts.sources(result),
    }

    def numbers() -> dict[str, pd.DataFrame]:
        flows = {name: ahead[name] / attrs["settings"]["step"] for name in FLOWS}
        return {
            sheet: pd.concat([parts.quantile_rows(attrs["place"], name, runs) for name, runs in each.items()])
            for sheet, each in {"numbers": quantities, "components": flows}.items()
        }

    return Report(attrs["place"], summary, sections, numbers, [attrs["command"]])


def _ahead(result: xr.Dataset) -> xr.Dataset:
    """Without the years of a run that are already known: a reader compares with today, and not with 1950."""
    years, known = result["year"].values, result.attrs.get("projection_start") or 0
    if not years[0] < known < years[-1]:
        return result
    base, periods = years[years <= known][-1], result["period"].values
    return result.sel(year=slice(base, None), step=slice(base, None), period=slice(periods[periods <= base][-1], None))


def _courses(result: xr.Dataset) -> list[Block]:
    courses = {"Assumed": result["course"], "Medium variant": result["un_course"]}
    header, rows = parts.assumption_cells(courses if result.attrs["scenario"] else {"": result["course"]})
    edges = [*result["period"].values.tolist(), int(result["year"][-1])]
    rows = [[f"{since}–{until}", *row] for (since, until), row in zip(itertools.pairwise(edges), rows, strict=True)]
    note = "Children per woman; years at birth, of both sexes; and people a year."
    return [Text("subheading", "The assumptions by period"), TextTable(["Period", *header], rows), Text("note", note)]


def headline(result: xr.Dataset) -> tuple[str, list[str]]:
    attrs, people = result.attrs, _ahead(result)["population"]
    said = [parts.people_sentence(result, attrs["place"], people)]
    if attrs["scenario"]:
        said.append(charts.beside_medium(result))
    return findings.course(attrs["place"], "population", PEOPLE, people["year"].values, people.values), said


def component_charts(result: xr.Dataset) -> dict[str, go.Figure | None]:
    flows = {name: charts.flow_fan(result, name) for name in ("births", "deaths")}
    for name, figure in flows.items():
        runs = _ahead(result)[name]
        finding = findings.course("", name, PEOPLE, runs["step"].values, runs.values)
        figure.layout.meta["finding"] = finding and f"From {runs['step'].values[0]}, {finding[0].lower()}{finding[1:]}"
    return {**flows, **{name: assumption_figure(result, course) for name, course in _COURSES.items()}}


def record(result: xr.Dataset) -> list[Block]:
    """The card's own heading is left out."""
    return list(of_card(un_record.record_card(result)))[1:] if un_record.applies(result) else []
