"""The local errors of a projection whose rates and national paths come from elsewhere."""

from collections.abc import Sequence

import numpy as np

from engine.draws import Array
from engine.forecast.error_paths import ErrorModel
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import young_adult_ratio
from engine.forecast.uncertainty import annual_error, single_date_covariates
from engine.forecast.whole import area_weight

# Those of the forecast's method 2, fitted on five countries. A refit of the forecast must not move these seeded runs.
_PARAMETERS = DEFAULTS.replace(
    single_date_sd=0.00238,
    single_date_small=0.00567,
    single_date_young=0.00681,
    error_size_power=0.35,
    random_walk_share=0.0576,
    random_walk_years=1,
    region_share=0.111,
    tail_df=5,
    fertility_error_floor=2.3 * 0.0144,
    fertility_error_small=2.3 * 0.0429,
    fertility_error_short=1,
    fertility_error_power=0.6,
    fertility_error_years=30,
    births_share=0.12 / 2.3,
    old_error_floor=1.25 * 0.00975,
    old_error_small=1.25 * 0.0314,
    old_error_short=1,
    fertility_error_whole=0,
    mortality_error_whole=0,
    old_error_whole=0,
)


def local_errors(population: Array, regions: Sequence[str], nation: float | None) -> ErrorModel:
    """Those of a forecast from one date. A whole far smaller than its `nation` has a local error too.

    `population` is by area, group, sex and age.
    """
    by_age, p = population.sum(axis=(1, 2)), _PARAMETERS
    sizes = np.maximum(by_age.sum(axis=1), 1.0)
    young = young_adult_ratio(by_age, p) - young_adult_ratio(by_age.sum(axis=0), p)
    local, weight = annual_error(single_date_covariates(sizes, young, p), p), area_weight(sizes.sum(), nation, p)
    whole = np.sqrt(weight) * annual_error(single_date_covariates(sizes.sum(keepdims=True), np.zeros(1), p), p)[0]
    parents = np.unique(regions or [""] * len(sizes), return_inverse=True)[1]
    return ErrorModel(sizes, local, parents, young, whole, weight, 0, p)
