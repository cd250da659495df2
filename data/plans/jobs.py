"""The tables of jobs, commuting and unemployment."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from data.areas.study import Study
from data.counts import Choices
from data.plans.entries import Places, counts_in, entries_of, need_years, refuse_repeats
from data.plans.housing import rates_by_area, shares_by_area
from data.plans.targets import IN_THOUSANDS
from data.tables import Table
from data.tidy.answers import choices_for
from data.tidy.audit import check_beside_people
from data.tidy.table import LongTable
from data.tidy.totals import agree
from engine.areas.inputs import Schedule
from engine.plans.plan import Entries, Labour, Plan

# Assumed.
USUAL_UNEMPLOYMENT, USUAL_COMMUTING = 0.05, 1.0
FASTEST_CHANGE = 0.02  # of a place's jobs in a year, beyond which they may not be the jobs of its own workers


def read_jobs(table: LongTable, places: Places, years: range, choices: Choices) -> Entries | None:
    """The rows after the start, and the jobs at the start of each place whose rows reach back to it."""
    entries = entries_of(table, counts_in(table, "count", 1), places, 0, by_age=False)
    need_years(table, entries)
    refuse_repeats(table, entries)
    if table.problems:
        return None
    given = pd.Series(entries.value, [entries.year, entries.place]).unstack()
    own, people = choices_for(table.kind, choices), places.people[given.columns]
    may_be_thousands = not own.unit and given.median().sum() < people.sum() / 200
    named = given.set_axis([places.all[place].name for place in given.columns], axis=1)
    check_beside_people(table, named, people, own, [IN_THOUSANDS] * bool(may_be_thousands))
    _check_totals(table, given, places)
    if entries.year.max() <= years.start:
        table.notes.append(f"No row lies after {years.start}, so the jobs only set the commuting ratio.")
    given = given.reindex(given.index.union([years.start]))
    between = given.interpolate("index", limit_area="inside").loc[years.start]
    given.loc[years.start] = between.fillna(given.ffill().loc[years.start])
    kept = given.loc[years.start :].stack().dropna()
    year, place = (kept.index.get_level_values(level).to_numpy(np.int64) for level in (0, 1))
    return replace(entries.where(np.zeros(len(kept), int)), place=place, year=year, until=year, value=kept.to_numpy())


def _check_totals(table: LongTable, given: pd.DataFrame, places: Places) -> None:
    """Of a region whose areas all have rows."""
    for number in given.columns[given.columns >= len(places.ids)]:
        place = places.all[number]
        summed = given.reindex(columns=place.areas).sum(axis=1, skipna=False)
        stated = given[number].where(summed.notna())
        if stated.notna().any() and not agree(stated.to_numpy(), summed.to_numpy(), len(place.areas)):
            table.warnings.append(f"The jobs of {place.name} are not the sum of its areas', which are used.")


def with_labour(plan: Plan, tables: Mapping[str, Table], study: Study, activity: Schedule) -> Plan:
    """A commuting ratio is the user's, or else the one that the jobs at the start imply, or else assumed."""
    places, people, start = Places(study), study.inputs.population, study.start
    unemployed, commuting = (
        Schedule.constant(USUAL_UNEMPLOYMENT),
        Schedule.constant(np.full((len(people), 1, 1, 1), np.nan)),
    )
    if (table := tables.get("unemployment")) is not None:
        unemployed = shares_by_area(table, places, study, USUAL_UNEMPLOYMENT)
    if (table := tables.get("commuting")) is not None:
        commuting = rates_by_area(table, table.numbers("ratio", minimum=0.001, maximum=20), places, study, np.nan)
    employed = Labour(activity, unemployed, Schedule.constant(1.0)).jobs(people, start)
    given = commuting.at(start).ravel()
    ratios, jobs = given.copy(), plan.jobs
    today = jobs.where(jobs.year == start) if jobs else None
    for place, count in sorted(zip(today.place.tolist(), today.value.tolist(), strict=True)) if today else ():
        areas = places.all[place].areas
        free, left = areas[np.isnan(ratios[areas])], count - np.nansum(employed[areas] / ratios[areas])
        if left > 0 and employed[free].sum() > 0:
            ratios[free] = employed[free].sum() / left
    implied = np.isnan(given) & ~np.isnan(ratios)
    ratios = np.nan_to_num(ratios, nan=USUAL_COMMUTING)[:, None, None, None]
    commuting = replace(commuting, values=np.where(np.isnan(commuting.values), ratios, commuting.values))
    labour = Labour(activity, unemployed, commuting, ~np.isnan(given), implied)
    if jobs and (jobs := jobs.where(jobs.year > start)):
        unsure = jobs.where(np.array([not implied[place.areas].all() for place in places.all])[jobs.place])
        _check_first_step(tables["jobs"], unsure, places, labour.jobs(people, start), start)
    return replace(plan, jobs=jobs or None, labour=labour)


def _check_first_step(table: Table, jobs: Entries, places: Places, filled: np.ndarray, start: int) -> None:
    """Jobs that commuters hold would otherwise bring migrants unseen."""
    found = []
    for number in np.unique(jobs.place).tolist():
        own, place = jobs.where(jobs.place == number), places.all[number]
        year, count, today = own.year.min(), own.value[own.year.argmin()], filled[place.areas].sum()
        if abs(np.log(count / max(today, 1.0))) > max(FASTEST_CHANGE * (year - start), 0.1):
            found.append(
                f"The people of {place.name} could fill {today:,.0f} jobs in {start}, "
                f"but it has {count:,.0f} in {year}."
            )
    if found:
        more = f" It is so in {len(found) - 1:,} more places." * (len(found) > 1)
        table.warnings.append(
            f"{found[0]}{more} Migrants close that gap. If commuters do, give the jobs of {start} or a commuting ratio."
        )
