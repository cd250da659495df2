"""Abridged life tables, built as the UN builds them. Death rates end in the axes (sex, age 0, 1, 5 ... 100+)."""

from dataclasses import dataclass

import numpy as np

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
    rates = np.maximum(death_rates, _SMALLEST_RATE)
    closed = rates[..., :-1]
    dying = np.clip(_WIDTHS * closed / (1.0 + (_WIDTHS - _years_lived_by_the_dying(rates)) * closed), 0.0, 1.0)
    survivors = np.concatenate([np.ones_like(rates[..., :1]), np.cumprod(1.0 - dying, axis=-1)], axis=-1)
    deaths = np.concatenate([survivors[..., :-1] * dying, survivors[..., -1:]], axis=-1)
    return LifeTable(survivors, deaths / rates)


def _years_lived_by_the_dying(rates: Array) -> Array:
    infant = rates[..., 0]
    high = infant >= _HIGH_INFANT_RATE
    years = np.full_like(rates[..., :-1], 2.5)
    years[..., 0] = np.where(high, _INFANT_AT_HIGH, _INFANT_BASE + _INFANT_SLOPE * infant)
    years[..., 1] = np.where(high, _CHILD_AT_HIGH, _CHILD_BASE + _CHILD_SLOPE * infant)
    # Greville's formula, from age 15.
    rise = 0.1 * np.log(rates[..., 5:] / rates[..., 3:-2])
    years[..., 4:] = np.clip(2.5 - 25.0 / 12.0 * (rates[..., 4:-1] - rise), 0.0, 5.0)
    from_45 = ABRIDGED_AGES[:-1] >= 45
    years[..., from_45] = np.maximum(years[..., from_45], 0.97)
    return years


def rates_for_life_expectancy(death_rates: Array, target: Array) -> Array:
    """Scale each table's death rates by the one factor that gives the target life expectancy."""

    def gap(log_factor: Array) -> Array:
        return np.log(life_table(death_rates * np.exp(log_factor)[..., None]).life_expectancy / target)

    # Secant steps on the logarithms. Each table stops on its own, so its result does not depend on the others.
    previous = np.zeros(np.broadcast_shapes(death_rates.shape[:-1], target.shape))
    previous_gap = gap(previous)
    current = np.where(np.abs(previous_gap) < 1e-9, 0.0, np.clip(previous_gap / 0.15, -1.0, 1.0))
    for _ in range(40):
        current_gap = gap(current)
        unsettled = np.abs(current_gap) > 1e-6
        if not unsettled.any():
            break
        slope = np.minimum((current_gap - previous_gap) / np.where(current == previous, 1.0, current - previous), -0.01)
        previous, previous_gap = current, current_gap
        current = np.where(unsettled, current - np.clip(current_gap / slope, -1.0, 1.0), current)
    return death_rates * np.exp(current)[..., None]
