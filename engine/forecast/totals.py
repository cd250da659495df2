"""Totals, which are forecast before the cohorts (Wilson 2016): each area's growth differential from the whole."""

import numpy as np

from engine.draws import Array
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import GrowthPredictors, smallness, soft_clip


def growth_differentials(past: GrowthPredictors, steps: int, p: Parameters) -> Array:
    """By step and area. Averaging with the plain trend guards against a place that is unlike those of the fit."""
    kriged = _kriged(past, steps, p)
    if not past.differentials.size or past.sizes.shape[1] == 1:
        return kriged
    return (1.0 - p.share_trend_weight) * kriged + p.share_trend_weight * _trend(past, steps, p)


def _kriged(past: GrowthPredictors, steps: int, p: Parameters) -> Array:
    """A regression on size and ages, plus a permanent and a transitory component.

    Kriging (Gaussian-process regression) tells those from noise, with any number of dates at any spacing.
    """
    sizes, decay = past.sizes[-1], np.exp(-np.arange(steps) / p.permanent_years)[:, None]
    typical = np.average(np.log(sizes), weights=sizes) if len(sizes) > 1 else np.log(max(p.typical_area_size, sizes[0]))
    of_size = p.size_effect * soft_clip(np.log(sizes) - typical, p.log_size_cap)
    of_ages = p.young_children_effect * soft_clip(past.young_children[-1], p.young_children_cap)
    of_ages += p.parents_effect * soft_clip(past.parents_per_old[-1], p.parents_cap)
    if not past.differentials.size:
        return decay * (of_size + of_ages)

    # Where areas differ widely, as in a city that builds, size and ages say less and a large differential is usual.
    unevenness = np.sqrt(0.5 + 0.5 * past.spread(p) / p.prior_spread)
    prior, damping = (of_size + p.age_effect_with_past * of_ages) / unevenness, p.differential_damping * unevenness
    youth = soft_clip(past.recent_mean(past.youth_gain, p.youth_years, p.youth_prior_years), p.youth_gain_cap)
    regression = decay * (prior + p.youth_gain_effect * youth / unevenness)

    edges = past.years[past.window_dates(p)] - past.years[-1]
    times = np.arange(edges[0], steps)
    lags = np.abs(times[:, None] - times)
    covariance = np.exp(-lags / p.permanent_years) + p.transitory_variance * np.exp(-lags / p.transitory_years)
    averaging = ((times >= edges[:-1, None]) & (times < edges[1:, None])) / np.diff(edges)[:, None]
    observed, years = past.by_window(past.differentials, p)
    noise = p.noise_variance * np.sqrt(smallness(sizes, p)) / np.maximum(years, 1e-9)
    among_windows = averaging @ covariance @ averaging.T + noise.T[:, :, None] * np.eye(len(observed))
    residuals = damping * np.arcsinh(observed / damping) - prior
    if len(residuals) > 1 and -edges[-2] <= p.window_years[0]:
        # Of a sharp turn in the last years only a part is evidence of a lasting one. The rest is a surge, and fades.
        turn = (residuals[-1] - residuals[-2]) * (years[-2:] > 0).all(axis=0)
        surge = turn - soft_clip(turn, p.max_area_turn * unevenness)
        residuals[-1] -= surge
        regression += surge * np.exp(-np.arange(1, steps + 1) / p.transitory_years)[:, None]
    solved = np.linalg.solve(among_windows, residuals.T[:, :, None])[:, :, 0]
    return regression + (covariance[-steps:] @ averaging.T) @ solved.T


def _trend(past: GrowthPredictors, steps: int, p: Parameters) -> Array:
    """Each area's gains go on in a straight line, and its losses at their rate."""
    years = min(int(np.ptp(past.years)), p.share_trend_years)
    of_whole = np.diff(np.maximum(past.years, past.years[-1] - years)) @ past.whole_growth / years
    growth = of_whole + past.recent_mean(past.differentials, years)
    gains = np.maximum(-np.expm1(-growth * years) / years, 0.0)
    line = np.log1p(gains * np.arange(steps + 1)[:, None])
    return constrained(np.diff(line, axis=0) + np.minimum(growth, 0.0), past.sizes[-1])


def constrained(differentials: Array, sizes: Array) -> Array:
    """Annual differentials (…, step, area), shifted so that the areas add up to the whole in every year."""
    shares = sizes / sizes.sum() * np.exp(differentials.cumsum(axis=-2))
    return differentials - np.diff(np.log(shares.sum(axis=-1, keepdims=True)), axis=-2, prepend=0.0)
