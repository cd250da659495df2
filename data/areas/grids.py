"""Rows spread over the cells: year × area × group × sex × single age, with one place for a column left out."""

from dataclasses import dataclass

import numpy as np

from data import limits
from data.areas.rows import AXES, Rows
from data.tables import OPEN
from data.tables.problems import quoted
from engine.areas.inputs import Schedule
from engine.draws import Array
from engine.graduation import split_bands

NO_ROW = -1
_YEARS_OF_CELLS = 10  # a table may hold this many times the limit on cells


@dataclass(frozen=True, eq=False)
class AreaGrid:
    rows: Rows
    years: np.ndarray
    row_at: np.ndarray  # the row that holds for each cell, or NO_ROW

    def rates(self) -> Schedule:
        """A band's rate holds at each of its ages."""
        return Schedule(self.years, np.append(np.nan_to_num(self.rows.values), 0.0)[self.row_at])

    def counts(self, survivors: Array, whole: bool) -> Schedule:
        """A band's people are split smoothly, and an open group's in proportion to `survivors`. Totals are kept."""
        ages = self.row_at.shape[-1]
        row_at = self.row_at.reshape(-1, ages)
        counts = np.append(np.nan_to_num(self.rows.values), 0.0)[row_at]
        continued = (row_at == np.roll(row_at, 1, axis=1)) & (row_at != NO_ROW) & (np.arange(ages) > 0)
        if continued.any():
            # A band without a row has nobody, and the edges that the table's other rows have.
            edges = np.isin(np.arange(ages), [0, *self.rows.lower, *(self.rows.upper + 1)])
            begins = edges & ~continued
            is_open = np.append(self.rows.upper == OPEN, False)[row_at[:, -1]]
            weights = _fitted(survivors, self.row_at.shape[1:])
            weights = np.broadcast_to(weights, self.row_at.shape).reshape(-1, ages)
            patterns, pattern_of = np.unique(np.column_stack([begins, is_open]), axis=0, return_inverse=True)
            for number, pattern in enumerate(patterns):
                alike = pattern_of.ravel() == number
                counts[alike] = _split(counts[alike], np.flatnonzero(pattern[:-1]), pattern[-1], weights[alike], whole)
        return Schedule(self.years, counts.reshape(self.row_at.shape))


def spread(rows: Rows, ages: int) -> AreaGrid:
    """Rows that overlap are reported. An area, group and sex without rows in a year keeps those of the year before."""
    years, year_of = np.unique(rows.keys.get("year", np.zeros(len(rows), int)), return_inverse=True)
    sizes = [(2 if axis == "sex" else len(rows.labels[axis])) if axis in rows.keys else 1 for axis in AXES]
    shape = (len(years), *sizes, ages if "age" in rows.columns else 1)
    limits.CELLS.check(np.prod(shape, dtype=float) / _YEARS_OF_CELLS, f"A tenth of {rows.table.name}, over its years,")
    series = np.ravel_multi_index([year_of, *(rows.keys.get(axis, 0 * year_of) for axis in AXES)], shape[:-1])
    row_at = claim(rows, series, int(np.prod(shape[:-1])), shape[-1]).reshape(shape)
    for year in range(1, len(years)):
        silent = (row_at[year] == NO_ROW).all(axis=-1)
        row_at[year][silent] = row_at[year - 1][silent]
    return AreaGrid(rows, years, row_at)


def claim(rows: Rows, series: np.ndarray, series_count: int, ages: int) -> np.ndarray:
    """The first row that covers each series and age. Later ones are reported."""
    widths = np.maximum(np.minimum(rows.upper, ages - 1) - rows.lower + 1, 0)
    row_of = np.repeat(np.arange(len(rows), dtype=np.int32), widths)
    first_cells = series * ages + rows.lower - (np.cumsum(widths) - widths)
    cells = first_cells[row_of] + np.arange(row_of.size)
    row_at = np.full(series_count * ages, len(rows), dtype=np.int32)
    np.minimum.at(row_at, cells, row_of)
    clash = row_at[cells] != row_of
    later, first = np.unique(row_of[clash], return_index=True)
    report_repeats(rows, later, row_at[cells[clash][first]])
    return np.where(row_at == len(rows), NO_ROW, row_at).reshape(series_count, ages)


def report_repeats(rows: Rows, later: np.ndarray, earlier: np.ndarray) -> None:
    unread = " or ".join(quoted(rows.table.headers[column]) for column in rows.other_columns[:3])
    fix = "Keep one of the two." + (f" The column {unread} is not read." if unread else "")
    pairs = zip(later[:10].tolist(), earlier[:10].tolist(), strict=True)
    rows.report(
        {row: f"row {rows.row_number(other)} already covers {rows.who(row)}. {fix}" for row, other in pairs}, later
    )


def _fitted(survivors: Array, shape: tuple[int, ...]) -> Array:
    """Average over the axes that a table leaves out."""
    return survivors.mean(axis=tuple(axis for axis in range(3) if shape[axis] == 1), keepdims=True)


def _split(counts: Array, begins: np.ndarray, is_open: bool, weights: Array, whole: bool) -> Array:
    ages = counts.shape[1]
    widths = np.diff(begins, append=ages)
    if not is_open:
        return split_bands(counts[:, begins], widths, whole)
    top = begins[-1]
    closed = split_bands(counts[:, begins[:-1]], widths[:-1], whole) if top else counts[:, :0]
    running = np.cumsum(np.broadcast_to(weights, counts.shape)[:, top:], axis=1)
    running = counts[:, top, None] * (running / running[:, -1:])
    return np.hstack([closed, np.diff(np.rint(running) if whole else running, axis=1, prepend=0.0)])
