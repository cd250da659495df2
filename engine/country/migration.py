"""The ages of migrants who are added to, or taken from, a country's own pattern."""

import functools

import numpy as np

from engine.country.assumptions import INTERVAL, OLDEST_AGE, by_group
from engine.draws import Array


def rogers_castro(ages: Array) -> Array:
    """The standard schedule of migration by age: children who follow their parents, and a peak in the twenties."""
    childhood = 0.02 * np.exp(-0.10 * ages)
    from_peak = ages - 20.0
    labour = 0.06 * np.exp(-0.10 * from_peak - np.exp(-0.40 * from_peak))
    return childhood + labour


@functools.cache
def migrant_profile() -> Array:
    """Shares of an interval's migrants by sex and by age group at its end. Half are women.

    The schedule's constant term is left out: it belongs to rates, and as a share of counts it would move centenarians.
    """
    ages_at_end = np.arange(OLDEST_AGE + 1) + 0.5
    ages_at_move = ages_at_end[:, None] - (np.arange(INTERVAL) + 0.5)
    weights = by_group(np.where(ages_at_move >= 0, rogers_castro(np.maximum(ages_at_move, 0.0)), 0.0).sum(axis=1))
    return np.tile(weights / weights.sum() / 2.0, (2, 1))
