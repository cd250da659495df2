"""Two ways to fill a table with whole people while its row and column totals hold."""

import numpy as np

from engine.areas.synthesis.counts import Indices, Pairing
from engine.compiling import njit
from engine.draws import Array
from engine.streams import Key, subkey, uniform

_WHOLE_WITHIN = 1e-9


def round_keeping_totals(values: Array, rows: Indices, columns: Indices, key: Key) -> Array:
    """Unbiased controlled rounding: each value goes to the whole number below or above it, and is right on average.

    Every row and column whose values add up to a whole number keeps that total. Such a line never holds just one
    fraction, so a walk from row to column along fractions must close a loop. Adding and subtracting one amount in turn
    around the loop keeps all totals; it is taken as far as it can go, in a direction drawn so that it averages zero.
    """
    below = np.floor(values + _WHOLE_WITHIN)
    return below + _cancel_loops(values - below, rows, columns + rows.max(initial=0) + 1, np.uint64(key))


@njit(cache=True, nogil=True, inline="always")
def _is_fraction(value: float) -> bool:
    return _WHOLE_WITHIN < value < 1.0 - _WHOLE_WITHIN


@njit(cache=True, nogil=True)
def _fractions_by_line(fractions: Array, rows: Indices, columns: Indices) -> tuple[Indices, Indices, Indices]:
    """The cells with a fraction, listed by row and then by column, and where each line's list starts and ends."""
    sizes = np.zeros(columns.max() + 1 if columns.size else 0, np.int64)
    for cell in range(fractions.size):
        if _is_fraction(fractions[cell]):
            sizes[rows[cell]] += 1
            sizes[columns[cell]] += 1
    ends = np.cumsum(sizes)
    starts = ends.copy()
    cells = np.empty(sizes.sum(), np.int64)
    for cell in range(fractions.size):
        if _is_fraction(fractions[cell]):
            for line in (rows[cell], columns[cell]):
                starts[line] -= 1
                cells[starts[line]] = cell
    return cells, starts, ends


@njit(cache=True, nogil=True, error_model="numpy")
def _cancel_loops(fractions: Array, rows: Indices, columns: Indices, key: Key) -> Array:
    cells, starts, ends = _fractions_by_line(fractions, rows, columns)
    lines = np.empty(starts.size + 1, np.int64)  # the walk so far
    steps = np.empty(starts.size + 1, np.int64)  # steps[k] is the cell that leads from lines[k] to lines[k + 1]
    depth_of = np.full(starts.size, -1)
    loops = 0
    for origin in range(starts.size):
        depth = 0
        lines[0], depth_of[origin] = origin, 0
        while depth >= 0:
            line, came_by = lines[depth], steps[depth - 1] if depth else -1

            # Find a way on, dropping from the line's list the cells that have become whole.
            cell, first = -1, starts[line]
            for position in range(first, ends[line]):
                candidate = cells[position]
                if not _is_fraction(fractions[candidate]):
                    cells[position] = cells[first]
                    first += 1
                elif candidate != came_by:
                    cell = candidate
                    break
            starts[line] = first

            if cell < 0:
                if depth:  # a lone fraction is floating-point dust, or lies in a line whose total is not whole
                    fractions[came_by] = np.rint(fractions[came_by])
                depth_of[line] = -1
                depth -= 1
                continue
            steps[depth] = cell
            reached = rows[cell] + columns[cell] - line
            loop_start = depth_of[reached]
            if loop_start < 0:
                depth += 1
                lines[depth], depth_of[reached] = reached, depth
                continue

            forward = backward = 1.0
            for step in range(loop_start, depth, 2):
                gains, loses = fractions[steps[step]], fractions[steps[step + 1]]
                forward, backward = min(forward, 1.0 - gains, loses), min(backward, gains, 1.0 - loses)
            shift = forward if uniform(subkey(key, loops)) * (forward + backward) < backward else -backward
            loops += 1
            for step in range(loop_start, depth, 2):
                fractions[steps[step]] += shift
                fractions[steps[step + 1]] -= shift

            # Walk on from just before the first cell that is now whole.
            resume = loop_start
            while _is_fraction(fractions[steps[resume]]):
                resume += 1
            for step in range(resume + 1, depth + 1):
                depth_of[lines[step]] = -1
            depth = resume
    return np.rint(fractions)


def pair_at_random(pairing: Pairing, key: Key) -> Array:
    """Match the people on the left with those on the right of their block, every matching being equally likely."""
    blocks = pairing.right_blocks[pairing.right_by_block]
    people = pairing.right.values[pairing.right_by_block].astype(np.int64)
    partners = np.bincount(blocks)
    rank_in_block = np.arange(len(blocks)) - (np.cumsum(partners) - partners)[blocks]
    urns = np.repeat(rank_in_block.astype(np.int32), people)
    in_urn = np.bincount(blocks, people).astype(np.int64)
    wanted = pairing.left.values.astype(np.int64)
    return _draw_from_urns(wanted, pairing.left_blocks, partners, urns, in_urn, np.uint64(key))


@njit(cache=True, nogil=True)
def _draw_from_urns(
    wanted: Indices, blocks: Indices, partners: Indices, urns: np.ndarray, in_urn: Indices, key: Key
) -> Array:
    starts = np.cumsum(in_urn) - in_urn
    pairs = np.zeros(partners[blocks].sum())
    first_pair = drawn = 0
    for cell in range(wanted.size):
        block = blocks[cell]
        for _ in range(min(wanted[cell], in_urn[block])):
            pick = starts[block] + int(uniform(subkey(key, drawn)) * in_urn[block])
            drawn += 1
            pairs[first_pair + urns[pick]] += 1
            in_urn[block] -= 1
            urns[pick] = urns[starts[block] + in_urn[block]]
        first_pair += partners[block]
    return pairs
