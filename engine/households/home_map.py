"""A few thousand homes, for a map."""

from typing import Any

import numpy as np

from engine.households.attributes import Selection
from engine.households.population import keyed_uniforms
from engine.households.sites import COORDINATES

_MOST_HOMES = 5_000


def mapped_homes(everyone: Selection, at_start: dict[str, Any] | None = None) -> dict[str, Any]:
    """Plain JSON values. A later map shows the same share of homes as `at_start`, and so the same that still stand."""
    population, households = everyone.population, everyone.population.households
    assert population.sites is not None
    private = np.flatnonzero(~households["group_quarters"])
    share = at_start["share"] if at_start else min(_MOST_HOMES / max(len(private), 1), 1.0)
    share = min(share, 3 * _MOST_HOMES / max(len(private), 1))
    shown = private[keyed_uniforms(np.uint64(1), households["id"][private]) < share]
    heads = Selection(population, households["head"][shown].astype(np.intp), everyone.year, everyone.clock)
    ids, areas = households["id"][shown], households["area"][shown]
    named = [name for name in (*population.sites.labels, "area") if name in population.labels]
    return {
        "year": round(everyone.year),
        "share": share,
        **{name: population.sites.values(name, ids, areas).round(4).tolist() for name in COORDINATES},
        "labels": {name: list(population.labels[name]) for name in named},
        "codes": {name: heads.values(name).tolist() for name in named},
    }
