"""Recorded births, deaths and moves as part of a history."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from data.forecast.place import Place
from data.lexicon.ages import OPEN
from engine.forecast.history import TOP_AGE, Events, Integers, ObservedCounts
from engine.forecast.recorded_migration import recorded_change


def events_of(table: pd.DataFrame, positions: Integers | None, areas: int) -> Events:
    """Events by year, and by age where given. `positions` gives each row's area, or is None for those of the whole."""
    years, year_of = np.unique(table["year"].to_numpy(), return_inverse=True)
    where = (year_of, np.zeros_like(year_of) if positions is None else positions)
    counts = np.full((len(years), 1 if positions is None else areas), np.nan)
    counts[where] = 0.0
    np.add.at(counts, where, table["count"].to_numpy())
    aged = table[has_age := ((table["age"] > 0) | (table["age_to"] != OPEN)).to_numpy()]
    if aged.empty:
        return Events(years.astype(np.int64), counts)
    # Only the cuts that every year has, so that no band is guessed at.
    ages = np.union1d([0], reduce(np.intersect1d, [rows for _, rows in aged["age"].groupby(aged["year"])]))
    ages = ages[ages <= TOP_AGE].astype(np.int64)
    by_sex = set(aged["sex"]) == {"female", "male"}
    cells = (
        *(index[has_age] for index in where),
        by_sex * (aged["sex"] == "male").to_numpy(int),
        np.searchsorted(ages, aged["age"], side="right") - 1,
    )
    by_age = np.full((*counts.shape, 1 + by_sex, len(ages)), np.nan)
    by_age[cells[:2]] = 0.0
    np.add.at(by_age, cells, aged["count"].to_numpy())
    return Events(years.astype(np.int64), counts, ages, by_age)


def with_records(history: ObservedCounts, given: Mapping[str, Events]) -> ObservedCounts:
    """Any two of arrivals, departures and net migration give the third."""
    events: dict[str, Any] = dict(given)
    for name, first, sign, second in (
        ("migration", "arrivals", -1, "departures"),
        ("arrivals", "migration", 1, "departures"),
        ("departures", "arrivals", -1, "migration"),
    ):
        if name not in given and first in given and second in given:
            events[name] = _sum(given[first], sign, given[second])
    return replace(history, **events)


def _sum(first: Events, sign: int, second: Events) -> Events | None:
    one, other = first.in_years(np.isin(first.years, second.years)), second.in_years(np.isin(second.years, first.years))
    if not one or not other or one.counts.shape != other.counts.shape:
        return None
    total = Events(one.years, one.counts + sign * other.counts)
    if one.ages is None or other.ages is None or one.by_age is None or other.by_age is None:
        return total
    ages = np.intersect1d(one.ages, other.ages)
    a, b = (np.add.reduceat(by, own.searchsorted(ages), axis=-1) for _, _, own, by in (one, other))  # type: ignore
    if a.shape != b.shape:
        a, b = a.sum(axis=2, keepdims=True), b.sum(axis=2, keepdims=True)
    return total._replace(ages=ages, by_age=a + sign * b)


def with_earlier_totals(place: Place) -> Place:
    """Births, deaths and migration before the first count give the totals of those years, and so a trend."""
    history = place.history
    years, totals = [int(history.years[0])], [history.totals[0]]
    while True:
        earlier = totals[0] - recorded_change(history, np.array([years[0] - 1, years[0]]))[0]
        earlier = np.where((totals[0] > 0) & (earlier > 0), earlier, 0.0)
        if earlier.sum() <= totals[0].sum() / 2:
            break
        years, totals = [years[0] - 1, *years], [earlier, *totals]
    if not (added := years[:-1]):
        return place
    people = history.people[0] * (np.array(totals[:-1]) / np.maximum(totals[-1], 1e-9))[..., None, None]
    history = replace(
        history,
        years=np.concatenate([added, history.years]),
        people=np.concatenate([people, history.people]),
        ageless=history.ageless | set(added),
        sexless=history.sexless | set(added if years[-1] in history.sexless else ()),
    )
    note = f"The totals before {years[-1]} are worked back from the recorded births, deaths and migration."
    return replace(place, history=history, notes=(*place.notes, note))
