"""The report on several runs of one place."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from components import compare
from components.areas import charts
from components.areas.choice import selection_of
from components.cards import GENERATED
from components.comparison import Comparison
from components.figure import PALETTE
from components.formatting import chart_text, in_a_row, number, sentence_case
from engine.answers import FLOWS, Query
from models.country.charts import population_fan
from models.outputs import viewed
from models.regional.view import selection_in
from models.report import contents, country, parts, regional
from models.report.blocks import Block, Text, illustration, of_card
from models.report.contents import Report, Summary
from models.report.reader import all_for_readers

_MOST_OF_A_RUN = 3  # of its own assumptions, in the summary
_DASHES = ("solid", "dash", "dashdot", "dot")  # as the page's chart has them


def report(comparison: Comparison) -> Report:
    comparison = replace(comparison, runs=[replace(run, name=regional.impersonal(run.name)) for run in comparison.runs])
    runs, base = comparison.runs, comparison.runs[0]
    results = [viewed(run.result, {"areas": ",".join(comparison.areas)}) for run in runs]
    answers = compare.answers_of(comparison.shown, comparison.question)
    header, rows = comparison.by_year()
    rows = [[name, *(cell.replace(" (", "\n").removesuffix(")") for cell in cells)] for name, *cells in rows]
    note = f"Medians, with any 80% band below. Differences are from “{base.name}”, run by run, before rounding."
    places = {run.result.attrs["place"] for run in runs}
    own = {
        name: all_for_readers(parts.departures(line for line in lines if line not in places))
        for name, lines in comparison.assumptions.items()
    }
    source = "; ".join(dict.fromkeys(parts.source_of(run.result) for run in runs))
    record = _record(results[0])
    overlaid = comparison.overlaid()
    if comparison.question == Query() and (fan := _people_fan(results[0])):
        overlaid.add_traces(_past(fan, results[0]))
    bands = ", with 80% bands" * any(trace.fill for trace in overlaid.data)
    unit = "People" if answers[0].unit == "People" else "Medians"
    summary = Summary(
        comparison.title,
        all_for_readers([GENERATED * comparison.generated, comparison.elsewhere, *comparison.warnings]),
        comparison.sentences,
        illustration({unit + bands: overlaid, "Difference from the baseline": comparison.differences()}),
        "The runs side by side",
        header,
        rows,
        [" ".join([note, *comparison.pairing])],
        [f"{name}: {lines[at]}" for at in range(_MOST_OF_A_RUN) for name, lines in own.items() if lines[at:]],
        [f"“{base.name}”: {block.text}" for block in record[:1] if isinstance(block, Text)],
        f"Source: {source}. Cohortia, {contents.today()}.",
    )
    assumed = {**own, "All runs": all_for_readers(comparison.shared_assumptions)}
    each = {run.name: found.per_run for run, found in zip(runs, answers, strict=True)}
    years = parts.table_years(comparison.years, comparison.years[-1])
    sections = {
        contents.COMPONENTS: _components(comparison, results),
        contents.ASSUMED: parts.listed(assumed),
        contents.BY_YEAR: parts.by_year(sentence_case(answers[0].what), each, years, answers[0].unit, "Medians."),
        "The differences": list(
            of_card(compare.difference_card(comparison.shown, comparison.question, comparison.year, None))
        ),
        contents.RECORD: [Text("body", f"This is the record of “{base.name}”."), *record] if record else [],
        contents.SOURCES: _sources(comparison),
    }
    return Report(comparison.place, summary, sections, comparison.tables, [])


def _is_regional(result: xr.Dataset) -> bool:
    return "area_segments" in result


def _is_country(result: xr.Dataset) -> bool:
    return bool(result.attrs["kind"] == "country")


def _record(result: xr.Dataset) -> list[Block]:
    return regional.record(result) if _is_regional(result) else country.record(result) if _is_country(result) else []


def _people_fan(result: xr.Dataset) -> go.Figure | None:
    if _is_regional(result):
        return charts.people_fan(selection_in(result))
    return population_fan(result) if _is_country(result) else None


def _past(figure: go.Figure, result: xr.Dataset) -> list[go.Scatter]:
    start = result["year"].values[0]
    return [trace for trace in figure.data if trace.x and np.nanmax(np.array(trace.x, float)) <= start]


def _components(comparison: Comparison, results: Sequence[xr.Dataset]) -> list[Block]:
    """The first run's past and 80% band, and every run's median."""
    if all(map(_is_regional, results)):
        each = [regional.component_charts(selection_of(result, comparison.areas)) for result in results]
    elif all(map(_is_country, results)):
        each = [country.component_charts(result) for result in results]
    else:
        return []
    figures = {}
    for name, first in each[0].items():
        if first is None or any(own.get(name) is None for own in each):
            continue
        traces = [trace.to_plotly_json() for trace in _past(first, results[0])]
        traces += [trace.to_plotly_json() | {"showlegend": False} for trace in first.data if trace.name[:3] == "80%"]
        for at, (run, own) in enumerate(zip(comparison.runs, each, strict=True)):
            median = next(trace for trace in own[name].data if not trace.fill).to_plotly_json()  # type: ignore[union-attr]
            style = {"color": PALETTE[at % len(PALETTE)], "dash": _DASHES[at % len(_DASHES)], "width": 2}
            traces.append(median | {"name": chart_text(run.name), "line": style})
        ends = [(trace["y"][-1], trace["x"][-1]) for trace in traces[-len(results) :]]
        words = first.layout.meta | {"finding": f"{sentence_case(name.replace('_', ' '))}: {_range(ends, name)}"}
        figures[name] = go.Figure({"data": traces, "layout": {"meta": words}}, _validate=False)
    note = f"Lines are each run's median or assumption. Any shading is the 80% band of “{comparison.runs[0].name}”."
    return [Text("body", note), *parts.component_pictures(figures)]


def _range(ends: list[tuple[float, float]], name: str) -> str:
    """Of the runs' last values, each with its year."""
    values, years = np.array(ends, dtype=float).T
    written = dict.fromkeys(number(value, whole=name in FLOWS) for value in (values.min(), values.max()))
    return " to ".join(written) + (f" in {int(years[0])}" if (years == int(years[0])).all() else " at the end")


def _sources(comparison: Comparison) -> list[Block]:
    def once(lines_of: Callable[[xr.Dataset], list[str]]) -> list[str]:
        """A line names its runs, unless all have it."""
        said: dict[str, list[str]] = {}
        for run in comparison.runs:
            for line in lines_of(run.result):
                said.setdefault(line, []).append(f"“{run.name}”")
        return [f"{in_a_row(names)}: " * (len(names) < len(comparison.runs)) + line for line, names in said.items()]

    return parts.listed({"Data": once(parts.data_lines), "Method": once(parts.method_lines)})
