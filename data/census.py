"""A planner's own population by sex and age."""

import numpy as np
import pandas as pd

from data.tables import OPEN, Table, age_label, read_table
from engine.errors import InputError
from engine.summaries import SEXES

_SEX_COLUMNS = (("female", "females", "women", "f"), ("male", "males", "men", "m"))


def read_census(content: bytes | str, name: str) -> dict[str, list[float]]:
    """Rows of sex, age and count, or of age, female and male. Returns `ages` (lower bounds), `female` and `male`."""
    table = read_table(content, name)
    if (year := table.find("year")) and len(years := np.unique(table.years(year))) > 1:
        raise InputError(f"{name} holds the years {years[0]} to {years[-1]}. Keep the rows of the base year alone.")
    lower, upper = table.ages(table.require("age"))
    bands = sorted(set(zip(lower.tolist(), upper.tolist(), strict=True)))
    _check_bands(name, bands)
    ages = [first for first, _ in bands]
    counts = _counts(table, np.searchsorted(ages, lower), len(ages))
    if np.isnan(counts).any():
        sex, band = np.argwhere(np.isnan(counts))[0]
        raise InputError(
            f"{name} has no row for {SEXES[sex]}s aged {age_label(*bands[band])}. Add one, with 0 if none."
        )
    return {"ages": ages, **dict(zip(SEXES, counts.tolist(), strict=True))}


def _check_bands(name: str, bands: list[tuple[int, int]]) -> None:
    following = 0
    for first, last in bands:
        if first > following:
            raise InputError(f"{name} has no rows for the ages {age_label(following, first - 1)}. Add them.")
        if first < following:
            raise InputError(f"In {name}, the ages {age_label(first, last)} overlap another band. Give each age once.")
        following = last + 1 if last != OPEN else OPEN


def _counts(table: Table, band: np.ndarray, bands: int) -> np.ndarray:
    counts = np.full((2, bands), np.nan)
    if sex_column := table.find("sex"):
        sex = table.sexes(sex_column)
        _report_repeats(table, sex * bands + band, "sex and age")
        counts[sex, band] = table.numbers(table.require("count", "median", "mean"), minimum=0)
        return counts
    _report_repeats(table, band, "age")
    for row, names in enumerate(_SEX_COLUMNS):
        column = table.find(*names)
        if column is None:
            raise InputError(f'{table.name} needs a column "sex", or one each for "female" and "male".')
        counts[row, band] = table.numbers(column, minimum=0)
    return counts


def _report_repeats(table: Table, cells: np.ndarray, what: str) -> None:
    table.report(pd.Index(cells).duplicated(), f"this {what} came in an earlier row too. Sum them into one row.")
