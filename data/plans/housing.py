"""The tables of dwellings, vacancy, household size and newcomers."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.areas.study import Study
from data.plans.entries import (
    Places,
    counts_in,
    entries_of,
    made_long,
    need_years,
    refuse_repeats,
    some_rows,
    years_across,
)
from data.tables import Table
from data.tables.labels import parse_year
from engine.areas.inputs import Schedule
from engine.draws import Array
from engine.plans.housing import usual_newcomers
from engine.plans.plan import Homes

USUAL_VACANCY = 0.03
_TREND = re.compile("trend", re.IGNORECASE)
_COUNT = ("count", "dwellings", "net additions", "net dwellings", "homes", "units", "completions")


def homes_of(tables: Mapping[str, Table], study: Study, headship: Schedule) -> Homes:
    places = Places(study)
    vacant, size = Schedule.constant(USUAL_VACANCY), Schedule.constant(np.nan)
    if (table := tables.get("vacancy")) is not None:
        rates = table.numbers(table.require("rate", "vacancy", "vacancy rate", "share"), minimum=0)
        table.report(rates >= 1, lambda row: f"the rate is {rates[row]:g}. Write a share, such as 0.04 or 4%.")
        vacant = _by_area(table, rates, places, study, USUAL_VACANCY)
    if (table := tables.get("household_size")) is not None:
        sizes = table.numbers(table.require("size", "household size", "count"), minimum=1, maximum=20)
        size = _by_area(table, sizes, places, study, np.nan)
    return Homes(headship, vacant, size)


def _by_area(table: Table, values: Array, places: Places, study: Study, otherwise: float) -> Schedule:
    """Straight lines between the years given. An area's own rows win over its region's, and those over the whole's."""
    entries = entries_of(table, values, places, study.inputs.top_age, by_age=False)
    refuse_repeats(table, entries)
    dated = entries.year[entries.year > 0]
    years = np.arange(dated.min(), dated.max() + 1) if len(dated) else np.zeros(1, np.int64)
    filled = np.full((len(years), len(study.names)), otherwise)
    for place in np.unique(entries.place)[::-1]:
        own = entries.where(entries.place == place)
        dates = np.where(own.year > 0, own.year, study.start)
        filled[:, places.all[place].areas] = np.interp(years, np.sort(dates), own.value[dates.argsort()])[:, None]
    return Schedule(years, filled[..., None, None, None])


def read_dwellings(table: Table, places: Places, study: Study) -> Schedule:
    """Sites add up. A region's dwellings are shared, by their people, among its areas that have no rows."""
    across, table = [parse_year(name) for name in years_across(table)], made_long(table)
    column = table.require(*_COUNT)
    counts, given = np.full(len(table), np.nan), ~table.cells[column].matches(_TREND)
    if given.any():
        counts[given] = counts_in(some_rows(table, given), column, -1e8, 1e8)
    entries = entries_of(table, counts, places, study.inputs.top_age, by_age=False)
    need_years(table, entries)
    sites = table.cells[site].codes if (site := table.find("site", "site name")) else np.zeros(len(table), int)
    refuse_repeats(table, entries, sites)
    rows = pd.DataFrame({"place": entries.place, "site": sites, "year": entries.year, "count": counts})
    rows = rows.fillna({"count": np.inf}).drop_duplicates(["place", "site", "year"])  # "trend" is no gap to fill
    series = rows.pivot(index="year", columns=["place", "site"], values="count")
    if across:
        series = series.reindex(across).fillna(0.0).reindex([*sorted(across), max(across) + 1])
        table.notes.append(f"With the years across, an empty cell is 0, and the trend takes over after {max(across)}.")
    else:
        series = series.ffill()
    by_place = series.replace(np.inf, np.nan).T.groupby(level="place").sum(min_count=1)
    years = np.array([series.index[0] - 1, *series.index])
    dwellings, free = np.full((len(years), len(study.names)), np.nan), np.ones(len(study.names), bool)
    sizes = study.inputs.population.sum(axis=(1, 2, 3)) + 1e-9
    for number, additions in zip(by_place.index, by_place.to_numpy(), strict=True):
        place = places.all[number]
        areas = place.areas[free[place.areas]]
        dwellings[1:, areas] = np.outer(additions, sizes[areas] / sizes[areas].sum())
        free[areas] = False
        if len(place.areas) > 1:
            shared = (
                f"are shared, by their people, among the {len(areas):,} of its areas that have no rows of their own"
            )
            table.notes.append(f"The dwellings of {place.name} {shared if len(areas) else 'are left out as a total'}.")
    return Schedule(years, dwellings[..., None, None, None])


def read_newcomers(table: Table, places: Places, top_age: int) -> Array:
    """Shares by sex and age. Within a band they follow the usual newcomers."""
    table.require("age")
    entries = entries_of(table, table.numbers(table.require("share", "count"), minimum=0), places, top_age)
    refuse_repeats(table, entries)
    table.report(entries.place != places.whole, "newcomers are alike in all areas. Remove the area.")
    table.report(np.arange(len(table)) < (entries.value == 0).all(), "every share is zero. Give some ages a share.")
    usual, shares = usual_newcomers(top_age + 1) + 1e-9, np.zeros((2, top_age + 1))
    for row in range(len(entries)):
        cells = entries.cells(row)
        shares[cells] += entries.value[row] * usual[cells] / usual[cells].sum()
    return shares / max(shares.sum(), 1e-300)
