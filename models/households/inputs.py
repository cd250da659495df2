"""From settings to what the engine runs."""

import functools
from collections.abc import Callable
from dataclasses import replace

from data import uploads
from data.households import generated
from data.households.examples import EXAMPLES, surveyed_bodies
from data.households.rules import parse_rule
from data.households.study import Study, read_study
from engine.households.obesity import Obesity
from engine.households.simulation import Scenario
from engine.households.tables import EVENTS
from engine.households.targets import Targets
from models.households import outside_models
from models.households.settings import STEPS_PER_YEAR, HouseholdSettings

_USUAL_YEARS, _PROGRAMME_YEARS = 30, 50


@functools.lru_cache(maxsize=3)
def study_of(name: str) -> Study:
    return read_study(EXAMPLES[name].files() if name in EXAMPLES else uploads.load(name))


def years_of(settings: HouseholdSettings) -> tuple[int, int]:
    example = EXAMPLES.get(settings.input)
    start = settings.start or (example.start if example else study_of(settings.input).first_year or generated.START)
    return start, settings.end or start + (_PROGRAMME_YEARS if settings.uptake else _USUAL_YEARS)


def resolved(settings: HouseholdSettings) -> HouseholdSettings:
    """The same settings with their years spelled out, and checked."""
    start, end = years_of(settings)
    return HouseholdSettings.parse(settings.stored() | {"start": start, "end": end})


def has_generated_bodies(settings: HouseholdSettings) -> bool:
    """The generated example must run without any data; everything else takes BMI from the survey."""
    return settings.input in EXAMPLES and EXAMPLES[settings.input].generated


def scenario_of(settings: HouseholdSettings, uptake: int = 0) -> Scenario:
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
    return Scenario(study.sample, assumptions, start, steps_per_year, settings.agents, settings.seed, models, targets)


def targets_of(settings: HouseholdSettings) -> Callable[[int], Targets] | None:
    """By run. Without immigration none can be met."""
    own = study_of(settings.input).targets
    if own is None or (settings.events and "immigration" not in settings.events):
        return None
    return lambda run: own
