"""Change households' weights as little as can be, so that their members add up to given totals."""

import numpy as np

from engine.draws import Array

_MOST_ROUNDS = 60
_LONGEST_STEP = 1.0  # in the logarithm of any weight
_CLOSE_ENOUGH = 1e-7


def multipliers(weights: Array, counts: Array, totals: Array, slack: Array, sizes: Array | float = 1.0) -> Array:
    """The m for which `weights * exp(counts @ m / sizes)` meets the totals (Deville and Särndal 1992).

    `counts` has a row per household and a column per total. Each total is missed by its `slack` times its
    multiplier, so that totals which contradict each other, or which nobody can meet, give way.
    """
    found = np.zeros(len(totals))
    for _ in range(_MOST_ROUNDS):  # Newton's method
        raked = weights * np.exp(counts @ found / sizes)
        slope = (counts.T * (raked / sizes)) @ counts + np.diag(slack)
        change = np.linalg.solve(slope, totals - raked @ counts - slack * found)
        longest = np.abs(counts @ change / sizes).max()
        found += change / max(longest / _LONGEST_STEP, 1.0)
        if longest < _CLOSE_ENOUGH:
            break
    return found
