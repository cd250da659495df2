"""Households per person: the user's rates or assumed ones, scaled to any known households."""

from collections.abc import Mapping

import numpy as np

from data.areas.study import Study
from data.needs.rates import schedule_of
from data.plans.entries import Places, counts_in, entries_of, refuse_repeats
from data.tables import Table
from engine.areas.inputs import Schedule
from engine.plans.plan import Special
from engine.plans.special import without_special

# Assumed, by age: about what is usual in north-western Europe and North America.
_USUAL = {15: 0.0, 18: 0.05, 22: 0.27, 27: 0.44, 32: 0.52, 42: 0.56, 60: 0.59, 70: 0.63, 82: 0.70, 95: 0.55}


def headship_of(tables: Mapping[str, Table], study: Study, special: Special | None = None) -> Schedule:
    """From the tables `headship` and `households`. Special people live in no household."""
    places, top_age = Places(study), study.inputs.top_age
    people = without_special(study.inputs.population, special, study.start)
    usual = np.interp(np.arange(top_age + 1), list(_USUAL), list(_USUAL.values()))
    headship = Schedule(np.zeros(1, np.int64), np.tile(usual, (1, len(people), 1, 2, 1)))
    if (table := tables.get("headship")) is not None:
        table.require("age")
        entries = entries_of(table, table.numbers(table.require("rate"), 0, 1), places, top_age)
        refuse_repeats(table, entries)
        headship = schedule_of(entries, places, study, usual)
    if (table := tables.get("households")) is not None:
        known = entries_of(table, counts_in(table, table.require("count", "households"), 1), places, top_age, False)
        refuse_repeats(table, known)
        table.notes.append(f"Each place's latest households were taken for those of {study.start}.")
        expected = (people * headship.at(study.start)[0]).sum(axis=(1, 2, 3))
        levels, free = np.ones(len(people)), np.ones(len(people), bool)
        for place in np.unique(known.place).tolist():
            own, areas = known.where(known.place == place), places.all[place].areas
            left = own.value[own.year.argmax()] - (levels * expected)[areas[~free[areas]]].sum()
            areas = areas[free[areas]]
            if left > 0 and expected[areas].sum() > 0:
                levels[areas], free[areas] = left / expected[areas].sum(), False
        headship = Schedule(headship.years, headship.values * levels[:, None, None, None])
    return headship
