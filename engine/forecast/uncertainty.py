"""How large the errors will be. Each is the scale of Student's t, and an annual error is that of a decade over ten."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from engine.draws import Array
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import GrowthPredictors, smallness, soft_clip
from engine.forecast.totals import constrained, growth_differentials

DECADE = 10
Covariates = dict[str, Array]  # by area, each under the name of the parameter that multiplies it


class Corrections(NamedTuple):
    """Factors. They are the further from 1, the more years and areas stand behind them."""

    differentials: float = 1.0  # below 1 where growth comes in bursts, as in wards that are built up and then full
    errors: float = 1.0


def error_covariates(past: GrowthPredictors, p: Parameters) -> Covariates:
    """An area that has been counted only once has covariates of its own."""
    sizes, single = past.sizes[-1], single_date_covariates(past.sizes[-1], past.young_adults[-1], p)
    # A nation that grows or shrinks fast does so unevenly.
    single |= {"single_date_growth": np.abs(past.national_growth[-1]) * single["single_date_small"]}
    if not past.differentials.size:
        return single
    observed, years = past.by_window(
        past.differentials + past.steps / np.diff(past.years)[:, None] * p.error_break_share, p
    )
    observed, span = soft_clip(observed, p.error_differential_cap), years.sum(axis=0)
    weights, freedom = np.minimum(years, p.volatility_years), np.maximum((years > 0).sum(axis=0) - 1, 0)
    mean = (weights * observed).sum(axis=0) / np.maximum(weights.sum(axis=0), 1.0)
    volatility = np.sqrt((weights * (observed - mean) ** 2).sum(axis=0) / (p.volatility_years * np.maximum(freedom, 1)))
    small = smallness(sizes, p) ** p.error_size_power
    covariates = {
        "error_floor": np.ones(len(sizes)),
        "error_small": small,
        "error_volatility": volatility,
        "error_peers": small**0.5 * np.median(volatility / small**0.5),
        "error_growth": np.maximum(mean, 0.0),
        "error_short_history": past.spread(p) * np.where(freedom > 0, np.exp(-span / p.short_history_years), 1.0),
    }
    return {name: values * ((span > 0) == (name in covariates)) for name, values in (covariates | single).items()}


def single_date_covariates(sizes: Array, young_adults: Array, p: Parameters) -> Covariates:
    return {
        "single_date_sd": np.ones(len(sizes)),
        "single_date_small": (smallness(sizes, p) ** p.error_size_power) ** 0.5,
        "single_date_young": np.abs(soft_clip(young_adults, p.single_date_young_cap)),
    }


def annual_error(covariates: Covariates, p: Parameters) -> Array:
    """By area. The parts add as squares."""
    return np.sqrt(np.square([getattr(p, name) for name in covariates]) @ np.stack([*covariates.values()]) ** 2)


def horizon_scale(horizons: Array, p: Parameters) -> Array:
    """What turns the annual error into the error after so many years."""
    decades = np.minimum(horizons, np.sqrt(horizons * p.error_horizon_years)) / DECADE
    walked = decades * np.minimum(horizons / p.random_walk_years, 1.0)
    return DECADE * np.sqrt((1.0 - p.random_walk_share) * decades**2 + p.random_walk_share * walked)


def calibrate(past: GrowthPredictors, p: Parameters) -> Corrections:
    """What forecasts from the counts' own earlier dates say about the differentials and their errors."""
    years, areas, (shortest, longest) = past.years, past.sizes.shape[1], p.calibration_horizons
    launches = [date for date in range(1, len(years)) if years[-1] - years[date] >= shortest]
    trials = []
    for date in launches if areas > 1 else ():
        later = max(int(np.searchsorted(years, years[date] + longest, side="right")) - 1, date + 1)
        earlier, horizon = past.until(date), int(years[later] - years[date])
        forecast = constrained(growth_differentials(earlier, horizon, p), earlier.sizes[-1]).sum(axis=0)
        outcome = np.diff(years[date : later + 1]) @ past.differentials[date:later]
        scale = annual_error(error_covariates(earlier, p), p) * horizon_scale(np.array(horizon), p)
        trials.append((np.stack([forecast, outcome]) / scale)[:, past.known[date:later].all(axis=0)])
    if not any(trial.size for trial in trials):
        return Corrections()
    (forecast, outcome), span = np.hstack(trials), years[-1] - years[launches[0]]
    credibility = span / (span + p.calibration_prior_years) * areas / (areas + p.calibration_prior_areas)
    weights = forecast / (1.0 + (outcome - forecast) ** 2 / p.tail_df)  # robust, so that one boom does not decide
    slope = np.clip((weights @ outcome + 1.0) / (weights @ forecast + 1.0), *p.calibration_slope_range)
    factor, nominal = 1.0 + credibility * (slope - 1.0), stdtrit(p.tail_df, (1 + p.calibration_coverage) / 2)
    width = np.quantile(np.abs(outcome - factor * forecast), p.calibration_coverage) / nominal
    return Corrections(float(factor), float(np.clip(width, *p.calibration_width_range) ** credibility))
