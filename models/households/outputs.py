"""A household result as JSON and as tidy tables."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from engine.households import programme
from engine.households import series as named
from engine.households.person_file import person_file
from engine.households.population import LINKS
from engine.households.simulation import Simulation
from engine.summaries import age_group_labels, quantiles
from models.summaries import pyramid_table, series

_LEVELS = (0.025, 0.1, 0.5, 0.9, 0.975)


def summary(result: xr.Dataset) -> dict[str, Any]:
    printed: dict[str, Any] = {name: series(named.total(result, name)) for name in named.SERIES}
    if "indicator" in result:
        printed["indicators"] = {
            str(row["indicator"].item()): series(row) for row in result["indicators"].transpose("indicator", ...)
        }
    if "uptake" in result:
        effects = {name: programme.effect(result, name) for name in programme.EFFECTS}
        keys = {"obese": "obesity_change", "deaths": "deaths_postponed", "life_years": "life_years_gained"}
        printed["programme"] = {
            str(uptake): {keys[name]: series(effect.sel(uptake=uptake)) for name, effect in effects.items()}
            for uptake in result["uptake"].values[1:]
        }
    return printed | {"interval": result.attrs["interval"]}


def tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    if "row" in result.dims:
        return {"persons": _persons(result)}
    totals, groups = [], []
    for name in named.available(result):
        printed = series(named.total(result, name))
        columns = {"quantity": name, "year": printed["years"], "mean": printed["mean"]}
        totals.append(pd.DataFrame(columns | {f"q{level}": values for level, values in printed["quantiles"].items()}))
        for attribute in named.attributes(result):
            values = named.by_group(result, name, attribute)
            values = values.assign_coords(group=values["group_label"].values).transpose("run", "group", ...)
            groups.append(_over_runs(values, quantity=name, attribute=attribute))
    found = {
        "series": pd.concat(totals, ignore_index=True),
        "breakdown": pd.concat(groups, ignore_index=True),
        "pyramid": pyramid_table(result),
        "marital_pyramid": _over_runs(result["marital_pyramid"]),
    }
    if "uptake" in result:
        effects = [
            _over_runs(programme.effect(result, name), effect=what) for name, (what, _) in programme.EFFECTS.items()
        ]
        found |= {
            "programme": pd.concat(effects, ignore_index=True),
            "bmi_change": _over_runs(programme.bmi_change(result)),
        }
    return found


def _over_runs(per_run: xr.DataArray, **leading: str) -> pd.DataFrame:
    per_run = per_run.transpose("run", ...)
    names = {"step": "year", "pyramid_year": "year", "age_group": "age"}
    levels = {names.get(str(name), name): per_run[name].values for name in per_run.dims[1:]}
    if "age" in levels:
        levels["age"] = np.array([label.replace("–", " to ") for label in age_group_labels(levels["age"])])
    columns = {"mean": per_run.values.mean(axis=0, dtype=float).ravel()}
    columns |= {
        f"q{level}": values.ravel() for level, values in zip(_LEVELS, quantiles(per_run.values, _LEVELS), strict=True)
    }
    frame = pd.DataFrame(columns, pd.MultiIndex.from_product(list(levels.values()), names=list(levels))).reset_index()
    return frame.assign(**leading)[[*leading, *frame]]


def stored_persons(simulation: Simulation) -> xr.Dataset:
    """The person file as a result: labels become codes, and a missing link 0."""
    variables = {}
    for number, (name, column) in enumerate(person_file(simulation).items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            values, attrs = column.cat.codes.to_numpy(), {"labels": column.cat.categories.tolist()}
        else:
            values, attrs = column.to_numpy(np.int32, na_value=0) if name in LINKS else column.to_numpy(), {}
        variables[f"column {number}"] = ("row", values, attrs | {"name": name})
    return xr.Dataset(variables)


def _persons(result: xr.Dataset) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for column in result.values():
        name, values = column.attrs["name"], column.values
        if "labels" in column.attrs:
            columns[name] = pd.Categorical.from_codes(values, column.attrs["labels"])
        else:
            columns[name] = pd.arrays.IntegerArray(values, values == 0) if name in LINKS else values
    return pd.DataFrame(columns, copy=False)
