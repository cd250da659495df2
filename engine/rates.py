"""The one place where a rate or a ratio becomes a probability. Durations are in years."""

import numpy as np
from numpy.typing import ArrayLike

from engine.draws import Array


def probability_from_rate(rate: ArrayLike, years: float) -> Array:
    """The chance of an event within `years` at a constant annual rate."""
    return -np.expm1(-np.asarray(rate, dtype=float) * years)


def probability_over(probability: ArrayLike, given_years: float, years: float | Array) -> Array:
    """A probability that holds for `given_years`, restated for `years` at the same constant risk."""
    return 1.0 - np.clip(1.0 - np.asarray(probability, dtype=float), 0.0, 1.0) ** (years / given_years)


def share_of_boys(boys_per_girl: ArrayLike) -> Array:
    """The share of boys among births: 1.05 boys per girl is 51.2%."""
    ratio = np.asarray(boys_per_girl, dtype=float)
    return ratio / (1.0 + ratio)
