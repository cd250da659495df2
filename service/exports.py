"""A result as a file for people: tidy tables, and in a workbook or zip also the settings behind them."""

import json
from collections.abc import Mapping

import pandas as pd
import xarray as xr

from data.tables import write_tables
from models.model import model_for

SUFFIXES = (".csv", ".xlsx", ".parquet", ".zip")


def export(result: xr.Dataset, suffix: str, extra: Mapping[str, pd.DataFrame] | None = None) -> bytes:
    """CSV and Parquet hold the model's first table alone."""
    tables = model_for(result.attrs["kind"]).tables(result)
    return write_tables({**tables, **(extra or {}), "settings": settings_table(result)}, suffix)


def settings_table(result: xr.Dataset) -> pd.DataFrame:
    attrs = result.attrs
    described = ("place", "scenario", "method", "source", "interval", "interval_note")
    rows = [(name.replace("_", " "), attrs[name]) for name in described if attrs.get(name)]
    rows += [
        (name[:-1].replace("_", " "), line)
        for name in ("assumptions", "method_notes", "warnings")
        for line in attrs.get(name, ())
    ]
    rows += [
        (f"setting: {name}", value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
        for name, value in attrs["settings"].items()
        if value is not None
    ]
    rows += [(name.replace("_", " "), str(attrs[name])) for name in ("command", "engine_version", "format_version")]
    return pd.DataFrame(rows, columns=["name", "value"])
