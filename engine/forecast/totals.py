"""Totals, which are forecast before the cohorts (Wilson 2016): each area's growth differential from the whole."""

import numpy as np

from engine.draws import Array
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import GrowthPredictors, smallness, soft_clip


def growth_differentials(past: GrowthPredictors, steps: int, p: Parameters) -> Array:
    """By step and area: a regression on size and ages, plus a permanent and a transitory component.

    Kriging (Gaussian-process regression) tells those from noise, with any number of dates at any spacing.
    """
    sizes = past.sizes[-1]
    typical = np.average(np.log(sizes), weights=sizes) if len(sizes) > 1 else np.log(max(p.typical_area_size, sizes[0]))
    prior = p.young_adult_effect * soft_clip(past.young_adults[-1], p.young_adult_cap)
    prior += p.size_effect * soft_clip(np.log(sizes) - typical, p.log_size_cap)
    decay = np.exp(-np.arange(steps) / p.permanent_years)[:, None]
    regression = decay * (prior + p.youth_gain_effect * soft_clip(past.recent_youth_gain(p), p.youth_gain_cap))
    if not past.differentials.size:
        return regression

    edges = past.years[past.window_dates(p)] - past.years[-1]
    times = np.arange(edges[0], steps)
    lags = np.abs(times[:, None] - times)
    covariance = np.exp(-lags / p.permanent_years) + p.transitory_variance * np.exp(-lags / p.transitory_years)
    averaging = ((times >= edges[:-1, None]) & (times < edges[1:, None])) / np.diff(edges)[:, None]
    observed, years = past.by_window(past.differentials, p)
    noise = p.noise_variance * np.sqrt(smallness(sizes, p)) / np.maximum(years, 1e-9)
    among_windows = averaging @ covariance @ averaging.T + noise.T[:, :, None] * np.eye(len(observed))
    residuals = p.differential_damping * np.arcsinh(observed / p.differential_damping) - prior
    solved = np.linalg.solve(among_windows, residuals.T[:, :, None])[:, :, 0]
    return regression + (covariance[-steps:] @ averaging.T) @ solved.T


def constrained(differentials: Array, sizes: Array) -> Array:
    """Annual differentials (…, step, area), shifted so that the areas add up to the whole in every year."""
    shares = sizes / sizes.sum() * np.exp(differentials.cumsum(axis=-2))
    return differentials - np.diff(np.log(shares.sum(axis=-1, keepdims=True)), axis=-2, prepend=0.0)
