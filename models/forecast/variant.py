"""A forecast under a scenario. It comes after the estimation, which all scenarios of a place therefore share."""

from dataclasses import dataclass

import numpy as np

from data.areas.study import Study
from data.forecast.study import Forecast
from data.once import read_once
from data.plans.entries import Places
from engine.areas.projection import Projection
from engine.country import courses
from engine.draws import Array
from engine.errors import InputError
from engine.forecast.history import Integers
from engine.forecast.variant import Courses, Expected, expected
from engine.rates import scaled_net
from models.country.scenario import ASSUMPTIONS, Assumption, Scenario


@dataclass(frozen=True, eq=False)
class Variant:
    """Both courses are those of the scenario's areas together."""

    areas: Integers
    since: int
    principal: Expected
    own: Expected


def variant_of(forecast: Forecast, scenario: Scenario) -> Variant:
    projection = forecast.projection
    years, since = np.arange(projection.start, projection.end), max(scenario.start or 0, projection.start)
    if since >= projection.end:
        raise InputError(
            f"Changes begin in {since}, but the forecast ends by then. Begin them before {projection.end}.",
            "scenario.start",
        )
    areas = areas_of(forecast.study, scenario)
    principal = _principal(projection, tuple(areas.tolist()))
    if not scenario.changes_anything:
        return Variant(areas, since, principal, principal)
    scenario.check_targets(since)
    wanted = Courses(*(_wanted(name, getattr(scenario, name), principal, areas, years, since) for name in ASSUMPTIONS))
    courses.check_fertility(wanted.fertility)
    return Variant(areas, since, principal, expected(projection, areas, wanted, scenario.migration.kind == "zero"))


def areas_of(study: Study, scenario: Scenario) -> Integers:
    """They are named as a plan's tables name them."""
    if not scenario.areas:
        return np.arange(len(study.names))
    places = Places(study)
    found = [int(places.find([name])[0]) for name in scenario.areas]
    for name, at in zip(scenario.areas, found, strict=True):
        if at < 0:
            raise InputError(f"In the scenario, {places.why_not(name)}", "scenario.areas")
    return np.unique(np.concatenate([places.all[at].areas for at in found]))


def _wanted(
    name: str, assumption: Assumption, principal: Expected, areas: Integers, years: Integers, since: int
) -> Array:
    usual = getattr(principal.courses, name)
    match assumption.kind:
        case "un":
            return np.full(usual.shape, np.nan)
        case "high" | "low":
            gap = courses.variant_gap(name, years - since, principal.people[:-1, areas].sum(axis=1))
            wanted = np.maximum(usual + assumption.sign * gap, 0.0 if name == "fertility" else -np.inf)
        case "replacement":
            wanted = courses.toward(usual, years, since, principal.replacement, since + courses.YEARS_TO_REPLACEMENT)
        case "factor":
            wanted = scaled_net(usual, assumption.value or 0.0)
        case "table":
            wanted = assumption.course(np.full(usual.shape, np.nan), years, since)
        case _:
            wanted = assumption.course(usual, years, since)
    return np.where(years >= since, wanted, np.nan)


@read_once(kept=4)
def _principal(projection: Projection, areas: tuple[int, ...]) -> Expected:
    return expected(projection, np.array(areas))
