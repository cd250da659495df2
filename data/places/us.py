"""The counties and states of the United States: earlier series, and from 2020 a single vintage."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data import sources
from data.forecast.changes import Change, followed
from data.forecast.history import history_of
from data.outlines.features import FEATURE_ID
from data.places import us_map
from data.places.ready import WHOLE, Dataset, Named, Ready, by_code, counts_in, of_areas
from engine.forecast.history import Events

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
_CENSUS, _LAST = 2020, 2024
_NOTES = (
    "The counts from 2020 are all of the Census Bureau's vintage 2024. What the census of 2020 corrected in each "
    "county is spread evenly over the years since 2010, so those of 2012 to 2017 are not as first published.",
)
_STATE_NOTES = {
    "02": "Alaska's boroughs have changed often, so some have a shorter past.",
    "08": "Adams, Boulder, Broomfield, Jefferson and Weld counties are one area, since the earlier counts join them.",
    _CONNECTICUT: "Connecticut's planning regions replace its counties. They begin in 2020, and have no outlines.",
    "30": "Gallatin and Park counties in Montana are one area, since the earlier counts join them.",
}


def directory() -> dict[str, str]:
    """Each county's area and name. Counties that are joined have one name, which lists them."""
    names = _totals().groupby("area")["CTYNAME"].agg(list)
    return {str(area): own[0] if len(own) == 1 else _joint_name(own) for area, own in names.items()}


def people() -> dict[str, int]:
    return {str(area): int(count) for area, count in _totals().groupby("area")[f"POPESTIMATE{_LAST}"].sum().items()}


def _joint_name(names: Sequence[str]) -> str:
    *first, last = (name.removesuffix(" County") for name in names)
    return f"{', '.join(first)} and {last} counties"


def _totals() -> pd.DataFrame:
    rows = pd.read_csv(sources.find(TOTALS), encoding="latin-1", dtype={"STATE": str, "COUNTY": str})
    rows = rows[rows["COUNTY"] != "000"]
    return rows.assign(area=(rows["STATE"] + rows["COUNTY"]).replace(us_map.JOINED))


def first_published(years: range) -> pd.DataFrame:
    """The counts of those years, as the Census Bureau and the NCHS gave them at the time."""
    files = [name for name in sources.files_of("us-counties") if "pop_fixed" in name and int(name[-8:-4]) in years]
    return pd.concat([counts_in([name], female="2").table.astype({"area": str}) for name in files])


def _counties() -> dict[str, Named]:
    earlier = first_published(range(_CENSUS + 1))
    later = by_code(counts_in(sources.files_of("us-2024"), role=f"YEAR=year:2:{_CENSUS}"))  # 1 is the census base
    later = later.replace({"area": us_map.JOINED})
    before, after = (rows[rows["year"] == _CENSUS].groupby("area")["count"].sum() for rows in (earlier, later))
    # As in intercensal estimates, the error of closure is spread over the decade, or it would pass for late growth.
    closure = (after / before.rename(index=us_map.RENAMED)).dropna()
    earlier = earlier[earlier["year"] < _CENSUS]
    factors = earlier["area"].replace(us_map.RENAMED).map(closure).fillna(1.0)
    counts = earlier["count"] * factors ** ((earlier["year"] - _CENSUS) / 10 + 1).clip(lower=0)
    return {WHOLE: counties_in(pd.concat([earlier.assign(count=counts.round()), later]))}


def counties_in(table: pd.DataFrame) -> Named:
    """Under today's codes, with their births, deaths and net migration."""
    areas = sorted(table["area"].unique())
    history = history_of(table, areas, [STATES[area[:2]] for area in areas])[0]
    history = followed(history, [Change(old, new) for old, new in us_map.RENAMED.items() if old in areas])
    sums, names = _totals().groupby("area").sum(numeric_only=True).reindex(areas), directory()

    def events(name: str) -> Events:
        years = np.arange(_CENSUS, _LAST)  # the Bureau names a year's events by the July in which it ends
        return Events(years, sums[[f"{name}{year + 1}" for year in years]].to_numpy(float).T)

    history = replace(history, births=events("BIRTHS"), deaths=events("DEATHS"), migration=events("NETMIG"))
    return history, [names.get(area, f"Former county {area}") for area in areas]


def _states(counties: Named) -> Named:
    history = counties[0]
    state_of = np.array([area[:2] for area in history.areas])
    members = (np.array(list(STATES))[:, None] == state_of).astype(float)
    people = np.einsum("sa,daxb->dsxb", members, history.people, optimize=True)
    states = replace(history, areas=tuple(STATES), people=people, regions=())
    return states.with_events(lambda given: Events(given.years, np.nan_to_num(given.counts) @ members.T)), [
        *STATES.values()
    ]


def _counties_of(state: str, counties: Named) -> Named:
    history, names = of_areas(counties, np.array([area[:2] == state for area in counties[0].areas]))
    return replace(history, regions=()), names


COUNTIES = Ready(
    "United States",
    "counties",
    "USA",
    "US Census Bureau and NCHS (public domain)",
    "1 July",
    _LAST,
    3139,
    Dataset("the United States", ["us-counties", "us-2024"], _counties),
    map="us-counties/geojson-counties-fips.json",
    code_on_map=FEATURE_ID,
    area_on_map=us_map.area_of,
    draw=us_map.draw,
    terms="They are in the public domain.",
    notes=(*_NOTES, *_STATE_NOTES.values()),
)
BY_STATE = replace(
    COUNTIES, divisions="states", fineness=len(STATES), select=_states, notes=_NOTES, area_on_map=lambda code: code[:2]
)


def state(code: str) -> Ready:
    notes = (*_NOTES, *filter(None, [_STATE_NOTES.get(code)]))
    ready = replace(COUNTIES, title=STATES[code], select=functools.partial(_counties_of, code), notes=notes, part=True)
    return replace(ready, map="", draw=None) if code == _CONNECTICUT else ready
