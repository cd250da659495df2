"""A history and its outlines as plain arrays, which the cache of converted data holds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from data.areas.boundaries import Boundaries
from data.cache import Arrays
from engine.forecast.history import EVENTS, Events, ObservedCounts


def of_members(members: Mapping[str, tuple[Any, ...]], origins: Mapping[str, str]) -> Arrays:
    arrays = {f"{key}.{name}": array for key, named in members.items() for name, array in _of_history(*named).items()}
    return arrays | {f"{key}.origin": np.array(origins.get(key, "")) for key in members}


def members(arrays: Arrays) -> dict[str, Arrays]:
    found: dict[str, dict[str, np.ndarray]] = {}
    for name, array in arrays.items():
        array.setflags(write=False)  # they are shared by all who ask
        found.setdefault(name.partition(".")[0], {})[name.partition(".")[2]] = array
    return dict(found)


def _of_history(history: ObservedCounts, names: Sequence[str], warnings: Sequence[str] = ()) -> Arrays:
    arrays = {name: np.array(getattr(history, name)) for name in ("areas", "years", "ages", "people", "regions")}
    for name, events in history.events.items():
        arrays |= {f"{name}_{part}": values for part, values in events._asdict().items() if values is not None}
    arrays["counted_ages"] = np.array([np.isin(history.ages, history.ages_in(year)) for year in history.years])
    texts = {"names": np.array(names), "warnings": np.array(warnings, str)}
    return arrays | texts | {"sexless": np.array(sorted(history.sexless))}


def named_history(arrays: Arrays) -> tuple[ObservedCounts, list[str]]:
    areas, regions = (tuple(arrays[name].tolist()) for name in ("areas", "regions"))
    years, ages, sexless = arrays["years"], arrays["ages"], frozenset(arrays["sexless"].tolist())
    parts: dict[str, Any] = {name: [arrays.get(f"{name}_{part}") for part in Events._fields] for name in EVENTS}
    events: dict[str, Any] = {name: Events(*own) for name, own in parts.items() if own[0] is not None}
    coarser = {int(year): ages[own] for year, own in zip(years, arrays["counted_ages"], strict=True) if not own.all()}
    history = ObservedCounts(areas, years, ages, arrays["people"], regions, sexless=sexless, coarser=coarser, **events)
    return history, arrays["names"].tolist()


def of_boundaries(drawn: Boundaries | None) -> Arrays:
    if drawn is None:
        return {}
    return {
        "points": np.concatenate(drawn.outlines).astype(np.float32),
        "lengths": np.array([len(outline) for outline in drawn.outlines]),
        "centres": drawn.centres,
        "sizes": drawn.sizes,
        "step": np.array(drawn.step),
    }


def boundaries(arrays: Arrays, names: Sequence[str]) -> Boundaries | None:
    if not arrays:
        return None
    outlines = np.split(arrays["points"].astype(float), np.cumsum(arrays["lengths"])[:-1])
    return Boundaries(tuple(outlines), arrays["centres"], arrays["sizes"], tuple(names), float(arrays["step"]))
