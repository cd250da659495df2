"""What overlapping age bands tell together: 18-24 beside 20-24 gives 18-19, and so parts 15-19."""

import numpy as np
import pandas as pd

from data.counts.result import Counts
from data.lexicon.ages import OPEN

_ROUNDING = 0.002  # of an area's people, by which two sets of bands may disagree; assumed


def finest_table(counts: Counts) -> pd.DataFrame:
    """`counts.table` with every further cut that all areas and sexes have in a year. Groups are then added up."""
    if counts.overlapping is None or counts.overlapping.empty:
        return counts.table
    others = dict(list(counts.overlapping.groupby("year")))
    years = [_refined(rows, others[year]) if year in others else rows for year, rows in counts.table.groupby("year")]
    return pd.concat(years, ignore_index=True).astype(counts.table.dtypes[["area", "sex"]].to_dict())


def _by_band(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot_table("count", ["area", "sex"], ["age", "age_to"], "sum", observed=True)


def _refined(rows: pd.DataFrame, overlapping: pd.DataFrame) -> pd.DataFrame:
    kept = _by_band(rows).fillna(0.0)
    first, last = (kept.columns.get_level_values(level).to_numpy() for level in (0, 1))
    if not np.array_equal(first[1:], last[:-1] + 1):
        return rows
    below = dict(zip([first[0], *(last + 1)], np.pad(kept.cumsum(axis=1), [(0, 0), (1, 0)]).T, strict=True))
    others, slack = _by_band(overlapping).reindex(kept.index), _ROUNDING * kept.sum(axis=1).to_numpy() + 1.0
    for _ in range(2):  # a band may end where only another one does
        for (age, age_to), people in zip(others.columns, others.to_numpy().T, strict=True):
            if (age in below) == (age_to + 1 in below):
                continue
            cut, number = (age_to + 1, below[age] + people) if age in below else (age, below[age_to + 1] - people)
            if min(below) < cut < min(max(below), OPEN):
                low, high = below[max(at for at in below if at < cut)], below[min(at for at in below if at > cut)]
                if ((low - slack <= number) & (number <= high + slack)).all():
                    below[cut] = np.clip(number, low, high)
    if len(below) == len(first) + 1:
        return rows
    cuts = np.array(sorted(below))
    bands = pd.MultiIndex.from_arrays([cuts[:-1], cuts[1:] - 1], names=["age", "age_to"])
    finer = pd.DataFrame(np.diff([below[cut] for cut in cuts], axis=0).T, kept.index, bands)
    return finer.melt(value_name="count", ignore_index=False).reset_index().assign(year=rows["year"].iloc[0])
