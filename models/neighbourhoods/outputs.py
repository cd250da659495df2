"""A neighbourhood result as JSON and as tidy tables: the regional ones, and those by group."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data.neighbourhoods.fit import fit_table
from engine.areas.selection import Selection
from engine.areas.synthesis.measures import diversity, diversity_over_time, sensitivity_table
from models.areas import outputs as areas
from models.summaries import series


def summary(result: xr.Dataset) -> dict[str, Any]:
    groups = {group: Selection(result, groups=[group]) for group in result["group"].values.tolist()}
    whole = Selection(result)
    return areas.summary(result) | {
        "groups": {name: series(group.people(), group.people(prefix="benchmark_")) for name, group in groups.items()},
        "diversity": series(diversity_over_time(whole), diversity_over_time(whole, "benchmark_")),
        "sensitivity": sensitivity_table(whole).to_dict("records"),
        "fit": fit_table(result).to_dict("records"),
    }


def tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    return areas.tables(result) | {
        "groups": _by_area(result, lambda people: people, ("year", "area", "group")),
        "diversity": _by_area(result, diversity, ("year", "area")),
        "sensitivity": sensitivity_table(Selection(result)),
        "fit": fit_table(result),
    }


def _by_area(result: xr.Dataset, measure: Callable[[np.ndarray], np.ndarray], axes: tuple[str, ...]) -> pd.DataFrame:
    """A year at a time, so that only one year's runs are in memory as floats."""
    frames = []
    for runs, expected in zip(
        result["area_population"].values.swapaxes(0, 1), result["benchmark_area_population"].values, strict=True
    ):
        per_run = measure(runs.astype(float)).reshape(len(runs), -1)
        frames.append(pd.DataFrame(areas.spread(per_run, measure(expected).ravel())))
    index = pd.MultiIndex.from_product([result[axis].values for axis in axes], names=axes)
    return pd.concat(frames).set_axis(index).reset_index()
