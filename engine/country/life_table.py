"""Abridged life tables, built as the UN builds them. Death rates end in the axes (sex, age 0, 1, 5 ... 100+)."""

import math
from dataclasses import dataclass

import numpy as np

from engine.compiling import njit
from engine.draws import Array

ABRIDGED_AGES = np.array([0, 1, *range(5, 101, 5)])
_WIDTHS = np.diff(ABRIDGED_AGES)
_SMALLEST_RATE = 1e-12

# Coale and Demeny's West model, for women and men: years lived by those who die at age 0 and at 1-4.
_HIGH_INFANT_RATE = 0.107
_INFANT_AT_HIGH, _INFANT_BASE, _INFANT_SLOPE = np.array([[0.350, 0.330], [0.053, 0.045], [2.800, 2.684]])
_CHILD_AT_HIGH, _CHILD_BASE, _CHILD_SLOPE = np.array([[1.361, 1.352], [1.522, 1.651], [-1.518, -2.816]])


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
        lived = self.person_years_by_group
        oldest = lived[..., -1:]
        from_95 = lived[..., -2:-1] + oldest
        after = np.concatenate([lived[..., :-1], oldest, oldest], axis=-1)
        before = np.concatenate([np.full_like(oldest, 5.0), lived[..., :-2], from_95, from_95], axis=-1)
        return np.clip(after / np.where(before > 0, before, np.inf), 0.0, 1.0)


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
    rates = np.array(death_rates, dtype=float, order="C").reshape(-1, len(ABRIDGED_AGES))
    positive = np.maximum(rates, _SMALLEST_RATE)
    return rates, 0.1 * np.log(positive[:, 5:] / positive[:, 3:-2])


@njit(cache=True, nogil=True, error_model="numpy")
def _tables(rates: Array, rises: Array) -> tuple[Array, Array]:
    survivors, lived = np.empty(rates.shape), np.empty(rates.shape)
    for row in range(len(rates)):
        _fill(rates[row], 1.0, rises[row], row % 2, survivors[row], lived[row])
    return survivors, lived


@njit(cache=True, nogil=True, error_model="numpy")
def _factors(rates: Array, rises: Array, tables: np.ndarray, targets: Array) -> Array:
    """Secant steps on the logarithms."""
    factors, survivors, lived = np.empty(len(targets)), np.empty(rates.shape[1]), np.empty(rates.shape[1])
    for case in range(len(targets)):
        row, current, previous, previous_gap = tables[case], 0.0, 0.0, 0.0
        for step in range(41):
            gap = math.log(_fill(rates[row], math.exp(current), rises[row], row % 2, survivors, lived) / targets[case])
            if abs(gap) <= (1e-6 if step else 1e-9):
                break
            slope = min((gap - previous_gap) / (current - previous), -0.01) if step else -0.15
            previous, previous_gap = current, gap
            current -= min(max(gap / slope, -1.0), 1.0)
        factors[case] = math.exp(current)
    return factors


@njit(cache=True, nogil=True, error_model="numpy")
def _fill(rates: Array, factor: float, rises: Array, sex: int, survivors: Array, lived: Array) -> float:
    """Fill in the table of the rates times a factor, and return its life expectancy."""
    infant = max(rates[0] * factor, _SMALLEST_RATE)
    high, alive, total = infant >= _HIGH_INFANT_RATE, 1.0, 0.0
    for group in range(len(rates)):
        rate, dying = max(rates[group] * factor, _SMALLEST_RATE), 1.0
        if group < len(_WIDTHS):
            if group == 0:
                years = _INFANT_AT_HIGH[sex] if high else _INFANT_BASE[sex] + _INFANT_SLOPE[sex] * infant
            elif group == 1:
                years = _CHILD_AT_HIGH[sex] if high else _CHILD_BASE[sex] + _CHILD_SLOPE[sex] * infant
            elif ABRIDGED_AGES[group] < 15:
                years = 2.5
            else:
                fewest = 0.97 if ABRIDGED_AGES[group] >= 45 else 0.0
                years = min(max(2.5 - 25.0 / 12.0 * (rate - rises[group - 4]), fewest), 5.0)
            dying = min(max(_WIDTHS[group] * rate / (1.0 + (_WIDTHS[group] - years) * rate), 0.0), 1.0)
        survivors[group], lived[group] = alive, alive * dying / rate
        alive *= 1.0 - dying
        total += lived[group]
    return total
