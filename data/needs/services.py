"""Rates per person of pupils, workers, care places and the user's own services, and the capacities that they meet."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from data.areas.study import Study
from data.lexicon.text import fold
from data.needs.rates import schedule_of
from data.plans.entries import Places, counts_in, entries_of, refuse_repeats
from data.tables import Table
from data.tables.problems import quoted
from engine.areas.bands import Band
from engine.areas.inputs import Schedule

HOUSEHOLDS, DWELLINGS = "Households", "Dwellings needed"
LABOUR_FORCE, JOBS = "Labour force", "Jobs that could be filled"
MOST_SERVICES = 16
# The usual ages of the first three levels of ISCED 2011.
STAGES = {"Primary pupils": Band(6, 11), "Lower secondary pupils": Band(12, 14), "Upper secondary pupils": Band(15, 17)}
# Assumed: about what is usual in high-income countries. Straight lines between these ages, for women and for men.
_SLOPING = {
    LABOUR_FORCE: (
        {14: 0, 17: 0.25, 22: 0.65, 27: 0.79, 52: 0.80, 57: 0.72, 62: 0.48, 67: 0.15, 72: 0.06, 80: 0},
        {14: 0, 17: 0.25, 22: 0.72, 27: 0.89, 42: 0.92, 52: 0.89, 57: 0.83, 62: 0.60, 67: 0.24, 72: 0.11, 80: 0},
    ),
    "Care places": (
        {64: 0, 70: 0.006, 77: 0.02, 82: 0.055, 87: 0.13, 92: 0.26, 97: 0.38},
        {64: 0, 70: 0.006, 77: 0.016, 82: 0.035, 87: 0.075, 92: 0.15, 97: 0.24},
    ),
}
USUAL = (*STAGES, *_SLOPING)


@dataclass(frozen=True)
class Services:
    rates: dict[str, Schedule]
    own: tuple[str, ...]  # those whose rates the user gave
    capacities: list[tuple[str, list[int], float]]  # a need, the areas that share it, and how many it holds


def services_of(tables: Mapping[str, Table], study: Study) -> Services:
    """The rows of a service in `services` take the place of its assumed rates. Another name adds a service."""
    places, ages = Places(study), np.arange(study.inputs.top_age + 1)
    rates = {
        name: Schedule.constant((ages >= first) & (ages <= (last or first))) for name, (first, last) in STAGES.items()
    }
    rates |= {
        name: Schedule.constant([np.interp(ages, list(curve), list(curve.values())) for curve in curves])
        for name, curves in _SLOPING.items()
    }
    own: list[str] = []
    if (table := tables.get("services")) is not None:
        table.require("age")
        names = _named(table, [HOUSEHOLDS, DWELLINGS, *rates])
        table.report(np.isin(names, [HOUSEHOLDS, DWELLINGS]), "these follow from the tables headship and vacancy.")
        entries = entries_of(table, table.numbers(table.require("rate"), 0, 1000), places, ages[-1])
        refuse_repeats(table, entries, np.unique(names, return_inverse=True)[1])
        own = [name for name in dict.fromkeys(names.tolist()) if name not in (HOUSEHOLDS, DWELLINGS)]
        table.report(np.isin(names, own[MOST_SERVICES:]), f"a run takes up to {MOST_SERVICES} services. Remove some.")
        for name in own[:MOST_SERVICES]:
            elsewhere = rates[name].values[0] if name in rates else 0.0
            rates[name] = schedule_of(entries.where(names == name), places, study, elsewhere)
    capacities = []
    if (table := tables.get("capacities")) is not None:
        known = [HOUSEHOLDS, DWELLINGS, *rates, JOBS]
        names = _named(table, known)
        table.report(~np.isin(names, known), lambda row: f"{quoted(names[row])} is none of {', '.join(known)}.")
        counts = counts_in(table, table.require("count", "capacity", "places"), 0)
        entries = entries_of(table, counts, places, ages[-1], by_age=False)
        table.report(entries.year > 0, "a capacity holds for all years. Remove the year.")
        refuse_repeats(table, entries, np.unique(names, return_inverse=True)[1])
        rows = zip(names.tolist(), entries.place.tolist(), entries.value.tolist(), strict=True)
        capacities = [(name, places.all[place].areas.tolist(), count) for name, place, count in rows]
    return Services(rates, tuple(own), capacities)


def _named(table: Table, known: list[str]) -> np.ndarray:
    """Each row's service, spelt as it is known or was first written."""
    cells, spellings = table.cells[table.require("service", "need")], {fold(name): name for name in known}
    table.report(cells.equals(""), "the service has no name.")
    return np.array([spellings.setdefault(fold(text), text[:60]) for text in cells.texts])[cells.codes]
