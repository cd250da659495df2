"""A forecast from counts, as the regional runner takes it."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from components.areas.choice import token
from data.forecast.estimates import estimate_tables
from data.forecast.place import Place
from data.forecast.study import Forecast, forecast_of
from data.plans.special import past_without
from engine.areas.inputs import AreaInputs
from engine.areas.projection import Projection
from engine.forecast.parameters import METHOD_VERSION
from engine.plans.plan import Special
from models.backtest.launches import launched, recent_launches
from models.forecast.component_outputs import with_components
from models.forecast.inputs import bands_of, forecast_in, place_in, projection_in, resolved
from models.forecast.revision import Reviser
from models.forecast.settings import ForecastSettings
from models.forecast.variant_result import with_variant
from models.forecast.words import description
from models.frames import variables_of
from models.regional.runner import FEWEST_BACKTEST_RUNS, Trend

_MOST_BACKTEST_RUNS = 100
_MOST_PYRAMID_NUMBERS = 80e6


def _trend(settings: ForecastSettings) -> Trend:
    forecast, place = forecast_in(settings), place_in(settings)
    study, runs = forecast.study, int(np.clip(settings.runs, FEWEST_BACKTEST_RUNS, _MOST_BACKTEST_RUNS))

    def without(special: Special) -> AreaInputs:
        others = replace(place, history=past_without(forecast.history, special), names=study.names, boundaries=None)
        return forecast_of(replace(forecast.specification, place=others)).projection.inputs

    return Trend(
        study,
        projection_in(settings),
        bands_of(settings),
        functools.partial(forecast.paths, settings.seed),
        pyramid_years=_pyramid_years(forecast.projection, settings.runs),
        without=without,
        principal=forecast.projection if settings.is_variant else None,
        keeps_rates=True,
        backtests={
            one: functools.partial(launched, settings, one, runs) for one in recent_launches(place, study.start)
        },
    )


def _described(settings: ForecastSettings, result: xr.Dataset) -> xr.Dataset:
    forecast = forecast_in(settings)
    result = result.assign(_observed(place_in(settings), forecast) | _estimates(forecast))
    result = with_components(result, forecast, PLANNER.projection(settings, expected=True))
    if settings.name and settings.picked:
        result["area_name"] = result["area_name"].where(result["area"] != settings.picked, settings.name)
    view = {"view": {"areas": token(settings.picked)}} if settings.picked else {}
    result = result.assign_attrs(
        description(resolved(settings), forecast, result) | view, method_version=METHOD_VERSION
    )
    return with_variant(settings, result)


PLANNER = Reviser(_trend, _described)


def _pyramid_years(projection: Projection, runs: int) -> list[int]:
    """Every fifth year between the start and the end, or every tenth or fewer where they would outgrow the rest."""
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
def _estimates(forecast: Forecast) -> dict[str, Any]:
    tables = estimate_tables(forecast).items()
    return {key: values for name, table in tables for key, values in variables_of(name, table).items()}
