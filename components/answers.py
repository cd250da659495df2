"""Answers in planners' terms, as headline figures and a table."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from components import cards, html
from components.fan import interval_kind
from components.formatting import chance, is_count, is_counted, number, sentence_case, span
from engine.answers import AGE_RANGES, DEPENDENCY_RATIOS, Answer, Query, answer, first_years_above, peaks, years_of_fall
from engine.errors import InputError
from engine.summaries import interval, quantile_columns

COVERAGE = 0.8
USUAL_YEAR = 2050  # shown where none is asked for
ALREADY = "Already"
INDICATORS = ("population", *AGE_RANGES, *DEPENDENCY_RATIOS, "median-age", "growth")

KeyFigure = tuple[str, str, str]  # as `cards.key_figures` takes it


def estimate(runs: np.ndarray, unit: str = "", start: bool = False) -> tuple[str, str]:
    """The median, and the interval if the runs differ. `start` says that these are of a run's first year."""
    low, median, high = interval(runs, COVERAGE).tolist()
    bounds = span(low, high, median, is_count(unit)) if high - low > 1e-9 * abs(median) else ""
    return f"{median:,.0f}" if start and is_counted(unit) else number(median, whole=is_count(unit)), bounds


def estimate_in(found: Answer, year: float) -> tuple[str, str]:
    return estimate(found.per_run.sel(year=year).values, found.unit, year == found.per_run["year"].values[0])


def headline(result: xr.Dataset, label: str, runs: np.ndarray, unit: str = "", start: bool = False) -> KeyFigure:
    median, bounds = estimate(runs, unit, start)
    return label, median, f"{COVERAGE:.0%} {interval_kind(result)} interval: {bounds}" if bounds else ""


def nearest_year(years: np.ndarray, wanted: float | None) -> float:
    return years[np.abs(years - (wanted or USUAL_YEAR)).argmin()].item()


def other_year(wanted: float | None, shown: float) -> str:
    """What to say where the figures are not of the year that was asked for."""
    if wanted is None or wanted == shown:
        return ""
    return f"There are no projected figures for {wanted:g}. These are for {shown:g}, the nearest year that has them."


def notices(*texts: str) -> list[html.Element]:
    return [cards.notice(text) for text in texts if text]


def year_headline(result: xr.Dataset, found: Answer, wanted: float | None) -> KeyFigure:
    year = nearest_year(years := found.per_run["year"].values, wanted)
    runs = found.per_run.sel(year=year).values
    return headline(result, f"{sentence_case(found.what)} in {year:g}", runs, found.unit, year == years[0])


def peak_headlines(result: xr.Dataset, found: Answer) -> list[KeyFigure]:
    years, sizes = peaks(found.per_run)
    first, last = found.per_run["year"].values[[0, -1]]

    def when(year: float) -> str:
        return f"{year:.0f} or later" if year == last else f"{year:.0f} or earlier" if year == first else f"{year:.0f}"

    early, usual, late = np.quantile(years, [(1 - COVERAGE) / 2, 0.5, (1 + COVERAGE) / 2], method="nearest")
    bounds = f"{COVERAGE:.0%} {interval_kind(result)} interval: {when(early)} to {when(late)}" if early < late else ""
    return [
        ("Year of the peak", when(usual), bounds),
        headline(result, f"Highest level, {first:.0f}–{last:.0f}", sizes, found.unit, bool(late == first)),
    ]


def answer_figures(
    result: xr.Dataset, found: Answer, wanted_year: float | None, threshold: float | None
) -> list[html.Element]:
    year = nearest_year(found.per_run["year"].values, wanted_year)
    figures = [year_headline(result, found, year), *peak_headlines(result, found)]
    if threshold is not None:
        above, level = found.per_run.sel(year=year).values > threshold, f"{threshold:,.12g}"
        figures.append((f"Chance above {level} in {year:g}", *chance_above(above, interval_kind(result))))
        rise = passing(found.per_run, threshold)
        fall = _median_year(years_of_fall(found.per_run, threshold), found.per_run["year"].values)
        if rise[0] != ALREADY:
            figures.append((f"Median year of passing {level}", *rise))
        if rise[0] == ALREADY or fall[0].isdecimal():
            figures.append((f"Median year of falling below {level}", *fall))
    return [*notices(other_year(wanted_year, year)), cards.key_figures(figures)]


def passing(per_run: xr.DataArray, threshold: float) -> tuple[str, str]:
    """The year by which half of the runs have been above a threshold or a capacity, and the chance that it comes."""
    return _median_year(first_years_above(per_run, threshold), per_run["year"].values)


def _median_year(firsts: np.ndarray, years: np.ndarray) -> tuple[str, str]:
    usual = np.quantile(firsts, 0.5, method="inverted_cdf")
    when = ALREADY if usual == years[0] else f"{usual:.0f}" if np.isfinite(usual) else f"Not by {years[-1]:.0f}"
    if len(firsts) == 1 or when == ALREADY:
        return when, ""
    return when, f"{chance_above(np.isfinite(firsts), '')[0]} chance by {years[-1]:.0f}"


def indicators_card(result: xr.Dataset, question: Query, wanted_year: float | None = None) -> html.Element:
    known = result["year"].values
    years = sorted({*shown_years(known), *known[known == wanted_year].tolist()})
    rows = []
    for found in _indicators(result, question):
        cells = [cards.two_lines(*estimate_in(found, year)) if year in found.per_run["year"] else "–" for year in years]
        name: list[Any] = [sentence_case(found.what), *([] if found.unit == "People" else [html.Small(found.unit)])]
        rows.append([html.Th(name, scope="row"), *cells])
    covers = f"Medians, with {COVERAGE:.0%} {interval_kind(result)} intervals. {result.attrs.get('interval_note', '')}"
    heading, header = f"{result.attrs['place']}: planning indicators", ["Indicator", *(f"{year:g}" for year in years)]
    note = covers if result.sizes["run"] > 1 else "From a single run, so without intervals."
    return cards.table_card(heading, header, rows, note, label="Planning indicators")


def indicators_table(result: xr.Dataset, question: Query) -> pd.DataFrame:
    """Every year of the indicators and of the chosen quantity, for the workbook."""
    frames = [
        pd.DataFrame({"indicator": what, "unit": unit, "year": runs["year"].values, **quantile_columns(runs.values)})
        for what, unit, runs in ((one.what, one.unit, one.per_run) for one in _indicators(result, question))
    ]
    return pd.concat(frames, ignore_index=True)


def shown_years(years: np.ndarray) -> list[float]:
    """The first and last, and up to three round years between."""
    for gap in (1, 2, 5, 10, 25, 50, 100):
        between = [year for year in years[1:-1].tolist() if year % gap == 0]
        if len(between) <= 3:
            break
    return [years[0].item(), *between, years[-1].item()]


def _indicators(result: xr.Dataset, question: Query) -> Iterator[Answer]:
    for quantity in dict.fromkeys((*INDICATORS, question.quantity)):
        # A regional run may not have kept every band.
        with suppress(InputError):
            yield answer(result, replace(question, quantity=quantity))


def chance_above(above: np.ndarray, kind: str) -> tuple[str, str]:
    if above.size == 1:
        return "Above" if above[0] else "Not above", "A single run gives no chance. Ask for more runs."
    runs = f"{above.sum():,} of {above.size:,} runs" + ", with the rates held fixed" * (kind == "chance")
    return sentence_case(chance(above.mean(), above.size)), runs
