"""From settings to what the engine runs."""

import functools
from collections.abc import Callable
from dataclasses import replace

from data import uploads
from data.forecast.study import Forecast
from data.households import generated
from data.households.examples import EXAMPLES, surveyed_bodies
from data.households.forecast_targets import Zones, targets_of_run, zones_of
from data.households.rules import parse_rule
from data.households.study import HouseholdStudy, read_study
from engine.errors import InputError
from engine.households.obesity import Obesity
from engine.households.simulation import Setup
from engine.households.tables import EVENTS
from engine.households.targets import ZoneTargets
from models.forecast.inputs import forecast_in, place_in
from models.forecast.run import PLANNER
from models.forecast.settings import ForecastSettings
from models.households import outside_models
from models.households.settings import STEPS_PER_YEAR, HouseholdSettings

_USUAL_YEARS, _PROGRAMME_YEARS = 30, 50


@functools.lru_cache(maxsize=3)
def study_of(name: str) -> HouseholdStudy:
    return read_study(EXAMPLES[name].files() if name in EXAMPLES else uploads.load(name))


def years_of(settings: HouseholdSettings) -> tuple[int, int]:
    example = EXAMPLES.get(settings.input)
    if settings.follow and not settings.start:
        settings = settings.model_copy(update={"start": _last_counted(settings.follow)})
    start = settings.start or (example.start if example else study_of(settings.input).first_year or generated.START)
    return start, settings.end or start + (_PROGRAMME_YEARS if settings.uptake else _USUAL_YEARS)


def resolved(settings: HouseholdSettings) -> HouseholdSettings:
    """The same settings with their years spelled out, and checked."""
    start, end = years_of(settings)
    return HouseholdSettings.parse(settings.stored() | {"start": start, "end": end})


def has_generated_bodies(settings: HouseholdSettings) -> bool:
    """The generated example must run without any data; everything else takes BMI from the survey."""
    return settings.input in EXAMPLES and EXAMPLES[settings.input].generated


def scenario_of(settings: HouseholdSettings, uptake: int = 0) -> Setup:
    study = study_of(settings.input)
    assumptions = replace(
        study.assumptions,
        rules=(*study.assumptions.rules, *(parse_rule(text, study.sample) for text in settings.rules)),
        events=tuple(event for event in EVENTS if settings.events is None or event in settings.events.split(",")),
        net_migration=settings.net_migration / 100,
    )
    models = [outside_models.load(name) for name in settings.models]
    if settings.uptake:  # first, so that other models can read its columns
        models.insert(
            0, Obesity(generated.bodies() if has_generated_bodies(settings) else surveyed_bodies(), uptake / 100)
        )
    start, steps_per_year = years_of(settings)[0], STEPS_PER_YEAR[settings.step]
    targets = targets_of(settings)
    return Setup(study.sample, assumptions, start, steps_per_year, settings.agents, settings.seed, models, targets)


def targets_of(settings: HouseholdSettings) -> Callable[[int], ZoneTargets] | None:
    """By run. Without immigration none can be met."""
    if settings.follow:
        forecast = followed(settings)
        zones, projection = zones_followed(settings, forecast), PLANNER.projection(_forecast_settings(settings))
        return lambda run: targets_of_run(
            projection, forecast.paths(settings.seed, range(run, run + 1)), zones, settings.seed, run
        )
    own = study_of(settings.input).targets
    if own is None or (settings.events and "immigration" not in settings.events):
        return None
    return lambda run: own


def followed(settings: HouseholdSettings) -> Forecast:
    return forecast_in(_forecast_settings(settings))


def _forecast_settings(settings: HouseholdSettings) -> ForecastSettings:
    """It is launched from the last counts up to the start, and knows no later ones."""
    start, end = years_of(settings)
    assert settings.follow is not None
    return ForecastSettings(
        input=settings.follow, start=_last_counted(settings.follow, start), end=end, seed=settings.seed
    )


def zones_followed(settings: HouseholdSettings, forecast: Forecast) -> Zones:
    study = study_of(settings.input)
    return zones_of(forecast.study, study.places, study.sample.labels["area"])


def _last_counted(place: str, up_to: int | None = None) -> int:
    if up_to is None:
        return forecast_in(ForecastSettings(input=place)).study.start
    years = place_in(ForecastSettings(input=place)).history.years
    if up_to < years[0]:
        raise InputError(f"The counts to follow begin in {years[0]}. Start in that year or later.", "start")
    return int(years[years <= up_to][-1])
