"""Abridged life tables, built as the UN builds them. Death rates end in the axes (sex, age 0, 1, 5 ... 100+)."""

import math
from dataclasses import dataclass

import numpy as np

from engine.compiling import njit
from engine.draws import Array

ABRIDGED_AGES = np.array([0, 1, *range(5, 101, 5)])
_WIDTHS = np.diff(ABRIDGED_AGES)
_SMALLEST_RATE = 1e-12
_BLOCK = 40  # tables at a time, which fit the fastest cache

# Coale and Demeny's West model, for women and men: years lived by those who die at age 0 and at 1-4.
_HIGH_INFANT_RATE = 0.107
_EARLY_YEARS = np.array(  # (those two ages, at a high infant rate / else the base / and the slope, sex)
    [[[0.350, 0.330], [0.053, 0.045], [2.800, 2.684]], [[1.361, 1.352], [1.522, 1.651], [-1.518, -2.816]]]
)


@dataclass(frozen=True)
class LifeTable:
    survivors: Array  # l(x), out of one birth
    person_years: Array  # L(x)

    @property
    def life_expectancy(self) -> Array:
        return self.person_years.sum(axis=-1)

    @property
    def person_years_by_group(self) -> Array:
        """L(0-4), L(5-9) ... L(100+)."""
        first_group = self.person_years[..., :2].sum(axis=-1, keepdims=True)
        return np.concatenate([first_group, self.person_years[..., 2:]], axis=-1)

    @property
    def survival_ratios(self) -> Array:
        """Five-year survival of an interval's births, then of each group 0-4 ... 100+. The last two share a ratio."""
        return _ratios(self.person_years.reshape(-1, len(ABRIDGED_AGES))).reshape(self.person_years.shape)


def life_table(death_rates: Array) -> LifeTable:
    survivors, lived = _tables(*_by_row(death_rates))
    return LifeTable(survivors.reshape(death_rates.shape), lived.reshape(death_rates.shape))


def rates_for_life_expectancy(death_rates: Array, target: Array) -> Array:
    """Scale each table's death rates by the one factor that gives the target life expectancy."""
    shape = np.broadcast_shapes(death_rates.shape[:-1], target.shape)
    rates, rises = _by_row(death_rates)
    tables = np.broadcast_to(np.arange(len(rates)).reshape(death_rates.shape[:-1]), shape).flatten()
    factors = _factors(rates, rises, tables, np.broadcast_to(target, shape).astype(float).flatten())
    return death_rates * factors.reshape(*shape, 1)


def _by_row(death_rates: Array) -> tuple[Array, Array]:
    """A row per table, women's and men's in turn, and the rise with age that Greville's formula takes from 15."""
    rates = np.require(death_rates, float, ["C", "W"]).reshape(-1, len(ABRIDGED_AGES))
    positive = np.maximum(rates, _SMALLEST_RATE)
    rises = positive[:, 5:] / positive[:, 3:-2]
    return rates, np.multiply(np.log(rises, out=rises), 0.1, out=rises)


@njit(cache=True, nogil=True, error_model="numpy")
def _ratios(lived: Array) -> Array:
    ratios = np.empty(lived.shape)
    for row in range(len(lived)):
        under_five, from_95 = lived[row, 0] + lived[row, 1], lived[row, -2] + lived[row, -1]
        for group in range(lived.shape[1]):
            after = lived[row, min(group + 1, len(_WIDTHS))] if group else under_five
            before = 5.0 if group == 0 else under_five if group == 1 else lived[row, group] if group < 20 else from_95
            ratios[row, group] = min(after / before, 1.0) if before > 0 else 0.0
    return ratios


@njit(cache=True, nogil=True, error_model="numpy")
def _tables(rates: Array, rises: Array) -> tuple[Array, Array]:
    survivors, lived = np.empty(rates.shape), np.empty(rates.shape)
    work, factors = np.empty((4, rates.shape[1] + 1, _BLOCK)), np.ones(_BLOCK)
    for first in range(0, len(rates), 2 * _BLOCK):
        for sex in range(2):
            rows = np.arange(first + sex, min(first + 2 * _BLOCK, len(rates)), 2)
            _gather(rates, rises, rows, work)
            _fill(work, factors, len(rows), sex)
            for lane, row in enumerate(rows):
                for group in range(rates.shape[1]):
                    survivors[row, group], lived[row, group] = work[2, group, lane], work[3, group, lane]
    return survivors, lived


@njit(cache=True, nogil=True, error_model="numpy")
def _factors(rates: Array, rises: Array, tables: np.ndarray, targets: Array) -> Array:
    """Secant steps on the logarithms. The cases, like the tables, are women's and men's in turn."""
    found = np.empty(len(targets))
    work, factors = np.empty((4, rates.shape[1] + 1, _BLOCK)), np.empty(_BLOCK)
    for first in range(0, len(targets), 2 * _BLOCK):
        for sex in range(2):
            cases = np.arange(first + sex, min(first + 2 * _BLOCK, len(targets)), 2)
            _gather(rates, rises, tables[cases], work)
            current, previous, previous_gap = np.zeros(_BLOCK), np.zeros(_BLOCK), np.zeros(_BLOCK)
            is_found, left, factors[:] = np.zeros(_BLOCK, np.bool_), len(cases), 1.0
            for step in range(41):
                _fill(work, factors, len(cases), sex)
                for lane, case in enumerate(cases):
                    if is_found[lane]:
                        continue
                    gap = math.log(work[3, -1, lane] / targets[case])
                    if abs(gap) <= (1e-6 if step else 1e-9):
                        is_found[lane], left = True, left - 1
                        continue
                    slope = min((gap - previous_gap[lane]) / (current[lane] - previous[lane]), -0.01) if step else -0.15
                    previous[lane], previous_gap[lane] = current[lane], gap
                    current[lane] -= min(max(gap / slope, -1.0), 1.0)
                    factors[lane] = math.exp(current[lane])
                if not left:
                    break
            for lane, case in enumerate(cases):
                found[case] = factors[lane]
    return found


@njit(cache=True, nogil=True)
def _gather(rates: Array, rises: Array, rows: np.ndarray, work: Array) -> None:
    for lane, row in enumerate(rows):
        for group in range(rates.shape[1]):
            work[0, group, lane] = rates[row, group]
        for group in range(rises.shape[1]):
            work[1, group + 4, lane] = rises[row, group]


@njit(cache=True, nogil=True, error_model="numpy")
def _fill(work: Array, factors: Array, count: int, sex: int) -> None:
    """Tables of one sex side by side, so that the processor takes several at once.

    `work` is (rates / rises / survivors / years lived, group, table). The last two are filled in for the rates times
    the factors, and a last row of years lived gets the life expectancy.
    """
    total, years, oldest = work[3, -1], work[0, -1], len(_WIDTHS)
    for lane in range(count):
        work[2, 0, lane], total[lane] = 1.0, 0.0
    for group in range(oldest):
        rates, rises, alive, lived = work[0, group], work[1, group], work[2, group], work[3, group]
        if group < 2:
            at_high, base, slope = _EARLY_YEARS[group, :, sex]
            for lane in range(count):
                infant = max(work[0, 0, lane] * factors[lane], _SMALLEST_RATE)
                years[lane] = at_high if infant >= _HIGH_INFANT_RATE else base + slope * infant
        elif ABRIDGED_AGES[group] < 15:
            years[:] = 2.5
        else:
            fewest = 0.97 if ABRIDGED_AGES[group] >= 45 else 0.0
            for lane in range(count):
                rate = max(rates[lane] * factors[lane], _SMALLEST_RATE)
                years[lane] = min(max(2.5 - 25.0 / 12.0 * (rate - rises[lane]), fewest), 5.0)
        width, left = float(_WIDTHS[group]), work[2, group + 1]
        for lane in range(count):
            rate = max(rates[lane] * factors[lane], _SMALLEST_RATE)
            dying = min(max(width * rate / (1.0 + (width - years[lane]) * rate), 0.0), 1.0)
            lived[lane], left[lane] = alive[lane] * dying / rate, alive[lane] * (1.0 - dying)
        for lane in range(count):
            total[lane] += lived[lane]
    for lane in range(count):
        work[3, oldest, lane] = work[2, oldest, lane] / max(work[0, oldest, lane] * factors[lane], _SMALLEST_RATE)
        total[lane] += work[3, oldest, lane]
