"""How well a synthetic population fits each published table, as a result keeps it."""

import numpy as np
import pandas as pd
import xarray as xr

from data.neighbourhoods.synthesiser import Synthesiser
from engine.areas.synthesis.agreement import difference
from engine.areas.synthesis.counts import CellCounts


def fit_variables(synthesiser: Synthesiser, people: CellCounts) -> dict[str, tuple[str, np.ndarray]]:
    """How many cells of each published table have each pair of a published and a synthetic count."""
    names, found = [], []
    for table in synthesiser.census.tables:
        excess = difference(people, table)
        published = table.at(excess)
        pairs = pd.DataFrame({"published": published, "synthetic": published + excess.values}).value_counts(sort=False)
        found.append(pairs.rename("cells").reset_index().astype(np.int64))
        names += [table.name] * len(pairs)
    variables = {f"fit_{name}": ("fit_pair", column.to_numpy()) for name, column in pd.concat(found).items()}
    return variables | {"fit_table": ("fit_pair", np.array(names))}


def fit_pairs(result: xr.Dataset) -> pd.DataFrame:
    return pd.DataFrame({name: result[f"fit_{name}"].values for name in ("table", "published", "synthetic", "cells")})


def fit_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each table."""
    pairs = fit_pairs(result)
    gap = (pairs["synthetic"] - pairs["published"]).abs()
    columns = {
        "cells": pairs["cells"],
        "published_people": pairs["published"] * pairs["cells"],
        "synthetic_people": pairs["synthetic"] * pairs["cells"],
        "cells_off": pairs["cells"].where(gap > 0, 0),
        "total_absolute_error": gap * pairs["cells"],
    }
    table = pd.DataFrame(columns).groupby(pairs["table"], sort=False).sum()
    return table.assign(largest_error=gap.groupby(pairs["table"]).max()).reset_index()


def method_note(synthesiser: Synthesiser) -> str:
    if synthesiser.is_fitted:
        start = "the seed sample" if synthesiser.census.sample else "independence"
        return (
            f"The tables are fitted by iterative proportional fitting from {start}, and the fit is rounded at random "
            "to whole people so that every table is met exactly."
        )
    return (
        "The tables are joined on the columns they share, with the other attributes independent. Each cell is rounded "
        "up or down at random, without bias, so that every table is met exactly."
    )
