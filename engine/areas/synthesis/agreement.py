"""Whether tables agree where they overlap, and how to make them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.areas.synthesis.counts import CellCounts, CheckSize, Pairing, stack
from engine.areas.synthesis.population import Synthesis

# Perturbation moves a few people in a cell. More than this, in one cell and in all, points to different populations.
SMALL_IN_A_CELL = 10
SMALL_SHARE = 0.05


@dataclass(frozen=True)
class Disagreement:
    """The same cells as two tables count them, the largest difference first."""

    first: CellCounts
    second: CellCounts
    people: float  # in the smaller of the two tables

    @property
    def differences(self) -> np.ndarray:
        return np.abs(self.first.values - self.second.values)

    @property
    def is_small(self) -> bool:
        return bool(self.differences.max() <= SMALL_IN_A_CELL or self.differences.sum() <= SMALL_SHARE * self.people)


def difference(first: CellCounts, second: CellCounts) -> CellCounts:
    """The first less the second, in every cell of their shared attributes that either lists."""
    shared = first.shared_with(second)
    return stack([first, second.with_values(-second.values)], shared).sum_to(shared)


def disagreements(tables: Sequence[CellCounts]) -> list[Disagreement]:
    found = []
    for first, second in combinations(tables, 2):
        cells = difference(first, second).populated()
        if len(cells):
            cells = cells.take(np.argsort(-np.abs(cells.values), kind="stable"))
            one, other = (CellCounts(table.name, cells.codes, table.at(cells)) for table in (first, second))
            found.append(Disagreement(one, other, min(first.values.sum(), second.values.sum())))
    return found


def reconcile(
    tables: Sequence[CellCounts], trusted: int, linked: Collection[str] = (), check_size: CheckSize | None = None
) -> list[CellCounts]:
    """The tables with all but the trusted one scaled to agree, in whole people and keeping their own proportions.

    `linked` attributes determine one another, as an age does its band, and are never recombined.
    """
    settled = {trusted: tables[trusted]}
    while len(settled) < len(tables):
        # Taking the most closely linked table next leaves it a single overlap to meet, unless there is a cycle.
        known = {attribute for table in settled.values() for attribute in table.codes}
        waiting = [position for position in range(len(tables)) if position not in settled]
        position = max(waiting, key=lambda position: len(tables[position].attributes & known))
        table = pattern = tables[position]
        targets = [other.sum_to(other.shared_with(table)).populated() for other in settled.values()]
        if any(difference(table, target).values.any() for target in targets):
            for target in targets:
                pattern = _fill_gaps(pattern, target, linked)
            people = Synthesis(targets, [pattern], check_size).draw(run=position)
            table = CellCounts(table.name, {name: people.codes[name] for name in table.codes}, people.values)
        settled[position] = table
    return [settled[position] for position in range(len(tables))]


def _fill_gaps(table: CellCounts, target: CellCounts, linked: Collection[str]) -> CellCounts:
    """Where the target has people and the table none to scale, borrow proportions from the table's other cells.

    They are pooled over one more attribute at a time, starting with the one of most categories: usually the area.
    """
    poolable = sorted(target.attributes - set(linked), key=lambda name: (-table.codes[name].max(), name))
    for count in range(1, len(poolable) + 1):
        gaps = target.take(table.at(target) == 0)
        if not len(gaps):
            break
        pooled = table.sum_to(name for name in table.codes if name not in poolable[:count]).populated()
        pairing = Pairing.of(gaps, pooled)
        table = stack([table, pairing.joined(pairing.independent())], table.codes).sum_to(table.codes)
    # With nobody to borrow from, the cells that the table lists as empty are equally likely.
    return table.with_values(np.where(table.sum_to(target.codes).at(table) == 0, 1.0, table.values))
