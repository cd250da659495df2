"""The one place where a rate or a ratio becomes a probability, and risks a life expectancy. Durations are in years."""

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


def scaled_net(net: Array, factor: Array | float) -> Array:
    """Net migration under a factor: 1.5 adds half of its size, so that it is higher also where it is a loss.

    A factor of 0 leaves none, and one below 0 reverses it.
    """
    return net * np.where((net < 0) & (factor > 0), 2.0 - factor, factor)


def life_expectancy(risk: Array, at_year_end: bool = False) -> Array:
    """At birth, from annual risks by age (the last axis), whose top age is open.

    Risks from one birthday to the next leave the dying half of their year. Those by age `at_year_end`, as the regional
    engine's are, begin with half a year, so that their survivors are the life table's person-years already.
    """
    half_year, least_top_risk = (0.0, 0.01) if at_year_end else (0.5, 0.001)
    surviving = np.cumprod(1.0 - risk, axis=-1)
    return half_year + surviving[..., :-1].sum(axis=-1) + surviving[..., -1] / np.maximum(risk[..., -1], least_top_risk)
