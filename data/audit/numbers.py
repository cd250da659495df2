"""A sheet's numbers, taken from its text afresh, and which of them the reading kept."""

import itertools
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from data.lexicon.text import unmarked
from data.tables.grid import Grid
from data.tables.numerals import OTHER_MARK, tidy

POWERS = (0, 3, 6, 2, 4, 5, 1)  # of the units that tables have, the likeliest first
_NUMBER = r"^[*~(\[]? ?[-+]?(?P<digits>[0-9.,][0-9.,' ]*?(?:[eE][-+]?[0-9]{1,3})?)[)\]]?(?: ?[*†‡bdeprsuEPR]{1,3}| ?[(\[]\w{1,4}[)\]]| \d\))?$"  # noqa: E501
_PLAIN = r"^(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?$"
RISES = 3  # for each fall, among ages that head columns
YEARS, OLDEST = (1700, 2300), 130  # numbers that may head a column
_FLOAT32_SLACK = 2  # units in the last place


def numbers_in(grid: Grid, rows: np.ndarray, mark: str) -> np.ndarray:
    """By row and column, without their signs. NaN where a cell holds none."""
    texts, positions, start = [], [], 0
    for column in grid.columns:
        used, position = np.unique(column.codes[rows], return_inverse=True)
        texts.append(column.texts[used])
        positions.append(position + start)
        start += len(used)
    return _values(np.concatenate(texts), mark)[np.column_stack(positions)]


def _values(texts: np.ndarray, mark: str) -> np.ndarray:
    cells = pa.array(texts, pa.string())
    values = np.full(len(texts), np.nan)
    whole = pc.ascii_is_decimal(cells).to_numpy(zero_copy_only=False)
    values[whole] = cells.filter(whole).cast(pa.float64()).to_numpy()
    others = pa.array([tidy(unmarked(text)) if not text.isascii() else text for text in texts[~whole]], pa.string())
    digits = pc.struct_field(pc.extract_regex(others, _NUMBER), "digits")
    plain = digits
    for sign, replacement in ((OTHER_MARK[mark], ""), (" ", ""), ("'", ""), (",", ".")):
        plain = pc.replace_substring(plain, sign, replacement)
    plain = pc.if_else(pc.ends_with(digits, "e0"), digits, plain)  # a workbook's own numbers always have a point
    plain = pc.if_else(pc.match_substring_regex(plain, _PLAIN), plain, None)
    values[~whole] = plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.minimum(values, np.finfo(np.float32).max)  # or a damaged cell would overflow in another unit


@dataclass(frozen=True, eq=False)
class Traced:
    """Kept counts, looked for in the rows that they are said to come from."""

    numbers: np.ndarray  # of those rows, in the counts' unit
    is_kept: np.ndarray  # for each of the numbers
    is_found: np.ndarray  # for each of the counts
    mark: str
    scale: float


def traced(grid: Grid, rows: np.ndarray, row_of: np.ndarray, counts: np.ndarray) -> Traced:
    """Under the decimal mark and the unit that account for the most. `row_of` gives positions in `rows`."""
    wanted, found = _keys(row_of, np.abs(counts)), np.zeros(len(counts), bool)
    best: tuple[int, np.ndarray, np.ndarray, str, float] | None = None
    written: dict[str, np.ndarray] = {}
    for power, mark in itertools.product(POWERS, OTHER_MARK):
        if mark not in written:
            written[mark] = numbers_in(grid, rows, mark)
        numbers = written[mark] * 10.0**power
        keys = _keys(np.arange(len(rows))[:, None], numbers)
        here = _among(wanted, keys.ravel())
        if best is None or here.sum() > best[0]:
            best = (here.sum(), numbers, keys, mark, 10.0**power)
        if (found := found | here).all():
            break
    assert best is not None
    _, numbers, keys, mark, scale = best
    is_kept = _among(keys, wanted)
    if found.all() and best[0] == len(counts):  # a number can be kept only once
        found = (np.bincount(row_of, minlength=len(rows)) <= is_kept.sum(axis=1))[row_of]
    return Traced(numbers, is_kept, found, mark, scale)


def _keys(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Close together for nearly equal numbers of one row."""
    with np.errstate(over="ignore"):
        return rows.astype(np.int64) * 2**32 + values.round(6).astype(np.float32).view(np.uint32)


def _among(keys: np.ndarray, others: np.ndarray) -> np.ndarray:
    return distance(keys, np.sort(others)) <= _FLOAT32_SLACK


def distance(values: np.ndarray, rising: np.ndarray) -> np.ndarray:
    """From each value to the nearest of the others."""
    after = np.searchsorted(rising, values).clip(max=len(rising) - 1)
    return np.minimum(np.abs(rising[after] - values), np.abs(rising[(after - 1).clip(min=0)] - values))


def are_headers(numbers: np.ndarray) -> np.ndarray:
    """Rows of years, or of rising ages."""
    are_years = ((numbers == 0) | (numbers >= YEARS[0]) & (numbers <= YEARS[1]) & (numbers % 1 == 0)).all(axis=1)
    last = np.maximum.accumulate((numbers != 0) * np.arange(numbers.shape[1]), axis=1)  # an age may span columns
    steps = np.diff(np.take_along_axis(numbers, last, axis=1), axis=1)
    rise = (steps > 0).sum(axis=1) > np.maximum(RISES * (steps < 0).sum(axis=1), 1)
    return are_years | rise & ((numbers <= OLDEST) & (numbers % 1 == 0)).all(axis=1)
