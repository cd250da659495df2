"""From settings to what the engine takes."""

import functools
import operator
from typing import TypeVar

import numpy as np

from data import limits
from data.needs.services import STAGES
from data.wpp import load_country
from data.wpp.country import GRID_YEARS
from engine.areas.bands import PLANNING_BANDS, Band
from engine.areas.forecast import gross_migration, path_within_range, paths_within_bands
from engine.areas.inputs import Factors
from engine.areas.projection import Projection
from engine.country.forecast import SOURCES
from engine.errors import InputError
from models.areas.local_errors import local_errors
from models.areas.settings import AreaSettings, ProjectionSettings
from models.regional.settings import check_bands

Settings = TypeVar("Settings", bound=ProjectionSettings)


def resolved(settings: Settings) -> Settings:
    """The same run with nothing left to the input's defaults, so that its link and command keep their meaning."""
    study, projection = settings.study(), projection_of(settings)
    country = (settings.country or study.country) if settings.uncertainty == "forecast" else None
    filled = {"order": projection.order, "start": projection.start, "end": projection.end, "country": country}
    return settings.model_copy(update=filled)


def projection_of(settings: ProjectionSettings) -> Projection:
    study = settings.study()
    start = settings.start or study.start
    end = settings.end or start + study.end - study.start
    study.check_start(start)
    if end <= start:
        raise InputError(f"The run ends in {end}, which is not after its start in {start}.", "end")
    limits.YEARS.check(end - start, field="end")
    limits.check_areas(len(study.names), study.inputs.population[0].size, "Areas × groups × sexes × ages")
    check_bands(settings.own_bands, study.inputs.top_age)
    return Projection(study.inputs, start, end, settings.order or study.order, settings.boys, settings.factors)


def bands_of(settings: ProjectionSettings) -> tuple[Band, ...]:
    stages = STAGES.values() if isinstance(settings, AreaSettings) else ()
    return (*PLANNING_BANDS, *stages, *settings.own_bands)


def varied_sources(settings: ProjectionSettings) -> list[str]:
    """Which of fertility, mortality and migration differ from run to run."""
    if settings.uncertainty == "chance":
        return []
    settings = resolved(settings)
    if settings.country is None and not settings.ranges and settings.study().inputs.exchange is None:
        raise InputError(
            "A forecast needs to know how uncertain the rates are. Choose a country whose UN bands to use "
            "(--country), or give a low and a high factor (--fertility-range, --mortality-range, --migration-range).",
            "country",
        )
    if settings.country and projection_of(settings).end <= (first := load_country(settings.country).projection_start):
        raise InputError(
            f"The UN's bands begin in {first}, so up to then they would add no spread. "
            "End the run later, or give a low and a high factor in place of a country.",
            "country",
        )
    migrates = np.any(gross_migration(projection_of(settings)))
    given = SOURCES if settings.country else settings.ranges
    return [source for source in given if source != "migration" or migrates]


def paths_of(settings: ProjectionSettings, runs: range) -> Factors | None:
    """National paths and local errors. The user's low and high take the place of the UN's band for that source."""
    if settings.uncertainty == "chance":
        return None
    sources, settings = varied_sources(settings), resolved(settings)
    projection, paths, nation = projection_of(settings), {}, None
    if settings.country:
        country = load_country(settings.country)
        people = float(np.interp(projection.start, GRID_YEARS + 0.5, country.population.sum(axis=(1, 2))))
        size, nation = projection.inputs.population.sum() / people, None if country.place.generated else people
        paths = paths_within_bands(projection, country.bands, size, settings.seed, runs)
    for source, limits_given in settings.ranges.items():
        paths[source] = path_within_range(projection, source, limits_given, settings.seed, runs)
    errors = local_errors(projection.inputs.population, settings.study().regions, nation)
    local = errors.paths(projection.end - projection.start, settings.seed, runs)
    return functools.reduce(operator.mul, (paths[source] for source in sources), local)
