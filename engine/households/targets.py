"""The people that the households are to hold, zone by zone. A zone is an area, or several that are counted as one."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.draws import Array
from engine.households.attributes import Selection
from engine.households.population import gather
from engine.households.raking import multipliers
from engine.households.sample import Sample

_SLACK = 1e-3  # of a cell: enough that one which the sample cannot fill gives way to the zone's total


@dataclass(frozen=True)
class ZoneTargets:
    """Between the years that a zone has, its people lie on a straight line. After its last, it has no target."""

    zones: tuple[str, ...]
    zone_of: NDArray[np.int32]  # by area; len(zones) for an area without targets
    cell_of: NDArray[np.int32]  # by sex and single age
    years: NDArray[np.int64]
    people: Array  # year, zone, cell; NaN in a year that the zone lacks
    births: Array | None = None  # year, zone: in the year that follows
    deaths: Array | None = None

    def zones_of(self, persons: Selection) -> NDArray[np.int32]:
        return gather(self.zone_of, persons.values("area"))

    def cells_of(self, persons: Selection) -> NDArray[np.int32]:
        return self.cell_of[persons.values("sex"), persons.values("age")]

    def at(self, date: float) -> Array:
        """By zone and cell; NaN for a zone whose years all lie on one side of the date."""
        people = np.full(self.people.shape[1:], np.nan)
        for zone, by_year in enumerate(self.people.swapaxes(0, 1)):
            given = ~np.isnan(by_year[:, 0])
            years, by_year = self.years[given], by_year[given]
            if years[0] <= date <= years[-1]:
                before, share = divmod(float(np.interp(date, years, np.arange(len(years)))), 1)
                after = min(int(before) + 1, len(years) - 1)
                people[zone] = (1 - share) * by_year[int(before)] + share * by_year[after]
        return people

    def starting_from(self, everyone: Selection, people_per_agent: float) -> "ZoneTargets":
        """The same in agents, and leading from the population at hand."""
        zones, cells = self.people.shape[1:]
        codes = self.zones_of(everyone) * cells + self.cells_of(everyone)
        present = np.bincount(codes, minlength=(zones + 1) * cells).reshape(-1, cells)[:zones]
        later = self.years > everyone.year
        births, deaths = (
            None if counts is None else counts[self.years >= everyone.year] / people_per_agent
            for counts in (self.births, self.deaths)
        )
        people = np.vstack((present[None].astype(float), self.people[later] / people_per_agent))
        years = np.append(round(everyone.year), self.years[later])
        return replace(self, years=years, people=people, births=births, deaths=deaths)


def reweighted(sample: Sample, targets: ZoneTargets, year: int) -> Sample:
    """The sample with the weights that meet that year's targets, in the zones that have some."""
    persons, weight = sample.persons, sample.households["weight"].copy()
    zone_of_home = targets.zone_of[sample.households["area"]]
    cells = targets.cell_of[persons["sex"], persons["age"]]
    for zone, wanted in enumerate(targets.at(year)):
        homes = np.flatnonzero((zone_of_home == zone) & (weight > 0))
        if len(homes) and wanted.sum() > 0:
            inside = np.isin(persons["home"], homes)
            counts = members_by_cell(np.searchsorted(homes, persons["home"][inside]), cells[inside], len(wanted))
            sizes = counts[:, -1]
            weight[homes] *= wanted.sum() / (weight[homes] @ sizes)
            slack = np.append(_SLACK * (wanted + wanted.mean()), 1e-9)
            found = multipliers(weight[homes], counts, np.append(wanted, wanted.sum()), slack, sizes)
            weight[homes] *= np.exp(counts @ found / sizes)
    return replace(sample, households={**sample.households, "weight": weight})


def members_by_cell(home: NDArray[np.integer], cell: NDArray[np.integer], cells: int) -> Array:
    """A row for each of the households 0, 1, 2 and so on. The last column is their size."""
    counts = np.bincount(home * cells + cell, minlength=(home.max() + 1) * cells).reshape(-1, cells)
    return np.column_stack((counts, counts.sum(axis=1))).astype(float)
