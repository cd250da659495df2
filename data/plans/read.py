"""A plan's tables as the engine's plan. Every problem is found in one pass, and raised together."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from data import limits
from data.areas.study import Study
from data.needs.headship import headship_of
from data.plans.adjustments import read_adjustments
from data.plans.entries import Places, counts_in, entries_of, made_long, need_years, refuse_repeats
from data.plans.housing import homes_of, read_dwellings, read_newcomers
from data.plans.special import read_special
from data.tables import Problems, Table, TableError
from data.tables.units import apply_unit_column
from engine.areas.inputs import NOBODY, Schedule
from engine.plans.plan import Entries, Homes, Plan


def read_plan(tables: Mapping[str, Table], problems: Problems, study: Study, years: range) -> Plan:
    """`years` are those that the run passes through. The tables must report to `problems`, and get notes."""
    places, top_age = Places(study), study.inputs.top_age
    plan = Plan(places.all, top_age, Homes(NOBODY, NOBODY, NOBODY))
    for name, table in tables.items():
        with _collected(problems):
            if name == "dwellings":
                plan = replace(plan, dwellings=_in_force(table, read_dwellings(table, places, study), years))
            elif name == "newcomers":
                plan = replace(plan, newcomers=read_newcomers(table, places, top_age))
            elif name == "targets":
                plan = replace(plan, targets=_read_targets(made_long(table), places, top_age, years))
            elif name == "special":
                plan = replace(plan, special=read_special(table, places, study, years.start))
            elif name == "adjustments":
                factors, counts = read_adjustments(table, places, top_age)
                plan = replace(plan, factors=factors, counts=counts)
                rows = [*factors.values(), *counts.values()]
                if idle := sum(int(((each.until < years.start) | (each.year >= years.stop)).sum()) for each in rows):
                    table.warnings.append(
                        f"{_rows(idle)} outside the years {years.start} to {years[-1]}, to no effect."
                    )
    with _collected(problems):
        plan = replace(plan, homes=homes_of(tables, study, headship_of(tables, study, plan.special)))
    problems.raise_if_any()
    return plan


@contextlib.contextmanager
def _collected(problems: Problems) -> Iterator[None]:
    try:
        with np.errstate(invalid="ignore"):  # a bad cell, already reported, is NaN
            yield
    except TableError as error:
        problems.found.extend(error.problems)


def _rows(count: int) -> str:
    return "One row lies" if count == 1 else f"{count:,} rows lie"


def _in_force(table: Table, dwellings: Schedule, years: range) -> Schedule | None:
    yearly = np.concatenate([dwellings.at(year) for year in years])
    if np.isnan(yearly).all():
        table.warnings.append(f"No row holds in the years {years.start} to {years[-1]}, so it has no effect.")
        return None
    return Schedule(np.array(years), yearly)


def _read_targets(table: Table, places: Places, top_age: int, years: range) -> Entries | None:
    apply_unit_column(table, column := table.require("count", "target"), are_people=True)
    entries = entries_of(table, counts_in(table, column, 0), places, top_age)
    need_years(table, entries)
    refuse_repeats(table, entries)
    if past := int((entries.year <= years.start).sum()):
        table.warnings.append(f"{_rows(past)} in or before {years.start}, whose people are counted, to no effect.")
    # Each place's first year beyond the end still sets the way there.
    last = np.full(len(places.all), years.start + limits.YEARS.value)
    later = entries.where(entries.year >= years.stop)
    np.minimum.at(last, later.place, later.year)
    if far := int((later.year > years.start + limits.YEARS.value).sum()):
        table.warnings.append(f"{_rows(far)} over {limits.YEARS.value} years ahead, to no effect.")
    entries = entries.where((entries.year > years.start) & (entries.year <= last[entries.place]))
    if not len(entries):
        return None
    # Ages beyond the top one are one.
    keys = np.column_stack([entries.place, entries.year, entries.sex, entries.youngest, entries.oldest])
    _, first, row_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return replace(entries.where(first), value=np.bincount(row_of.ravel(), entries.value).astype(float))
