"""Is every number of the file kept, a sum of kept ones, or named as another measure?"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress
from pathlib import PurePath

import numpy as np
import pandas as pd

from data.audit.labels import Label, Labels, header_fields, row_fields, spoilt_rows
from data.audit.numbers import Traced, are_headers, distance, numbers_in, traced
from data.audit.reading import Areas, Finding, FinishedReading, Verdict
from data.tables.grid import Column, Grid
from data.tables.problems import listed, quoted

# All of these are assumed, and were tried on the real tables of the tests.
SAMPLE = 40_000  # cells that are looked at among the used rows, and again among the others; evenly spread
MATERIAL = 0.005  # of the people read: less than this, unaccounted for, is not worth a warning
MOSTLY = 0.6  # of some numbers
NEAR = 0.02  # of a total, which may hold people of unknown age, or be rounded by itself
ALIKE = 0.25  # the usual log ratio below which a column looks like another version of the counts
SAME_SIZE = 1.5  # and below which it looks like another area or year
CORRELATED = 0.7
SPARE = 0.05  # of a column's numbers that may be unused in one that was read
MOST_STRAYS = 100


def check_numbers(reading: FinishedReading, verdict: Verdict) -> None:
    if reading.derived and reading.kept.addends is None:
        return
    ledger = _Ledger(reading)
    for number, grid in enumerate(reading.grids):
        ledger.enter(grid, number)
    ledger.check_sums()
    ledger.close()
    findings = list(ledger.findings())
    verdict.findings += findings
    if ledger.totals_met and not findings and not verdict.meets_total:
        verdict.confirmed.append("meets the file's own totals")
    if not findings and not reading.narrowed:
        verdict.confirmed.append("accounts for the file's numbers")


class _Ledger:
    """The file's numbers beside the reading, sheet by sheet."""

    def __init__(self, reading: FinishedReading) -> None:
        self.reading, self.kept, self.labels = reading, reading.kept, Labels(reading)
        self.strays: list[tuple[str, float]] = []  # counts that their rows don't hold, each with its place
        self.unread: dict[str, float] = {}  # label -> the sum of its numbers
        self.passed_over: list[str] = []  # places of single numbers
        self.rivals: list[str] = []  # headers
        self.missed: list[tuple[float, str]] = []  # totals that nothing adds up to, each with its place
        self.totals_met = 0
        self.spoilt: list[tuple[str, str]] = []  # words in the place of counts, each with its place
        self.idle: list[int] = []  # sheets from which nothing was kept

    @cached_property
    def sums(self) -> np.ndarray:
        parts = [part for areas in (self.kept, self.reading.left_out) if areas for part in _sums_of(areas)]
        parts += [] if self.reading.is_population else _subtotals(self.kept, self.reading.groupings)
        return np.sort(np.abs(np.concatenate([part[part != 0] for part in parts] + [np.zeros(1)])))

    def enter(self, grid: Grid, sheet: int) -> None:
        sheets, rows, counts = self.kept.cited
        mine = slice(None) if len(self.reading.grids) == 1 else sheets == sheet
        rows, counts = _indices(grid, rows[mine]), counts[mine]
        if not counts.any():
            self.idle.append(sheet)
            return
        used = np.zeros(len(grid.columns[0].codes), bool)
        used[rows] = True
        most = max(SAMPLE // len(self.reading.grids) // len(grid.columns), 50)
        some = _spread(np.flatnonzero(used), most)
        weight = used.sum() / len(some)
        position = np.full(len(used), -1, np.int32)
        position[some] = np.arange(len(some))
        cells = np.flatnonzero((position >= 0)[rows] & (counts != 0))
        if not len(cells):
            return
        trace = traced(grid, some, position[rows[cells]], counts[cells])
        for at in cells[~trace.is_found][:MOST_STRAYS]:
            odd = compress(grid.row(rows[at]), np.isnan(trace.numbers[position[rows[at]]]))
            if not any(_may_mean(text, counts[at]) for text in odd):
                self.strays.append((self._place(grid, rows[at]), counts[at]))
        holds_counts = trace.is_kept.sum(axis=0) > (1 - MOSTLY) * (trace.numbers > 0).sum(axis=0)
        if self.reading.narrowed or not holds_counts.any():
            return
        if others := self.reading.left_out:
            used[_indices(grid, others.cited[1][others.cited[0] == sheet])] = True
        self._columns(grid, some, trace, holds_counts, int(used.argmax()), weight)
        if not used[1:].all():
            self._rows(grid, used, trace, holds_counts, most)
            spoilt = spoilt_rows(grid, used, holds_counts, trace.mark)
            self.spoilt += [(text, self._place(grid, row)) for row, text in spoilt]

    def check_sums(self) -> None:
        if (addends := self.kept.addends) is None:
            return
        counts = self.kept.table["count"]
        sums = addends.groupby("cell")["count"].sum().reindex(counts.index)
        for at in np.flatnonzero(~np.isclose(counts, sums))[:1]:
            grid = self.reading.grids[self.kept.sheets[at]]
            self.strays.append((self._place(grid, _indices(grid, self.kept.rows[at : at + 1])[0]), counts.iloc[at]))

    def close(self) -> None:
        """A sheet may be named for its area or its year."""
        grids, others = self.reading.grids, self.reading.left_out
        idle = np.setdiff1d(self.idle, others.cited[0] if others and self.idle else []).astype(int)
        if self.reading.narrowed or not len(idle):
            return
        names = Column.of(
            grid.name.partition(", sheet ")[2] or PurePath(grid.name.split(": ")[-1]).stem for grid in grids
        )
        said, labels = self.labels.judged([names], ~np.isin(np.arange(len(grids)), self.idle), idle)
        usual = np.abs(self.kept.totals).sum() / (len(grids) - len(self.idle))
        self.unread |= dict.fromkeys(labels[said == Label.LOST], usual)

    def _place(self, grid: Grid, row: int) -> str:
        return f"row {grid.row_number(row)}" + f" of {grid.name}" * (len(self.reading.grids) > 1)

    def _columns(
        self, grid: Grid, rows: np.ndarray, trace: Traced, holds_counts: np.ndarray, top: int, weight: float
    ) -> None:
        """The numbers that stand beside kept ones."""
        spare = np.where(trace.is_kept, 0, np.nan_to_num(trace.numbers))
        counted = np.flatnonzero(holds_counts)
        is_used = (spare > 0).sum(axis=0) <= SPARE * trace.is_kept.sum(axis=0)
        unused = np.flatnonzero(~is_used & spare.any(axis=0))
        partly = np.flatnonzero(holds_counts & spare.any(axis=0) & (not self.reading.is_population))
        if not len(unused) and not len(partly):
            return
        headers = header_fields(grid, top, holds_counts, trace.mark)
        is_named = np.array([any(self.reading.names(field[at]) for field in headers) for at in range(len(is_used))])
        self._cells(grid, rows, trace, spare, partly[~is_named[partly]])
        if not len(unused):
            return
        said, labels = self.labels.judged(headers, is_used & holds_counts, unused, by_value=True)
        within = counted if self.reading.is_population else np.union1d(counted, unused[is_named[unused]])
        for at, label, text in zip(unused.tolist(), said, labels, strict=True):
            if label not in (Label.UNREAD, Label.LOST) or text in self.reading.axes:
                continue
            beside = _beside(counted, at)
            is_lost = label == Label.LOST
            is_like = (is_lost and len(_beside(within, at)) > 1) or _is_like(trace.numbers, at, beside, is_lost)
            if not is_like or self._are_sums(spare[:, at], label):
                continue
            if is_lost:
                self.unread[text] = self.unread.get(text, 0) + spare[:, at].sum() * weight
            else:
                self.rivals.append(text)
        self._totals(grid, rows, spare[:, unused[said == Label.TOTAL]])

    def _cells(self, grid: Grid, rows: np.ndarray, trace: Traced, spare: np.ndarray, columns: np.ndarray) -> None:
        """Numbers that were passed over, although their row and their column were both read."""
        for at in columns.tolist():
            is_alone = (trace.numbers == trace.numbers[:, [at]]).sum(axis=1) == 1  # else another column may be the one
            if (is_alone & trace.is_kept[:, at]).any() and not self._are_sums(spare[:, at], Label.LOST):
                self.passed_over.append(f"column {at + 1} of {self._place(grid, rows[np.argmax(spare[:, at] > 0)])}")

    def _rows(self, grid: Grid, used: np.ndarray, trace: Traced, holds_counts: np.ndarray, most: int) -> None:
        """The rows from which nothing was kept."""
        rows = _spread(np.flatnonzero(~used), most)
        numbers = np.nan_to_num(numbers_in(grid, rows, trace.mark)[:, holds_counts])
        is_data = numbers.any(axis=1) & ~are_headers(numbers)
        if grid.columns[0][first := int(used.argmax())]:  # above the counts, a row without a label is a header
            is_data &= (rows > first) | np.logical_or.accumulate(is_data & ~grid.columns[0].equals("")[rows])
        weight = (~used).sum() / len(rows)
        rows, numbers = rows[is_data], numbers[is_data] * trace.scale
        if not len(rows):
            return
        is_text, top = np.isnan(trace.numbers).all(axis=0), int(min(rows[0], used.argmax()))
        fields = row_fields(grid, used, top, holds_counts, is_text, set(self.reading.axes))
        said, labels = self.labels.judged(fields, used, rows)
        self._totals(grid, rows[said == Label.TOTAL], numbers[said == Label.TOTAL])
        is_unread = (said == Label.UNREAD) | (said == Label.LOST)
        if self.reading.row_by_row and (is_plain := said == Label.READ).any():
            labels[is_plain] = f"{self._place(grid, rows[is_plain][0])}" + " and others" * bool(is_plain.sum() > 1)
            is_unread |= is_plain
        for text, label in dict(zip(labels[is_unread], said[is_unread], strict=True)).items():
            if not self._are_sums(its := numbers[is_unread & (labels == text)], label):
                self.unread[text] = self.unread.get(text, 0) + its.sum() * weight

    def _are_sums(self, numbers: np.ndarray, label: Label) -> bool:
        """Small numbers are sums of something by chance, and so are the next ones. That excuses no area or year."""
        if self.reading.are_rates:
            return False
        numbers, step = numbers[numbers > 0], self.kept.step
        own, by_chance = ((distance(numbers + shift, self.sums) < step).mean() for shift in (0, 2 * step))
        return bool(own - by_chance * (label == Label.LOST) > MOSTLY)

    def _totals(self, grid: Grid, rows: np.ndarray, numbers: np.ndarray) -> None:
        if not numbers.any() or self.reading.are_rates or not self.reading.has_all:
            return
        off = distance(numbers, self.sums)
        self.totals_met += int(((numbers > 0) & (off < self.kept.step)).sum() > MOSTLY * (numbers > 0).sum())
        missed = np.where(off > NEAR * numbers + self.kept.step * np.sqrt(self.kept.cells[0].size), numbers, 0)
        if missed.any():
            self.missed.append((missed.max(), self._place(grid, rows[missed.max(axis=1).argmax()])))

    def findings(self) -> Iterator[Finding]:
        by_date, of = np.abs(self.kept.totals).sum(axis=1), self.reading.of
        if self.strays:
            place, count = self.strays[0]
            yield Finding(
                f"The counts read from {place}, such as {count:,.10g}, are not the numbers that it has.", True
            )
        if (unread := sum(self.unread.values())) > MATERIAL * by_date.sum():
            labels = listed(sorted(self.unread, key=lambda label: -self.unread[label]), 3)
            yield Finding(
                f"The numbers of {labels} were not read, and are no sums of those that were. "
                f"If they are {of} too, {unread / (unread + by_date.sum()):.0%} of the table is missing."
            )
        if self.spoilt:
            (text, place), more = self.spoilt[0], len(self.spoilt) - 1
            yield Finding(
                f"Nothing was read from {place}, which has {quoted(text)} in the place of a number."
                + f" It is so in {more:,} more of the rows." * bool(more)
            )
        if self.passed_over:
            yield Finding(f"The number in {self.passed_over[0]} was not read, unlike others of its row and column.")
        if self.rivals:
            yield Finding(
                f"The numbers under {listed(dict.fromkeys(self.rivals), 3)} look like counts of {of}, but were not "
                f"read. If {quoted(self.rivals[0])} is what you want, give that column the role count."
            )
        if self.missed and (largest := max(self.missed))[0] > NEAR * by_date.max():
            yield Finding(f"The file has a total of {largest[0]:,.0f} in {largest[1]}, but nothing read adds up to it.")


def _sums_of(areas: Areas) -> Iterator[np.ndarray]:
    """Over sexes, ages or both, for each area, each region and the whole."""
    flat = areas.cells.reshape(len(areas.cells), -1)
    region = pd.factorize(np.array(areas.regions, object))[0][areas.area]
    groups = [areas.date, *[areas.date * (region.max() + 1) + region] * bool(region.any())]
    for cells in (flat, *(pd.DataFrame(flat, copy=False).groupby(group).sum().to_numpy() for group in groups)):
        cells = cells.reshape(-1, *areas.cells.shape[1:])
        yield from (cells.sum(axis=axis) for axis in (1, 2, (1, 2)))
        if len(cells) < len(flat):
            yield cells
    yield from (areas.totals.sum(axis=0), areas.totals.sum(keepdims=True))  # of a flow, over its years


def _subtotals(areas: Areas, groupings: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Of each run of rows and of each region, by year and over the years."""
    rows, position = np.unique(areas.sheets.astype(np.int64) * 2**32 + areas.rows, return_inverse=True)
    runs = np.cumsum(np.diff(rows, prepend=0) > 1)[position]
    regions = pd.factorize(np.array(areas.regions, object))[0][areas.table["area"].cat.codes]
    counts, years = areas.table["count"], areas.table["year"].to_numpy()
    groups = [[group[areas.table["area"].cat.codes], years] for group in groupings]
    return [counts.groupby(by).sum().to_numpy() for by in (runs, [runs, years], regions, *groups)]


def _indices(grid: Grid, numbers: np.ndarray) -> np.ndarray:
    return numbers - 1 if grid.row_numbers is None else np.searchsorted(grid.row_numbers, numbers)


def _spread(rows: np.ndarray, most: int) -> np.ndarray:
    """One from each stretch, at random, so that no period of the table is missed."""
    if len(rows) <= most:
        return rows
    edges = np.linspace(0, len(rows), most + 1).astype(int)
    return rows[np.random.default_rng(0).integers(edges[:-1], edges[1:])]


def _may_mean(text: str, count: float) -> bool:
    """Whether a number in a notation that only the reader knows has the count's digits."""
    return re.sub(r"\D", "", f"{count:.10g}").strip("0") in re.sub(r"\D", "", text)


def _beside(columns: np.ndarray, at: int) -> np.ndarray:
    return np.concatenate([columns[columns < at][-1:], columns[columns > at][:1]])


def _is_like(numbers: np.ndarray, at: int, others: np.ndarray, is_lost: bool) -> bool:
    """Whether a column is near one of the others, and rises and falls with it. For a lost one, either will do."""
    for other in others[others != at]:
        pair = numbers[:, [at, other]]
        if not len(pair := np.log(pair[(pair > 0).all(axis=1)])):
            continue
        is_near = np.median(np.abs(np.diff(pair))) < (SAME_SIZE if is_lost else ALIKE)
        follows = len(pair) > 2 and np.ptp(pair, axis=0).all() and np.corrcoef(pair.T)[0, 1] > CORRELATED
        if (is_near or follows) if is_lost else (is_near and follows):
            return True
    return False
