"""The United Kingdom's local authorities, and Scotland's with their longer past."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data import sources
from data.forecast.history import history_of
from data.forecast.records import with_records
from data.places.ready import WHOLE, Dataset, Named, counts_in, named_in, of_areas, spliced
from engine.forecast.history import Events

RECODED = {"S12000046": "S12000049", "S12000044": "S12000050"}  # the map has Glasgow's and its neighbour's old codes
_NATIONS = {"E": "England", "W": "Wales", "S": "Scotland", "N": "Northern Ireland"}
# The authorities that were formed in 2020 to 2023, with the numbers of their districts.
_MERGED = {
    "E06000060": (4, 5, 6, 7),
    "E06000061": (150, 152, 153, 156),
    "E06000062": (151, 154, 155),
    "E06000063": (26, 28, 29),
    "E06000064": (27, 30, 31),
    "E06000065": (163, 164, 165, 166, 167, 168, 169),
    "E06000066": (187, 188, 189, 246),
}
_COLUMNS = {  # in the earlier file and in the later
    "births": {"births": "Births"},
    "deaths": {"deaths": "Deaths"},
    "arrivals": {"internal_in": "Internal Migration Inflow", "international_in": "International Migration Inflow"},
    "departures": {
        "internal_out": "Internal Migration Outflow",
        "international_out": "International Migration Outflow",
    },
}


def _authorities() -> dict[str, Named]:
    earlier, last = counts_in(["uk/mye22final.xlsx"], pick="sheet=MYEB1"), counts_in(["uk/mye24tablesuk.xlsx"])
    table = pd.concat([counts.table.astype({"area": str}) for counts in (earlier, last)])
    history = history_of(table, last.areas, [_NATIONS[area[0]] for area in last.areas])[0]
    return {WHOLE: (with_records(history, _components(last.areas, int(history.years[0]))), last.names)}


def _components(areas: Sequence[str], first: int) -> dict[str, Events]:
    """To mid-2018, and of the year to mid-2024. The office names a year's events by the June in which it ends."""
    wide = pd.read_csv(sources.find("uk/components_2001_2018.csv"), index_col=0).filter(regex=r"_\d{4}$")
    wide.columns = wide.columns.str.rsplit("_", n=1, expand=True)
    wide = wide.rename(index={f"E07000{old:03}": new for new, olds in _MERGED.items() for old in olds})
    wide = wide.groupby(level=0).sum().reindex(areas)
    last = pd.read_excel(sources.find("uk/mye24tablesuk.xlsx"), "MYE3", header=7, index_col=0).reindex(areas)
    years, events = np.array([*range(first, 2018), 2023]), {}
    for name, columns in _COLUMNS.items():
        earlier = sum(wide[column][[str(year + 1) for year in years[:-1]]].to_numpy(float) for column in columns)
        events[name] = Events(
            years, np.vstack([np.transpose(earlier), last[[*columns.values()]].sum(axis=1).astype(float)])
        )
    return events


AUTHORITIES = Dataset("the United Kingdom", ["uk"], _authorities)


def councils_to_2018() -> Named:
    return named_in(counts_in([name for name in sources.files_of("scotland") if name.endswith(".xlsx")]))


def _councils() -> dict[str, Named]:
    earlier, names = councils_to_2018()
    kingdom = AUTHORITIES.counted()
    later, own = of_areas(kingdom, np.array(kingdom[0].regions) == "Scotland")
    order = [own.index(name) for name in names]
    later = replace(later, people=later.people[:, order])
    history = spliced(earlier, later.at_dates(later.years > earlier.launch))
    return {WHOLE: (with_records(history, _components([later.areas[at] for at in order], 2001)), names)}


COUNCILS = Dataset("Scotland", ["scotland", "uk"], _councils)
