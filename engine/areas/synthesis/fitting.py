"""Tables that can't simply be joined one after another: their overlaps form a cycle, or a seed sample weighs in.

Iterative proportional fitting gives the expected counts. They are rounded so that two of the tables hold; wherever
another is then missed, the rounding is repaired.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine.areas.synthesis import repair
from engine.areas.synthesis.counts import CellCounts, CheckSize, Indices, Pairing, cell_keys
from engine.areas.synthesis.rounding import round_keeping_totals
from engine.draws import Array
from engine.errors import InputError
from engine.streams import Key, subkey

_MOST_SWEEPS = 500
_FITTED_WITHIN = 1e-8


class NoPopulation(InputError):
    """No population that meets the tables was found. `cells` are those of one table where the search failed."""

    def __init__(self, cells: CellCounts, proven: bool, is_each: bool = True) -> None:
        super().__init__(f"No population that meets {cells.name} and the other tables was found.")
        self.cells, self.proven = cells, proven
        self.is_each = is_each  # whether each of the cells fails by itself, or only all of them together


class Fit:
    def __init__(
        self, tables: Sequence[CellCounts], weights: Sequence[CellCounts], check_size: CheckSize | None
    ) -> None:
        self.tables = sorted(tables, key=len, reverse=True)
        start = _possible_cells(self.tables, weights, check_size)
        self.members = [_members(table, start) for table in self.tables]
        self.expected = start.with_values(self._fit_proportionally(start.values))

        # One row for each cell of each table. Parts that no table cell links can be solved one by one.
        offsets = np.cumsum([0, *map(len, self.tables)])
        self.rows_of_cell = np.column_stack(self.members) + offsets[:-1]
        rows, columns = self.rows_of_cell.ravel(), np.repeat(np.arange(len(start)), len(tables))
        self.sums = sparse.csr_array((np.ones(len(rows)), (rows, columns)))
        self.totals = np.concatenate([table.values for table in self.tables])
        links = sparse.coo_array((np.ones(len(rows)), (rows, self.members[0][columns])), (offsets[-1], offsets[-1]))
        self.part_of_row = connected_components(links, directed=False)[1]

    def _fit_proportionally(self, values: Array) -> Array:
        for _ in range(_MOST_SWEEPS):
            worst = 0.0
            for table, members in zip(self.tables, self.members, strict=True):
                sums = np.bincount(members, values)
                worst = max(worst, np.abs(sums - table.values).max())
                # The floor keeps a cell that is being driven to zero from vanishing and taking its total with it.
                values = np.maximum(values * (table.values / sums)[members], 1e-100)
            if worst < _FITTED_WITHIN:
                break
        return values

    def draw(self, key: Key) -> CellCounts:
        expected, rows = self.expected.values, self.members[0]
        columns = self.members[1] if len(self.members) > 1 else np.zeros_like(rows)
        rounded = round_keeping_totals(expected, rows, columns, key)
        key = np.uint64(subkey(key, len(expected)))
        people = repair.by_search(rounded, expected, self.sums, self.totals, self.rows_of_cell, key)
        for part in np.unique(self.part_of_row[self.sums @ people != self.totals]):
            rows = np.flatnonzero(self.part_of_row == part)
            sums = self.sums[rows]
            cells, columns = np.unique(sums.indices, return_inverse=True)
            within = sparse.csr_array((sums.data, columns, sums.indptr))
            found, proven = repair.by_programme(rounded[cells], within, self.totals[rows], key)
            if found is None:
                raise NoPopulation(self.tables[0].take(rows[rows < len(self.tables[0])]), proven, is_each=False)
            people[cells] = found
        return self.expected.with_values(people).populated()


def _possible_cells(
    tables: Sequence[CellCounts], weights: Sequence[CellCounts], check_size: CheckSize | None
) -> CellCounts:
    """The cells that no table and no weight rules out, with the product of their weights."""
    waiting = [*(table.with_values(np.ones(len(table))) for table in tables), *weights]
    cells = waiting.pop(0)
    while waiting:
        # Joining the most closely linked first keeps the steps in between small.
        closest = int(np.argmax([len(cells.shared_with(other)) for other in waiting]))
        pairing = Pairing.of(cells, waiting.pop(closest), check_size)
        cells = pairing.joined(pairing.product())
    return cells


def _members(table: CellCounts, cells: CellCounts) -> Indices:
    """The table's cell that each of `cells` counts toward."""
    (own, theirs), size = cell_keys([table, cells], table.codes)
    empty = np.bincount(theirs, minlength=size)[own] == 0
    if empty.any():
        raise NoPopulation(table.take(empty), proven=True)
    position = np.zeros(size, dtype=np.int64)
    position[own] = np.arange(len(table))
    return position[theirs]
