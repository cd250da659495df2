"""The JSON series and tidy tables that every kind of result shares."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from engine.summaries import QUANTILES, age_group_labels, quantiles
from models.outputs import Output

SHARED_SERIES = ("population", "births", "deaths", "net_migration")


def series(per_run: xr.DataArray, benchmark: xr.DataArray | None = None) -> dict[str, Any]:
    """Mean and quantiles of a quantity with the dimensions run and time, as --json prints them."""
    per_run = per_run.transpose("run", ...)
    printed = {
        "years": per_run[per_run.dims[1]].values.tolist(),
        "mean": per_run.values.mean(axis=0, dtype=float).tolist(),
    }
    if benchmark is not None:
        printed["benchmark"] = benchmark.values.tolist()
    return printed | {"quantiles": dict(zip(map(str, QUANTILES), quantiles(per_run.values).tolist(), strict=True))}


def named_series(name: str, result: xr.Dataset) -> dict[str, Any]:
    return series(result[name], result.get(f"benchmark_{name}"))


def series_table(result: xr.Dataset) -> pd.DataFrame:
    """A row per quantity and year."""
    frames = []
    for name in SHARED_SERIES:
        printed = named_series(name, result)
        columns = {"quantity": name, "year": printed["years"], "mean": printed["mean"]}
        columns["benchmark"] = printed.get("benchmark", np.nan)
        frames.append(pd.DataFrame(columns | {f"q{level}": values for level, values in printed["quantiles"].items()}))
    return pd.concat(frames, ignore_index=True)


def pyramid_table(result: xr.Dataset) -> pd.DataFrame:
    """A row per year, sex and age group, each with its own positive count."""
    pyramid = result["pyramid"].transpose("run", "pyramid_year", "sex", "age_group")
    # "5 to 9", because a spreadsheet turns "5-9" into a date.
    ages = [label.replace("–", " to ") for label in age_group_labels(pyramid["age_group"].values)]
    index = pd.MultiIndex.from_product(
        [pyramid["pyramid_year"].values, pyramid["sex"].values, ages], names=["year", "sex", "age"]
    )
    columns = {"mean": pyramid.values.mean(axis=0, dtype=float).ravel()}
    if "benchmark_pyramid" in result:
        columns["benchmark"] = result["benchmark_pyramid"].transpose(*pyramid.dims[1:]).values.ravel()
    for level, values in zip(QUANTILES, quantiles(pyramid.values), strict=True):
        columns[f"q{level}"] = values.ravel()
    return pd.DataFrame(columns, index).reset_index()


INTERVAL_KIND = Output("interval", json=lambda result: result.attrs["interval"])
SHARED_JSON = (*(Output(name, json=partial(named_series, name)) for name in SHARED_SERIES), INTERVAL_KIND)
