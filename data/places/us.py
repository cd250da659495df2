"""The counties and states of the United States: counts by age up to 2022, and totals up to 2024."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data import sources
from data.forecast.changes import Change, followed
from data.forecast.history import history_of
from data.forecast.later_totals import with_totals
from data.forecast.place import Place
from data.places import us_map
from data.places.ready import Named, Ready, counts_in
from engine.draws import Array
from engine.forecast.history import Events, History

TOTALS = "us-counties/co-est2024-alldata.csv"
_STATES = (
    "01 Alabama,02 Alaska,04 Arizona,05 Arkansas,06 California,08 Colorado,09 Connecticut,10 Delaware,"
    "11 District of Columbia,12 Florida,13 Georgia,15 Hawaii,16 Idaho,17 Illinois,18 Indiana,19 Iowa,20 Kansas,"
    "21 Kentucky,22 Louisiana,23 Maine,24 Maryland,25 Massachusetts,26 Michigan,27 Minnesota,28 Mississippi,"
    "29 Missouri,30 Montana,31 Nebraska,32 Nevada,33 New Hampshire,34 New Jersey,35 New Mexico,36 New York,"
    "37 North Carolina,38 North Dakota,39 Ohio,40 Oklahoma,41 Oregon,42 Pennsylvania,44 Rhode Island,"
    "45 South Carolina,46 South Dakota,47 Tennessee,48 Texas,49 Utah,50 Vermont,51 Virginia,53 Washington,"
    "54 West Virginia,55 Wisconsin,56 Wyoming"
)
STATES = {entry[:2]: entry[3:] for entry in _STATES.split(",")}
_CONNECTICUT = "09"
_LATER = (2023, 2024)
_AFTER_THE_PANDEMIC = 2022
_NOTES = (
    "Counts by age and sex end in 2022. Those of 2023 and 2024 are projected from them, and meet the Census Bureau's "
    "totals.",
    "The counts of 2012 to 2020 were carried on from the census of 2010. Later ones rest on that of 2020.",
)
_STATE_NOTES = {
    "02": "Alaska's boroughs have changed often, so some have a shorter past.",
    "08": "Adams, Boulder, Broomfield, Jefferson and Weld counties are one area, since the counts by age join them.",
    _CONNECTICUT: "Connecticut's planning regions replace its counties. They begin in 2021, and have no outlines.",
    "30": "Gallatin and Park counties in Montana are one area, since the counts by age join them.",
}


def directory() -> dict[str, str]:
    """Each county's area and name. Counties that are joined have one name, which lists them."""
    names = _totals().groupby("area")["CTYNAME"].agg(list)
    return {str(area): own[0] if len(own) == 1 else _joint_name(own) for area, own in names.items()}


def _joint_name(names: Sequence[str]) -> str:
    *first, last = (name.removesuffix(" County") for name in names)
    return f"{', '.join(first)} and {last} counties"


def _totals() -> pd.DataFrame:
    rows = pd.read_csv(sources.find(TOTALS), encoding="latin-1", dtype={"STATE": str, "COUNTY": str})
    rows = rows[rows["COUNTY"] != "000"]
    return rows.assign(area=(rows["STATE"] + rows["COUNTY"]).replace(us_map.JOINED))


def _counted(ready: Ready) -> Named:
    dates = [counts_in([name], female="2").table for name in ready.files if name not in (TOTALS, ready.map)]
    table = pd.concat([date.astype({"area": str}) for date in dates])
    areas = sorted(table["area"].unique())
    history = history_of(table, areas, [STATES[area[:2]] for area in areas])[0]
    renamed = [Change(old, new) for old, new in us_map.RENAMED.items() if old in areas]
    names = directory()
    return followed(history, renamed), [names.get(area, f"Former county {area}") for area in areas]


def _brought_up(history: History, names: Sequence[str], by: pd.Series) -> Named:
    """With the later totals, births and deaths, summed `by` the history's areas."""
    sums = _totals().groupby(by).sum(numeric_only=True).reindex(list(history.areas))

    def events(name: str, first: int) -> Events:
        years = np.arange(first, _LATER[-1])  # the Bureau names a year's events by the July in which it ends
        return Events(years, sums[[f"{name}{year + 1}" for year in years]].to_numpy(float).T)

    history = replace(history, births=events("BIRTHS", 2020), deaths=events("DEATHS", _AFTER_THE_PANDEMIC))
    totals: dict[int, Array] = {year: sums[f"POPESTIMATE{year}"].to_numpy(float) for year in _LATER}
    return with_totals(Place("", "", history, tuple(names), country="USA"), totals).history, names


def _counties(ready: Ready) -> Named:
    return _brought_up(*_counted(ready), _totals()["area"])


def _states(ready: Ready) -> Named:
    history = COUNTIES.counted()[0]
    state_of = np.array([area[:2] for area in history.areas])
    members = (np.array(list(STATES))[:, None] == state_of).astype(float)
    births, deaths = (
        given and Events(given.years, np.nan_to_num(given.counts) @ members.T)
        for given in (history.births, history.deaths)
    )
    people = np.einsum("sa,daxb->dsxb", members, history.people, optimize=True)
    return History(tuple(STATES), history.years, history.ages, people, (), births, deaths), list(STATES.values())


def _counties_of(state: str, ready: Ready) -> Named:
    history, names = COUNTIES.counted()
    kept = np.array([area[:2] == state for area in history.areas])
    return replace(history.of_areas(kept), regions=()), np.array(names)[kept].tolist()


COUNTIES = Ready(
    "United States",
    "counties",
    "USA",
    "US Census Bureau and NCHS (public domain)",
    "1 July",
    ["us-counties"],
    "us-counties/geojson-counties-fips.json",
    notes=(*_NOTES, *_STATE_NOTES.values()),
    derived=frozenset(_LATER),
    read=_counties,
    draw=us_map.draw,
)
BY_STATE = replace(COUNTIES, divisions="states", notes=_NOTES, read=_states)


def state(code: str) -> Ready:
    notes = (*_NOTES, *filter(None, [_STATE_NOTES.get(code)]))
    read, outlines = functools.partial(_counties_of, code), "" if code == _CONNECTICUT else COUNTIES.map
    return replace(COUNTIES, title=STATES[code], map=outlines, notes=notes, read=read)
