"""Batches of regional runs, and the result that they make."""

import functools
from collections.abc import Iterable, Iterator

import xarray as xr

from engine.areas import results
from engine.areas.simulate import benchmark, simulate
from models.areas.inputs import bands_of, paths_of, projection_of, resolved, varied_sources
from models.areas.settings import AreaSettings, ProjectionSettings
from models.areas.storage import allocate, is_small, plan_batches, with_places
from models.areas.words import description
from models.batches import checkpoint
from models.plans.planner import Planner, Trend


def _trend(settings: AreaSettings) -> Trend:
    paths = functools.partial(paths_of, settings)
    return Trend(settings.study(), projection_of(settings), bands_of(settings), paths, settings.draws)


PLANNER = Planner(_trend)


def plan(settings: AreaSettings) -> list[range]:
    PLANNER.read(settings)
    return batches(settings)


def batches(settings: ProjectionSettings) -> list[range]:
    varied_sources(settings)  # refuses a forecast without bands at once
    return plan_batches(projection_of(settings), settings.runs, bands_of(settings))


def is_quick(settings: ProjectionSettings) -> bool:
    return settings.runs == 1 or is_small(projection_of(settings), settings.runs)


def run_batch(settings: AreaSettings, runs: range) -> xr.Dataset:
    projection, paths = PLANNER.projection(settings), paths_of(settings, runs)
    part = simulate(projection, settings.draws, settings.seed, runs, bands_of(settings), paths, progress=checkpoint)
    return PLANNER.paired(settings, part, runs, paths)


def combine(settings: AreaSettings, parts: Iterator[xr.Dataset]) -> xr.Dataset:
    return PLANNER.combined(settings, parts, functools.partial(result_of, settings))


def result_of(settings: ProjectionSettings, parts: Iterable[xr.Dataset]) -> xr.Dataset:
    settings = resolved(settings)
    study = settings.study()
    result = results.combine(parts, settings.runs, _benchmark(settings), allocate)
    result = with_places(result, study.names, study.regions, study.boundaries)
    return result.assign_attrs(description(settings, study, projection_of(settings), result))


@functools.lru_cache(maxsize=1)  # every preview of a run needs it
def _benchmark(settings: ProjectionSettings) -> xr.Dataset:
    return benchmark(
        PLANNER.projection(settings, expected=True) if isinstance(settings, AreaSettings) else projection_of(settings),
        bands_of(settings),
    )
