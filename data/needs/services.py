"""Rates per person of pupils, workers, care places and the user's own services, and the capacities that they meet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from data.areas.study import Study
from data.lexicon.text import fold
from data.lexicon.words import Words, is_total
from data.needs.rates import schedule_of
from data.needs.rolls import Rolls
from data.plans.entries import Places, counts_in, entries_of, refuse_repeats
from data.tables import Table
from data.tables.grid import Column
from data.tables.problems import listed, quoted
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
ROLL = "School roll"  # in the table capacities: the roll of the row's area
_OF_SCHOOLS = Words("pupil* *school*")
_OF_STAGES = Words(
    "pupil* *school* student* primary secondary elementary middle high junior* infant* senior sixth stage grade*",
    "*schule* *schüler* *stufe élève* école* primaire collège* lycée* alumn* primaria secundaria *skole*",
    "*skola* *koulu*",
)
_BESIDE_STAGES = Words("meal* lunch* bus* transport* nurs* club* special pre preschool* dent* vaccin* care")
_COMPULSORY, _ADULT = slice(7, 18), slice(22, None)  # ages


class SchoolCapacity(NamedTuple):
    school: str
    grades: str  # as written, or "" for all
    ages: tuple[int, int]
    room: float


@dataclass(frozen=True)
class Services:
    rates: dict[str, Schedule]
    own: tuple[str, ...]  # those whose rates the user gave
    capacities: list[tuple[str, list[int], float]]  # a need, the areas that share it, and how many it holds
    stages: tuple[str, ...] = ()  # the services that are stages of school
    of_schools: tuple[SchoolCapacity, ...] = ()

    @property
    def bands(self) -> list[Band]:
        """Of the stages, which runs keep apart so that their bands are exact."""
        ages = [
            np.flatnonzero(self.rates[name].values.any(axis=(0, 1, 2, 3))) for name in self.stages if name in self.own
        ]
        return [Band(int(own[0]), int(own[-1])) for own in ages if len(own)]


def are_pupils(need: str) -> bool:
    return _OF_SCHOOLS.within(need)


def services_of(tables: Mapping[str, Table], study: Study, rolls: Rolls | None = None) -> Services:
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
    table, needs = tables.get("capacities"), [HOUSEHOLDS, DWELLINGS, *rates, JOBS]
    capacities, of_schools = ([], []) if table is None else _capacities(table, places, needs, rolls or Rolls())
    stages = [name for name in own if name in STAGES or _is_stage(name, rates[name])]
    rates = _with_own_stages(rates, stages, {name for name, *_ in capacities})
    stages = [name for name in rates if name in (*STAGES, *stages)]
    return Services(rates, tuple(own), capacities, tuple(stages), tuple(of_schools))


def _is_stage(name: str, rates: Schedule) -> bool:
    """It is named as one, and takes most children of some school age, and no adults."""
    by_age = rates.values.max(axis=(0, 1, 2, 3))
    is_named = _OF_STAGES.within(name) and not _BESIDE_STAGES.within(name)
    return is_named and by_age[_COMPULSORY].max(initial=0) >= 0.5 and not by_age[_ADULT].any()


def _with_own_stages(rates: dict[str, Schedule], own: list[str], with_capacity: set[str]) -> dict[str, Schedule]:
    """In their areas, stages of new names replace all the assumed ones, and those of usual names any that they overlap.

    An assumed stage with a capacity stays.
    """
    taken = {name: rates[name].values.max(axis=(0, 2, 3)) > 0 for name in own}  # by area and age
    kept = dict(rates)
    for name in [name for name in STAGES if own and name not in own and name not in with_capacity]:
        ages = rates[name].values.any(axis=(0, 1, 2, 3))
        replaced = np.any(
            [(cells & ages if other in STAGES else cells).any(axis=1) for other, cells in taken.items()], axis=0
        )
        if replaced.all():
            del kept[name]
        elif replaced.any():
            kept[name] = Schedule(rates[name].years, rates[name].values * ~replaced[:, None, None, None])
    return kept


def _capacities(
    table: Table, places: Places, needs: list[str], rolls: Rolls
) -> tuple[list[tuple[str, list[int], float]], list[SchoolCapacity]]:
    """Those of needs, and those of schools, which stand in the place of a service."""
    schools = {school.name: school for school in rolls.schools}
    known = [*rolls.closed, *schools, *[ROLL] * bool(schools), *needs]
    names = _named(table, known)
    counts = counts_in(table, table.require("count", "capacity", "places"), 0)
    entries = entries_of(table, counts, places, 0, by_age=False)
    grades = table.cells[column] if (column := table.find("grade")) else Column.of([""] * len(table))
    table.report(entries.year > 0, "a capacity holds for all years. Remove the year.")
    of_area = np.array([places.all[place].name for place in entries.place.tolist()], object)
    names = np.where((names == ROLL) & bool(schools), of_area, names)
    is_need, is_school = np.isin(names, needs), np.isin(names, [*schools, *rolls.closed])
    others = f", nor a school of the rolls, such as {quoted(next(iter(schools)))}" if schools else ""
    table.report(~is_need & ~is_school, lambda row: f"{quoted(names[row])} is none of {', '.join(needs)}{others}.")
    table.report(is_need & ~grades.equals(""), "only a school's capacity can be that of a grade. Remove the grade.")
    # A school has one capacity, wherever it stands.
    located = replace(entries, place=np.where(is_need, entries.place, 0))
    refuse_repeats(table, located, np.unique(names.astype(str), return_inverse=True)[1], grades.codes)
    of_needs, of_schools, unknown = [], [], np.zeros(len(table), bool)
    for row, (name, place, count) in enumerate(zip(names.tolist(), entries.place, counts.tolist(), strict=True)):
        if is_need[row]:
            of_needs.append((name, places.all[place].areas.tolist(), count))
        elif name in schools:
            label, own = "" if is_total(grades[row]) else grades[row], schools[name].ages
            ages = rolls.grades_in(label) if label else (int(own[0]), int(own[-1]))
            if ages and ((ages[0] <= own) & (own <= ages[1])).any():
                of_schools.append(SchoolCapacity(name, label, ages, count))
            else:
                unknown[row] = True
    table.report(
        unknown,
        lambda row: (
            f"{quoted(names[row])} has no grade {quoted(grades[row])}. "
            f"Write one of {listed(schools[names[row]].grades)}, or a range such as 1-6."
        ),
    )
    return of_needs, of_schools


def _named(table: Table, known: list[str]) -> np.ndarray:
    """Each row's service, spelt as it is known or was first written."""
    cells, spellings = table.cells[table.require("service", "need", "school")], {fold(name): name for name in known}
    table.report(cells.equals(""), "the service has no name.")
    return np.array([spellings.setdefault(fold(text), text[:60]) for text in cells.texts], object)[cells.codes]
