"""The four ways to turn people and a probability into a number of events."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.lockstep import binomials
from engine.streams import stream

Array = NDArray[np.float64]
DrawKind = Literal["expected", "sorting", "nearest", "random"]
DRAW_KINDS: tuple[DrawKind, ...] = get_args(DrawKind)

# A sum of whole people that floating point left a hair short still rounds to itself.
_SLACK = 1e-9


@njit(cache=True, nogil=True)
def round_with_carry(expected: Array, carry: Array) -> Array:
    """Round each row's cells to whole people, handing the remainder from cell to cell and on through `carry`.

    The carry stays in [0, 1), so a cell is only ever rounded to the whole number below or above it.
    """
    whole = np.empty(expected.shape)
    for row in range(expected.shape[0]):
        remainder = carry[row]
        for cell in range(expected.shape[1]):
            wanted = expected[row, cell]
            count = min(np.floor(wanted + remainder + _SLACK), np.ceil(wanted))
            remainder += wanted - count
            whole[row, cell] = count
        carry[row] = remainder
    return whole


@njit(cache=True, nogil=True)
def _binomial_cells(
    people: Array, probability: Array, seed: int, runs: NDArray[np.int64], event: int, time: int
) -> Array:
    keys = np.empty(len(people), np.uint64)
    for row in range(len(people)):
        keys[row] = stream(seed, runs[row], event, time)
    return binomials(keys, people, probability)


def whole_people(expected: Array, total: int) -> Array:
    """Scale counts to exactly `total` whole people, each cell within one of its share."""
    running = np.floor(np.cumsum(expected) * (total / expected.sum()) + 0.5)
    return np.diff(running, prepend=0.0).reshape(expected.shape)


class Draws:
    """Draws for a batch of runs. Arrays have a row per run first; a probability may have one row for all."""

    def __init__(self, kind: DrawKind, seed: int = 0, runs: range = range(1)) -> None:
        self.kind = kind
        self.seed = seed
        self.runs = np.array(runs, dtype=np.int64)
        self._carries: dict[int, Array] = {}

    def events(self, people: Array, probability: Array, event: int, time: int) -> Array:
        """How many in each cell meet the event numbered `event` at `time`."""
        if self.kind != "random":
            return self.rounded(people * probability, event)
        counts = _binomial_cells(_rows(people), _rows(probability), self.seed, self.runs, event, time)
        return counts.reshape(people.shape)

    def rounded(self, expected: Array, event: int) -> Array:
        """A given number of people, such as migrants, in this kind's units. It is a count, so no chance enters."""
        if self.kind == "expected":
            return expected
        if self.kind == "nearest":
            return np.floor(expected + 0.5)
        if event not in self._carries:
            self._carries[event] = np.full(self.runs.size, 0.5)
        return round_with_carry(_rows(expected), self._carries[event][: len(expected)]).reshape(expected.shape)


def _rows(cells: Array) -> Array:
    return np.ascontiguousarray(cells).reshape(len(cells), -1)
