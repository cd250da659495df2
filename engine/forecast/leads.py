"""How far each area will grow ahead of the whole, and how wrong that is likely to be.

A lead is what the area's size and ages suggest, plus a lasting part, a passing part and luck. The past tells them
apart by kriging, which takes any number of dates at any spacing.
"""

from dataclasses import astuple

import numpy as np

from engine.draws import Array
from engine.forecast.constants import ErrorConstants, LeadConstants
from engine.forecast.past import Past

TAIL = 5  # errors follow Student's t with this many degrees of freedom
_YOUTH_CAP, _YOUNG_ADULTS_CAP, _SIZE_CAP = 0.02, 0.4, 2.0
_LASTING_YEARS = 60.0  # to fade to 1/e. The data would have it last longer, but they end at twenty years
_USUAL_SIZE = 150_000  # of the area that a nation's typical person lives in, to measure a lone smaller one against
_SHORT_YEARS = 4.0
_SETTLES_AFTER = 20  # years; no history here says that errors go on growing as fast beyond


def forecast_leads(past: Past, steps: int, constants: LeadConstants) -> Array:
    """By step and area."""
    sizes = past.sizes[-1]
    usual_size = np.average(np.log(sizes), weights=sizes) if len(sizes) > 1 else np.log(max(_USUAL_SIZE, sizes[0]))
    suggested = constants.young_adults * _bent(past.young_adults[-1], _YOUNG_ADULTS_CAP)
    suggested += constants.size * _bent(np.log(sizes) - usual_size, _SIZE_CAP)
    fading = np.exp(-np.arange(steps) / _LASTING_YEARS)[:, None]
    leads = fading * (suggested + constants.youth_migration * _bent(past.recent_youth, _YOUTH_CAP))
    if not past.leads.size:
        return leads

    edges = past.years[past.window_dates] - past.years[-1]
    times = np.arange(edges[0], steps)
    apart = np.abs(times[:, None] - times)
    together = np.exp(-apart / _LASTING_YEARS) + constants.fast * np.exp(-apart / constants.fast_years)
    averaging = ((times >= edges[:-1, None]) & (times < edges[1:, None])) / np.diff(edges)[:, None]
    seen, years = past.windows
    luck = constants.noise * np.sqrt(smallness(sizes)) / np.maximum(years, 1e-9)
    among_seen = averaging @ together @ averaging.T + luck.T[:, :, None] * np.eye(len(seen))
    surprises = constants.bend * np.arcsinh(seen / constants.bend) - suggested
    solved = np.linalg.solve(among_seen, surprises.T[:, :, None])[:, :, 0]
    return leads + (together[-steps:] @ averaging.T) @ solved.T


def shared_out(leads: Array, sizes: Array) -> Array:
    """Yearly leads (…, step, area), shifted so that the areas add up to the whole in every year."""
    shares = sizes / sizes.sum() * np.exp(leads.cumsum(axis=-2))
    return leads - np.diff(np.log(shares.sum(axis=-1, keepdims=True)), axis=-2, prepend=0.0)


def signs_of_error(past: Past) -> Array:
    """What each of the error's constants multiplies, by area, in their order up to `wander`."""
    sizes = past.sizes[-1]
    small, ones = smallness(sizes) ** 0.35, np.ones(len(sizes))
    blind = np.stack([*[0 * ones] * 6, ones, small**0.5, np.abs(_bent(past.young_adults[-1], 1.0))])
    if not past.leads.size:
        return blind
    # A break is not carried on, but where one has happened another may.
    seen, years = past.by_window(past.leads + past.steps / np.diff(past.years)[:, None] / 2)
    seen, span = _bent(seen, 0.08), years.sum(axis=0)
    weights = np.minimum(years, 5.0)
    mean = (weights * seen).sum(axis=0) / np.maximum(weights.sum(axis=0), 1.0)
    spare = np.maximum((years > 0).sum(axis=0) - 1, 0)
    unsteady = np.sqrt((weights * (seen - mean) ** 2).sum(axis=0) / (5.0 * np.maximum(spare, 1)))
    peers = small**0.5 * np.median(unsteady / small**0.5)
    # A few areas say little about their spread, so a usual one stands among them.
    spread = np.sqrt(
        (len(sizes) * (1.5 * np.median(np.abs(mean - np.median(mean)))) ** 2 + 5 * 0.007**2) / (len(sizes) + 5)
    )
    short = spread * np.where(spare > 0, np.exp(-span / _SHORT_YEARS / 2), 1.0)
    signs = np.stack([ones, small, unsteady, peers, np.maximum(mean, 0.0), short, *[0 * ones] * 3])
    return np.where(span > 0, signs, blind)


def yearly_error(signs: Array, constants: ErrorConstants) -> Array:
    """The scale of each area's error after ten years, over ten."""
    return np.sqrt(np.square(astuple(constants)[: len(signs)]) @ signs**2)


def opening(horizons: Array, constants: ErrorConstants) -> Array:
    """What turns the yearly error into the error after so many years."""
    decades = np.minimum(horizons, np.sqrt(horizons * _SETTLES_AFTER)) / 10.0
    return 10.0 * np.sqrt((1.0 - constants.wander) * decades**2 + constants.wander * decades)


def smallness(sizes: Array) -> Array:
    return 10_000 / np.maximum(sizes, 50.0)


def _bent(values: Array, cap: float) -> Array:
    return cap * np.tanh(values / cap)
