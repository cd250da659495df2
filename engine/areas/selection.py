"""Numbers for any set of areas, groups and ages. Sums are taken within each run, so intervals come out right."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.areas.bands import ALL_AGES, Band
from engine.areas.recorder import FLOWS
from engine.draws import Array
from engine.errors import InputError

UNNAMED_PLACE = "The whole area"


def holds(result: xr.Dataset, band: Band) -> bool:
    """Whether the runs kept the band. If not, a replay of the same seeds with the band among their own will."""
    return band.cuts <= set(result["segment"].values.tolist())


def band_segments(result: xr.Dataset, band: Band) -> slice:
    cuts = result["segment"].values.tolist()
    if not holds(result, band):
        raise InputError(
            f"These runs did not keep ages {band}. Add the band and run again with the same seed.", "bands"
        )
    return slice(cuts.index(band.youngest), None if band.oldest is None else cuts.index(band.oldest + 1))


def by_area(result: xr.Dataset, year: int, band: Band = ALL_AGES, groups: Sequence[str] = ()) -> Array:
    """People by run and area in one year."""
    people = result["area_segments"].sel(year=year).values[:, band_segments(result, band)]
    return people[..., _positions(result, "group", groups)].sum(axis=(1, 3), dtype=float)


def benchmark_by_area(result: xr.Dataset, year: int, band: Band = ALL_AGES, groups: Sequence[str] = ()) -> Array:
    people = result["benchmark_area_segments"].sel(year=year).values[band_segments(result, band)]
    return people[..., _positions(result, "group", groups)].sum(axis=(0, 2), dtype=float)


@dataclass(frozen=True)
class AreaSelection:
    """Some areas and groups of a result; none named means all."""

    result: xr.Dataset
    areas: Sequence[str] = ()
    groups: Sequence[str] = ()

    def total(self, name: str, years: np.ndarray | None = None) -> xr.DataArray:
        """A variable by area and group, summed over those chosen. `years` keeps it to some of its own."""
        variable = self.result[name]
        if years is not None:  # together with the areas, or all other areas' would be copied
            chosen_areas = _positions(self.result, "area", self.areas)
            some = variable.isel(area=chosen_areas, year=self.result.indexes["year"].get_indexer(years))
            return AreaSelection(some.to_dataset(), groups=self.groups).total(name)
        axes = variable.get_axis_num(("area", "group"))
        values = variable.values
        for axis, dimension, chosen in zip(axes, ("area", "group"), (self.areas, self.groups), strict=True):
            values = values[(slice(None),) * axis + (_positions(self.result, dimension, chosen),)]
        # A copy takes over the other axes, many times faster than a new array would index them.
        total = variable.isel(area=0, group=0, drop=True).copy(deep=False, data=values.sum(axis=axes, dtype=float))
        total.name = None
        return total

    @property
    def rows(self) -> np.ndarray | slice:
        """The areas' positions along a result's axis of areas."""
        return _positions(self.result, "area", self.areas)

    def people(self, band: Band = ALL_AGES, prefix: str = "") -> xr.DataArray:
        """People in a band by run and year; with the prefix `benchmark_`, the benchmark's by year."""
        if band == ALL_AGES:
            return self.total(f"{prefix}area_population")
        name = f"{prefix}area_segments"
        segments = self.result[[name]].isel(segment=band_segments(self.result, band))
        return AreaSelection(segments, self.areas, self.groups).total(name).reduce(np.sum, "segment")

    def as_result(self) -> xr.Dataset:
        """The selection in the form that every kind of run shares, with a pyramid for the last year alone.

        Its ages are the cut ages: each holds the people up to the next.
        """
        variables = {}
        for prefix in ("", "benchmark_") if "benchmark_population" in self.result else ("",):
            for name in ("population", *FLOWS):
                variables[prefix + name] = self.total(f"{prefix}area_{name}")
            variables[f"{prefix}people_by_age"] = self.total(f"{prefix}area_segments").rename(segment="age")
            pyramid = self.total(f"{prefix}area_pyramid")
            variables[f"{prefix}pyramid"] = pyramid.expand_dims(pyramid_year=self.result["year"].values[-1:], axis=-3)
        return xr.Dataset(variables, attrs=self.result.attrs)


def _positions(result: xr.Dataset, dimension: str, chosen: Sequence[str]) -> slice | np.ndarray:
    if not len(chosen):
        return slice(None)
    labels = list(dict.fromkeys(chosen))
    positions = result.get_index(dimension).get_indexer(labels)
    if (positions < 0).any():
        raise InputError(f"This result has no {dimension} {labels[int(np.argmin(positions))]!r}.", dimension)
    return positions


def regions_of(result: xr.Dataset) -> dict[str, list[str]]:
    """The areas of each county or other region that the input named."""
    regions: dict[str, list[str]] = {}
    for area, region in zip(result["area"].values.tolist(), result["area_region"].values.tolist(), strict=True):
        if region:
            regions.setdefault(region, []).append(area)
    return dict(sorted(regions.items()))
