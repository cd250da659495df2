"""Whole counts that miss some of their totals, moved a person at a time until they meet all of them."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.areas.synthesis.counts import Indices
from engine.compiling import njit
from engine.draws import Array
from engine.streams import Key, subkey, uniform

_STEPS_PER_MISS, _FEWEST_STEPS = 60, 5000
_CHANCE_AGAINST_GREED = 4.0  # less would be quicker, but would fill too many of the cells that expect few people
_RESTS_FOR = 3  # steps after a cell has moved, so that the move is not simply undone
_LEEWAY = 1e-3  # how readily a cell goes beyond the two whole numbers around its expected count, once it may
_PROGRAMME = {"mip_rel_gap": 1.0, "time_limit": 60.0}  # the first exact solution will do
_INFEASIBLE = 2  # a status of scipy's milp


def by_search(
    people: Array, expected: Array, sums: sparse.csr_array, totals: Array, rows_of_cell: Indices, key: Key
) -> Array:
    """The counts after a bounded local search. It is quick and nearly always succeeds, but the caller must check."""
    excess = (sums @ people - totals).astype(np.int64)
    steps = _FEWEST_STEPS + _STEPS_PER_MISS * int(np.abs(excess).sum())
    for leeway in (0.0, _LEEWAY):
        moved = people.copy()
        if _search(moved, expected, excess.copy(), sums.indptr, sums.indices, rows_of_cell, leeway, steps, key):
            break
    return moved


@njit(cache=True, nogil=True, error_model="numpy")
def _search(
    people: Array,
    expected: Array,
    excess: Indices,
    row_starts: Indices,
    row_cells: Indices,
    rows_of_cell: Indices,
    leeway: float,
    steps: int,
    key: Key,
) -> bool:
    """Take a missed total at random, and add or remove a person in one of its cells.

    The cell is drawn in proportion to its chance of being rounded that way, favouring those that mend other totals
    too. A total that can't be mended without harm gains weight until it outweighs the harm.
    """
    weights = np.ones(excess.size)
    moved_at = np.full(people.size, -_RESTS_FOR)
    missed, place = np.empty(excess.size, np.int64), np.full(excess.size, -1)
    misses = 0
    for row in np.flatnonzero(excess):
        missed[misses], place[row] = row, misses
        misses += 1

    for step in range(steps):
        if misses == 0:
            break
        step_key = subkey(key, step)
        row = missed[int(uniform(step_key) * misses)]
        change = -1 if excess[row] > 0 else 1
        chosen, lowest, chosen_harm = -1, math.inf, 0.0
        for cell in row_cells[row_starts[row] : row_starts[row + 1]]:
            chance = min((expected[cell] - people[cell]) * change, 1.0)
            if -1.0 < chance <= 0.0:
                chance = leeway * min(expected[cell], 1.0) ** 2
            if chance <= 0.0 or people[cell] + change < 0 or step - moved_at[cell] < _RESTS_FOR:
                continue
            harm = 0.0
            for other in rows_of_cell[cell]:
                harm += weights[other] if excess[other] * change >= 0 else -weights[other]
            score = harm + _CHANCE_AGAINST_GREED * math.log(-math.log(uniform(subkey(step_key, cell))) / chance)
            if score < lowest:
                chosen, lowest, chosen_harm = cell, score, harm
        if chosen_harm > 0:
            weights[row] += 1
        elif chosen >= 0:
            people[chosen] += change
            moved_at[chosen] = step
            for other in rows_of_cell[chosen]:
                excess[other] += change
                if excess[other] == 0:
                    misses -= 1
                    missed[place[other]], place[missed[misses]] = missed[misses], place[other]
                    place[other] = -1
                elif place[other] < 0:
                    missed[misses], place[other] = other, misses
                    misses += 1
    return misses == 0


def by_programme(people: Array, sums: sparse.csr_array, totals: Array, key: Key) -> tuple[Array | None, bool]:
    """Nearby counts from an integer programme, which is slow but complete; or None, and whether none is proven."""
    missing = totals - sums @ people
    found = milp(
        1 + np.random.default_rng(int(key)).random(2 * len(people)),  # so that no cell is always first to give way
        integrality=1,
        bounds=Bounds(0, np.concatenate([np.full(len(people), totals.max()), people])),
        constraints=LinearConstraint(sparse.hstack([sums, -sums]), missing, missing),
        options=_PROGRAMME,
    )
    if found.x is None:
        return None, found.status == _INFEASIBLE
    added, removed = np.rint(found.x).reshape(2, -1)
    return people + added - removed, False
