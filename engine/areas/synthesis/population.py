"""A population from count tables."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.areas.synthesis.counts import CellCounts, CheckSize, Pairing
from engine.areas.synthesis.fitting import Fit, NoPopulation
from engine.areas.synthesis.rounding import pair_at_random, round_keeping_totals
from engine.draws import Array
from engine.streams import Key, stream

SYNTHESIS_EVENT = 1000  # clear of the projection's own random streams


class Synthesis:
    """Tables of whole counts that agree wherever they overlap, ready to draw populations from.

    `weights` say which combinations are likelier, and rule out those they don't list: a seed sample is one.
    Beyond what the tables and weights say, attributes are independent.
    """

    def __init__(
        self, tables: Sequence[CellCounts], weights: Sequence[CellCounts] = (), check_size: CheckSize | None = None
    ) -> None:
        self.tables = [table.populated() for table in tables]
        self.check_size = check_size
        core, self.branches = _peel(self.tables, weights)
        self.root = core[0]
        weights = [weight.populated() for weight in weights]
        self.fit = Fit(core, weights, check_size) if weights or len(core) > 1 else None

    def expected(self) -> CellCounts:
        """The mean of all draws, in fractions of people."""
        return self._join(self.fit.expected if self.fit else self.root, lambda pairing, _: pairing.independent())

    def draw(self, seed: int = 0, run: int = 0, shuffled: bool = False) -> CellCounts:
        """Whole people who meet every table exactly, or `NoPopulation`.

        Cells stay as near their expected counts as whole numbers allow. If `shuffled`, attributes are instead dealt
        out at random within what the tables fix, so that cells vary as much as they would among real people.
        """

        def key(step: int) -> Key:
            return np.uint64(stream(seed, run, SYNTHESIS_EVENT, step))

        def fill(pairing: Pairing, step: int) -> Array:
            if shuffled:
                return pair_at_random(pairing, key(step))
            return round_keeping_totals(pairing.independent(), pairing.left_cells, pairing.right_cells, key(step))

        people = self._join(self.fit.draw(key(0)) if self.fit else self.root, fill)
        self._check(people)
        return people

    def _join(self, people: CellCounts, fill: Callable[[Pairing, int], Array]) -> CellCounts:
        for step, table in enumerate(self.branches, 1):
            pairing = Pairing.of(people, table, self.check_size)
            people = pairing.joined(fill(pairing, step))
        return people

    def _check(self, people: CellCounts) -> None:
        """A near miss must never pass for exact."""
        for table in self.tables:
            missed = people.at(table) != table.values
            if missed.any() or people.values.sum() != table.values.sum():
                raise NoPopulation(table.take(missed), proven=False)


def _peel(tables: Sequence[CellCounts], weights: Sequence[CellCounts]) -> tuple[list[CellCounts], list[CellCounts]]:
    """The core that must be fitted, and the branches that can then be joined to it, in their order.

    A table is a branch if all that it shares with the rest lies within one other table (Graham's reduction). Where
    the overlaps form no cycle and there are no weights, the core is a single table.
    """
    core, branches = list(tables), list[CellCounts]()

    def is_branch(table: CellCounts) -> bool:
        others = [other for other in core if other is not table]
        shared = {attribute for other in (*others, *weights) for attribute in table.shared_with(other)}
        return any(shared <= other.attributes for other in others)

    while (branch := next(filter(is_branch, reversed(core)), None)) is not None:
        core.remove(branch)
        branches.insert(0, branch)
    return core, branches
