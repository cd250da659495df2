"""Sparse tables of counts. Only the cells that are listed cost anything, however many attributes there are."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.draws import Array

Indices = NDArray[np.int64]
CheckSize = Callable[[int], None]  # may raise, to refuse a number of cells before they are made


@dataclass(frozen=True, eq=False)
class CellCounts:
    """Each cell once: its category of every attribute, and its value. A cell that is not listed is zero."""

    name: str
    codes: Mapping[str, Indices]
    values: Array

    def __len__(self) -> int:
        return len(self.values)

    @property
    def attributes(self) -> set[str]:
        return set(self.codes)

    def shared_with(self, other: "CellCounts") -> list[str]:
        return [attribute for attribute in self.codes if attribute in other.codes]

    def take(self, cells: np.ndarray) -> "CellCounts":
        return CellCounts(self.name, {name: codes[cells] for name, codes in self.codes.items()}, self.values[cells])

    def with_values(self, values: Array) -> "CellCounts":
        return replace(self, values=values)

    def populated(self) -> "CellCounts":
        return self if self.values.all() else self.take(np.flatnonzero(self.values))

    def sum_to(self, attributes: Iterable[str]) -> "CellCounts":
        kept = list(attributes)
        (keys,), size = cell_keys([self], kept)
        member = np.full(size, -1)
        member[keys] = np.arange(len(self))
        listed = member >= 0
        codes = {name: self.codes[name][member[listed]] for name in kept}
        return CellCounts(self.name, codes, _sums(keys, self.values, size)[listed])

    def at(self, cells: "CellCounts") -> Array:
        """This table's total for each of `cells`, matched on the attributes that the two share."""
        (own, asked), size = cell_keys([self, cells], self.shared_with(cells))
        return _sums(own, self.values, size)[asked]


def _sums(keys: Indices, values: Array, size: int) -> Array:
    return np.bincount(keys, values, size).astype(float, copy=False)


def stack(tables: Sequence[CellCounts], attributes: Iterable[str]) -> CellCounts:
    """The tables' cells one after another. Sum the result to list each cell once."""
    codes = {name: np.concatenate([table.codes[name] for table in tables]) for name in attributes}
    return CellCounts(tables[0].name, codes, np.concatenate([table.values for table in tables]))


def cell_keys(tables: Sequence[CellCounts], attributes: Iterable[str]) -> tuple[list[Indices], int]:
    """For each table, a small number per cell that is equal wherever the attributes are; and the numbers' bound."""
    lengths = [len(table) for table in tables]
    keys, size = np.zeros(sum(lengths), dtype=np.int64), 1
    for name in attributes:
        codes = np.concatenate([table.codes[name] for table in tables])
        categories = int(codes.max(initial=0)) + 1
        keys, size = keys * categories + codes, size * categories
        if size > 8 * len(keys):
            distinct, keys = np.unique(keys, return_inverse=True)
            size = len(distinct)
    return np.split(keys, np.cumsum(lengths)[:-1]), size


@dataclass(frozen=True, eq=False)
class Pairing:
    """Every pair of a left and a right cell that lie in one block: that agree on the attributes they share."""

    left: CellCounts
    right: CellCounts
    left_cells: Indices  # ascending
    right_cells: Indices  # for each left cell, those of its block in the order of `right_by_block`
    left_blocks: Indices
    right_blocks: Indices
    right_by_block: Indices

    @classmethod
    def of(cls, left: CellCounts, right: CellCounts, check_size: CheckSize | None = None) -> "Pairing":
        (left_blocks, right_blocks), size = cell_keys([left, right], left.shared_with(right))
        per_block = np.bincount(right_blocks, minlength=size)
        partners = per_block[left_blocks]
        if check_size:
            check_size(int(partners.sum()))
        right_by_block = np.argsort(right_blocks, kind="stable")
        shift = (np.cumsum(per_block) - per_block)[left_blocks] - (np.cumsum(partners) - partners)
        right_cells = right_by_block[np.arange(partners.sum()) + np.repeat(shift, partners)]
        left_cells = np.repeat(np.arange(len(left)), partners)
        return cls(left, right, left_cells, right_cells, left_blocks, right_blocks, right_by_block)

    def product(self) -> Array:
        return self.left.values[self.left_cells] * self.right.values[self.right_cells]

    def independent(self) -> Array:
        """Each left cell shared out in the proportions of its block on the right."""
        shares = self.right.values / np.bincount(self.right_blocks, self.right.values)[self.right_blocks]
        return self.left.values[self.left_cells] * shares[self.right_cells]

    def joined(self, values: Array) -> CellCounts:
        """The pairs that have a value, with the attributes of both sides."""
        kept = np.flatnonzero(values)
        left, right = self.left_cells[kept], self.right_cells[kept]
        codes = {name: codes[left] for name, codes in self.left.codes.items()}
        codes |= {name: own[right] for name, own in self.right.codes.items() if name not in codes}
        return CellCounts(self.left.name, codes, values[kept])
