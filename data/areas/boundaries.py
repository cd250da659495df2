"""Areas' outlines from GeoJSON, flattened and thinned for drawing."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from data.tables import match_labels
from data.tables.problems import refusal
from engine.draws import Array

_EARTH_RADIUS_KM = 6371.0
_GRID = 2500  # steps across the map: finer than a screen or a page shows
_NAME_PROPERTIES = ("name", "navn", "namn", "nom", "nombre", "naam")
_GAP = np.full((1, 2), np.nan)


@dataclass(frozen=True, eq=False)
class Boundaries:
    """One item per area. An outline is points (x, y), with NaN after each ring; it is empty if the area has none."""

    outlines: tuple[Array, ...]
    centres: Array
    sizes: Array
    names: tuple[str, ...]
    step: float  # one unit of x or y: in km, or in the file's own unit if it was already projected


def read_boundaries(content: bytes, areas: Sequence[str], file: str = "areas.geojson") -> Boundaries:
    """Features are matched to areas by their `id` or by whichever one property matches most of them."""
    try:
        document = json.loads(content if _is_unicode(content) else content.decode("cp1252"))
        features = [document] if document["type"] == "Feature" else list(document["features"])
        properties = [{"feature id": feature.get("id"), **(feature.get("properties") or {})} for feature in features]
        shapes = [list(_rings(feature.get("geometry"))) for feature in features]
    except json.JSONDecodeError as error:
        raise refusal(file, f"it is not valid JSON: {error.msg}.", error.lineno) from None
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, RecursionError):
        raise refusal(file, "it is not a GeoJSON collection of polygons. Export the map as GeoJSON again.") from None

    keys = dict.fromkeys(key for values in properties for key in values)
    matches = (match_labels([str(values.get(key)) for values in properties], areas) for key in keys)
    owners = max(matches, key=lambda found: np.unique(found[found >= 0]).size, default=np.zeros(0, int))
    if not (owners >= 0).any():
        raise refusal(file, f'no feature has the id of an area, such as "{areas[0]}", as its id or as a property.')

    rings: list[list[tuple[Array, bool]]] = [[] for _ in areas]
    names = [""] * len(areas)
    for owner, shape, values in zip(owners, shapes, properties, strict=True):
        if owner >= 0:
            rings[owner] += shape
            names[owner] = next(
                (str(value) for key, value in values.items() if value and key.lower() in _NAME_PROPERTIES), ""
            )
    if not any(rings):
        raise refusal(file, "the areas' features hold no polygons. Export outlines, not points or lines.")
    return _drawable(rings, tuple(names))


def _is_unicode(content: bytes) -> bool:
    try:
        content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return False
    return True


def _rings(geometry: dict[str, Any] | None) -> Iterator[tuple[Array, bool]]:
    """Each ring, and whether it is a hole."""
    if geometry is None:
        return
    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _rings(part)
    elif geometry["type"] in ("Polygon", "MultiPolygon"):
        for polygon in [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]:
            for number, ring in enumerate(polygon):
                if len(ring) >= 3:
                    points = np.array(ring, dtype=float)[:, [0, 1]]
                    if not (np.abs(points) < 1e12).all():
                        raise ValueError("not a place on a map")
                    yield points, number > 0


def _drawable(rings: list[list[tuple[Array, bool]]], names: tuple[str, ...]) -> Boundaries:
    points = np.concatenate([ring for shape in rings for ring, _ in shape])
    if (np.abs(points) <= (360, 90)).all():
        points = _equal_area(points)
    step = max(float(np.ptp(points, axis=0).max()), 1e-9) / _GRID
    points = (points - points.min(axis=0)) / step

    outlines, centres, sizes = [], np.full((len(rings), 2), np.nan), np.zeros(len(rings))
    first = 0
    for area, shape in enumerate(rings):
        pieces, largest = [], -1.0
        for ring, is_hole in shape:
            flat = points[first : first + len(ring)]
            first += len(ring)
            size, centre = _size_and_centre(flat)
            if not is_hole and abs(size) > largest:
                largest, centres[area] = abs(size), centre
            sizes[area] += 0.0 if is_hole else abs(size)
            # Snapping to a grid thins shared borders alike on both sides. A hole shows only if it winds the other way.
            snapped = np.rint(flat if (size < 0) == is_hole else flat[::-1])
            snapped = snapped[(snapped != np.roll(snapped, 1, axis=0)).any(axis=1)]
            if len(snapped) >= 3:
                pieces += [snapped, snapped[:1], _GAP]
        outlines.append(np.concatenate(pieces) if pieces else np.zeros((0, 2)))
    return Boundaries(tuple(outlines), centres, sizes, names, step)


def _equal_area(degrees: Array) -> Array:
    """Lambert's azimuthal projection about the middle of the points, in km."""
    longitude, latitude = np.radians(degrees).T
    longitude = longitude - np.angle(np.exp(1j * longitude).mean())
    middle = (latitude.min() + latitude.max()) / 2
    across = np.cos(latitude) * np.cos(longitude)
    nearness = np.maximum(1 + np.sin(middle) * np.sin(latitude) + np.cos(middle) * across, 1e-6)
    east, north = np.cos(latitude) * np.sin(longitude), np.cos(middle) * np.sin(latitude) - np.sin(middle) * across
    return (_EARTH_RADIUS_KM * np.sqrt(2 / nearness) * np.stack([east, north])).T


def _size_and_centre(ring: Array) -> tuple[float, Array]:
    following = np.roll(ring, -1, axis=0)
    cross = ring[:, 0] * following[:, 1] - following[:, 0] * ring[:, 1]
    size = float(cross.sum()) / 2
    return size, cross @ (ring + following) / (6 * size) if abs(size) > 1e-3 else ring.mean(axis=0)
