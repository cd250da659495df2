"""The report on a choice of areas."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import findings
from components.areas import charts
from components.areas.choice import place_name, token
from components.fan import Line
from components.figure import BLUE, GREEN, Trace, caption, figure
from components.forecast import component_record, revision, track_record
from components.forecast.component_fans import component_fan, component_table
from components.formatting import percent_change
from data.forecast.backtest import CAVEATS
from data.needs.rolls import school_year
from engine.answers import FLOWS
from engine.areas.selection import UNNAMED_PLACE, AreaSelection
from engine.forecast.components import COMPONENTS
from engine.plans.paired import has_plan
from models.backtest.outputs import own_outcomes, record_in, scores_in
from models.forecast import revision_outputs, variant_result
from models.frames import has_frame
from models.outputs import view_of, viewed
from models.regional.needs import brief, schools
from models.regional.needs.kept import BAND_NOTE, Capacity, capacities_in, capacity_of, has_needs
from models.regional.plans import consequences, effect, planner
from models.regional.view import areas_with_pages, chosen_in, selection_in, year_in
from models.regional.words import year_note
from models.report import contents, parts
from models.report.blocks import Block, Text, TextTable, captioned, illustration, of_card, texts
from models.report.contents import Report, Summary
from models.report.parts import PEOPLE
from models.report.reader import all_for_readers, for_readers

_UNFINISHED = "This run is not finished. Any test on the past follows its last run."
_UNNAMED = {planner.UNNAMED: "The plan", variant_result.UNNAMED: "The scenario", "Your tables": UNNAMED_PLACE}


def report(result: xr.Dataset) -> Report:
    result = _impersonal(result)
    selection, year, attrs = selection_in(result), year_in(result), result.attrs
    sections = {
        contents.COMPONENTS: [
            *parts.component_pictures(component_charts(selection), [attrs["benchmark_name"]]),
            *parts.components_of_change(chosen_in(result), year),
        ],
        contents.ASSUMED: _assumed(result),
        contents.BY_YEAR: _by_year(selection, year),
        "The variant": _variant(selection) if variant_result.is_variant(result) else [],
        "The plan": _plan(result) if has_plan(result) else [],
        "School rolls": _rolls(result),
        contents.RECORD: record(result),
        "What changed": _revision(selection, year) if revision_outputs.has_revision(result) else [],
        contents.SOURCES: parts.sources(result),
    }
    areas = map(summary, _each_area(result))
    return Report(place_name(selection), summary(result), sections, lambda: _numbers(result), [attrs["command"]], areas)


def impersonal(name: str) -> str:
    """The names that stand in for those not given speak to the analyst."""
    return ", ".join(_UNNAMED.get(part, part) for part in name.split(", "))


def _impersonal(result: xr.Dataset) -> xr.Dataset:
    keys = result.attrs.keys() & {"place", "plan", "scenario"}
    return result.assign_attrs({key: impersonal(result.attrs[key]) for key in keys})


def _each_area(result: xr.Dataset) -> Iterator[xr.Dataset]:
    return (viewed(result, {**view_of(result), "areas": token(area)}) for area in areas_with_pages(result))


def headline(result: xr.Dataset) -> tuple[str, list[str]]:
    """A title and the findings."""
    return _headline(selection := selection_in(_impersonal(result)), brief.quantities_of(selection))


def _headline(selection: AreaSelection, quantities: parts.Quantities) -> tuple[str, list[str]]:
    result, place = selection.result, place_name(selection)
    people = quantities[PEOPLE].sel(year=slice(None, year := year_in(result)))
    said = [parts.people_sentence(result, place, people)]
    said += [variant_result.sentence(selection)] if variant_result.is_variant(result) else []
    said += [effect.sentence(result)] if has_plan(result) else []
    said += [*brief.capacity_sentences(selection, quantities), *_full_schools(result)]
    if revision_outputs.has_revision(result):
        said.append(revision_outputs.revision_of(selection, year).finding + ".")
    return findings.course(place, "population", PEOPLE, people["year"].values, people.values), said


def summary(result: xr.Dataset) -> Summary:
    selection, year, attrs = selection_in(result), year_in(result), result.attrs
    quantities = brief.quantities_of(selection)
    title, said = _headline(selection, quantities)
    header, rows, note = brief.needs_table(selection, quantities, year)
    of_plan = effect.assumptions(result)
    follows = [line for line in of_plan[1:] if line not in attrs["plan_assumptions"]]
    assumptions = [*of_plan[:1], *parts.departures(attrs.get("scenario_assumptions", ())), *follows]
    assumptions += [attrs["method_notes"][0], attrs["interval_note"], *of_plan, *attrs.get("provenance", ())]
    figures = {PEOPLE: _fan(selection), "By age and sex": charts.pyramid(selection, year)}
    return Summary(
        title,
        [*parts.warnings_of(result), *filter(None, [year_note(result)])],
        said,
        illustration(figures, [attrs["benchmark_name"]], year),
        "People and needs" if has_needs(result) else PEOPLE,
        header,
        rows,
        all_for_readers([note]),
        all_for_readers(assumptions),
        [_record_sentence(result)],
        parts.source_line(result),
    )


def _fan(selection: AreaSelection) -> go.Figure | None:
    result, fan = selection.result, charts.people_fan(selection)
    if fan and has_plan(result):
        fan.add_traces([trace for trace in effect.beside_trend(result).data if trace.name == "Trend"])
    if fan and variant_result.is_variant(result):
        fan.add_trace(_expected(selection, "Principal", GREEN, "dot"))
    return fan


def component_charts(selection: AreaSelection) -> dict[str, go.Figure | None]:
    if selection.groups or "observed" not in selection.result:
        chosen = selection.as_result().assign_attrs(place=place_name(selection))
        return {name: charts.flow_fan(chosen, name) for name in FLOWS}
    return {name: component_fan(selection, name) for name in COMPONENTS}


def _assumed(result: xr.Dataset) -> list[Block]:
    """But for what other sections say."""
    attrs = result.attrs
    elsewhere = {
        line for key in ("plan_assumptions", "scenario_assumptions", "provenance") for line in attrs.get(key, ())
    }
    changes = ["the variant"] * variant_result.is_variant(result) + ["the plan"] * has_plan(result)
    scope = f"This holds before {' and '.join(changes)}, whose own assumptions follow further on." * bool(changes)
    lines = all_for_readers(line for line in attrs["assumptions"] if line not in elsewhere)
    return [*texts("body", [scope]), *texts("bullet", lines)]


def _by_year(selection: AreaSelection, year: int) -> list[Block]:
    result, quantities = selection.result, brief.quantities_of(selection)
    needs = {name: quantities.pop(name) for name in result.attrs.get("need_basis", ()) if name in quantities}
    years = parts.table_years(result["year"].values, year)
    note = f"Medians of the runs, at the rates that the summary names. {BAND_NOTE}"
    return [*parts.people_by_year(result, quantities, year), *parts.by_year("Needs", needs, years, "Needed", note)]


def _variant(selection: AreaSelection) -> list[Block]:
    result = selection.result
    steps = result["step"].values[[0, -1]]
    courses = {"Principal": result["principal_assumed"].sel(step=steps), "Variant": result["assumed"].sel(step=steps)}
    header, rows = parts.assumption_cells(courses)
    place = place_name(AreaSelection(result, result.attrs["scenario_areas"]))
    chart = _before_the_plan(selection) if has_plan(result) else variant_result.beside_principal(result)
    return [
        Text("body", variant_result.sentence(selection)),
        *texts("bullet", all_for_readers(result.attrs["scenario_assumptions"])),
        *captioned({PEOPLE: chart}),
        Text("subheading", f"The assumptions for {place}"),
        TextTable(["Year", *header], [[str(step), *cells] for step, cells in zip(steps, rows, strict=True)]),
        Text("note", "On the expected course, before any plan."),
    ]


def _expected(selection: AreaSelection, name: str, color: str, dash: str) -> Trace:
    """Of the "Variant" or the "Principal", before any plan."""
    people = selection.result[f"{name.lower()}_people"].sel(area=list(selection.areas) or slice(None)).sum("area")
    return Line(name, people["year"].values, people.values, color, dash).trace()


def _before_the_plan(selection: AreaSelection) -> go.Figure:
    """The runs hold the plan too, so their fan would not show the variant."""
    lines = [_expected(selection, "Variant", BLUE, "solid"), _expected(selection, "Principal", GREEN, "dot")]
    words = caption(charts.described(selection), "the expected course before the plan", PEOPLE)
    return figure(lines, words, pd.DataFrame())


def _plan(result: xr.Dataset) -> list[Block]:
    _, *table = of_card(effect.summary_card(result))
    follows = consequences.sentences(result)
    assumed = all_for_readers(line for line in effect.assumptions(result) if line not in follows)
    added, pupils = effect.difference_fan(result), consequences.pupils_figure(result)
    return [
        *texts("body", [effect.sentence(result), *follows]),
        *table,
        *captioned({"People, plan less trend": added, "Pupils of new homes": pupils}),
        *of_card([consequences.types_card(result), consequences.jobs_card(result)]),
        *parts.listed({"What the plan assumes": assumed}),
    ]


def _rolls(result: xr.Dataset) -> list[Block]:
    if not schools.schools_in(result):
        return []
    header, rows, note = schools.rolls_table(result)
    return [
        *texts("body", _full_schools(result)),
        TextTable(header, rows),
        *texts("note", [note]),
        *captioned({"Pupils on roll": schools.roll_figure(result)}),
        *parts.listed({"What the rolls assume": all_for_readers(schools.assumptions(result))}),
    ]


def _full_schools(result: xr.Dataset) -> list[str]:
    rolls = [one for one in schools.rolls_in(result) if np.isfinite(one.room)] if schools.has_rolls(result) else []
    if not rolls:
        return []
    full, every = {one.place for one in rolls if np.isfinite(one.likely_year)}, {one.place for one in rolls}
    last = school_year(int(result["roll_year"][-1]))
    return [f"Schools that are likely to pass a capacity by {last}: {len(full):,} of the {len(every):,} that have one."]


def _record_sentence(result: xr.Dataset) -> str:
    if not result.attrs.get("complete", True):
        return _UNFINISHED
    return for_readers(record_in(result)) or contents.UNTESTED


def record(result: xr.Dataset) -> list[Block]:
    """The place's own launches, and then the scores of all areas."""
    if not has_frame(result, "outcomes"):
        return []
    scores = scores_in(result)
    blocks: list[Block] = [Text("body", _record_sentence(result)), *_own_launches(result)]
    blocks += [Text("subheading", "All areas, beside simple methods"), TextTable(*track_record.score_rows(scores))]
    blocks.append(Text("note", track_record.READING_NOTE))
    if (components := scores.get("by_component")) is not None:
        table, note = TextTable(*component_record.score_rows(components)), component_record.reading_note(components)
        blocks += [Text("subheading", "Errors in births, deaths and migration"), table, Text("note", note)]
    return [*blocks, Text("note", for_readers(" ".join(CAVEATS)))]


def _own_launches(result: xr.Dataset) -> list[Block]:
    """Each at its last outcome, and at the fifth year."""
    own = own_outcomes(result)
    if own["area"].nunique() != 1:
        return []
    own = own[(own["horizon"] == own.groupby("launch")["horizon"].transform("max")) | (own["horizon"] == 5)]
    rows = [
        [
            f"{row['launch']} to {row['year']}",
            f"{row['forecast']:,.0f}",
            f"{row['low_80']:,.0f} to {row['high_80']:,.0f}",
            f"{row['observed']:,.0f}",
            "Yes" if row["low_80"] <= row["observed"] <= row["high_80"] else "No",
            *(percent_change(row[method] / row["observed"] - 1, 1) for method in ("forecast", "trend")),
        ]
        for row in own.sort_values(["launch", "year"]).to_dict("records")
    ]
    header = ["Launched", "Forecast", "80% band", "Counted", "In the band", "Error", "Error of a plain trend"]
    heading = f"{place_name(AreaSelection(result, selection_in(result).areas))}: forecasts from earlier counts"
    note = "Today's method, without any plan or scenario, from the counts up to each launch."
    return [Text("subheading", heading), TextTable(header, rows), Text("note", note)]


def _revision(selection: AreaSelection, year: int) -> list[Block]:
    result, changed = selection.result, revision_outputs.revision_of(selection, year)
    title = f"People in {changed.year}, from the earlier {changed.old:,.0f} to the new {changed.new:,.0f}"
    return [
        *texts("body", reversed(revision_outputs.sentences(selection, year))),
        *captioned({title: revision.waterfall(result, changed)}),
        *texts("note", all_for_readers(result.attrs["earlier"]["notes"])),
        *of_card(revision.record_card(changed.place, *revision_outputs.outcomes_of(selection))),
    ]


def _numbers(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    numbers, effects, revisions, capacities = [], [], [], {}
    for selection in map(selection_in, (result, *_each_area(result))):
        place = place_name(selection)
        for name, runs in brief.quantities_of(selection).items():
            room = capacity_of(selection, name) if has_needs(result) else None
            numbers.append(parts.quantile_rows(place, name, runs).assign(capacity=room))
            if room is not None:
                capacities[name, place] = Capacity(name, place, room, runs, is_part=False)
        if has_plan(result):
            effects.append(parts.quantile_rows(place, "People, plan less trend", effect.difference(selection)))
        if revision_outputs.has_revision(result):
            own = revision_outputs.revision_of(selection, year_in(result))
            revisions.append({"place": place, "year": own.year, "old": own.old, **own.parts, "new": own.new})
    selection, rolls = selection_in(result), schools.rolls_in(result) if schools.has_rolls(result) else []
    numbers += [parts.quantile_rows(one.place, one.need, one.runs).assign(capacity=one.room) for one in rolls]
    limited = [*capacities_in(selection), *(one for one in rolls if np.isfinite(one.room))]
    capacities |= {(one.need, one.place): one for one in limited if one.is_part}
    components = {name: component_table(selection, name) for name in COMPONENTS if not selection.groups}
    sheets = {
        "numbers": pd.concat(numbers, ignore_index=True),
        "plan_effect": pd.concat(effects, ignore_index=True) if effects else None,
        "capacities": brief.capacities_table(list(capacities.values())),
        "components": pd.concat(components, names=["component"]).reset_index(0) if components else None,
        "track_record": own_outcomes(result) if has_frame(result, "outcomes") else None,
        "revision": pd.DataFrame(revisions),
    }
    return {name: sheet for name, sheet in sheets.items() if sheet is not None and len(sheet)}
