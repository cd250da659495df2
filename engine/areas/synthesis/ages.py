"""Ages that each table bands in its own way.

Every banding becomes an attribute of its own, and so does the banding that each two tables have in common. A table
carries its own and all the coarser ones, so that single ages meet their band as any shared attribute would.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

import numpy as np

from engine.areas.synthesis.counts import CellCounts, Indices

Cuts = tuple[int, ...]  # the first age of each band, from 0, and then the end of the last


class Bandings:
    def __init__(self, bounds: Sequence[tuple[Indices, Indices]]) -> None:
        """`bounds` holds, for each table, the first and last age of its labels. A table's labels must not overlap."""
        stated = [{*lower.tolist(), *(upper + 1).tolist()} for lower, upper in bounds]
        every = {0}.union(*stated)
        # Ages that a table leaves out have nobody, so they can be cut wherever another table cuts.
        self.own: list[Cuts] = [
            tuple(cut for cut in sorted(every) if not ((lower < cut) & (cut <= upper)).any()) for lower, upper in bounds
        ]
        common = [tuple(sorted(set(first) & set(second))) for first, second in combinations(self.own, 2)]
        self.names = {cuts: f"age/{number}" for number, cuts in enumerate(dict.fromkeys([*self.own, *common]))}

    @property
    def attributes(self) -> list[str]:
        return list(self.names.values())

    def has_ages(self, cells: CellCounts) -> bool:
        return not cells.attributes.isdisjoint(self.attributes)

    def codes(self, table: int, lower: Indices) -> dict[str, Indices]:
        """The age attributes of a table's cells, from the first age of each."""
        own = set(self.own[table])
        return {name: _band_of(cuts, lower) for cuts, name in self.names.items() if own.issuperset(cuts)}

    def bounds(self, codes: Mapping[str, Indices]) -> tuple[Indices, Indices]:
        """The first and last age that all of a cell's bands allow."""
        known = [(np.array(cuts), codes[name]) for cuts, name in self.names.items() if name in codes]
        lower = np.max([cuts[band] for cuts, band in known], axis=0)
        return lower, np.min([cuts[band + 1] for cuts, band in known], axis=0) - 1

    def overlaps(self, tables: Iterable[CellCounts]) -> list[CellCounts]:
        """Weights that keep people out of two bands with no age in common, for tables whose bands cross."""
        weights = []
        for (first, first_table), (second, second_table) in combinations(
            zip(self.own, filter(self.has_ages, tables), strict=True), 2
        ):
            if first == second:
                continue
            names = self.names[first], self.names[second]
            used = (
                np.unique(first_table.populated().codes[names[0]]),
                np.unique(second_table.populated().codes[names[1]]),
            )
            bands = [grid.ravel() for grid in np.meshgrid(*used)]
            common = tuple(sorted(set(first) & set(second)))
            paired = _band_of(common, np.array(first)[bands[0]]) == _band_of(common, np.array(second)[bands[1]])
            codes = dict(zip(names, bands, strict=True))
            lower, upper = self.bounds(codes)
            if (paired & (lower > upper)).any():
                weights.append(CellCounts("age bands", codes, (lower <= upper).astype(float)))
        return weights


def _band_of(cuts: Cuts, ages: Indices) -> Indices:
    return np.searchsorted(cuts, ages, side="right") - 1
