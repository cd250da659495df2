"""The principal forecast's runs in its last year, which tell where a variant lies. A place's scenarios share them."""

import functools
from collections.abc import Iterable

import numpy as np
import xarray as xr

from data.computed import computed_once, digest
from data.forecast.study import Forecast
from engine.areas.simulate import simulate
from models.batches import Batch, checkpoint
from models.forecast.inputs import forecast_in
from models.forecast.run import PLANNER
from models.forecast.settings import ForecastSettings
from models.forecast.variant_result import PRINCIPAL_RUNS
from models.regional.storage import allocate


def run(settings: ForecastSettings, batch: Batch) -> xr.Dataset:
    part = PLANNER.run(settings, batch)
    if not isinstance(batch, range):
        return part
    if settings.is_variant:
        return part.assign({PRINCIPAL_RUNS: (("run", "area"), _principal(settings, batch))})
    if not PLANNER.read(settings).plan:
        _principal(settings, batch, part)  # so that no variant has to run it again
    return part


def combine(settings: ForecastSettings, parts: Iterable[xr.Dataset]) -> xr.Dataset:
    people: list[np.ndarray] = []

    def set_aside(part: xr.Dataset) -> xr.Dataset:
        if PRINCIPAL_RUNS in part:
            people.append(part[PRINCIPAL_RUNS].values.copy())
        return part.drop_vars(PRINCIPAL_RUNS, errors="ignore")

    result = PLANNER.combine(settings, map(set_aside, parts))
    return result.assign({PRINCIPAL_RUNS: (("run", "area"), np.concatenate(people))}) if people else result


def _principal(settings: ForecastSettings, runs: range, part: xr.Dataset | None = None) -> np.ndarray:
    """People by run and area. `part` is the principal's own, if that is at hand."""
    forecast = forecast_in(settings)

    def principal_runs(*key: object) -> np.ndarray:
        own = part
        if own is None:
            paths, stopping = forecast.paths(settings.seed, runs), lambda share: checkpoint(1.0)
            own = simulate(
                forecast.projection, "random", settings.seed, runs, (), paths, None, stopping, allocate=allocate
            )
        return own["area_segments"].values[:, -1].sum(axis=(1, 3), dtype=float)

    return computed_once(principal_runs, _digest(forecast), settings.seed, runs.start, runs.stop, always=True)


@functools.lru_cache(maxsize=1)
def _digest(forecast: Forecast) -> str:
    return digest((forecast.projection, forecast.estimate.errors))
