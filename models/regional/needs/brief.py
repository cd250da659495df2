"""People and needs of a choice of areas, against their capacities: for the Needs tab and a report's summary."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from components.answers import ALREADY, passing
from components.areas import charts
from components.formatting import in_a_row
from engine.areas.bands import Band
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection, holds
from models.regional.needs.kept import BAND_NOTE, Capacity, capacities_in, capacity_of, has_needs
from models.report.parts import change_cells, change_header

_MOST_CAPACITIES = 6  # rows for single areas, so that a report keeps to its page
_AGES = (Band(0, 14), Band(15, 64), Band(65), Band(80))


def quantities_of(selection: AreaSelection) -> dict[str, xr.DataArray]:
    """People, broad ages and needs, each by run and year."""
    ages = {charts.who(band).capitalize(): selection.people(band) for band in _AGES if holds(selection.result, band)}
    needs = needs_of(selection) if has_needs(selection.result) else ()
    return {"People": selection.people(), **ages, **{str(need["need"].item()): need for need in needs}}


def capacity_sentences(selection: AreaSelection, quantities: Mapping[str, xr.DataArray]) -> list[str]:
    rooms = {name: capacity_of(selection, name) for name in quantities if has_needs(selection.result)}
    return [f"{name}: {_against(quantities[name], room)}" for name, room in rooms.items() if room is not None]


def capacities_table(capacities: Sequence[Capacity]) -> pd.DataFrame:
    rows = [[one.need, one.place, one.room, one.likely_year, one.chance] for one in capacities]
    table = pd.DataFrame(rows, columns=["need", "place", "capacity", "likely_passed_in", "chance_by_the_end"])
    return table.replace({"likely_passed_in": {np.inf: np.nan}})


def _against(runs: xr.DataArray, capacity: float) -> str:
    (when, chance), subject = passing(runs, capacity), f"the capacity of {capacity:,.0f}"
    if when.isdecimal():
        return f"{subject} is likely to be passed in {when}" + (f" ({chance.lower()})." if chance else ".")
    if chance:
        return f"{chance.lower()} that {subject} is passed."
    return f"{subject} is {'already passed' if when == ALREADY else 'not passed'}."


def needs_table(
    selection: AreaSelection, quantities: dict[str, xr.DataArray], year: int
) -> tuple[list[str], list[list[str]], str]:
    """A header, rows and a note. The capacities of parts of the place follow its own rows, the soonest passed first."""
    result = selection.result
    assumed, basis = result.attrs.get("assumed", ()), result.attrs.get("need_basis", {})
    parts = sorted((one for one in capacities_in(selection) if one.is_part), key=lambda one: one.likely_year)

    def row(name: str, runs: xr.DataArray, unit: str, capacity: float | None) -> list[str]:
        label = name + " (ages assumed)" * ("ages" in assumed and name != "People")
        when, chance = ("", "") if capacity is None else passing(runs, capacity)
        passed = [f"{capacity:,.0f}" if capacity is not None else "", when, chance.partition(" chance")[0]]
        return [label, *change_cells(runs, unit, year), *passed]

    rows = [
        row(name, runs, "Needed", capacity_of(selection, name)) if name in basis else row(name, runs, "People", None)
        for name, runs in quantities.items()
    ]
    rows += [row(f"{one.need}, {one.place}", one.runs, "Needed", one.room) for one in parts[:_MOST_CAPACITIES]]
    header = change_header(result, year)
    header += ["Capacity", "Passed", f"Chance by {int(result['year'][-1])}"] * any(cells[len(header)] for cells in rows)
    notes = [
        f"{in_a_row([name for name in basis if basis[name] == each])}: {each}."
        for each in dict.fromkeys(basis.values())
    ]
    notes += [BAND_NOTE] * bool(basis)
    if len(parts) > _MOST_CAPACITIES:
        notes.append(f"Of {len(parts):,} areas' capacities these are passed soonest; the report's numbers have all.")
    return header, [cells[: len(header)] for cells in rows], " ".join(notes)
