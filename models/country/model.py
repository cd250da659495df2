"""The country projection as a kind of run."""

import math
from typing import Any

import pandas as pd
import xarray as xr

from data import limits
from engine.country.assumptions import OLDEST_AGE
from models.country.inputs import inputs_of
from models.country.run import combine, run_batch
from models.country.settings import CountrySettings
from models.model import Model, split
from models.summaries import all_series, pyramid_table, series_table

# Large enough to share the interpreter's overhead, and small enough to stay in the processor's cache.
RUNS_PER_BATCH = 100
_MOST_QUICK_RUNS = 1_000
_BYTES_PER_RUN_AND_YEAR = 4 * (OLDEST_AGE + 1) + 120


def plan(settings: CountrySettings) -> list[range]:
    inputs_of(settings)  # refuses an impossible scenario at once
    years = (settings.end - settings.start) // settings.step + 1
    limits.RESULT_MEGABYTES.check(settings.runs * years * _BYTES_PER_RUN_AND_YEAR / limits.MEGABYTE, field="runs")
    pairs = math.ceil(settings.runs / (2 * RUNS_PER_BATCH))  # an odd batch would leave a laptop's other core idle
    return split(settings.runs, math.ceil(settings.runs / (2 * pairs)))


def summary(result: xr.Dataset) -> dict[str, Any]:
    def by_quantity(values: xr.DataArray) -> dict[str, float]:
        return dict(zip(result["quantity"].values.tolist(), values.values.tolist(), strict=True))

    return all_series(result) | {
        "divergence": by_quantity(result["divergence"][0]),
        "per_run_error": by_quantity(result["per_run_error"][0]),
        "divergence_by_block": {str(row["block"].item()): by_quantity(row) for row in result["divergence"]},
        "emigrant_shortfall": float(result["shortfall"].sum("step").mean()),
        "interval": result.attrs["interval"],
    }


def tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    errors = (
        result[["divergence", "direction", "per_run_error"]].to_dataframe(["block", "quantity"]).add_suffix("_percent")
    )
    periods = result[["simulated", "reference", "un", "published", "signed_error"]].mean("run")
    names = {"reference": "benchmark", "un": "un_medium", "published": "un_published", "signed_error": "error_percent"}
    courses = result[["course", "un_course"]].rename(course="value", un_course="un_medium")
    return {
        "series": series_table(result),
        "pyramid": pyramid_table(result),
        "divergence": errors.reset_index(),
        "five_year_periods": periods.to_dataframe(["quantity", "period"]).rename(columns=names).reset_index(),
        "assumptions": courses.to_dataframe(["assumption", "period"]).reset_index(),
    }


MODEL = Model(
    CountrySettings, plan, run_batch, combine, summary, tables, lambda settings: settings.runs <= _MOST_QUICK_RUNS
)
