"""Batches of a forecast's runs, then a few launches from its own past, and the result that they make."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from components.areas.choice import token
from data.forecast.estimates import estimate_tables
from data.forecast.place import Place
from data.forecast.study import Forecast, forecast_of
from data.plans.special import past_without
from engine.areas import results
from engine.areas.bands import Band
from engine.areas.inputs import AreaInputs, Projection
from engine.areas.simulate import benchmark, simulate
from engine.plans.plan import Special
from models.areas.storage import allocate, is_small, plan_batches, with_places
from models.backtest.launches import joined, launched, recent_launches
from models.batches import checkpoint
from models.forecast.inputs import bands_of, forecast_in, place_in, resolved
from models.forecast.settings import ForecastSettings
from models.forecast.words import description
from models.frames import has_frame, variables_of
from models.plans.planner import Planner, Trend

_LAUNCH_RUNS = (20, 100)  # the fewest and the most
_MOST_PYRAMID_NUMBERS = 80e6


def _trend(settings: ForecastSettings) -> Trend:
    forecast = forecast_in(settings)
    study, paths = forecast.study, functools.partial(forecast.paths, settings.seed)

    def without(special: Special) -> AreaInputs:
        past = past_without(forecast.history, special)
        others = replace(place_in(settings), history=past, names=study.names, boundaries=None)
        return forecast_of(others, study.country, study.start, study.end).projection.inputs

    return Trend(study, forecast.projection, bands_of(settings), paths, without=without)


PLANNER = Planner(_trend)


def plan(settings: ForecastSettings) -> list[range]:
    """The batches of the launches are numbered on from the last run."""
    PLANNER.read(settings)
    batches = plan_batches(forecast_in(settings).projection, settings.runs, bands_of(settings))
    return batches + [range(number, number + 1) for number, _ in enumerate(_launches(settings), settings.runs)]


def is_quick(settings: ForecastSettings) -> bool:
    """The launches count as twenty more runs."""
    return is_small(forecast_in(settings).projection, settings.runs + _LAUNCH_RUNS[0])


def run_batch(settings: ForecastSettings, runs: range) -> xr.Dataset:
    if runs.start >= settings.runs:
        launch, end = _launches(settings)[runs.start - settings.runs]
        return launched(settings, launch, end, int(np.clip(settings.runs, *_LAUNCH_RUNS)))
    forecast = forecast_in(settings)
    paths = forecast.paths(settings.seed, runs)
    part = simulate(
        PLANNER.projection(settings),
        "random",
        settings.seed,
        runs,
        bands_of(settings),
        paths,
        progress=checkpoint,
        pyramid_years=_pyramid_years(forecast, settings.runs),
    )
    return PLANNER.paired(settings, part, runs, paths)


def combine(settings: ForecastSettings, parts: Iterator[xr.Dataset]) -> xr.Dataset:
    return PLANNER.combined(settings, parts, functools.partial(_result_of, settings))


def _result_of(settings: ForecastSettings, parts: Iterable[xr.Dataset]) -> xr.Dataset:
    settings, launches = resolved(settings), list[xr.Dataset]()
    place, forecast = place_in(settings), forecast_in(settings)

    def is_of_runs(part: xr.Dataset) -> bool:
        if is_launch := has_frame(part, "outcomes"):
            launches.append(part)
        return not is_launch

    expected, estimates = _without_chance(forecast, PLANNER.projection(settings, expected=True), bands_of(settings))
    study, result = forecast.study, results.combine(filter(is_of_runs, parts), settings.runs, expected, allocate)
    result = with_places(result, study.names, study.regions, study.boundaries)
    result = result.assign(_observed(place, forecast) | estimates | (joined(launches) if launches else {}))
    view = {"view": {"areas": token(settings.picked)}} if settings.picked else {}
    return result.assign_attrs(description(settings, forecast, result) | view)


def _launches(settings: ForecastSettings) -> list[tuple[int, int]]:
    return recent_launches(place_in(settings), forecast_in(settings).study.start)


def _pyramid_years(forecast: Forecast, runs: int) -> list[int]:
    """Every fifth year between the start and the end, or every tenth or fewer where they would outgrow the rest."""
    projection = forecast.projection
    most = _MOST_PYRAMID_NUMBERS / (runs * projection.inputs.population.size / 5)
    spaced = (
        [year for year in range(projection.start + 1, projection.end) if year % step == 0] for step in (5, 10, 20, 50)
    )
    return next((years for years in spaced if len(years) <= most), [])


def _observed(place: Place, forecast: Forecast) -> dict[str, Any]:
    """The whole also counts the areas that have since gone."""
    history = forecast.history
    whole = place.history.people[np.isin(place.history.years, history.years)].sum(axis=(1, 2))
    return {
        "observed_year": history.years,
        "observed_age": history.ages,
        "observed": (("observed_year", "observed_age"), whole),
        "area_observed": (("observed_year", "area", "observed_age"), history.people.sum(axis=2)),
    }


@functools.lru_cache(maxsize=1)  # every preview of a run needs them
def _without_chance(
    forecast: Forecast, projection: Projection, bands: tuple[Band, ...]
) -> tuple[xr.Dataset, dict[str, Any]]:
    tables = estimate_tables(forecast).items()
    estimates = {key: values for name, table in tables for key, values in variables_of(name, table).items()}
    expected = benchmark(projection, bands).drop_vars("cell_spread")
    return expected.assign(cell_sum=expected["cell_sum"].astype(np.float32)), estimates  # as the result keeps them
