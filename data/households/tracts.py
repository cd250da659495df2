"""Sites for homes, generated within the outlines of census tracts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from data.households.acs import AREAS
from engine.draws import Array
from engine.households.sites import KM_PER_DEGREE

URBAN_FROM = 200  # dwellings per square mile of land
_SQUARE_METRES_IN_A_SQUARE_MILE = 2_589_988
_SITES_PER_TRACT = 24


def sites(state: Mapping[str, Any]) -> pd.DataFrame:
    """Evenly spread points, each with the widest circle that stays in its tract and is about its share of it."""
    shapes = state["shapefiles"]["shapefile"]
    by_size = state["marginals"]["NP"]["df"].rename(columns=str).set_index("place_id")
    tracts = shapes.data.rename(columns=str).astype({"place_id": str})
    for table in (state["pop_table"], state["lookup"]):
        tracts = tracts.merge(table.rename(columns=str), how="left", on="place_id")
    density = tracts["n_house"] / tracts["ALAND10"].astype(float) * _SQUARE_METRES_IN_A_SQUARE_MILE
    frames = []
    for tract, shape, dense in zip(tracts.itertuples(), shapes.polygons, density >= URBAN_FROM, strict=True):
        # The count of dwellings includes holiday homes, so homes are dealt by the count of households.
        if households := by_size.loc[tract.place_id].sum():
            points, radius = _scattered([np.asarray(ring.coords) for ring in shape.Polygons])
            columns = {"area": AREAS[int(tract.puma_id)], "longitude": points[:, 0], "latitude": points[:, 1]}
            columns |= {"radius": radius.round(3), "weight": round(households / len(points), 2)}
            frames.append(pd.DataFrame(columns | {"urban_rural": "urban" if dense else "rural"}))
    return pd.concat(frames, ignore_index=True).round(5)


def _scattered(rings: list[Array]) -> tuple[Array, Array]:
    """In degrees, with radii in km."""
    from scipy.stats import qmc  # here, since its import would add a fifth to every command's start

    to_km = KM_PER_DEGREE * np.array([np.cos(np.radians(rings[0][0, 1])), 1.0])
    starts, ends = (np.vstack([ring[part] for ring in rings]) * to_km for part in (slice(-1), slice(1, None)))
    corner, extent, sides = starts.min(axis=0), np.ptp(starts, axis=0), ends - starts
    tried = corner + extent * qmc.Halton(2, scramble=False).random(25 * _SITES_PER_TRACT)
    # A point is inside if a ray to its east crosses the outline an odd number of times.
    east, north = tried[:, :1] - starts[:, 0], tried[:, 1:] - starts[:, 1]
    spans = (north < 0) != (north < sides[:, 1])
    inside = (spans & ((east * sides[:, 1] < north * sides[:, 0]) == (sides[:, 1] > 0))).sum(axis=1) % 2 == 1
    points = tried[inside][:_SITES_PER_TRACT]

    offsets = points[:, None] - starts
    along = np.clip((offsets * sides).sum(axis=-1) / np.maximum((sides**2).sum(axis=-1), 1e-12), 0, 1)
    to_edge = np.linalg.norm(offsets - along[..., None] * sides, axis=-1).min(axis=1)
    return points / to_km, np.minimum(to_edge, np.sqrt(extent.prod() * inside.mean() / len(points)))
