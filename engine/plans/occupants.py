"""The people of new homes that have a type. They age in place, or turn over and keep their ages."""

import numpy as np

from engine.areas.events import Event, aged, whole_counts
from engine.areas.inputs import Schedule
from engine.areas.projection import Intervention, Projection, Year
from engine.draws import Array
from engine.plans.plan import Plan, Special


def moving_in(plan: Plan, year: int, population: Array) -> Array:
    """Into that year's homes, to age in place, at the full weight of housing. Shaped as the `population` is."""
    people = np.zeros_like(population[:, 0], float)
    for kind in plan.types:
        if not kind.turns_over:
            people += kind.built.at(year).reshape(-1, 1, 1) * kind.occupants
    return _by_group(people * plan.homes.occupied(year + 1)[:, None, None], population)


def residents_of(plan: Plan, projection: Projection) -> Special | None:
    """Those of the homes that turn over, at each date."""
    kinds, dates = [kind for kind in plan.types if kind.turns_over], np.arange(projection.start, projection.end + 1)
    if not kinds or not plan.weight:
        return None
    built = np.array([[kind.built.at(year).ravel() for year in dates[:-1].tolist()] for kind in kinds])
    areas, population = np.flatnonzero(built.any(axis=(0, 1))), projection.inputs.population
    occupied = np.array([np.broadcast_to(plan.homes.occupied(date), len(population)) for date in dates.tolist()])
    homes = np.pad(built.cumsum(axis=1), ((0, 0), (1, 0), (0, 0))) * occupied * plan.weight
    people = np.einsum("kda,kasx->dasx", homes[..., areas], np.array([kind.occupants[areas] for kind in kinds]))
    return Special(areas, Schedule(dates, _by_group(people, population[areas])))


def _by_group(people: Array, population: Array) -> Array:
    sizes = population.sum(axis=(2, 3), keepdims=True) + 1e-9
    return people[..., None, :, :] * (sizes / sizes.sum(axis=1, keepdims=True))


class Turnover(Intervention):
    """Residents who keep their ages still die, and each death makes room for a migrant."""

    def __init__(self, residents: Special) -> None:
        self._residents = residents
        self._deaths: dict[int, Array] = {}

    def after(self, year: Year) -> None:
        areas = self._residents.areas
        if year.year not in self._deaths:
            people, risk = self._residents.people.at(year.year), year.risk_of_death()
            people = aged(people) if year.projection.order == "age-first" else people
            self._deaths[year.year] = (people * np.broadcast_to(risk, year.people.shape)[:, areas]).sum(axis=(3, 4))
        expected = np.repeat(self._deaths[year.year], len(year.people), axis=0)
        deaths = whole_counts(expected, year.draws, Event.PLAN, year.year)
        year.deaths[:, areas] += deaths
        year.net_migration[:, areas] += deaths
