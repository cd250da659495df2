"""A tidy table of counts as a history: one set of bands for all dates, and gaps named."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data import limits
from data.lexicon.ages import OPEN
from data.tables.problems import listed
from engine.draws import Array
from engine.errors import InputError
from engine.forecast.ages import graduated, in_bands
from engine.forecast.history import TOP_AGE, Integers, ObservedCounts
from engine.forecast.parameters import DEFAULTS

_COARSE_TOP = 60  # a date whose ages end lower than this and than the others' counts only as a total
_ALL_AGES = np.zeros(1, np.int64)
# Survivors by age under a Gompertz law, assumed. It only fills a date's wider bands, which the forecast splits anew.
_SURVIVORS = np.exp(-np.exp((np.arange(TOP_AGE + 1) - 82) / 10))[None]
# Totals further than this from the nearest count by age are of other people; assumed.
_STEP, _GROWTH = 2.0, 1.06  # a factor, and one for each year between them


def history_of(
    table: pd.DataFrame, areas: Sequence[str], regions: Sequence[str] = ()
) -> tuple[ObservedCounts, list[str]]:
    """The history, and notes. `table` has the columns of `Counts.table`: area, year, sex, age, age_to and count.

    Beside counts by age, a year or an area with only totals keeps them, and borrows the ages of the nearest counts.
    """
    tops = table.groupby("year")["age"].max()
    coarse = tops.index[(tops < _COARSE_TOP) & (tops < tops.max())]
    is_total = table["year"].isin(coarse) | (table["age"] == 0) & (table["age_to"] == OPEN) & (tops.max() > 0)
    history = _by_age(table[~is_total] if is_total.any() else table, areas, regions)
    return _with_totals(history, table[is_total]) if is_total.any() else (history, [])


def _by_age(table: pd.DataFrame, areas: Sequence[str], regions: Sequence[str]) -> ObservedCounts:
    years = np.unique(table["year"].to_numpy()).astype(np.int64)
    ages = _cuts(table)
    limits.check_areas(len(areas), 2 * (TOP_AGE + 1), "Areas × sexes × ages")

    sexless = frozenset(table["year"][table["sex"] == "both"].unique().tolist())
    if len(sexless) < len(years) and not {"female", "male"} <= set(table["sex"].unique()):
        raise InputError("The counts are of one sex only. Add the other, or give the counts of both together.")
    dates = [rows for _, rows in table.groupby("year")]
    cuts = [np.intersect1d(_cuts(rows), ages) for rows in dates]
    people = np.stack([_one_date(rows, areas, own, ages) for rows, own in zip(dates, cuts, strict=True)])
    coarser = {year: own for year, own in zip(years.tolist(), cuts, strict=True) if len(own) < len(ages)}
    if not people.any():
        raise InputError("Every count is zero, so there is nobody to forecast.")
    if len(sexless) == len(years):
        people, sexless = people.sum(axis=2, keepdims=True), frozenset()
    counted = people.any(axis=(1, 2, 3))
    regions = tuple(regions) if any(regions) else ()
    return ObservedCounts(
        tuple(areas), years[counted], ages, people[counted], regions, sexless=sexless, coarser=coarser
    )


def _cuts(table: pd.DataFrame) -> Integers:
    """Where bands begin. A band without a row has nobody."""
    starts, ends = table["age"].unique(), table["age_to"].unique() + 1
    cuts = np.union1d([0, *starts], ends[ends < starts.max()]).astype(np.int64)
    return cuts[cuts <= TOP_AGE]


def _with_totals(history: ObservedCounts, table: pd.DataFrame) -> tuple[ObservedCounts, list[str]]:
    people, notes, unused = dict(zip(history.years.tolist(), history.people, strict=True)), [], []
    sexless, filled = set(history.sexless), set()
    for year, rows in table.groupby("year"):
        year, nearest = int(year), int(np.abs(history.years - year).argmin())
        totals = _one_date(rows, history.areas, _ALL_AGES, _ALL_AGES).sum(axis=(1, 2))
        cells = totals[:, None, None] * _mix_in(history, year)
        if year in people:
            people[year] = people[year] + cells
            filled |= {history.areas[area] for area in np.flatnonzero(cells.any(axis=(1, 2)))}
        elif year <= datetime.date.today().year and _are_same_people(history, nearest, year, totals):
            people[year] = cells
            sexless |= {year} if history.years[nearest] in history.sexless else set()
        else:
            unused.append(year)
    if unused:
        when = listed(unused, shown=str)
        notes.append(f"The totals of {when} are left out, since they lie ahead or don't fit the counts by age.")
    if filled:
        notes.append(f"Where {listed(sorted(filled))} has only a total, its ages are assumed from the other counts.")
    years = np.array(sorted(people))
    ageless = frozenset(people) - set(history.years.tolist())
    stacked = np.stack([people[year] for year in years])
    return replace(history, years=years, people=stacked, sexless=frozenset(sexless), ageless=ageless), notes


def _mix_in(history: ObservedCounts, year: int) -> Array:
    """Each area's shares by sex and age, on a line between its counts before and after, or else as the whole's."""
    mixes = history.people / np.maximum(history.totals, np.finfo(float).tiny)[..., None, None]
    whole = history.people[np.abs(history.years - year).argmin()].sum(axis=0)
    mix = np.broadcast_to(whole / whole.sum(), mixes.shape[1:]).copy()
    patterns, pattern_of = np.unique(history.totals.T > 0, axis=0, return_inverse=True)
    for number, dates in enumerate(patterns):
        if dates.any():
            areas = pattern_of.ravel() == number
            weights = [np.interp(year, history.years[dates], unit) for unit in np.eye(dates.sum())]
            mix[areas] = np.tensordot(weights, mixes[dates][:, areas], 1)
    return mix


def _are_same_people(history: ObservedCounts, date: int, year: int, totals: Array) -> bool:
    """Whether a year's totals are for most of the people of a date, and are not far from them."""
    counted = history.totals[date]
    shared = (totals > 0) & (counted > 0)
    if counted[shared].sum() <= counted.sum() / 2:
        return False
    ratio = totals[shared].sum() / counted[shared].sum()
    return bool(max(ratio, 1 / ratio) < _STEP * _GROWTH ** abs(year - history.years[date]))


def _one_date(rows: pd.DataFrame, areas: Sequence[str], own: Integers, ages: Integers) -> Array:
    """By area, sex and the bands `ages`, of which the date has `own`. Both sexes together are halved."""
    area, sex = pd.Categorical(rows["area"]), pd.Categorical(rows["sex"])
    first, last = (np.searchsorted(own, rows[column].to_numpy(), side="right") - 1 for column in ("age", "age_to"))
    spans, span_of = np.unique(first * len(own) + last, return_inverse=True)
    by_span = np.zeros((len(areas), 3, len(spans)))
    where = (
        pd.Index(areas).get_indexer(area.categories)[area.codes],
        pd.Index(["female", "male", "both"]).get_indexer(sex.categories)[sex.codes],
        span_of,
    )
    np.add.at(by_span, where, rows["count"].to_numpy(dtype=float))
    # An area whose bands are wider than the others' is given their ages within them.
    first, last = np.divmod(spans[:, None], len(own))
    covers = (first <= np.arange(len(own))) & (np.arange(len(own)) <= last)
    shares = covers * (by_span.sum(axis=(0, 1)) @ (covers & (first == last)) + np.finfo(float).eps)
    by_sex = by_span @ (shares / shares.sum(axis=1, keepdims=True))
    counts = by_sex[:, :2] + by_sex[:, 2:] / 2
    return counts if len(own) == len(ages) else in_bands(graduated(counts, own, _SURVIVORS, DEFAULTS), ages)
