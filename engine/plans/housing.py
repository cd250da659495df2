"""Housing-led change, after the Greater London Authority: dwellings give households, and migration fills them."""

import functools

import numpy as np

from engine.areas.exchange import mobility
from engine.areas.projection import Intervention, Year
from engine.draws import Array
from engine.errors import InputError
from engine.plans.occupants import moving_in
from engine.plans.plan import Integers, Plan
from engine.plans.shifts import Layer, add, all_ages, each_cell, each_migrant, in_whole_people, shift

MOST_LEAVING = 0.5  # of a place's people in one year
# Assumed: people of each age who move into new homes, against 100 at the peak. They are young couples and their
# children: older than movers at large, who are mostly leaving home.
_NEW_HOMES = {0: 80, 4: 62, 10: 42, 17: 28, 21: 48, 26: 92, 30: 100, 35: 84, 42: 50, 52: 27, 65: 14, 80: 6, 95: 0}
_GOLDEN = 0.618034  # its multiples spread evenly, so rounding favours no age over the years


@functools.cache
def usual_newcomers(ages: int) -> Array:
    return by_sex_and_age(_NEW_HOMES, ages)


def by_sex_and_age(curve: dict[int, int], ages: int, women: float = 0.5) -> Array:
    """Shares, from weights that run in straight lines between the curve's ages."""
    weights = np.interp(np.arange(max(ages, max(curve) + 1)), list(curve), list(curve.values()))
    weights = np.add.reduceat(weights, np.arange(ages))
    return np.outer([women, 1.0 - women], weights / weights.sum())


class Housing(Intervention):
    """`trend` has the households by year and area without building, and `whole` its people by year, sex and age.

    The occupants of homes with a type move in whatever the trend is. Other migrants then close the gap.
    """

    def __init__(self, plan: Plan, trend: Array, whole: Array) -> None:
        assert plan.dwellings is not None
        self._plan, self._dwellings, self._trend, self._whole = plan, plan.dwellings, trend, whole
        ages, planned = whole.shape[-1], plan.has_dwellings
        self._arriving = usual_newcomers(ages) if plan.newcomers is None else plan.newcomers
        self._each_area = Layer(np.flatnonzero(planned), np.arange(planned.sum()), all_ages(ages))
        others = np.flatnonzero(~planned | planned.all())
        self._others = Layer(others, np.zeros_like(others), each_cell(ages))
        self.migrants: dict[int, Array] = {}  # by year and planned area, besides the occupants
        self._occupants: dict[int, tuple[Integers, Array]] = {}
        self._offsets: dict[int, Array] = {}
        # By area: households at the last year's end; its own and the trend's as its building began; and its dwellings.
        self._latest = trend[0]
        self._first, self._trend_first, self._stock = np.full((3, len(planned)), np.nan)

    def after(self, year: Year) -> None:
        if is_new := year.year not in self.migrants:
            occupants = moving_in(self._plan, year.year, year.inputs.population)
            goal, areas = self._goal(year, occupants), np.flatnonzero(occupants.any(axis=(1, 2, 3)))
            self._occupants[year.year] = areas, self._plan.weight * occupants[None, areas]
        areas, occupants = self._occupants[year.year]
        if len(areas):
            add(year, areas, in_whole_people(year, occupants, (0.5 + year.year * _GOLDEN) % 1))
        if is_new:
            self.migrants[year.year] = self._closing(year, goal)
        shift(year, self._each_area, self.migrants[year.year], self._arriving)
        if self._plan.from_other_areas:
            if is_new:
                self._offsets[year.year] = self._from_others(year)
            missing = shift(year, self._others, self._offsets[year.year])
            if missing.any():  # of ages that the other areas lack
                shift(year, self._others._replace(spans=self._each_area.spans), -missing[:, None, None])
        if is_new:
            self._latest = self._plan.homes.households(year.people[0], year.year + 1)

    def _goal(self, year: Year, occupants: Array) -> Array:
        """Households at the year's end, or NaN where the trend holds."""
        homes, step = self._plan.homes, year.year - year.projection.start
        begins = np.isnan(self._stock)
        self._first = np.where(begins, self._latest, self._first)
        self._trend_first = np.where(begins, self._trend[step], self._trend_first)
        self._stock = np.where(begins, self._latest / homes.occupied(year.year), self._stock)
        # Homes with a type count as the households that their occupants make, so the yield is just as given.
        typed = sum(kind.built.at(year.year) for kind in self._plan.types)
        self._stock += (self._dwellings.at(year.year) - typed).ravel()
        self._stock += homes.households(occupants, year.year + 1) / homes.occupied(year.year + 1)
        self._refuse(self._stock < -0.5, year, "has fewer dwellings than are to go by", "Demolish fewer")
        filled = self._stock * homes.occupied(year.year + 1) - self._first
        trend = self._trend[step + 1] - self._trend_first
        # Homes that the trend empties stay empty, whatever is built, and they are the first to be demolished.
        emptied = np.minimum(trend, 0.0)
        led = np.where(filled > 0, filled + emptied, np.minimum(filled, emptied))
        return self._first + self._plan.weight * led + (1.0 - self._plan.weight) * trend

    def _closing(self, year: Year, goal: Array) -> Array:
        """The net migrants whose households close the gap."""
        homes, people = self._plan.homes, year.people[0]
        present = homes.households(people, year.year + 1)
        if self._plan.from_other_areas and not np.isnan(goal).any():
            goal = goal * self._trend[year.year + 1 - year.projection.start].sum() / goal.sum()
        gap, moving = np.nan_to_num(goal - present), mobility(people.shape[-1])
        each = each_migrant(lambda some: homes.households(some, year.year + 1), people, gap > 0, self._arriving, moving)
        fix = "Check the table headship"
        self._refuse((each <= 0) & (gap > 1e-6), year, "has no households among its newcomers in", fix)
        migrants = gap / np.maximum(each, 1e-9)
        too_many = -migrants > MOST_LEAVING * people.sum(axis=(1, 2, 3)) + 10
        self._refuse(too_many, year, "would lose over half its people in", "Check its dwellings and household size")
        return migrants[self._each_area.areas, None]

    def _from_others(self, year: Year) -> Array:
        """What keeps the whole as it is without building, at every age."""
        change = self._whole[year.year + 1 - year.projection.start] - year.people[0].sum(axis=(0, 1))
        if -change.sum() > MOST_LEAVING * self._others.sums(year.people).sum():
            raise InputError(
                f"dwellings: by {year.year} the other areas have too few people left to fill the new homes. "
                "Let the newcomers come from outside, or give every area a row.",
                "newcomers",
            )
        return change.reshape(1, -1)

    def _refuse(self, bad: np.ndarray, year: Year, cause: str, fix: str) -> None:
        if bad.any():
            raise InputError(
                f"dwellings: {self._plan.places[int(bad.argmax())].name} {cause} {year.year}. {fix}.", "plan"
            )
