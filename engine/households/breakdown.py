"""The groups into which every series is broken down: each value of each attribute."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.compiling import njit
from engine.draws import Array
from engine.households.attributes import Selection
from engine.households.population import Column, gather

MOST_LABELS = 100  # an attribute with more, such as a name, is no breakdown; areas always are
_FEW_VALUES = 12


@dataclass(frozen=True)
class Breakdown:
    attribute: str
    labels: tuple[str, ...]
    cuts: tuple[float, ...] | None = None  # between the bands of a number

    def codes(self, persons: Selection) -> Column:
        values = persons.values(self.attribute)
        if self.cuts is None:
            return values
        cuts = np.array(self.cuts, dtype=float)
        if values.dtype.kind == "i":  # small whole numbers: look them up
            return gather(_bands(np.arange(values.max(initial=0) + 1.0), cuts), values)
        return _bands(values, cuts)


def breakdowns(everyone: Selection, own_columns: list[str]) -> list[Breakdown]:
    """Every attribute with labels, the built-in numbers, and the numbers among the user's `own_columns`."""
    labels = everyone.population.labels
    found = [Breakdown(name, known) for name, known in labels.items() if len(known) <= MOST_LABELS or name == "area"]
    found += [
        _whole_bands("age", (0, 18, 25, 45, 65, 80)),
        _whole_bands("household_size", (1, 2, 3, 4, 5, 6)),
        _whole_bands("parity", (0, 1, 2, 3, 4, 5)),
    ]
    return found + [_number_bands(name, everyone.values(name)) for name in own_columns if name not in labels]


def _whole_bands(attribute: str, lowest: tuple[int, ...]) -> Breakdown:
    labels = [str(low) if high == low + 1 else f"{low} to {high - 1}" for low, high in pairwise(lowest)]
    return Breakdown(attribute, (*labels, f"{lowest[-1]}+"), lowest[1:])


def _number_bands(attribute: str, values: Array) -> Breakdown:
    """A few values stand for themselves; many are cut into fifths of the starting population."""
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) <= _FEW_VALUES:
        cuts, labels = distinct[1:], [f"{value:,.10g}" for value in distinct]
    else:
        cuts = np.unique([float(f"{cut:.3g}") for cut in np.nanquantile(values, (0.2, 0.4, 0.6, 0.8))])
        inner = [f"{low:,.10g} to under {high:,.10g}" for low, high in pairwise(cuts)]
        labels = [f"under {cuts[0]:,.10g}", *inner, f"{cuts[-1]:,.10g} and over"]
    return Breakdown(attribute, (*labels, "not given") if np.isnan(values).any() else tuple(labels), tuple(cuts))


@njit(cache=True, nogil=True)
def _bands(values: Column, cuts: Array) -> Column:
    codes = np.empty(len(values), np.int8)
    for index, value in enumerate(values):
        band = 0
        for cut in cuts:
            band += value >= cut
        codes[index] = len(cuts) + 1 if np.isnan(value) else band
    return codes


@njit(cache=True, nogil=True)
def stocks_by(codes: Column, groups: int, old: Column, heads: Column, sizes: Column) -> Column:
    """People, the old, households and their members by group."""
    # Four tallies in turn, so that neighbours in one group need not wait for each other's addition.
    lanes = np.zeros((4, 4, groups), np.int64)
    for person in range(len(codes)):
        lanes[person & 3, np.uint8(old[person]), np.uint32(codes[person])] += 1
    for household in range(len(heads)):
        group = np.uint32(codes[np.uint32(heads[household])])
        lanes[household & 3, 2, group] += 1
        lanes[household & 3, 3, group] += sizes[household]
    sums = lanes[0] + lanes[1] + lanes[2] + lanes[3]
    sums[0] += sums[1]
    return sums


@njit(cache=True, nogil=True)
def mean_by(codes: Column, groups: int, values: Array) -> Array:
    """The mean of each group's values that are not NaN, or NaN."""
    sums, counts = np.zeros(groups), np.zeros(groups)
    for person, group in enumerate(codes):
        if not np.isnan(values[person]):
            sums[group] += values[person]
            counts[group] += 1
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)
