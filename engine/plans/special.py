"""Barracks, prisons and halls of residence: people who keep their ages, and areas that look as if they have some."""

from typing import NamedTuple

import numpy as np

from engine.areas.inputs import Schedule
from engine.areas.projection import Intervention, Year
from engine.draws import Array
from engine.plans.plan import Special
from engine.plans.shifts import add, in_whole_people
from engine.summaries import FEMALE, MALE

_FEWEST, _LEAST_SHARE = 150, 0.03  # people beyond the usual, and their share of the area


class SpecialPopulation(Intervention):
    """They are exempt from the year's events. A change in their number counts as migration."""

    def __init__(self, special: Special) -> None:
        self._special = special

    def before(self, year: Year) -> None:
        areas, people = self._special.areas, in_whole_people(year, self._special.people.at(year.year))
        add(year, areas, -np.minimum(people, year.people[:, areas]))

    def after(self, year: Year) -> None:
        add(year, self._special.areas, in_whole_people(year, self._special.people.at(year.year + 1)))


def together(first: Special | None, second: Special | None) -> Special | None:
    if first is None or second is None:
        return first or second
    areas, years = np.union1d(first.areas, second.areas), np.union1d(first.people.years, second.people.years)
    people = np.zeros((len(years), len(areas), *first.people.values.shape[2:]))
    for part in (first, second):
        people[:, np.searchsorted(areas, part.areas)] += np.concatenate([part.people.at(year) for year in years])
    return Special(areas, Schedule(years, people))


def without_special(people: Array, special: Special | None, year: int) -> Array:
    """`people` is by area, group, sex and age."""
    if special is None:
        return people
    rest = people.copy()
    rest[special.areas] = np.maximum(rest[special.areas] - special.people.at(year)[0], 0.0)
    return rest


class Sign(NamedTuple):
    """People beyond what an area's other counts lead one to expect."""

    area: int
    sex: int | None
    youngest: int
    oldest: int
    people: float
    likely: str


def signs_of_special(population: Array) -> list[Sign]:
    """The largest shares first. Students are a bulge above the ages on both sides; inmates are one sex's surplus."""
    people = population.sum(axis=1)
    if people.shape[-1] <= 55:
        return []
    sizes, both = people.sum(axis=(1, 2)), people.sum(axis=1)
    signs: list[Sign] = []

    def add(seen: Array, usual: Array, times: float, sex: int | None, ages: tuple[int, int], likely: str) -> None:
        excess = seen - usual
        found = (seen > times * usual) & (excess > np.maximum(_FEWEST, _LEAST_SHARE * sizes))
        signs.extend(Sign(int(area), sex, *ages, float(excess[area]), likely) for area in np.flatnonzero(found))

    beside = np.maximum(both[:, 10:15].mean(axis=1), both[:, 27:35].mean(axis=1))
    add(both[:, 18:25].sum(axis=1), 7 * beside, 1.5, None, (18, 24), "students or recruits")
    adults = people[..., 20:55].sum(axis=-1)
    add(adults[:, MALE], 1.03 * adults[:, FEMALE], 1.3, MALE, (20, 54), "a prison, barracks or work camp")
    add(adults[:, FEMALE], adults[:, MALE], 1.3, FEMALE, (20, 54), "a women's prison or college")
    return sorted(signs, key=lambda sign: -sign.people / sizes[sign.area])
