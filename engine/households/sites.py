"""Where homes stand. A home's site follows from its id and its area alone, so no event has to keep it up to date."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.draws import Array
from engine.streams import Key, subkey, uniform

COORDINATES = ("longitude", "latitude")
KM_PER_DEGREE = 111.2

_KEY = np.uint64(0)  # the same in every run, so that all start from the same map
_FEWEST_SLOTS, _SLOTS_PER_SITE = 4096, 8


@dataclass(frozen=True)
class Sites:
    """Places that homes are dealt to, in proportion to their weights within each area. Every area has some."""

    area: NDArray[np.int64]
    weight: Array
    longitude: Array
    latitude: Array
    radius: Array  # km, within which a site's homes are scattered
    columns: Mapping[str, NDArray[Any]]  # further attributes, such as urban or rural
    labels: Mapping[str, tuple[str, ...]]  # of those that are not numbers

    @property
    def attributes(self) -> tuple[str, ...]:
        return (*self.columns, *COORDINATES)

    def values(self, name: str, ids: NDArray[np.int64], areas: NDArray[np.int32]) -> NDArray[Any]:
        """An attribute of the homes with these ids."""
        site = _sites_of(_KEY, ids, areas, *self._slots)
        if name in self.columns:
            return self.columns[name].take(site)
        east, north = _within_unit_circle(_KEY, ids) * self.radius[site] / KM_PER_DEGREE
        if name == "latitude":
            return (self.latitude[site] + north).round(5)
        return (self.longitude[site] + east / np.cos(np.radians(self.latitude[site]))).round(5)

    @cached_property
    def _slots(self) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """Each area's sites, repeated by weight so that picking one takes no search, and where each area begins."""
        slots = []
        for sites in np.split(np.argsort(self.area, kind="stable"), np.cumsum(np.bincount(self.area))[:-1]):
            count, up_to = max(_FEWEST_SLOTS, _SLOTS_PER_SITE * len(sites)), self.weight[sites].cumsum()
            slots.append(sites[np.searchsorted(up_to, (np.arange(count) + 0.5) / count * up_to[-1])])
        return np.concatenate(slots).astype(np.int32), np.cumsum([0, *map(len, slots)])


@njit(cache=True, nogil=True)
def _sites_of(
    key: Key, ids: NDArray[np.int64], areas: NDArray[np.int32], slots: NDArray[np.int32], begins: NDArray[np.int64]
) -> NDArray[np.int32]:
    sites, half = np.empty(len(ids), np.int32), np.uint64(32)
    for index in range(len(ids)):
        area = np.uint32(areas[index])
        count = np.uint64(begins[area + np.uint32(1)] - begins[area])
        sites[index] = slots[np.uint64(begins[area]) + ((subkey(key, ids[index]) >> half) * count >> half)]
    return sites


@njit(cache=True, nogil=True)
def _within_unit_circle(key: Key, ids: NDArray[np.int64]) -> Array:
    points = np.empty((2, len(ids)))
    for index in range(len(ids)):
        own = subkey(key, ids[index])
        distance, angle = np.sqrt(uniform(subkey(own, 0))), 2 * np.pi * uniform(subkey(own, 1))
        points[0, index], points[1, index] = distance * np.cos(angle), distance * np.sin(angle)
    return points
