"""A household result as JSON and as tidy tables."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from components.pyramid import pyramid_figure
from engine.households import programme
from engine.households import series as named
from engine.summaries import age_group_labels, quantile_columns
from models.households.charts import series_fan
from models.outputs import Output
from models.summaries import INTERVAL_KIND, pyramid_table, series, series_rows

_LEVELS = (0.025, 0.1, 0.5, 0.9, 0.975)


def _total(name: str, result: xr.Dataset) -> dict[str, Any]:
    return series(named.total(result, name))


def _indicators(result: xr.Dataset) -> dict[str, Any]:
    return {str(row["indicator"].item()): series(row) for row in result["indicators"].transpose("indicator", ...)}


def _effects(result: xr.Dataset) -> dict[str, Any]:
    effects = {name: programme.effect(result, name) for name in programme.EFFECTS}
    keys = {"obese": "obesity_change", "deaths": "deaths_postponed", "life_years": "life_years_gained"}
    return {
        str(uptake): {keys[name]: series(effect.sel(uptake=uptake)) for name, effect in effects.items()}
        for uptake in result["uptake"].values[1:]
    }


def _totals_table(result: xr.Dataset) -> pd.DataFrame:
    totals = [series_rows(name, named.total(result, name)) for name in named.available(result)]
    return pd.concat(totals, ignore_index=True)


def _breakdown_table(result: xr.Dataset) -> pd.DataFrame:
    quantities = []
    for name in named.available(result):
        values = named.by_group(result, name).transpose("run", "group", ...)
        rows = _over_runs(values.assign_coords(group=values["group_label"].values), quantity=name)
        rows.insert(1, "attribute", values["group_attribute"].values.repeat(values.shape[-1]))
        quantities.append(rows)
    return pd.concat(quantities, ignore_index=True)


def _effects_table(result: xr.Dataset) -> pd.DataFrame:
    effects = [_over_runs(programme.effect(result, name), effect=what) for name, (what, _) in programme.EFFECTS.items()]
    return pd.concat(effects, ignore_index=True)


def has_programme(result: xr.Dataset) -> bool:
    return "uptake" in result


def _over_runs(per_run: xr.DataArray, **leading: str) -> pd.DataFrame:
    per_run = per_run.transpose("run", ...)
    names = {"step": "year", "pyramid_year": "year", "age_group": "age"}
    levels = {names.get(str(name), name): per_run[name].values for name in per_run.dims[1:]}
    if "age" in levels:
        levels["age"] = np.array([label.replace("–", " to ") for label in age_group_labels(levels["age"])])
    columns = {"mean": per_run.values.mean(axis=0, dtype=float).ravel(), **quantile_columns(per_run.values, _LEVELS)}
    frame = pd.DataFrame(columns, pd.MultiIndex.from_product(list(levels.values()), names=list(levels))).reset_index()
    return frame.assign(**leading)[[*leading, *frame]]


TABLES = (
    *(Output(name, json=partial(_total, name)) for name in named.SERIES),
    INTERVAL_KIND,
    Output("indicators", json=_indicators, when=lambda result: "indicator" in result),
    Output("series", table=_totals_table, figure=partial(series_fan, name="population")),
    Output("breakdown", table=_breakdown_table),
    Output("pyramid", table=pyramid_table, figure=pyramid_figure),
    Output("marital_pyramid", table=lambda result: _over_runs(result["marital_pyramid"])),
    Output("programme", table=_effects_table, json=_effects, when=has_programme),
    Output("bmi_change", table=lambda result: _over_runs(programme.bmi_change(result)), when=has_programme),
)
