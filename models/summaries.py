"""The JSON series and tidy tables that every kind of result shares."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from engine.summaries import QUANTILES, age_group_labels, quantile_columns, quantiles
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


def series_rows(name: str, per_run: xr.DataArray, **further: Any) -> pd.DataFrame:
    runs = per_run.transpose("run", ...)
    columns = {"quantity": name, "year": runs[runs.dims[1]].values, "mean": runs.values.mean(axis=0, dtype=float)}
    return pd.DataFrame(columns | further | quantile_columns(runs.values))


def series_table(result: xr.Dataset) -> pd.DataFrame:
    """A row per quantity and year."""
    frames = [
        series_rows(name, result[name], benchmark=result.get(f"benchmark_{name}", np.nan)) for name in SHARED_SERIES
    ]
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
    return pd.DataFrame(columns | quantile_columns(pyramid.values), index).reset_index()


INTERVAL_KIND = Output("interval", json=lambda result: result.attrs["interval"])
SHARED_JSON = (*(Output(name, json=partial(named_series, name)) for name in SHARED_SERIES), INTERVAL_KIND)
