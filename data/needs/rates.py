"""Rows of rates per person as a schedule."""

import numpy as np

from data.areas.study import Study
from data.plans.entries import Places
from engine.areas.inputs import Schedule
from engine.draws import Array
from engine.plans.plan import Entries


def schedule_of(entries: Entries, places: Places, study: Study, elsewhere: Array | float) -> Schedule:
    """A row holds from its year on, and a first row also before. An area's rows win over its region's and the whole's.

    Ages without a row have no rate. `elsewhere` holds in the areas that no row names.
    """
    years = np.unique(entries.year)
    rates = np.zeros((len(years), len(study.names), 1, 2, study.inputs.top_age + 1)) + elsewhere
    for place in np.unique(entries.place)[::-1].tolist():
        own, areas = entries.where(entries.place == place), places.all[place].areas
        rates[:, areas] = 0.0
        for row in own.year.argsort().tolist():
            since = int(np.searchsorted(years, own.year[row])) * (own.year[row] > own.year.min())
            rates[(slice(since, None), areas, slice(None), *own.cells(row))] = own.value[row]
    return Schedule(years, rates)
