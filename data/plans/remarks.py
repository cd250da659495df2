"""What a plan assumes, in sentences for the report, and where it is a poor guide."""

from collections.abc import Collection, Sequence

import numpy as np

from data.plans.entries import LAST_YEAR
from data.plans.jobs import USUAL_UNEMPLOYMENT
from data.tables.problems import listed
from engine.draws import Array
from engine.plans.plan import Entries, Labour, Plan
from engine.plans.solve import Solved

_MOST_LISTED = 8


def assumptions(plan: Plan, years: range, tables: Collection[str], has_own_activity: bool) -> list[str]:
    jobs = _jobs(plan, years, tables, has_own_activity)
    return [*_special(plan, years), *_adjustments(plan), *_housing(plan, tables), *jobs, *_targets(plan)]


def warnings(plan: Plan, solved: Solved) -> list[str]:
    if plan.weight == 0 or not (planned := plan.has_dwellings).any():
        return []
    found, trend = [], solved.trend_people
    if (shrinking := planned & (trend[-1] < trend[0])).any():
        found.append(
            f"Building is a poor guide where the trend is down, as in {_names(plan, shrinking)}: new homes may empty "
            "old ones. In US counties like that, the trend alone did better. Try a lower weight of housing too."
        )
    if plan.newcomers is not None and (below := _has_untyped(plan) & ~solved.has_newcomers).any():
        found.append(
            f"In {_names(plan, below)} the plan builds no more than the trend, so the newcomers' ages have no effect "
            "there. Give the dwellings a type, such as retirement homes, whose occupants live in every new home."
        )
    return found


def _has_untyped(plan: Plan) -> np.ndarray:
    """By area."""
    return (plan.untyped > 1e-6).any(axis=0).ravel()


def empty_homes(homes: Array, names: Sequence[str], year: int) -> str:
    """`homes` are by area, and below zero where they are lacking."""

    def where(kept: np.ndarray) -> str:
        return listed([names[area] for area in np.flatnonzero(kept)[np.argsort(-np.abs(homes[kept]))]], 3, str)

    empty, lacking = homes >= 1.5, homes <= -1.5
    parts = [f"{homes[empty].sum():,.0f} homes in {where(empty)} are left empty, beyond the usual vacancy"] * bool(
        empty.any()
    )
    parts += [f"{-homes[lacking].sum():,.0f} households in {where(lacking)} lack a home"] * bool(lacking.any())
    return f"Housing is overruled: in {year}, {', and '.join(parts)}." * bool(parts)


def labour_basis(labour: Labour, tables: Collection[str], has_own_activity: bool) -> str:
    """Short, for a table's note."""
    is_known = np.logical_or(labour.is_given, labour.is_implied)
    commuting = "your commuting" + " where known" * (not is_known.all()) if is_known.any() else "no net commuting"
    unemployment = (
        "your unemployment" if "unemployment" in tables else f"an assumed {USUAL_UNEMPLOYMENT:.0%} unemployed"
    )
    return f"{'your' if has_own_activity else 'assumed'} activity rates, {unemployment}, {commuting}"


def _range(values: Array, form: str) -> str:
    return " to ".join(dict.fromkeys(format(value, form) for value in (values.min(), values.max())))


def _jobs(plan: Plan, years: range, tables: Collection[str], has_own_activity: bool) -> list[str]:
    if not (jobs := plan.jobs) or not (labour := plan.labour):
        return []
    named, led = np.unique(jobs.place), plan.covered(jobs)
    unemployed, ratios = (
        np.broadcast_to(each.at(years.start).ravel(), led.shape) for each in (labour.unemployed, labour.commuting)
    )
    origins = {
        "as given": led & labour.is_given,
        f"from the jobs of {years.start}": led & labour.is_implied,
        "assumed": led & ~np.logical_or(labour.is_given, labour.is_implied),
    }
    commuting = listed(
        [f"{_range(ratios[kept], '.2f')} ({said})" for said, kept in origins.items() if kept.any()], 3, str
    )
    lines = [
        f"Jobs lead {_names(plan, named)} up to {jobs.year.max()}, through migrants under 65 from outside. Employed "
        f"residents per job: {commuting}. Unemployment: {_range(unemployed[led], '.1%')}"
        f"{' (assumed)' * ('unemployment' not in tables)}. "
        f"Activity rates: {'your own' if has_own_activity else 'assumed'}."
    ]
    if plan.dwellings and (both := led & plan.has_dwellings).any():
        lines.append(f"In {_names(plan, both)} the jobs come after the dwellings, and win over them.")
    return lines


def statuses(plan: Plan) -> str:
    if not plan.statuses:
        return ""
    parts = [
        f"{homes:,.0f} {status}" + f" less {rate:.0%} that lapse" * (rate > 0)
        for status, (homes, rate) in plan.statuses.items()
    ]
    in_full = " All are taken to be built (assumed)." * (not any(rate for _, rate in plan.statuses.values()))
    return f"The whole plan's new homes by status: {listed(parts, _MOST_LISTED, str)}.{in_full}"


def _names(plan: Plan, areas: np.ndarray) -> str:
    numbers = np.flatnonzero(areas) if areas.dtype == bool else areas
    return listed([plan.places[number].name for number in numbers.tolist()], 3, str)


def homes(plan: Plan) -> str:
    given = plan.dwellings
    return _total(given.years, given.values[..., 0, 0, 0], _names(plan, plan.has_dwellings)) if given else ""


def _total(years: np.ndarray, yearly: Array, place: str) -> str:
    """Within the run's years, such as: 140 net dwellings in Ashby and Brill, 2024 to 2027."""
    first, last = years[~np.isnan(yearly).all(axis=1)][[0, -1]]
    return f"{np.nansum(yearly):,.0f} net dwellings in {place}, {first} to {last}"


def housing_line(years: np.ndarray, yearly: Array, place: str, weight: float) -> str:
    """`yearly` has the dwellings by year of the run and area, and NaN where the plan gives none."""
    blend = "in place of the trend's growth" if weight == 1 else f"at a weight of {weight:g} against the trend"
    line = f"Housing: {_total(years, yearly, place)}, {blend}."
    if still := np.nansum(yearly[-1]):
        line += f" In {years[-1]}, the last year, building still goes on at {still:,.0f} a year."
    return line


def _housing(plan: Plan, tables: Collection[str]) -> list[str]:
    if not plan.dwellings:
        return []
    planned, yearly = plan.has_dwellings, plan.dwellings.values[..., 0, 0, 0]
    first = plan.dwellings.years[~np.isnan(yearly).all(axis=1)][0]
    lines = [housing_line(plan.dwellings.years, yearly, _names(plan, planned), plan.weight)]
    vacant, size = (
        np.broadcast_to(each.at(first).ravel(), planned.shape)[planned] for each in (plan.homes.vacant, plan.homes.size)
    )
    share = _range(vacant, ".1%")
    assumed = " (assumed)" * ("vacancy" not in tables)
    headship = "your headship rates" if "headship" in tables else "assumed headship rates"
    headship += ", scaled to the known households," * ("households" in tables)
    sizes = f"follows from {headship} on each year's ages"
    if not np.isnan(size).all():
        sizes = "is as given" + f", and elsewhere {sizes}" * bool(np.isnan(size).any())
    lines.append(f"{share} of dwellings stand empty{assumed}. Household size {sizes}.")
    origin = "from the other areas, so the whole keeps its trend" if plan.from_other_areas else "from outside"
    ages = "the assumed ages of people who move into new homes" if plan.newcomers is None else "the ages given"
    homes = "Homes without a type" if plan.types else "The homes"
    lines.append(
        f"Newcomers come {origin}."
        + " Homes with a type all get their occupants, and other migration adjusts." * bool(plan.types)
        + f" {homes} change net migration: any gain on the trend has {ages}, and any loss those of movers."
        * bool(_has_untyped(plan).any())
    )
    lines += [statuses(plan)] * bool(plan.statuses)
    if plan.from_other_areas and planned.all():
        lines.append("Every area has dwellings, so they only share out the trend's households.")
    if plan.counts or plan.factors:
        lines.append("Housing comes after the adjustments: where both act, homes that fill or empty can undo them.")
    return lines


def _adjustments(plan: Plan) -> list[str]:
    def line(component: str, entries: Entries, row: int, change: str) -> str:
        first, last = entries.year[row], entries.until[row]
        when = f"in {first}" if first == last else f"from {first} " + ("on" if last == LAST_YEAR else f"to {last}")
        who = plan.who(entries, row)
        among = f", among {who}" * (who != "people")
        return f"Adjustment: {component} in {plan.places[entries.place[row]].name} {change} {when}{among}."

    lines = [
        line(name, entries, row, change.format(entries.value[row]))
        for given, change in ((plan.factors, "× {:g}"), (plan.counts, "{:+,.10g} people a year"))
        for name, entries in given.items()
        for row in range(min(len(entries), _MOST_LISTED))
    ][:_MOST_LISTED]
    rest = sum(len(entries) for given in (plan.factors, plan.counts) for entries in given.values()) - len(lines)
    return lines + [f"There are {rest:,} more adjustments, which the workbook lists."] * (rest > 0)


def _targets(plan: Plan) -> list[str]:
    if not (targets := plan.targets):
        return []
    named = np.unique(targets.place)
    lines = [
        f"Targets: {_names(plan, named)} in {listed(np.unique(targets.year), 4, str)}, met through migration from "
        f"outside, with the years between filled in. {spread_note(plan)}"
    ]
    touched = plan.covered(*plan.factors.values(), *plan.counts.values(), plan.jobs)
    touched[np.flatnonzero(plan.has_dwellings)] = True
    others = "housing, jobs and adjustments" if plan.jobs else "housing and adjustments"
    if len(overruled := np.array([place for place in named if touched[plan.places[place].areas].any()], int)):
        lines.append(f"In {_names(plan, overruled)} the target comes last, and wins over {others}.")
    return lines


def spread_note(plan: Plan) -> str:
    if not plan.targets:
        return ""
    return (
        "Targets bind the median, and keep the spread."
        if plan.keeps_spread
        else "Targets bind every run, so what they cover has no spread."
    )


def _special(plan: Plan, years: range) -> list[str]:
    if not (special := plan.special):
        return []
    first, last = (special.people.at(year).sum() for year in (years.start, years.stop))
    later = f" ({last:,.0f} by {years.stop})" * bool(abs(last - first) >= 0.5)
    return [f"Special populations: {first:,.0f} people{later} in {_names(plan, special.areas)} keep their ages."]
