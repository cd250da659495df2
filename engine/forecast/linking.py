"""The past of a whole whose areas were not all counted at every date."""

import numpy as np

from engine.draws import Array

LEAST_STEP = 0.003  # of the whole: a smaller one is lost in a year's change; assumed
CLEARLY = 2  # times nearer to the typical area's growth; assumed


def chain_linked(whole: Array, areas: Array) -> Array:
    """`whole` by date and age, brought to the last date's coverage. `areas` is by date, area and age.

    Where areas enter or leave the table, the whole changes as those counted at both dates do. It is left alone
    where they only split or merge, which shows in that it then grows more like a typical area than those do.
    """
    linked, factor = whole.astype(float), np.ones(whole.shape[1])
    for date in range(len(whole) - 1, 0, -1):
        pair, both = whole[date - 1 : date + 1], areas[date - 1 : date + 1]
        both = both[:, both.any(axis=2).all(axis=0)]
        if both.size and _is_step(pair.sum(axis=1), both.sum(axis=2)):
            before, after = np.divide(both.sum(axis=1), pair, out=np.ones(pair.shape), where=both.any(axis=1))
            factor = factor * before / after
        linked[date - 1] *= factor
    return linked


def _is_step(whole: Array, areas: Array) -> bool:
    listed, common = (np.log(after / before) for before, after in (whole, areas.sum(axis=1)))
    typical = np.quantile(np.log(areas[1] / areas[0]), 0.5, weights=areas[1], method="inverted_cdf")
    is_clear = areas.shape[1] > 2 and abs(listed - common) > LEAST_STEP  # of two areas, either may have been split
    return bool(is_clear and CLEARLY * abs(common - typical) < abs(listed - typical))
