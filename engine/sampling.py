"""Exact binomial and Poisson variates from a key.

NumPy's samplers need a stateful generator, which would tie a cell's luck to every draw before it. These use inversion
for small means and Hörmann's (1993) transformed rejection for large ones, so their cost does not grow with the count.
"""

import math

import numpy as np

from engine.compiling import njit
from engine.streams import Key, subkey, uniform

_INVERSION_BELOW = 25.0
_GATHERED = 64
_RECIPROCALS = 1.0 / np.arange(1, 257)
_LOG_FACTORIALS = np.array([math.lgamma(count + 1.0) for count in range(64)])
_HALF_LOG_TWO_PI = 0.5 * math.log(2.0 * math.pi)


@njit(cache=True, nogil=True, error_model="numpy")
def _stirling_remainder(count: float) -> float:
    """log(count!) less its leading terms, which cancel between factorials of billions."""
    following = count + 1.0
    if count < _LOG_FACTORIALS.size:
        return _LOG_FACTORIALS[int(count)] - (count + 0.5) * math.log(following) + following - _HALF_LOG_TWO_PI
    return (1.0 / 12.0 - 1.0 / (360.0 * following * following)) / following


@njit(cache=True, nogil=True, error_model="numpy")
def _binomial_by_inversion(key: Key, trials: int, probability: float) -> int:
    remaining = uniform(key)
    # Most cells have no event, and this lower bound on the chance of none spares them the power.
    if remaining < 1.0 - trials * probability:
        return 0
    mass = math.exp(trials * math.log1p(-probability))
    odds = probability / (1.0 - probability)
    most = min(trials, _RECIPROCALS.size)
    count = 0
    while remaining > mass and count < most:
        remaining -= mass
        mass *= odds * (trials - count) * _RECIPROCALS[count]
        count += 1
    return count


@njit(cache=True, nogil=True, error_model="numpy")
def _binomial_by_rejection(key: Key, trials: int, probability: float) -> int:
    spread = math.sqrt(trials * probability * (1.0 - probability))
    slope = 1.15 + 2.53 * spread
    tail = -0.0873 + 0.0248 * slope + 0.01 * probability
    centre = trials * probability + 0.5
    sure = 0.92 - 4.2 / slope
    while True:
        offset = uniform(key) - 0.5
        height = uniform(subkey(key, 0))
        margin = 0.5 - abs(offset)
        count = np.floor((2.0 * tail / margin + slope) * offset + centre)
        if 0 <= count <= trials:
            if margin >= 0.07 and height <= sure:
                return int(count)
            mode = np.floor((trials + 1) * probability)
            odds = probability / (1.0 - probability)
            log_mass_against_mode = (
                (mode + 0.5) * math.log((mode + 1.0) / (odds * (trials - mode + 1.0)))
                + (trials + 1.0) * math.log1p((count - mode) / (trials - count + 1.0))
                + (count + 0.5) * math.log(odds * (trials - count + 1.0) / (count + 1.0))
                + _stirling_remainder(mode)
                + _stirling_remainder(trials - mode)
                - _stirling_remainder(count)
                - _stirling_remainder(trials - count)
            )
            envelope = (2.83 + 5.1 / slope) * spread / (tail / (margin * margin) + slope)
            if math.log(height * envelope) <= log_mass_against_mode:
                return int(count)
        key = subkey(key, 1)


@njit(cache=True, nogil=True, error_model="numpy")
def binomial(key: Key, trials: int, probability: float) -> int:
    """How many of `trials` people meet an event that each meets with `probability`."""
    if trials <= 0 or not probability > 0.0:
        return 0
    if probability >= 1.0:
        return trials
    smaller = min(probability, 1.0 - probability)
    if trials * smaller < _INVERSION_BELOW:
        count = _binomial_by_inversion(np.uint64(key), trials, smaller)
    else:
        count = _binomial_by_rejection(np.uint64(key), trials, smaller)
    return count if probability <= 0.5 else trials - count


@njit(cache=True, nogil=True, error_model="numpy")
def binomials(keys: np.ndarray, trials: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """`binomial` for each row and cell, under the cell's subkey of the row's key. `probability` may have one row.

    Small cells that may have an event are gathered and inverted together, which halves the time for a sample's deaths.
    """
    rows, cells = trials.shape
    counts = np.zeros(trials.size)
    people, risks, luck = np.empty(_GATHERED), np.empty(_GATHERED), np.empty(_GATHERED)
    places, gathered = np.empty(_GATHERED, np.int64), 0
    for row in range(rows):
        row_risks = probability[min(row, len(probability) - 1)]
        for cell in range(cells):
            present, risk = trials[row, cell], row_risks[cell]
            if not present * risk > 0.0:
                continue
            key, place = subkey(keys[row], cell), row * cells + cell
            if present * risk >= _INVERSION_BELOW or risk > 0.5:
                counts[place] = binomial(key, int(present), risk)
                continue
            draw = uniform(key)
            if draw < 1.0 - present * risk:
                continue
            people[gathered], risks[gathered], luck[gathered], places[gathered] = int(present), risk, draw, place
            gathered += 1
            if gathered == _GATHERED:
                _invert_in_lockstep(people, risks, luck, places, counts)
                gathered = 0
    _invert_in_lockstep(people, risks, luck, places[:gathered], counts)
    return counts.reshape(trials.shape)


@njit(cache=True, nogil=True, error_model="numpy")
def _invert_in_lockstep(
    trials: np.ndarray, risks: np.ndarray, luck: np.ndarray, places: np.ndarray, counts: np.ndarray
) -> None:
    """The inner loops have no branch and no logarithm, so they compile to vector instructions."""
    cells = places.size
    power, mass, odds, drawn = np.empty(cells), np.ones(cells), np.empty(cells), np.zeros(cells)
    bits = np.int64(0)
    for cell in range(cells):
        bits |= np.int64(trials[cell])
        power[cell] = 1.0 - risks[cell]
        odds[cell] = risks[cell] / power[cell]
    # The chance of no event, (1 − risk)^trials, by repeated squaring.
    bit = 1
    while bit <= bits:
        for cell in range(cells):
            mass[cell] *= power[cell] if np.int64(trials[cell]) & bit else 1.0
            power[cell] *= power[cell]
        bit *= 2
    for step in range(_RECIPROCALS.size):
        reciprocal, unfinished = _RECIPROCALS[step], 0
        for cell in range(cells):
            luck[cell] -= mass[cell]
            more = (luck[cell] > 0.0) & (trials[cell] > step)
            drawn[cell] += more
            unfinished += more
            mass[cell] = mass[cell] * odds[cell] * (trials[cell] - step) * reciprocal if more else 0.0
        if not unfinished:
            break
    for cell in range(cells):
        counts[places[cell]] = drawn[cell]


@njit(cache=True, nogil=True, error_model="numpy")
def poisson(key: Key, mean: float) -> int:
    """A count of independent events with this mean."""
    if not mean > 0.0:
        return 0
    attempt = np.uint64(key)
    if mean < _INVERSION_BELOW:
        remaining = uniform(attempt)
        mass = math.exp(-mean)
        events = 0
        while remaining > mass and events < _RECIPROCALS.size:
            remaining -= mass
            mass *= mean * _RECIPROCALS[events]
            events += 1
        return events
    slope = 0.931 + 2.53 * math.sqrt(mean)
    tail = -0.059 + 0.02483 * slope
    sure = 0.9277 - 3.6224 / (slope - 2.0)
    while True:
        offset = uniform(attempt) - 0.5
        height = uniform(subkey(attempt, 0))
        margin = 0.5 - abs(offset)
        count = np.floor((2.0 * tail / margin + slope) * offset + mean + 0.43)
        if margin >= 0.07 and height <= sure:
            return int(count)
        if count >= 0:
            envelope = (1.1239 + 1.1328 / (slope - 3.4)) / (tail / (margin * margin) + slope)
            if math.log(height * envelope) <= count * math.log(mean) - mean - math.lgamma(count + 1.0):
                return int(count)
        attempt = subkey(attempt, 1)
