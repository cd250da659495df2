"""Several saved runs side by side. The first is the baseline, and differences are taken run by run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.answers import COVERAGE, INDICATORS, chance_above, estimate, nearest_year, sentence_case
from components.fan import fans_figure, interval_kind
from components.figure import Caption, source_line
from components.formatting import signed, slug, span
from components.pyramid import pyramid_figure, widest_bar
from engine.answers import Answer, Query, answer, paired_difference
from engine.errors import InputError
from engine.summaries import interval


@dataclass(frozen=True)
class Named:
    name: str
    result: xr.Dataset


def overlaid_fans(runs: Sequence[Named], question: Query) -> go.Figure:
    answers = _answers(runs, question)
    fans = [(run.name, found.per_run) for run, found in zip(runs, answers, strict=True)]
    return fans_figure(fans, _caption(runs, fans, answers[0].what, answers[0].unit), _kinds(runs))


def difference_fans(runs: Sequence[Named], question: Query) -> go.Figure | None:
    base, *others = _answers(runs, question)
    years = _common_years([base, *others])
    if not others or not years.size:
        return None
    fans = []
    for run, found in zip(runs[1:], others, strict=True):
        gaps = paired_difference(found.per_run.sel(year=years).values, base.per_run.sel(year=years).values)
        fans.append((run.name, xr.DataArray(gaps, {"year": years}, ("run", "year"))))
    words = _caption(runs, fans, f"difference in {base.what}", f"{base.unit}, against {runs[0].name}")
    return fans_figure(fans, words, _difference_kinds(runs), first_color=1)


def difference_card(
    runs: Sequence[Named], question: Query, wanted: float | None, threshold: float | None
) -> html.Element:
    chosen = _answers(runs, question)
    years = _common_years(chosen)
    if not years.size:
        return cards.card("Differences", cards.note("These runs have no year in common."), wide=True)
    year = nearest_year(years, wanted)
    rows = []
    for quantity in dict.fromkeys((question.quantity, *INDICATORS)):
        # Not every run keeps every age band, and a rate has no value in the first year.
        with suppress(InputError, KeyError):
            rows.append(_row(_answers(runs, replace(question, quantity=quantity)), year))
    if threshold is not None:
        chances = [
            cards.two_lines(*chance_above(found.per_run.sel(year=year).values > threshold, kind))
            for found, kind in zip(chosen, _kinds(runs), strict=True)
        ]
        cells = [chances[0], *(cell for chance in chances[1:] for cell in (chance, ""))]
        rows.insert(1, [f"Chance above {threshold:,.10g}", *cells])
    header = ["Indicator", runs[0].name, *(name for run in runs[1:] for name in (run.name, "Difference"))]
    kinds = " or ".join(dict.fromkeys(_kinds(runs)))
    heading = f"Indicators in {year:g}" + (f", and differences from {runs[0].name}" if runs[1:] else "")
    note = f"Medians, with {COVERAGE:.0%} {kinds} intervals. " + (_pairing(runs) if runs[1:] else "")
    return cards.table_card(heading, header, rows, note, label="Differences")


def pyramids(runs: Sequence[Named], wanted: float | None) -> list[go.Figure]:
    """On one scale, each in its own year nearest to the one wanted."""
    results = [
        run.result.sel(pyramid_year=[nearest_year(run.result["pyramid_year"].values, wanted)])
        .drop_vars("benchmark_pyramid", errors="ignore")
        .assign_attrs(place=run.name, scenario="")
        for run in runs
    ]
    widest = max(map(widest_bar, results))
    return [pyramid_figure(result, widest=widest) for result in results]


def _answers(runs: Sequence[Named], question: Query) -> list[Answer]:
    """Flows are means over the longest period that any of the runs needs, so that they are alike."""
    years = max(run.result.attrs.get("period_years", 1) for run in runs)
    return [answer(run.result.assign_attrs(period_years=years), question) for run in runs]


def _common_years(answers: Sequence[Answer]) -> np.ndarray:
    return np.array(sorted(set.intersection(*(set(found.per_run["year"].values.tolist()) for found in answers))))


def _kinds(runs: Sequence[Named]) -> list[str]:
    return [interval_kind(run.result) for run in runs]


def _difference_kinds(runs: Sequence[Named]) -> list[str]:
    base, *others = _kinds(runs)
    return ["forecast" if "forecast" in (base, kind) else "chance" for kind in others]


def _row(answers: Sequence[Answer], year: float) -> list[object]:
    base, *others = (found.per_run.sel(year=year).values for found in answers)
    cells: list[object] = [sentence_case(answers[0].what), cards.two_lines(*estimate(base))]
    for values in others:
        low, median, high = interval(paired_difference(values, base), COVERAGE).tolist()
        cells += [
            cards.two_lines(*estimate(values)),
            cards.two_lines(signed(median), span(low, high) if high > low else ""),
        ]
    return cells


def _pairing(runs: Sequence[Named]) -> str:
    if len({(run.result.attrs["seed"], run.result.attrs["kind"]) for run in runs}) == 1:
        return "These runs share their seed and so their random paths: a difference shows the assumption, not the luck."
    return "These runs differ in seed or model, so a difference also holds the luck of both."


def _caption(runs: Sequence[Named], fans: Sequence[tuple[str, xr.DataArray]], what: str, unit: str) -> Caption:
    def distinct(name: str, joint: str) -> str:
        return joint.join(dict.fromkeys(run.result.attrs.get(name, "") for run in runs))

    years = np.concatenate([per_run["year"].values for _, per_run in fans])
    title = f"{distinct('place', ' and ')}: {what}, {years.min():.0f}–{years.max():.0f}"
    note = f"{distinct('interval_note', ' ')} Cohortia, {distinct('method', '; ')}. Source: {distinct('source', '; ')}."
    return Caption(what, title, unit, note, slug(f"{title} compared"), source_line(distinct("source", "; ")))
