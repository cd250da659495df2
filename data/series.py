"""A pasted or uploaded series of one value a year."""

import pandas as pd

from data.tables import read_table
from data.tables.numerals import is_number
from data.tables.units import apply_unit_column
from engine.errors import InputError


def read_series(content: bytes | str, name: str, highest: float | None = None) -> dict[int, float]:
    """Two columns, with or without a header. `highest` helps to tell 1,750 from 1.750."""
    table = read_table(content, name, unheaded=("year", "value"))
    year_column = table.find("year") or table.columns[0]
    others = [column for column in table.columns if column != year_column]
    if len(others) > 1:  # columns of remarks are passed over
        others = [column for column in others if any(map(is_number, table.cells[column].texts))]
    if len(others) != 1:
        raise InputError(f"{name} has {len(table.columns)} columns. Give two: the years, and their values.")
    apply_unit_column(table, others[0])
    years, values = table.years(year_column), table.numbers(others[0], maximum=highest)
    repeated = pd.Index(years).duplicated()
    table.report(repeated, lambda row: f"the year {years[row]} is given twice. Keep one row a year.")
    return dict(sorted(zip(years.tolist(), values.tolist(), strict=True)))
