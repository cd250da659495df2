"""Jobs-led change, as in POPGROUP: jobs give the workers needed, and migration at working ages supplies them."""

import numpy as np

from engine.areas.exchange import mobility
from engine.areas.projection import Intervention, Projection, Year
from engine.draws import Array
from engine.errors import InputError
from engine.plans.housing import MOST_LEAVING
from engine.plans.plan import Plan
from engine.plans.shifts import Layer, all_ages, each_migrant, shift

OLDEST_MOVER = 64  # assumed: the age up to which people move for work, or with their parents


class Jobs(Intervention):
    """`migrants` has those that the jobs bring, by year and area, and NaN where no jobs lead."""

    def __init__(self, plan: Plan, projection: Projection) -> None:
        assert plan.jobs is not None and plan.labour is not None
        self._plan, self._labour, population = plan, plan.labour, projection.inputs.population
        areas, ages = np.arange(len(population)), population.shape[-1]
        self._layer = Layer(areas, areas, all_ages(min(ages, OLDEST_MOVER + 1)))
        self._moving = mobility(ages) * (np.arange(ages) <= OLDEST_MOVER)
        self._arriving = np.tile(self._moving / self._moving.sum() / 2, (2, 1))
        self.migrants: dict[int, Array] = {}
        # By place, the areas first: dates and jobs, from those that its people could fill at the start.
        first = self._labour.jobs(population, projection.start)
        self._paths = {}
        for place in np.unique(plan.jobs.place).tolist():
            own = plan.jobs.where((plan.jobs.place == place) & (plan.jobs.year > projection.start))
            order, today = own.year.argsort(), first[plan.places[place].areas].sum()
            self._paths[place] = [projection.start, *own.year[order]], [today, *own.value[order]]

    def after(self, year: Year) -> None:
        if year.year not in self.migrants:
            self.migrants[year.year] = self._closing(year)
        shift(year, self._layer, np.nan_to_num(self.migrants[year.year])[:, None], self._arriving)

    def _gap(self, people: Array, date: int) -> Array:
        """Jobs less those that can be filled. A region's gap is shared by its areas that have no jobs of their own."""
        filled = self._labour.jobs(people, date)
        if special := self._plan.special:
            filled += self._labour.jobs(special.in_all_areas(date, len(people)), date)
        gap = np.full(len(filled), np.nan)
        for place, (dates, jobs) in self._paths.items():
            if date <= dates[-1]:
                areas = self._plan.places[place].areas
                free, left = areas[np.isnan(gap[areas])], np.interp(date, dates, jobs) - filled[areas].sum()
                gap[free] = (left - np.nansum(gap[areas])) * (filled[free] + 1e-9) / (filled[free] + 1e-9).sum()
        return gap

    def _closing(self, year: Year) -> Array:
        people, date = year.people[0], year.year + 1
        gap = self._gap(people, date)
        each = each_migrant(lambda some: self._labour.jobs(some, date), people, gap > 0, self._arriving, self._moving)
        migrants = gap / np.maximum(each, 1e-9)
        most = MOST_LEAVING * self._layer.sums(year.people)[0, :, 0] + 10
        for bad, cause in (
            ((each <= 0) & (gap > 1e-6), "has no workers among its migrants in {}. Check its rates of Labour force"),
            (-migrants > most, "would lose over half its people under 65 in {}. Check its jobs and commuting ratio"),
        ):
            if bad.any():
                raise InputError(
                    f"jobs: {self._plan.places[int(bad.argmax())].name} {cause.format(year.year)}.", "plan"
                )
        return migrants
