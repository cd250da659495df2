"""Change households' weights as little as can be, so that their members add up to given totals."""

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.draws import Array

_MOST_ROUNDS = 60
_LONGEST_STEP = 1.0  # in the logarithm of any weight
_CLOSE_ENOUGH = 1e-7

Places = NDArray[np.uint64]


def multipliers(weights: Array, counts: Array, totals: Array, slack: Array, sizes: Array | float = 1.0) -> Array:
    """The m for which `weights * exp(counts @ m / sizes)` meets the totals (Deville and Särndal 1992).

    `counts` has a row per household and a column per total. Each total is missed by its `slack` times its
    multiplier, so that totals which contradict each other, or which nobody can meet, give way.
    """
    found, exponents, cells = np.zeros(len(totals)), np.zeros(len(weights)), _filled_cells(counts)
    for _ in range(_MOST_ROUNDS):  # Newton's method
        raked = weights * np.exp(exponents)
        reached, slope = _totals_and_slope(*cells, raked, raked / sizes, len(totals))
        change = np.linalg.solve(slope + np.diag(slack), totals - reached - slack * found)
        moved = _row_sums(*cells, change) / sizes
        longest = np.abs(moved).max()
        taken = 1.0 / max(longest / _LONGEST_STEP, 1.0)
        found += taken * change
        exponents += taken * moved
        if longest < _CLOSE_ENOUGH:
            break
    return found


@njit(cache=True, nogil=True)
def _filled_cells(counts: Array) -> tuple[Places, Places, Array]:
    """Where each row begins, and the columns and values. A household counts toward few of the totals."""
    begins, filled = np.zeros(len(counts) + 1, np.uint64), np.uint64(0)
    columns, values = np.empty(counts.size, np.uint64), np.empty(counts.size)
    for row in range(len(counts)):
        for column in range(counts.shape[1]):
            columns[filled], values[filled] = column, counts[row, column]
            filled += np.uint64(counts[row, column] != 0)
        begins[row + 1] = filled
    return begins, columns, values


@njit(cache=True, nogil=True)
def _totals_and_slope(
    begins: Places, columns: Places, values: Array, weights: Array, gains: Array, totals: int
) -> tuple[Array, Array]:
    """`weights @ counts` and `(counts.T * gains) @ counts`."""
    reached, half = np.zeros(totals), np.zeros((totals, totals))
    for row in range(len(weights)):
        for cell in range(begins[row], begins[row + 1]):
            column, gain = columns[cell], gains[row] * values[cell]
            reached[column] += weights[row] * values[cell]
            half[column, column] += gain * values[cell] / 2
            for other in range(begins[row], cell):
                half[column, columns[other]] += gain * values[other]
    return reached, half + half.T


@njit(cache=True, nogil=True)
def _row_sums(begins: Places, columns: Places, values: Array, factors: Array) -> Array:
    """`counts @ factors`."""
    sums = np.zeros(len(begins) - 1)
    for row in range(len(sums)):
        for cell in range(begins[row], begins[row + 1]):
            sums[row] += values[cell] * factors[columns[cell]]
    return sums
