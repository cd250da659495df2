"""The local error of a forecast from one date, for a projection whose rates and national paths come from elsewhere."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.draws import Array
from engine.forecast.constants import FITTED
from engine.forecast.errors import Errors, doubt_of_ages
from engine.forecast.leads import signs_of_error, yearly_error
from engine.forecast.past import Past, young_adults
from engine.forecast.whole import share_as_area


def local_errors(population: Array, regions: Sequence[str], nation: float | None) -> Errors:
    """`population` is by area, group, sex and age. A whole far smaller than its `nation` has a local error too."""
    by_age = population.sum(axis=(1, 2))
    sizes, young = np.maximum(by_age.sum(axis=1), 1.0), young_adults(by_age) - young_adults(by_age.sum(axis=0))
    as_area = share_as_area(sizes.sum(), nation)
    whole = np.sqrt(as_area) * _error(sizes.sum(keepdims=True), np.zeros(1))[0]
    parents = np.unique(regions or [""] * len(sizes), return_inverse=True)[1]
    constants = replace(FITTED, age=replace(FITTED.age, children_whole=0.0, old_whole=0.0))
    return Errors(sizes, _error(sizes, young), parents, young, whole, as_area, constants, doubt_of_ages(0))


def _error(sizes: Array, young: Array) -> Array:
    nothing = np.zeros((0, len(sizes)))
    past = Past(np.zeros(1, np.int64), sizes[None], young[None], nothing, nothing, nothing, nothing > 0)
    return yearly_error(signs_of_error(past), FITTED.error)
