"""A trajectory within a run's years: less the homes that lapse, and with the occupants of each type."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from data.lexicon import words
from data.plans.dwellings import Trajectory
from data.plans.occupants import USUAL, key_of, type_of, usual_occupants, usual_type
from data.tables import Table
from data.tables.problems import listed, quoted
from engine.areas.inputs import Schedule
from engine.draws import Array
from engine.plans.plan import DwellingType, Plan

NO_STATUS = "without a status"


def read_lapse_rates(table: Table) -> dict[str, float]:
    """The share of each status that is never built. A row without a status is for all others."""
    rates = table.numbers("rate", minimum=0)
    table.report(rates > 1, lambda row: f"the rate is {rates[row]:g}. Write a share, such as 0.1 or 10%.")
    labels = [table.cell("status", row) if "status" in table.cells else "" for row in range(len(table))]
    statuses = ["" if words.is_total(label) else key_of(label) for label in labels]
    is_repeat = np.array([status in statuses[:row] for row, status in enumerate(statuses)])
    table.report(is_repeat, "an earlier row is for the same status. Keep one of them.")
    return dict(zip(statuses, rates.tolist(), strict=True))


def with_supply(
    plan: Plan,
    table: Table,
    trajectory: Trajectory,
    occupants: Mapping[str, Array],
    lapse_rates: Mapping[str, float],
    years: range,
) -> Plan:
    """`table` is that of the dwellings, and takes the warnings."""

    def yearly(schedule: Schedule) -> Array:
        return np.concatenate([schedule.at(year) for year in years])

    if np.isnan(dwellings := yearly(trajectory.dwellings)).all():
        table.warnings.append(f"No row holds in the years {years.start} to {years[-1]}, so it has no effect.")
        return plan
    parts = {label: yearly(part) for label, part in trajectory.parts.items()} or {("", ""): np.nan_to_num(dwellings)}
    by_label: dict[str, Array] = {}
    statuses: dict[str, tuple[float, float]] = {}
    for (label, status), homes in parts.items():
        rate, gains = lapse_rates.get(key_of(status), lapse_rates.get("", 0.0)), np.maximum(homes, 0.0)
        dwellings = dwellings - rate * gains
        if gains.any():
            by_label[label] = by_label.get(label, 0.0) + (1.0 - rate) * gains
            name = key_of(status) or NO_STATUS
            statuses[name] = statuses.get(name, (0.0,))[0] + float(gains.sum()), rate
        if (
            label
            and (homes < 0).any()
            and (note := "Losses are of the usual homes, whatever their type.") not in table.notes
        ):
            table.notes.append(note)
    if idle := set(lapse_rates) - {"", *(key_of(status) for _, status in parts)}:
        table.warnings.append(f"No dwellings have the status {listed(sorted(idle))}, so its lapse rate has no effect.")
    return replace(
        plan,
        dwellings=Schedule(np.array(years), dwellings),
        types=_types(plan, table, by_label, occupants, years),
        statuses=statuses if lapse_rates or set(statuses) != {NO_STATUS} else {},
    )


def _types(
    plan: Plan, table: Table, by_label: Mapping[str, Array], occupants: Mapping[str, Array], years: range
) -> list[DwellingType]:
    names, types = {label: type_of(label, occupants) for label in by_label if label}, []
    if unknown := [label for label, name in names.items() if name is None]:
        table.warnings.append(
            f"No occupants are known for {listed(unknown)}, which count as homes without a type. Give them in the "
            f"table occupants, or write one of {', '.join(USUAL)}."
        )
    if idle := [name for name in occupants if name not in names.values()]:
        table.warnings.append(f"No dwellings have the type {listed(idle)}, so its occupants have no effect.")
    for name in filter(None, dict.fromkeys(names.values())):
        labels = [label for label in names if names[label] == name]
        if others := [label for label in labels if key_of(label) != key_of(name)]:
            table.notes.append(f"Read as {name}: {listed(others)}.")
        built = np.sum([by_label[label] for label in labels], axis=0)
        people = occupants.get(name, np.full((built.shape[1], 2, plan.top_age + 1), np.nan))
        lacking, usual = np.isnan(people[:, 0, 0]) & built.any(axis=0).ravel(), usual_occupants(name, plan.top_age + 1)
        if usual is None and lacking.any() and not table.problems:
            where = plan.places[int(lacking.argmax())].name
            cause = f"{quoted(name)} has no occupants in {where}. Give it rows there, or rows without an area."
            table.report(np.arange(len(table)) == 0, cause)
        people = np.where(np.isnan(people), 0.0 if usual is None else usual, people)
        turns_over = bool((kind := usual_type(name)) and USUAL[kind].turns_over)
        types.append(DwellingType(name, Schedule(np.array(years), built), people, turns_over, bool(lacking.any())))
    return types
