"""Find each person's row in a table over any attributes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.households.attributes import Selection
from engine.households.population import Column, Rows, gather

MOST_CELLS = 5_000_000
_UNCOVERED = -1


@dataclass(frozen=True)
class Condition:
    """A table's cell: a label, or the numbers from `low` up to but not including `high`."""

    text: str
    low: float = math.nan
    high: float = math.nan

    @property
    def is_number(self) -> bool:
        return not math.isnan(self.low)

    def label_code(self, labels: Sequence[str]) -> int | None:
        folded = self.text.casefold()
        return next((code for code, label in enumerate(labels) if label.casefold() == folded), None)


ANY = Condition("any", -math.inf, math.inf)


class _Axis:
    """One column of a table, as positions along one side of a grid."""

    def __init__(self, where: str, name: str, conditions: Sequence[Condition], labels: Sequence[str] | None) -> None:
        self.name, self.labels = name, labels
        distinct = set(conditions)
        if labels is None:
            for text in sorted(condition.text for condition in distinct if not condition.is_number):
                raise InputError(f'{where}: {name} is a number, so "{text}" should read like 20, 20-24, 85+ or any.')
            self.cuts = np.unique([bound for c in distinct for bound in (c.low, c.high) if math.isfinite(bound)])
        self.size = len(self.cuts) + 1 if labels is None else len(labels)
        self.spans = {condition: self._span(condition) for condition in distinct}

    def _span(self, condition: Condition) -> slice:
        if condition == ANY:
            return slice(None)
        if self.labels is not None:
            code = condition.label_code(self.labels)
            return slice(0, 0) if code is None else slice(code, code + 1)
        first, end = np.searchsorted(self.cuts, (condition.low, condition.high), "right")
        return slice(first, None if math.isinf(condition.high) else end)

    def positions(self, values: Column) -> Column:
        if self.labels is not None:
            return values
        if values.dtype == np.int8:  # ages and parities: index a short list rather than search for each person
            return gather(np.searchsorted(self.cuts, np.arange(128), "right").astype(np.int32), values)
        return np.searchsorted(self.cuts, values, "right").astype(np.int32)


class Lookup:
    """Rows of conditions. A row with fewer "any" cells wins over one with more; other overlaps are errors."""

    def __init__(self, where: str, conditions: Mapping[str, Sequence[Condition]], lines: Sequence[int]) -> None:
        self.where = where
        self.conditions = conditions
        self.lines = lines  # each row's number in the user's file
        self._grids: dict[tuple[tuple[str, ...] | None, ...], tuple[list[_Axis], NDArray[np.int32]]] = {}

    def rows(self, persons: Selection) -> Rows:
        rows = gather(self._grid(persons)[1], self.cells(persons))
        if len(rows) and rows.min() == _UNCOVERED:
            raise self._missing_row(persons, rows == _UNCOVERED)
        return rows

    def cells(self, persons: Selection, ignoring: str | None = None) -> NDArray[np.int32]:
        """A number that persons share if the table cannot tell them apart."""
        cells = np.zeros(len(persons), np.int32)
        for axis in self._grid(persons)[0]:
            cells *= axis.size
            if axis.name == "year":
                cells += axis.positions(np.array([math.floor(persons.year)]))
            elif axis.name != ignoring:
                values = persons.values(axis.name)
                if values.dtype.kind == "f" and np.isnan(values).any():
                    raise InputError(f"{self.where} looks up {axis.name}, but some persons have none. Fill it in.")
                cells += axis.positions(values)
        return cells

    def _grid(self, persons: Selection) -> tuple[list[_Axis], NDArray[np.int32]]:
        """Built on first use, since outside models add attributes that no file tells of."""
        labels = tuple(persons.population.labels.get(name) for name in self.conditions)
        if labels not in self._grids:
            require_attributes(self.where, self.conditions, persons)
            columns = zip(self.conditions.items(), labels, strict=True)
            axes = [_Axis(self.where, name, column, known) for (name, column), known in columns]
            self._grids[labels] = axes, self._fill(axes)
        return self._grids[labels]

    def _fill(self, axes: list[_Axis]) -> NDArray[np.int32]:
        shape = [axis.size for axis in axes]
        if math.prod(shape) > MOST_CELLS:
            raise InputError(
                f"{self.where} tells {math.prod(shape):,} kinds of person apart; the limit is {MOST_CELLS:,}. "
                "Use fewer columns or wider bands."
            )
        grid = np.full(shape, _UNCOVERED, np.int32)
        cells = [[column[row] for column in self.conditions.values()] for row in range(len(self.lines))]
        vagueness = np.array([row.count(ANY) for row in cells])
        for row in np.argsort(-vagueness, kind="stable"):
            spans: Any = (*(axis.spans[cell] for axis, cell in zip(axes, cells[row], strict=True)), ...)
            block = grid[spans]
            taken = block[block != _UNCOVERED]
            for rival in taken[vagueness[taken] == vagueness[row]][:1]:
                raise InputError(
                    f"{self.where}: rows {self.lines[rival]} and {self.lines[row]} both hold for the same persons. "
                    "Remove one, or add the column that tells them apart."
                )
            block[...] = row
        return grid.ravel()

    def _missing_row(self, persons: Selection, uncovered: NDArray[np.bool_]) -> InputError:
        first = int(uncovered.argmax())
        cells = []
        for name in self.conditions:
            value, labels = persons.values(name)[first], persons.population.labels.get(name)
            cells.append(f"{name} = {labels[value] if labels else format(value, 'g')}")
        return InputError(
            f"{self.where} has no row for {', '.join(cells)}, which is needed in {int(persons.year)}. "
            "Add that row, with 0 if it never happens to such persons."
        )


def require_attributes(where: str, names: Mapping[str, object], persons: Selection) -> None:
    nobody = Selection(persons.population, np.empty(0, np.intp), persons.year, persons.clock)
    for name in names:
        try:
            nobody.values(name)
        except InputError as error:
            raise InputError(f"{where}: {error} Rename or remove that column.") from None
