"""A plan's tables as the engine's plan. Every problem is found in one pass, and raised together."""

import contextlib
from collections.abc import Iterator, MutableMapping
from dataclasses import replace

import numpy as np

from data.areas.study import Study
from data.counts import NO_CHOICES, Choices
from data.needs.headship import headship_of
from data.needs.rolls import Catchments, Rolls, read_rolls
from data.plans.adjustments import read_adjustments
from data.plans.dwellings import read_dwellings
from data.plans.entries import Places
from data.plans.housing import check_households, homes_of, read_newcomers
from data.plans.jobs import read_jobs
from data.plans.occupants import read_occupants
from data.plans.special import read_special
from data.plans.supply import read_lapse_rates, with_supply
from data.plans.targets import read_targets, rows_lie
from data.tables import Problems, Table, TableError
from data.tables.kinds import DWELLINGS, KINDS
from data.tidy.answers import choices_for
from data.tidy.further import tidied
from engine.areas.inputs import NOBODY
from engine.draws import Array
from engine.plans.plan import Homes, Plan

_OF_DWELLINGS = ("occupants", "lapse_rates")  # read first, since they say what its labels mean


def read_plan(
    tables: MutableMapping[str, Table], problems: Problems, study: Study, years: range, choices: Choices = NO_CHOICES
) -> Plan:
    """`years` are those that the run passes through. Raises a Question where a reading would be a guess.

    The tables must report to `problems`. Each gives way to its long form, with notes.
    """
    places, top_age = Places(study), study.inputs.top_age
    plan = Plan(places.all, top_age, Homes(NOBODY, NOBODY, NOBODY))
    if (
        "dwellings" in tables
        and "targets" not in tables
        and "people" in choices_for(DWELLINGS, choices).picked("numbers")
    ):
        tables["targets"] = tables.pop("dwellings")
    occupants: dict[str, Array] = {}
    lapse_rates: dict[str, float] = {}
    for name in sorted(
        tables.keys() - {"rolls"}, key=lambda name: (name not in _OF_DWELLINGS, list(tables).index(name))
    ):
        with _collected(problems):
            tables[name] = table = tidied(tables.pop(name), KINDS[name], places, choices)
            if name == "dwellings":
                trajectory = read_dwellings(table, places, choices, occupants)
                plan = with_supply(plan, table, trajectory, occupants, lapse_rates, years)
            elif name == "occupants":
                occupants = read_occupants(table, places, top_age)
            elif name == "lapse_rates":
                lapse_rates = read_lapse_rates(table)
            elif name == "jobs":
                plan = replace(plan, jobs=read_jobs(table, places, years, choices))
            elif name == "newcomers":
                plan = replace(plan, newcomers=read_newcomers(table, places, top_age))
            elif name == "targets":
                plan = replace(plan, targets=read_targets(table, places, top_age, years, choices))
            elif name == "households":
                check_households(table, places, choices)
            elif name == "special":
                plan = replace(plan, special=read_special(table, places, study, years.start))
            elif name == "adjustments":
                factors, counts = read_adjustments(table, places, top_age)
                plan = replace(plan, factors=factors, counts=counts)
                rows = [*factors.values(), *counts.values()]
                if idle := sum(int(((each.until < years.start) | (each.year >= years.stop)).sum()) for each in rows):
                    table.warnings.append(
                        f"{rows_lie(idle)} outside the years {years.start} to {years[-1]}, to no effect."
                    )
    for name in _OF_DWELLINGS if not plan.dwellings else ():
        if name in tables:
            tables[name].warnings.append("The plan has no dwellings, so this table has no effect.")
    with _collected(problems):
        plan = replace(plan, homes=homes_of(tables, study, headship_of(tables, study, plan.special)))
    problems.raise_if_any()
    return plan


def read_schools(
    tables: MutableMapping[str, Table], problems: Problems, study: Study, years: range, choices: Choices = NO_CHOICES
) -> tuple[Catchments, Rolls]:
    """After `read_plan`, since a roll's area may be a grouping of the table catchments."""
    places, rolls = Catchments(study), Rolls()
    with _collected(problems):
        places = Catchments(study, tables.get("catchments"))
        if "rolls" in tables:
            tables["rolls"] = tidied(tables["rolls"], KINDS["rolls"], places, choices)
        rolls = read_rolls(tables, places, study, years)
    problems.raise_if_any()
    return places, rolls


@contextlib.contextmanager
def _collected(problems: Problems) -> Iterator[None]:
    try:
        with np.errstate(invalid="ignore"):  # a bad cell, already reported, is NaN
            yield
    except TableError as error:
        problems.found.extend(error.problems)
