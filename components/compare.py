"""Several saved runs side by side. The first is the baseline, and differences are taken run by run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.answers import COVERAGE, INDICATORS, chance_above, estimate_in, nearest_year, notices, other_year
from components.fan import fans_figure, interval_kind
from components.figure import Caption, source_line
from components.formatting import in_a_row, is_count, sentence_case, signed, slug, span
from components.pyramid import pyramid_figure, widest_bar
from engine.answers import Answer, Query, answer, paired_difference
from engine.areas.selection import UNNAMED_PLACE
from engine.errors import InputError
from engine.summaries import interval

_ONE_PLACE = 1.25  # assumed: two tables of one place differ by less than this factor in one year
_MOST_ABREAST = 4  # with more runs, their differences stand below them
_SHARED = "Only what all the runs share"


@dataclass(frozen=True)
class Named:
    name: str
    result: xr.Dataset
    whole: xr.Dataset | None = None  # where `result` is of some of its areas


def overlaid_fans(runs: Sequence[Named], question: Query) -> go.Figure:
    answers = answers_of(runs, question)
    fans = [(name, found.per_run) for name, found in zip(_marked(runs), answers, strict=True)]
    return fans_figure(fans, _caption(runs, fans, answers[0].what, answers[0].unit), _kinds(runs))


def difference_fans(runs: Sequence[Named], question: Query) -> go.Figure | None:
    base, *others = answers_of(runs, question)
    if not others or not common_years([base, *others]).size:
        return None
    fans = list(zip((run.name for run in runs[1:]), differences_of(runs, [base, *others]), strict=True))
    words = _caption(runs, fans, f"difference in {base.what}", f"{base.unit}, against {runs[0].name}")
    if apart := [run.name for run in runs[1:] if not are_paired(run, runs[0])]:
        words = replace(words, subtitle=f"{words.subtitle}, which is not paired with {in_a_row(apart)}")
    return fans_figure(fans, words, _difference_kinds(runs), first_color=1)


def difference_card(
    runs: Sequence[Named], question: Query, wanted: float | None, threshold: float | None
) -> list[html.Element]:
    chosen = answers_of(runs, question)
    years = common_years(chosen)
    if not years.size:
        return notices("These runs have no year in common, so they have no differences.")
    year = nearest_year(years, wanted)
    rows = []
    for quantity in dict.fromkeys((question.quantity, *INDICATORS)):
        # Not every run keeps every age band, and a rate has no value in the first year.
        with suppress(InputError, KeyError):
            rows.append(_row(runs, answers_of(runs, replace(question, quantity=quantity)), year))
    if threshold is not None:
        chances = [
            cards.two_lines(*chance_above(found.per_run.sel(year=year).values > threshold, kind))
            for found, kind in zip(chosen, _kinds(runs), strict=True)
        ]
        cells = [chances[0], *(cell for chance in chances[1:] for cell in (chance, ""))]
        rows.insert(1, [f"Chance above {threshold:,.10g}", *cells])
    header = ["Indicator", _marked(runs)[0], *(name for run in runs[1:] for name in (run.name, "Difference"))]
    if len(runs) > _MOST_ABREAST:
        header = [*header[:2], *header[2::2]]
        pairs = (([*row[:2], *row[2::2]], [html.Small("difference"), "", *row[3::2]]) for row in rows)
        rows = [row for pair in pairs for row in pair if any(row[1:])]
    kinds = " or ".join(dict.fromkeys(_kinds(runs)))
    heading = f"Indicators in {year:g}" + (f", and differences from {runs[0].name}" if runs[1:] else "")
    note = f"Medians, with {COVERAGE:.0%} {kinds} intervals. Differences are taken run by run, before rounding."
    message = f"Not all of these runs have {wanted:g}. The table is for {year:g}." if other_year(wanted, year) else ""
    return [*notices(message), cards.table_card(heading, header, rows, note, *pairing(runs), label="Differences")]


def of_one_place(one: xr.Dataset, other: xr.Dataset) -> bool:
    """Uploads share a title and a user may rename a place, so areas go by their labels and their people."""
    have_areas = ["area_name" in each and "area_segments" in each for each in (one, other)]
    if not any(have_areas):
        return one.attrs["place"] == other.attrs["place"]
    if all(have_areas) and not any(np.isin(one[key], other[key]).any() for key in ("area", "area_name")):
        return False
    year = max(each["year"].values[0] for each in (one, other))
    few, many = sorted(float(each["population"].sel(year=year, method="nearest").mean()) for each in (one, other))
    return many <= _ONE_PLACE * few


def place_of(runs: Sequence[Named]) -> str:
    """One place goes by the first name that it was given, whatever its other runs call it."""
    names = list(dict.fromkeys(run.result.attrs["place"] for run in runs))
    return min(names, key=lambda name: name == UNNAMED_PLACE) if _are_of_one_place(runs) else " and ".join(names)


def _are_of_one_place(runs: Sequence[Named]) -> bool:
    first, *others = (run.whole or run.result for run in runs)
    return all(of_one_place(other, first) for other in others)


def own_assumptions(runs: Sequence[Named]) -> list[list[str]]:
    """What each run's place, method and assumptions have that not all of the others share."""

    def described(attrs: dict[str, Any]) -> list[str]:
        version = f"Method version {attrs.get('method_version', 'not recorded')}"
        return [attrs["place"], sentence_case(attrs["method"]), version, *attrs.get("assumptions", ())]

    every = [described(run.result.attrs) for run in runs]
    if len({run.result.attrs["kind"] for run in runs}) > 1:  # versions are each model's own
        every = [[*lines[:2], *lines[3:]] for lines in every]
    if _are_of_one_place(runs):
        every = [lines[1:] for lines in every]
    return [[line for line in lines if not all(line in others for others in every)] for lines in every]


def assumptions_card(runs: Sequence[Named]) -> html.Element | None:
    own = own_assumptions(runs)
    if not any(own):
        return None
    rows = [
        [name, cards.bullet_list(lines) if lines else _SHARED] for name, lines in zip(_marked(runs), own, strict=True)
    ]
    table = html.Div(cards.table(["Run", "Its own"], rows, "How the runs differ"), className="prose-table")
    return cards.card("How the runs differ", table, wide=True)


def pyramids(runs: Sequence[Named], wanted: float | None) -> list[go.Figure]:
    """On one scale, and in the year nearest to the one wanted that all of them have, if there is one."""
    shared = set.intersection(*(set(run.result["pyramid_year"].values.tolist()) for run in runs))
    wanted = nearest_year(np.array(sorted(shared)), wanted) if len(shared) > 1 else wanted
    results = [
        run.result.sel(pyramid_year=[nearest_year(run.result["pyramid_year"].values, wanted)])
        .drop_vars("benchmark_pyramid", errors="ignore")
        .assign_attrs(place=run.name, scenario="")
        for run in runs
    ]
    widest = max(map(widest_bar, results))
    return [pyramid_figure(result, widest=widest) for result in results]


def answers_of(runs: Sequence[Named], question: Query) -> list[Answer]:
    """Flows are means over the longest period that any of the runs needs, so that they are alike."""
    years = max(run.result.attrs.get("period_years", 1) for run in runs)
    return [answer(run.result.assign_attrs(period_years=years), question) for run in runs]


def common_years(answers: Sequence[Answer]) -> np.ndarray:
    return np.array(sorted(set.intersection(*(set(found.per_run["year"].values.tolist()) for found in answers))))


def _kinds(runs: Sequence[Named]) -> list[str]:
    return [interval_kind(run.result) for run in runs]


def _difference_kinds(runs: Sequence[Named]) -> list[str]:
    base, *others = _kinds(runs)
    return ["forecast" if "forecast" in (base, kind) else "chance" for kind in others]


def are_paired(run: Named, baseline: Named) -> bool:
    """Whether run k of both draws the same random numbers for the same things."""

    def source(result: xr.Dataset) -> tuple[object, ...]:
        attrs, start = result.attrs, result["year"].values[0]
        view = attrs["settings"].get("uncertainty")
        # A forecast's paths are the same in any design, but the draws of events are not.
        events = () if view == "forecast" else ("design", "step", "agents")
        # An area's numbers go by its position, and a place's title is only what its user calls it.
        place = result["area"].values.tolist() if "area_segments" in result else attrs["place"]
        made = attrs["kind"], attrs.get("method_version"), attrs["seed"]
        return *made, place, start, view, *map(attrs["settings"].get, events)

    return source(run.whole or run.result) == source(baseline.whole or baseline.result)


def difference(run: Named, baseline: Named, values: np.ndarray, base: np.ndarray) -> np.ndarray:
    """Where runs are not paired, a shared seed must not make them seem so. Neighbouring runs mirror each other."""
    if are_paired(run, baseline):
        return paired_difference(values, base)
    every = np.arange(max(len(values), len(base)))  # the fewer runs are used again, so that none of the more is lost
    return paired_difference(values[(every - 2) % len(values)], base[every % len(base)])


def differences_of(runs: Sequence[Named], answers: Sequence[Answer]) -> list[xr.DataArray]:
    """Each other run's from the baseline, by seeded run and the years that all have."""
    years = common_years(answers)
    base, *others = (found.per_run.sel(year=years).values for found in answers)
    gaps = (difference(run, runs[0], values, base) for run, values in zip(runs[1:], others, strict=True))
    return [xr.DataArray(each, {"year": years}, ("run", "year")) for each in gaps]


def gap_words(gaps: np.ndarray, whole: bool) -> tuple[str, str]:
    low, median, high = interval(gaps, COVERAGE).tolist()
    return signed(median, whole=whole), span(low, high, median, whole) if high > low else ""


def _marked(runs: Sequence[Named]) -> list[str]:
    return [runs[0].name + " (baseline)" * (len(runs) > 1), *(run.name for run in runs[1:])]


def _row(runs: Sequence[Named], answers: Sequence[Answer], year: float) -> list[object]:
    base, whole = answers[0].per_run.sel(year=year).values, is_count(answers[0].unit)
    cells: list[object] = [sentence_case(answers[0].what), cards.two_lines(*estimate_in(answers[0], year))]
    for run, found in zip(runs[1:], answers[1:], strict=True):
        gaps = difference(run, runs[0], found.per_run.sel(year=year).values, base)
        cells += [cards.two_lines(*estimate_in(found, year)), cards.two_lines(*gap_words(gaps, whole))]
    return cells


def pairing(runs: Sequence[Named]) -> list[str]:
    def who(paired: bool) -> str:
        names = [f"“{run.name}”" for run in runs[1:] if are_paired(run, runs[0]) == paired]
        return f"{in_a_row(names)} {'are' if names[1:] else 'is'}" * bool(names)

    words = {
        True: "paired with the baseline: run by run they share their random numbers.",
        False: "not paired with the baseline: they differ in model, version, view, design, areas, start or seed, "
        "and share no paths. The difference holds the uncertainty of both.",
    }
    said = [f"{who(paired)} {text}" for paired, text in words.items() if who(paired)]
    sizes = {run.result.sizes["run"] for run in runs if are_paired(run, runs[0])}
    uneven = "Their numbers of runs differ, so a paired difference rests only on the first runs, which both have."
    return said + [uneven] * (len(sizes - {1}) > 1)


def _caption(runs: Sequence[Named], fans: Sequence[tuple[str, xr.DataArray]], what: str, unit: str) -> Caption:
    def distinct(name: str, joint: str) -> str:
        return joint.join(dict.fromkeys(run.result.attrs.get(name, "") for run in runs))

    years = np.concatenate([per_run["year"].values for _, per_run in fans])
    title = f"{place_of(runs)}: {what}, {years.min():.0f}–{years.max():.0f}"
    note = f"{distinct('interval_note', ' ')} Cohortia, {distinct('method', '; ')}. Source: {distinct('source', '; ')}."
    return Caption(what, title, unit, note, slug(f"{title} compared"), source_line(distinct("source", "; ")))
