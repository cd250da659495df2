"""What every format of map comes down to."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.draws import Array

FEATURE_ID = "feature id"
Ring = tuple[Array, bool]  # its points, and whether it is a hole
WEB_MERCATOR = re.compile(r"EPSG\W*(?:3857|900913)\b|(?:pseudo|web)[ _-]mercator", re.IGNORECASE)
WEB_MERCATOR_RADIUS = 6_378_137


@dataclass(frozen=True, eq=False)
class MapLayer:
    file: str
    properties: list[dict[str, Any]]  # of each feature
    shapes: list[list[Ring]]
    projection: str = ""  # as the file describes it

    def undistorted(self, points: Array) -> Array:
        """A national grid is made to be drawn as it is. Web Mercator swells the north, so it goes back to degrees."""
        if not WEB_MERCATOR.search(self.projection) or (np.abs(points) <= 360).all():
            return points
        east, north = (points / WEB_MERCATOR_RADIUS).T
        return np.degrees(np.column_stack([east, np.arctan(np.sinh(np.clip(north, -9, 9)))]))


def rings_of(
    geometry: dict[str, Any] | None, key: str = "coordinates", points_of: Callable[[Any], Any] = lambda ring: ring
) -> Iterator[Ring]:
    """The rings of a GeoJSON geometry, or of one that holds them in another way under another `key`."""
    if geometry is None:
        return
    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from rings_of(part, key, points_of)
    elif geometry["type"] in ("Polygon", "MultiPolygon"):
        for polygon in [geometry[key]] if geometry["type"] == "Polygon" else geometry[key]:
            for number, ring in enumerate(map(points_of, polygon)):
                if len(ring) >= 3:
                    yield checked(ring), number > 0


def checked(ring: Any) -> Array:
    points = np.array(ring, dtype=float)[:, [0, 1]]
    if not (np.abs(points) < 1e12).all():
        raise ValueError("not a place on a map")
    return points
