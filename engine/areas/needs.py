"""Needs: a rate by sex and age times the people of each run.

A run keeps an area's people by age segment, so a result holds each need's rate by segment, weighted by the expected
people within it. That is exact for a rate that is level within segments, and exact in the mean for any other.
"""

from collections.abc import Callable, Mapping

import numpy as np
import xarray as xr

from engine.areas.selection import AreaSelection
from engine.draws import Array

Rates = Callable[[int], Array]  # of a year, with the axes of `Schedule.at`


def rates_by_segment(result: xr.Dataset, needs: Mapping[str, Rates]) -> xr.DataArray:
    cuts, years = result["segment"].values, result["year"].values.tolist()
    found = np.zeros((len(needs), len(years), len(cuts), result.sizes["area"], result.sizes["group"]), np.float32)
    for step, (year, cells) in enumerate(zip(years, result["cell_mean"].values, strict=True)):
        people = np.maximum(np.add.reduceat(cells.sum(axis=2), cuts, axis=-1), 1e-30)
        for number, rates in enumerate(needs.values()):
            needed = np.einsum("agsx,agsx->agx", cells, np.broadcast_to(rates(year)[0].astype(np.float32), cells.shape))
            found[number, step] = (np.add.reduceat(needed, cuts, axis=-1) / people).transpose(2, 0, 1)
    return xr.DataArray(found, {"need": list(needs)}, ("need", "year", "segment", "area", "group"))


def needs_of(selection: AreaSelection) -> xr.DataArray:
    """By need, run and year, summed over the chosen areas and groups within each run."""
    result = selection.result
    chosen = {"area": selection.areas, "group": selection.groups}
    part = result[["area_segments", "need_rates"]].sel(
        {axis: list(labels) for axis, labels in chosen.items() if labels}
    )
    people, rates = part["area_segments"].values, part["need_rates"].values
    years = [
        rates[:, step].reshape(len(rates), -1).astype(float) @ people[:, step].reshape(len(people), -1).T
        for step in range(people.shape[1])
    ]
    axes = {name: result[name].values for name in ("need", "run", "year")}
    return xr.DataArray(np.stack(years, axis=-1), axes, list(axes))
