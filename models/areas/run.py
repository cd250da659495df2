"""Batches of regional runs, and the result that they make."""

import functools
from collections.abc import Iterator

import xarray as xr

from engine.areas import results
from engine.areas.simulate import benchmark, simulate
from models.areas.inputs import bands_of, paths_of, projection_of, resolved, varied_sources
from models.areas.settings import AreaSettings
from models.areas.storage import allocate, plan_batches, with_places
from models.areas.words import description
from models.batches import checkpoint


def plan(settings: AreaSettings) -> list[range]:
    varied_sources(settings)  # refuses a forecast without bands at once
    return plan_batches(projection_of(settings), settings.runs, bands_of(settings))


def run_batch(settings: AreaSettings, runs: range) -> xr.Dataset:
    paths = paths_of(settings, runs)
    return simulate(
        projection_of(settings), settings.draws, settings.seed, runs, bands_of(settings), paths, progress=checkpoint
    )


def combine(settings: AreaSettings, parts: Iterator[xr.Dataset]) -> xr.Dataset:
    settings = resolved(settings)
    study = settings.study()
    result = results.combine(parts, settings.runs, _benchmark(settings), allocate)
    result = with_places(result, study.names, study.regions, study.boundaries)
    return result.assign_attrs(description(settings, study, projection_of(settings), result))


@functools.lru_cache(maxsize=1)  # every preview of a run needs it
def _benchmark(settings: AreaSettings) -> xr.Dataset:
    return benchmark(projection_of(settings), bands_of(settings))
