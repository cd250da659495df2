"""Rows and columns that only add up others. They check the reading, and are then left out."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from data.lexicon import words
from data.lexicon.sexes import BOTH, parse_sexes
from data.tables.problems import quoted, refusal
from data.tidy.table import LongTable

SUM = words.Words("total totals subtotal subtotals sum summe zwischensumme totalt totaal totale insgesamt")
# The lines below a trajectory that compare it with something.
SUMMARY = words.Words("cumulative requirement requirements target shortfall surplus")
MOST_CHECKED = 200  # lines, since each is compared with all others


def agree(stated: np.ndarray, summed: np.ndarray, parts: int) -> bool:
    """Within rounding, wherever a total is stated."""
    given = ~np.isnan(stated)
    return bool((np.abs(stated - summed)[given] <= 0.002 * np.abs(stated[given]) + 0.5 * np.sqrt(parts)).all())


def without_totals(table: LongTable, only: str | None = None) -> LongTable:
    """A column that holds nothing but totals says nothing. Where rows for all are data, they stay."""
    if table.kind.for_all:
        return table
    area = table.find("area")
    has_sites = table.kind.has_sites
    columns = [name for name in table.cells if name in (*table.kind.axes, area) or (has_sites and name in table.others)]
    marked = {name: _says_total(table, name) for name in columns if only in (None, name)}
    for name, total in list(marked.items()):
        if total.any() and (total | table.cells[name].equals("")).all() and total.mean() > 0.5:
            table.notes.append(f"The column {quoted(name)} holds only totals and was left out.")
            table = table.without(name)
            del marked[name]
    is_total = np.any([np.zeros(len(table), bool), *marked.values()], axis=0)
    if is_total.all():
        raise refusal(table.name, "there are no rows below the header, other than totals.")
    if has_sites and "year" in table.cells and not only:
        is_total = _Lines(table, is_total).totals()
    if not is_total.any():
        return table
    rows = np.unique(table.rows[is_total])
    table.leave(f"Row {rows[0]}" + f" and {len(rows) - 1:,} more" * (len(rows) > 1), "totals")
    kept, totals = table.take(np.flatnonzero(~is_total)), table.take(np.flatnonzero(is_total))
    for name in columns:
        own = set(totals.cells[name].texts) - set(kept.cells[name].texts)
        table.set_aside.update(label for label in own if SUMMARY.within(label) or not words.is_total(label))
    return kept


def without_summed_rates(table: LongTable) -> LongTable:
    """A row "Total" among rates is the rate of all that have no row, unless it only adds up the others."""
    kind = table.kind
    axis = next((axis for axis in ("area", "status") if axis in table.cells), None)
    if kind.measure != "rate" or not kind.for_all or axis is None:
        return table
    cells = table.cells[axis]
    is_total = np.array([SUM.within(text) and words.is_total(text) for text in cells.texts], bool)[cells.codes]
    if not is_total.any() or is_total.all():
        return table
    others = [table.cells[name].codes for name in kind.axes if name in table.cells and name != axis]
    stated = table.values()
    parts = pd.Series(np.where(is_total, np.nan, stated)).groupby(others or np.zeros(len(table), int))
    summed, highest = (parts.transform(how).to_numpy() for how in ("sum", "max"))
    is_met = np.isclose(stated, summed, rtol=0.002, atol=0)
    first = table.rows[is_total][0]
    # No mean lies above all of its parts.
    if is_met[is_total].all() and (stated > highest)[is_total].any():
        more = len(np.unique(table.rows[is_total])) - 1
        table.leave(
            f"Row {first}" + f" and {more:,} more" * bool(more), f"the sum of the other rows, and no {kind.value}"
        )
        return table.take(np.flatnonzero(~is_total))
    label = quoted(cells[int(is_total.argmax())])
    table.notes.append(f"{label} in row {first} is read as the {kind.value} of every {axis} without a row of its own.")
    return table


def _says_total(table: LongTable, name: str) -> np.ndarray:
    cells = table.cells[name]
    if name == "sex":
        said = [sex == BOTH for sex in parse_sexes(cells.texts.tolist())]
    else:
        said = [len(text) > 1 and words.is_total(text) and not words.ATTRIBUTE.within(text) for text in cells.texts]
    return np.array(said, bool)[cells.codes] & ~cells.equals("")


class _Lines:
    """A table of flows as a line for each set of labels, by year. A total may have a label of its own, or none."""

    def __init__(self, table: LongTable, is_total: np.ndarray) -> None:
        self.table, years = table, table.cells["year"]
        names = [name for name in table.cells if name not in ("year", "unit", table.kind.value)]
        keys = pd.DataFrame({name: table.cells[name].codes for name in names} | {"": table.rows * bool(table.across)})
        self.line = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
        self.first = np.unique(self.line, return_index=True)[1]
        self.labels = np.array([table.cells[name].texts[keys[name].to_numpy()[self.first]] for name in names], object)
        self.labels = self.labels.reshape(len(names), len(self.first))
        self.values = np.full((len(self.first), len(years.texts)), np.nan)
        self.values[self.line, years.codes] = table.values()
        self.plain = is_total[self.first]
        self.is_undated = np.array([words.is_total(text) or not text for text in years.texts], bool)
        self.is_total = is_total

    def _any(self, known: words.Words) -> np.ndarray:
        return np.array([any(known.within(label) for label in labels) for labels in self.labels.T], bool)

    def totals(self) -> np.ndarray:
        """For each row of the table."""
        plain = np.bincount(self.line, ~self.is_total) == 0
        is_blank = (self.labels == "") & (self.labels != "").any(axis=1, keepdims=True)
        # The column with the most labels names the sites, or else the areas.
        finest = max(range(len(self.labels)), key=lambda at: len(set(self.labels[at])), default=None)
        unnamed = np.zeros(len(plain), bool) if finest is None else is_blank[finest]
        is_alone = (self.labels != "").sum(axis=0) == 1
        plain |= (self._any(SUMMARY) | self._any(SUM)) & is_alone & is_blank.any(axis=0)
        worded = self._any(SUM) & ~plain
        doubtful = np.flatnonzero(plain | worded | unnamed)
        found, met = plain.copy(), {}
        for line in doubtful[:MOST_CHECKED].tolist():
            parts = (parts for parts in self._parts_of(line, doubtful) if self._adds_up(line, parts))
            met[line] = max(map(len, parts), default=0)
        has_subtotals = any(size > 1 for line, size in met.items() if unnamed[line])
        for line, size in met.items():
            is_telling = size > 1 or has_subtotals or np.count_nonzero(np.nan_to_num(self.values[line])) > 1
            found[line] |= (
                self._names_a_group(line) if worded[line] and not size else bool(size and (worded[line] or is_telling))
            )
            self._tell(line, size, found[line])
        if any(size > 1 and found[line] for line, size in met.items()):
            self.table.notes.append("Its rows add up to its own total.")
        return self.is_total | found[self.line]

    def _parts_of(self, line: int, totals: np.ndarray) -> Iterator[np.ndarray]:
        """All other lines, those that its labels name, and those above or below it up to the next total."""
        lines = np.setdiff1d(np.arange(len(self.first)), totals)
        yield lines
        said = {word for label in self.labels[:, line] for word in words.words(label)}
        for labels in self.labels:
            named = [label for label in set(labels[lines]) if words.words(label) and said >= set(words.words(label))]
            yield from (lines[labels[lines] == label] for label in named)
        yield lines[(totals[totals < line].max(initial=-1) < lines) & (lines < line)]
        yield lines[(line < lines) & (lines < totals[totals > line].min(initial=len(self.first)))]

    def _adds_up(self, line: int, parts: np.ndarray) -> bool:
        """Among areas alone, the regions between them and a stated total add up to it once more."""
        stated, summed = self.values[line], np.nansum(self.values[parts], axis=0)
        summed[self.is_undated] = summed[~self.is_undated].sum()  # a total without a year is of them all
        has_regions = self.plain[line] and len(parts) > 3 and sum(len(set(labels)) > 1 for labels in self.labels) == 1
        return bool(len(parts) and np.nansum(np.abs(stated))) and any(
            agree(times * stated, summed, len(parts)) for times in range(1, 2 + has_regions)
        )

    def _names_a_group(self, line: int) -> bool:
        """As "Ashby total" does, and "Former Total garage" does not."""
        known = {words.words(label) for label in self.labels.ravel()}
        said = [words.words(label) for label in self.labels[:, line] if SUM.within(label)]
        return any(tuple(word for word in each if word not in SUM) in known for each in said)

    def _tell(self, line: int, parts: int, is_total: bool) -> None:
        row, stated = self.table.rows[self.first[line]], np.nansum(self.values[line])
        says_sum = any(SUM.within(label) and not SUMMARY.within(label) for label in self.labels[:, line])
        if says_sum and stated and not parts:
            self.table.is_whole = False
            outcome = "so check that no row is missing or misread" if is_total else "so it is read as a row like them"
            self.table.warnings.append(
                f"Row {row} says that it is a total, but no rows add up to its {stated:,.0f}, {outcome}."
            )
        elif parts and not is_total:
            self.table.warnings.append(f"Row {row} has no label, and equals another. If it is a total, label it so.")


def check_row_totals(long: LongTable, flat: LongTable, columns: Sequence[str]) -> None:
    """A column of totals beside the years must be met by each row. Of several such columns, one will do."""
    rows, first = np.unique(flat.rows, return_index=True)
    if len(rows) < len(flat):
        return  # several sheets
    summed = np.bincount(np.searchsorted(rows, long.rows), np.nan_to_num(long.values()), len(rows))
    stated = {column: flat.values(column)[first] for column in columns}
    missed = {
        column: np.abs(totals - summed) > 0.002 * np.abs(totals) + 0.5 * np.sqrt(len(long.across))
        for column, totals in stated.items()
    }
    best = min(missed, key=lambda column: missed[column].sum())
    if not missed[best].any():
        long.notes.append(f"Its years add up to its own column {quoted(flat.headers[best])}.")
        return
    long.is_whole = False
    at, more = int(missed[best].argmax()), int(missed[best].sum()) - 1
    long.warnings.append(
        f"In row {rows[at]} the years add up to {summed[at]:,.0f}, but {quoted(flat.headers[best])} is "
        f"{stated[best][at]:,.0f}." + f" So it is in {more:,} more rows." * bool(more) + " The years were used."
    )
