"""Tables inside a result, which holds only arrays."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr


def variables_of(name: str, frame: pd.DataFrame) -> dict[str, Any]:
    """A column of text is kept as numbers, with its labels beside it."""
    variables: dict[str, Any] = {}
    for column, values in frame.items():
        if pd.api.types.is_numeric_dtype(values):
            variables[f"{name}:{column}"] = (f"{name}_row", values.to_numpy())
        else:
            codes, labels = pd.factorize(values)
            variables[f"{name}:{column}"] = (f"{name}_row", codes.astype(np.int32))
            variables[f"{name}_{column}_labels"] = (f"{name}_{column}_label", np.array(labels, dtype=str))
    return variables


def has_frame(result: xr.Dataset, name: str) -> bool:
    return f"{name}_row" in result.dims


def frame_in(result: xr.Dataset, name: str) -> pd.DataFrame:
    columns = {}
    for key, variable in result.variables.items():
        table, colon, column = str(key).partition(":")
        if colon and table == name:
            labels = result.variables.get(f"{name}_{column}_labels")
            columns[column] = variable.values if labels is None else labels.values.astype(object)[variable.values]
    return pd.DataFrame(columns)
