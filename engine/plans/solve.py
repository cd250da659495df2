"""Work a plan out on the expected course: adjustments, housing, jobs and targets, each on top of the last."""

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.areas.inputs import Schedule
from engine.areas.projection import Intervention, Projection, Year
from engine.areas.simulate import years
from engine.draws import Array, Draws
from engine.plans.adjustments import Adjustments
from engine.plans.deviations import Accounts, Paths, deviations
from engine.plans.housing import Housing
from engine.plans.jobs import Jobs
from engine.plans.occupants import Turnover, residents_of
from engine.plans.plan import Plan, Special, summed
from engine.plans.shifts import Layer, layers
from engine.plans.special import SpecialPopulation, together, without_special
from engine.plans.targets import Targets


class Solved(NamedTuple):
    expected: Projection
    in_runs: Projection
    people: Array  # expected, by year and area
    trend_people: Array
    trend_dwellings: Array  # the net additions that would house the trend, by step and area
    dwellings: Array  # and those that would house the plan
    empty_homes: Array | None  # by year and area, as jobs and targets overrule housing; below zero, homes are lacking
    job_migrants: Array | None  # by step and area; NaN where no jobs lead
    has_newcomers: np.ndarray  # by area: whether anyone comes to fill its homes without a type
    jobs: Array | None  # that the people could fill, by year and area
    yields: Callable[[Mapping[str, Schedule]], Array]  # what new homes add to each need, by need, year and area


def solve(
    trend: Projection,
    plan: Plan,
    rest: Projection | None = None,
    paths: Paths = lambda runs: None,
    seed: int | None = None,
    runs: int = 1,
) -> Solved:
    """`rest` has the rates of those who are not special, where they differ from the trend's.

    The last three describe the runs, whose median is to meet the targets. Without a `seed` they have no chance.
    """
    projection, steps = rest or trend, trend.end - trend.start
    end = int(plan.targets.year.max(initial=trend.end)) if plan.targets else trend.end  # a later target sets the way
    placed = list(layers(plan.targets, plan.places, plan.top_age + 1)) if plan.targets else []
    residents, areas = residents_of(plan, projection), len(trend.inputs.areas)
    plan = replace(plan, special=together(plan.special, residents))
    special = [SpecialPopulation(plan.special)] if plan.special else []
    interventions: list[Intervention] = [Adjustments(plan)] if plan.factors or plan.counts else []
    interventions += [Turnover(residents)] if residents else []

    def course() -> _Course:
        return _Course(replace(projection, end=end), plan, [each.layer for each in placed], interventions, special)

    latest = course()
    plain = _Course(trend, replace(plan, special=None)) if interventions or special else latest
    before, unbuilt = tuple(interventions), latest

    def yields(rates: Mapping[str, Schedule]) -> Array:
        """Against building none, and before jobs and targets."""
        assert plan.dwellings is not None
        homes = replace(plan, from_other_areas=False)
        losses = np.minimum(plan.untyped, 0.0)
        needs = []
        for each in (homes, replace(homes, dwellings=replace(plan.dwellings, values=losses), types=())):
            housing = Housing(each, np.array(unbuilt.households), np.array(unbuilt.whole))
            needs.append(_Course(projection, plan, (), (*before, housing), special, rates.values()).needs)
        # Other areas differ a little too, since an area's migrants follow the whole's ages.
        ageing = plan.dwellings.values - losses - sum(kind.built.values for kind in plan.types if kind.turns_over)
        added = (np.array(needs[0]) - np.array(needs[1])) * (ageing > 1e-6).any(axis=0).ravel()
        if residents:
            for step, date in enumerate(range(trend.start, trend.end + 1)):
                added[step] += [summed(residents.in_all_areas(date, areas), each.at(date)) for each in rates.values()]
        return added.swapaxes(0, 1)

    housed, job_migrants, has_newcomers = None, None, np.zeros(areas, bool)
    if plan.dwellings:
        whole = np.array(latest.whole)
        if residents:  # the other areas supply these too
            whole -= [residents.people.at(date).sum(axis=(0, 1, 2)) for date in range(trend.start, end + 1)]
        interventions.append(housing := Housing(plan, np.array(latest.households), whole))
        housed = latest = course()
        has_newcomers[plan.has_dwellings] = (np.hstack(list(housing.migrants.values())[:steps]) > 0.5).any(axis=1)
    if plan.jobs:
        interventions.append(jobs := Jobs(plan, projection))
        latest = course()
        job_migrants = np.array(list(jobs.migrants.values())[:steps])
    in_runs = interventions
    if placed:
        targets = Targets(plan, placed, [np.array(sums) for sums in latest.sums], trend.start)
        interventions.append(targets)
        latest = course()
        if plan.keeps_spread and runs > 1:
            accounts = Accounts(*np.array(latest.accounts[:steps]).transpose(1, 0, 2))
            spread = deviations(projection, accounts, targets.layers, paths, seed, runs)
            in_runs = [*interventions[:-1], targets.at_deviations(spread)]
    expected, drawn = (replace(projection, plan=(*own, *special)) for own in (interventions, in_runs))
    people, trend_people = (np.array(each.people[: steps + 1]) for each in (latest, plain))
    empty_homes = None
    if plan.dwellings and housed and housed is not latest:
        has_begun = np.pad(np.logical_or.accumulate(~np.isnan(plan.dwellings.values[..., 0, 0, 0])), ((1, 0), (0, 0)))
        empty_homes = np.where(
            has_begun & plan.covered(plan.jobs, plan.targets),
            np.subtract(housed.households, latest.households)[: steps + 1],
            0.0,
        )
    needed = plain.dwellings(trend.start, steps, None), latest.dwellings(trend.start, steps, residents)
    filled = np.array(latest.jobs[: steps + 1]) if plan.jobs else None
    return Solved(
        expected, drawn, people, trend_people, *needed, empty_homes, job_migrants, has_newcomers, filled, yields
    )


class _Course(Intervention):
    """One expected pass, and what is needed of it later. Only `people` and `jobs` count special people."""

    def __init__(
        self,
        projection: Projection,
        plan: Plan,
        layers: Sequence[Layer] = (),
        interventions: Sequence[Intervention] = (),
        special: Sequence[Intervention] = (),
        rates: Collection[Schedule] = (),
    ) -> None:
        self._homes, self._layers, self._rates = plan.homes, layers, rates
        self.needs: list[list[Array]] = []
        self.households: list[Array] = []
        self.whole: list[Array] = []
        self.sums: list[list[Array]] = [[] for _ in layers]
        self.accounts: list[list[Array]] = []
        people = projection.inputs.population[None].astype(float)
        self._note(without_special(people[0], plan.special, projection.start), projection.start)
        self.people: list[Array] = []
        self.jobs: list[Array] = []
        watched = replace(projection, plan=(*interventions, self, *special))
        passing = (year.year + 1 for year in years(watched, watched.factors, Draws("expected"), people))
        for date in itertools.chain([projection.start], passing):
            self.people.append(people[0].sum(axis=(1, 2, 3)))
            if plan.jobs and plan.labour:
                self.jobs.append(plan.labour.jobs(people[0], date))

    def after(self, year: Year) -> None:
        self._note(year.people[0], year.year + 1)
        for sums, layer in zip(self.sums, self._layers, strict=True):
            sums.append(layer.sums(year.people)[0])
        if self._layers:
            self.accounts.append(
                [each[0].reshape(len(each[0]), -1).sum(axis=1) for each in (year.people, year.births, year.deaths)]
            )

    def dwellings(self, start: int, steps: int, residents: Special | None) -> Array:
        """The net additions that would house its households, with those of the homes that turn over."""
        stock = []
        for date, households in enumerate(self.households[: steps + 1], start):
            more = self._homes.households(residents.in_all_areas(date, len(households)), date) if residents else 0.0
            stock.append((households + more) / self._homes.occupied(date))
        return np.diff(stock, axis=0)

    def _note(self, people: Array, date: int) -> None:
        self.households.append(self._homes.households(people, date))
        self.needs.append([summed(people, each.at(date)) for each in self._rates])
        self.whole.append(people.sum(axis=(0, 1)))
