"""The tables of vacancy, household size and newcomers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.areas.study import Study
from data.counts import Choices
from data.plans.entries import Places, entries_of, refuse_repeats
from data.tables import Table
from data.tidy.audit import check_beside_people
from data.tidy.table import LongTable
from engine.areas.inputs import Schedule
from engine.draws import Array
from engine.plans.housing import usual_newcomers
from engine.plans.plan import Homes

USUAL_VACANCY = 0.03


def homes_of(tables: Mapping[str, Table], study: Study, headship: Schedule) -> Homes:
    places = Places(study)
    vacant, size = Schedule.constant(USUAL_VACANCY), Schedule.constant(np.nan)
    if (table := tables.get("vacancy")) is not None:
        vacant = shares_by_area(table, places, study, USUAL_VACANCY)
    if (table := tables.get("household_size")) is not None:
        sizes = table.numbers("size", minimum=1, maximum=20)
        size = rates_by_area(table, sizes, places, study, np.nan)
    return Homes(headship, vacant, size)


def shares_by_area(table: Table, places: Places, study: Study, otherwise: float) -> Schedule:
    """Of a rate that must stay below 1, such as vacancy or unemployment."""
    rates = table.numbers("rate", minimum=0)
    table.report(rates >= 1, lambda row: f"the rate is {rates[row]:g}. Write a share, such as 0.04 or 4%.")
    return rates_by_area(table, rates, places, study, otherwise)


def rates_by_area(table: Table, values: Array, places: Places, study: Study, otherwise: float) -> Schedule:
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


def check_households(table: LongTable, places: Places, choices: Choices) -> None:
    """Beside the people who live in them."""
    entries = entries_of(table, table.values(), places, 0)
    given = pd.Series(entries.value).groupby([entries.year, entries.place]).first().unstack()
    if not table.problems and given.notna().any(axis=None):
        people = places.people[given.columns]
        given.columns = [places.all[place].name for place in given.columns]
        check_beside_people(table, given, people, choices)


def read_newcomers(table: Table, places: Places, top_age: int) -> Array:
    """Shares by sex and age. Within a band they follow the usual newcomers."""
    entries = entries_of(table, table.numbers("share", minimum=0), places, top_age)
    refuse_repeats(table, entries)
    table.report(entries.place != places.whole, "newcomers are alike in all areas. Remove the area.")
    table.report(np.arange(len(table)) < (entries.value == 0).all(), "every share is zero. Give some ages a share.")
    usual, shares = usual_newcomers(top_age + 1) + 1e-9, np.zeros((2, top_age + 1))
    for row in range(len(entries)):
        cells = entries.cells(row)
        shares[cells] += entries.value[row] * usual[cells] / usual[cells].sum()
    return shares / max(shares.sum(), 1e-300)
