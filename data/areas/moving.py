"""The `destinations` table as a moving matrix."""

from dataclasses import replace

import numpy as np
import pandas as pd

from data.areas.grids import NO_ROW, claim, report_repeats
from data.areas.rows import Rows
from engine.areas.destinations import Destinations, moving_matrix

ABROAD = "abroad"
_ROUNDING = 0.005  # shares that sum to within this of one were rounded, and are scaled to one


def read_destinations(rows: Rows, area_count: int, ages: int) -> Destinations:
    sex = rows.keys.get("sex", np.zeros(len(rows), int))
    sexes = 2 if "sex" in rows.keys else 1
    series = rows.keys["origin"] * sexes + sex
    # The rows of one origin, sex and band make one row of the matrix.
    matrix_row = pd.factorize((series * 1000 + rows.lower) * 1000 + rows.upper)[0]
    first = np.unique(matrix_row, return_index=True)[1]
    heads = rows.where(first)
    heads = replace(heads, keys={name: values for name, values in heads.keys.items() if name != "destination"})
    row_of = claim(heads, series[first], (area_count + 1) * sexes, ages).reshape(area_count + 1, sexes, ages)

    entry = pd.factorize(matrix_row * area_count + rows.keys["destination"])[0]
    first_of_entry = np.unique(entry, return_index=True)[1][entry]
    repeated = np.flatnonzero(first_of_entry != np.arange(len(rows)))
    report_repeats(rows, repeated, first_of_entry[repeated])

    sums = np.bincount(matrix_row, rows.values)
    wrong = np.flatnonzero(np.abs(sums - 1) > _ROUNDING)
    fix = "Add the missing destinations, or correct the shares."
    heads.report(
        {row: f"the shares of {heads.who(row)} sum to {sums[row]:.4g}, not 1. {fix}" for row in wrong[:10]}, wrong
    )

    # A share that was reported still shows that the origin has destinations.
    shares = np.where(np.isnan(rows.values) | (sums[matrix_row] == 0), 1.0, rows.values)
    used = np.isin(matrix_row, row_of[row_of != NO_ROW])
    row_of = np.broadcast_to(row_of, (area_count + 1, 2, ages))
    return moving_matrix(row_of, matrix_row[used], rows.keys["destination"][used], shares[used])
