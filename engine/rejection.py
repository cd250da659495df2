"""Binomial variates of many large cells at once: the same numbers as `engine.sampling.binomial`, sooner.

Each attempt of the rejection method is judged by series in place of logarithms, which compile to vector instructions.
The few attempts that the series can't judge go to the exact sampler.
"""

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.draws import Array
from engine.sampling import binomial
from engine.streams import subkey, uniform

_REJECTED, _IN_DOUBT = -1.0, -2.0
_CLOSE = 1e-4  # a hundred times the series' error


@njit(cache=True, nogil=True, error_model="numpy")
def large_binomials(
    keys: NDArray[np.uint64], trials: Array, risks: Array, places: NDArray[np.int64], counts: Array
) -> None:
    """Sets `counts[places]`, for risks up to a half that expect 25 events or more. The other arrays are used up."""
    left = places.size
    offsets, heights, drawn = np.empty(left), np.empty(left), np.empty(left)
    while left:
        for cell in range(left):
            offsets[cell], heights[cell] = uniform(keys[cell]) - 0.5, uniform(subkey(keys[cell], 0))
        for cell in range(left):
            drawn[cell] = _attempt(trials[cell], risks[cell], offsets[cell], heights[cell])
        tried, left = left, 0
        for cell in range(tried):
            if drawn[cell] == _IN_DOUBT:
                drawn[cell] = binomial(keys[cell], int(trials[cell]), risks[cell])
            counts[places[cell]] = drawn[cell]
            keys[left], places[left] = subkey(keys[cell], 1), places[cell]
            trials[left], risks[left] = trials[cell], risks[cell]
            left += drawn[cell] == _REJECTED


@njit(inline="always")
def _attempt(trials: float, risk: float, offset: float, height: float) -> float:
    spread = np.sqrt(trials * risk * (1.0 - risk))
    slope = 1.15 + 2.53 * spread
    tail = -0.0873 + 0.0248 * slope + 0.01 * risk
    margin = 0.5 - abs(offset)
    count = np.floor((2.0 * tail / margin + slope) * offset + (trials * risk + 0.5))
    mode = np.floor((trials + 1.0) * risk)
    # The ratios whose logarithms make up the mass against the mode's, each as (ratio − 1) / (ratio + 1).
    at_mode = _contrast((1.0 - risk) * (mode + 1.0), risk * (trials - mode + 1.0))
    between = _contrast(trials - mode + 1.0, trials - count + 1.0)
    at_count = _contrast(risk * (trials - count + 1.0), (1.0 - risk) * (count + 1.0))
    logarithm = (mode + 0.5) * _log(at_mode) + (trials + 1.0) * _log(between) + (count + 0.5) * _log(at_count)
    logarithm += (
        (trials + 2.0)
        / 12.0
        * (1.0 / ((mode + 1.0) * (trials - mode + 1.0)) - 1.0 / ((count + 1.0) * (trials - count + 1.0)))
    )
    mass = small_exponential(max(logarithm, -20.0))
    level = height * (2.83 + 5.1 / slope) * spread / (tail / (margin * margin) + slope)
    is_clear = (max(abs(between), abs(at_count)) < 1 / 3) & (abs(level - mass) > _CLOSE * mass + 1e-8)
    verdict = (count if level < mass else _REJECTED) if is_clear else _IN_DOUBT
    verdict = count if (margin >= 0.07) & (height <= 0.92 - 4.2 / slope) else verdict
    return verdict if (count >= 0.0) & (count <= trials) else _REJECTED


@njit(inline="always")
def _contrast(one: float, other: float) -> float:
    return (one - other) / (one + other)


@njit(inline="always")
def _log(contrast: float) -> float:
    square = contrast * contrast
    series = 1 / 7 + square * (1 / 9 + square * (1 / 11 + square * (1 / 13)))
    return 2.0 * contrast * (1.0 + square * (1 / 3 + square * (1 / 5 + square * series)))


@njit(inline="always")
def small_exponential(exponent: float) -> float:
    """By repeated squaring, for exponents from −20 to about 0."""
    part = -exponent / 64.0
    power = 1.0 - part * (1.0 - part * (1 / 2 - part * (1 / 6 - part * (1 / 24 - part * (1 / 120)))))
    for _ in range(6):
        power *= power
    return power
