"""What a result keeps of needs, and how it gives them back for the areas in view."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import xarray as xr

from components.areas.choice import place_name
from data.needs.services import DWELLINGS, HOUSEHOLDS, JOBS, LABOUR_FORCE, Services, are_pupils
from data.plans.remarks import labour_basis
from engine.answers import first_years_above
from engine.areas.needs import Rates, needs_of, rates_by_segment
from engine.areas.selection import AreaSelection
from engine.draws import Array
from engine.plans.plan import Plan
from engine.plans.special import without_special

BAND_NOTE = "The bands leave out uncertainty about the rates."


@dataclass(frozen=True)
class Capacity:
    need: str
    place: str
    room: float
    runs: xr.DataArray  # the need there, by run and year
    is_part: bool  # of the areas in view, and not all of them

    @property
    def likely_year(self) -> float:
        """By which half of the runs have passed it, or infinity."""
        return float(np.quantile(first_years_above(self.runs, self.room), 0.5, method="inverted_cdf"))

    @property
    def chance(self) -> float:
        return float(np.isfinite(first_years_above(self.runs, self.room)).mean())


def with_needs(result: xr.Dataset, plan: Plan, services: Services, tables: Collection[str]) -> xr.Dataset:
    """`tables` names those that the user gave."""

    def households(year: int) -> Array:
        """Per person. Special people live in none."""
        if plan.special is None:
            return plan.homes.per_person(year)
        people = result["cell_mean"].sel(year=year).values
        return plan.homes.per_person(year) * without_special(people, plan.special, year) / people.clip(1e-30)

    needs: dict[str, Rates] = {HOUSEHOLDS: households}
    needs[DWELLINGS] = lambda year: households(year) / plan.homes.occupied(year)[:, None, None, None]
    needs |= {name: rates.at for name, rates in services.rates.items()}
    headship = "your rates" if {"headship", "household_size"} & set(tables) else "assumed rates"
    headship += ", fitted to your households" * ("households" in tables)
    basis = {HOUSEHOLDS: headship, DWELLINGS: f"{headship}; {'your' if 'vacancy' in tables else 'assumed'} vacancy"}
    basis |= {name: "your rates" if name in services.own else "assumed rates" for name in services.rates}
    for name in set(services.stages) - set(services.own):
        if services.rates[name].values.shape[1] > 1:
            basis[name] += ", in the areas without stages of yours"
    if plan.labour and JOBS not in needs:
        needs[JOBS], basis[JOBS] = (
            plan.labour.per_person,
            labour_basis(plan.labour, tables, LABOUR_FORCE in services.own),
        )
    result = result.assign(need_rates=rates_by_segment(result, needs))
    capacities = [list(row) for row in services.capacities]
    return result.assign_attrs(need_basis=basis, capacities=capacities, stages=list(services.stages))


def pupil_needs(result: xr.Dataset) -> list[str]:
    """The stages, and any other service that is named for pupils."""
    stages = result.attrs.get("stages", ())
    return [name for name in result.attrs.get("need_basis", ()) if name in stages or are_pupils(name)]


def has_needs(result: xr.Dataset) -> bool:
    return "need_rates" in result


def capacity_of(selection: AreaSelection, need: str) -> float | None:
    """The sum of the capacities that cover exactly the chosen areas, the widest places first."""
    index = selection.result.indexes["area"]
    left, total = set(index.get_indexer(selection.areas).tolist() if selection.areas else range(len(index))), 0.0
    for name, areas, count in sorted(selection.result.attrs["capacities"], key=lambda row: -len(row[1])):
        if name == need and left.issuperset(areas):
            left, total = left.difference(areas), total + count
    return None if left or selection.groups else total


def capacities_in(selection: AreaSelection) -> list[Capacity]:
    """Every capacity as it was given, of the places that lie within the chosen areas."""
    result, found = selection.result, []
    every = result["area"].values
    chosen = set(selection.areas or every.tolist())
    for need, positions, room in () if selection.groups else result.attrs.get("capacities", ()):
        if chosen.issuperset(areas := every[positions].tolist()):
            place = AreaSelection(result, areas if len(areas) < len(every) else ())
            runs = needs_of(place).sel(need=need)
            found.append(Capacity(need, place_name(place), room, runs, len(areas) < len(chosen)))
    return found
