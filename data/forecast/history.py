"""A tidy table of counts as a history: one set of bands for all dates, and gaps named."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from data import limits
from data.tables.problems import quoted
from engine.draws import Array
from engine.errors import InputError
from engine.forecast.history import TOP_AGE, Events, History, Integers
from engine.graduation import split_bands

_COARSE_TOP = 60  # a date whose ages end lower would cost the others too much detail


def history_of(table: pd.DataFrame, areas: Sequence[str], regions: Sequence[str] = ()) -> tuple[History, list[str]]:
    """The history, and notes. `table` has the columns of `Counts.table`: area, year, sex, age, age_to and count."""
    notes = []
    tops = table.groupby("year")["age"].max()
    if len(coarse := tops.index[(tops < _COARSE_TOP) & (tops < tops.max())]):
        notes.append(f"The counts of {listed(coarse, str)} are left out, since they tell too few ages apart.")
        table = table[~table["year"].isin(coarse)]
    years = np.unique(table["year"].to_numpy()).astype(np.int64)
    top = min(tops[years].min(), TOP_AGE)
    ages = np.union1d([0], table["age"][table["age"] <= top].unique()).astype(np.int64)
    limits.CELLS.check(len(areas) * 2 * (TOP_AGE + 1), "Areas × sexes × ages")

    sexless = frozenset(table["year"][table["sex"] == "both"].unique().tolist())
    if len(sexless) < len(years) and not {"female", "male"} <= set(table["sex"].unique()):
        raise InputError("The counts are of one sex only. Add the other, or give the counts of both together.")
    people = np.stack([_one_date(rows, areas, ages) for _, rows in table.groupby("year")])
    if not people.any():
        raise InputError("Every count is zero, so there is nobody to forecast.")
    if len(sexless) == len(years):
        people, sexless = people.sum(axis=2, keepdims=True), frozenset()
    counted = people.any(axis=(1, 2, 3))
    regions = tuple(regions) if any(regions) else ()
    return History(tuple(areas), years[counted], ages, people[counted], regions, sexless=sexless), notes


def events_of(table: pd.DataFrame, positions: Integers | None, areas: int) -> Events:
    """Births or deaths by year. `positions` gives each row's area, or is None for those of the whole."""
    years, year_of = np.unique(table["year"].to_numpy(), return_inverse=True)
    where = (year_of, np.zeros_like(year_of) if positions is None else positions)
    counts = np.full((len(years), 1 if positions is None else areas), np.nan)
    counts[where] = 0.0
    np.add.at(counts, where, table["count"].to_numpy())
    return Events(years.astype(np.int64), counts)


def listed(labels: Sequence[object] | np.ndarray | pd.Index, shown: "type[str] | None" = None, most: int = 5) -> str:
    """Such as: "A", "B" and 3 more. With `shown=str` they go without quotes."""
    words = [str(label) if shown else quoted(str(label)) for label in labels[:most]]
    if len(labels) > most:
        words.append(f"{len(labels) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _one_date(rows: pd.DataFrame, areas: Sequence[str], ages: Integers) -> Array:
    """By area, sex and band. Both sexes together are halved, and bands wider than `ages` are split."""
    lower = np.minimum(rows["age"].to_numpy(), ages[-1])
    own = np.union1d([0], lower)
    by_sex = np.zeros((len(areas), 3, len(own)))
    area = pd.Categorical(rows["area"])
    sex = pd.Categorical(rows["sex"])
    where = (
        pd.Index(areas).get_indexer(area.categories)[area.codes],
        pd.Index(["female", "male", "both"]).get_indexer(sex.categories)[sex.codes],
        np.searchsorted(own, lower),
    )
    np.add.at(by_sex, where, rows["count"].to_numpy(dtype=float))
    counts = by_sex[:, :2] + by_sex[:, 2:] / 2
    if len(own) == len(ages):
        return counts
    return np.add.reduceat(split_bands(counts, [*np.diff(own), 1], open_top=True), ages, axis=-1)
