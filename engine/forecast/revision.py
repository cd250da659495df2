"""Why two forecasts differ: the earlier one's inputs give way to the later one's, one kind at a time.

Each part is the change that its step makes to the expected course, so the parts add up.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.areas.inputs import Factors, Schedule
from engine.areas.projection import Projection, Vital
from engine.areas.simulate import years
from engine.draws import Array, Draws
from engine.forecast.history import Integers

PARTS = ("base", "fertility", "mortality", "migration", "plan", "method")


@dataclass(frozen=True, eq=False)
class AreaMatch:
    """The areas of both forecasts in one row: the later one's, and then those that only the earlier one has."""

    earlier: Integers  # each later area's position among the earlier ones, or -1
    earlier_count: int

    @property
    def added(self) -> Integers:
        return np.flatnonzero(self.earlier < 0)

    @property
    def gone(self) -> Integers:
        return np.setdiff1d(np.arange(self.earlier_count), self.earlier)

    @property
    def is_unchanged(self) -> bool:
        return np.array_equal(self.earlier, np.arange(self.earlier_count))

    def of_earlier(self, people: Array) -> Array:
        """From the earlier areas, on the last axis, to the row."""
        kept = np.where(self.earlier < 0, 0.0, people[..., self.earlier])
        return np.concatenate([kept, people[..., self.gone]], axis=-1)

    def of_later(self, people: Array) -> Array:
        return np.concatenate([people, np.zeros((*people.shape[:-1], self.gone.size))], axis=-1)


def taken_up(projection: Projection, planned: Projection, start: int, end: int) -> Projection:
    """Its rates from a later start on, with the people whom `planned` expects by then."""
    people, passed = planned.inputs.population[None].astype(float), start - projection.start
    for _ in years(replace(planned, end=start), planned.factors, Draws("expected"), people):
        pass
    factors = {name: path[:, min(passed, path.shape[1] - 1) :] for name, path in vars(projection.factors).items()}
    return replace(_with_inputs(projection, population=people[0]), start=start, end=end, factors=Factors(**factors))


def expected_totals(projection: Projection) -> Array:
    """By year and area."""
    people = projection.inputs.population[None].astype(float)
    first = people[0].sum(axis=(1, 2, 3))
    later = [people[0].sum(axis=(1, 2, 3)) for _ in years(projection, projection.factors, Draws("expected"), people)]
    return np.array([first, *later])


def revision_parts(
    earlier: Projection,
    earlier_course: Array,
    later: Projection,
    later_course: Array,
    match: AreaMatch,
    planned: Callable[[Projection], Array] = expected_totals,
) -> dict[str, Array]:
    """All parts but the method's, by year and the row of `match`. `earlier` is `taken_up` at the later start.

    The courses are totals by area in the years that both have, each with its own plan. `planned` gives such totals
    under the later plan. That comes first and then stays, so that a plan that is kept explains nothing.
    """

    def course(projection: Projection, totals: Callable[[Projection], Array] = planned) -> Array:
        return match.of_later(totals(projection)[: len(later_course)])

    old, boundaries = earlier, np.zeros(1)
    if not match.is_unchanged:
        old = _on_later_areas(earlier, later, match)
        boundaries = course(old, expected_totals) - match.of_earlier(expected_totals(earlier)[: len(later_course)])
    rebased = _with_inputs(old, population=later.inputs.population)
    with_births = _with_rates(rebased, later, "fertility")
    steps = (old, rebased, with_births, _with_rates(with_births, later, "mortality"))
    stages = [match.of_earlier(earlier_course) + boundaries, *map(course, steps), match.of_later(later_course)]
    parts = dict(zip(("plan", "base", "fertility", "mortality", "migration"), np.diff(stages, axis=0), strict=True))
    return parts | {"base": parts["base"] + boundaries}


def _with_inputs(projection: Projection, **inputs: Any) -> Projection:
    return replace(projection, inputs=replace(projection.inputs, **inputs))


def _with_rates(projection: Projection, other: Projection, event: Vital) -> Projection:
    """The other's schedule, and its scenario's factors on it."""
    factors = {name: path for name, path in vars(other.factors).items() if name.endswith(event)}
    changed = _with_inputs(projection, **{event: getattr(other.inputs, event)})
    return replace(changed, factors=replace(projection.factors, **factors))


def _on_later_areas(earlier: Projection, later: Projection, match: AreaMatch) -> Projection:
    """An added area keeps its people, and gets the mean rates of the areas that went, or else of all."""
    old, new, steps = earlier.inputs, later.inputs, np.arange(later.start, later.end)
    donors = match.gone if match.gone.size else np.arange(match.earlier_count)
    sizes = old.population[donors].sum(axis=(1, 2, 3)) + 1e-9

    def moved(values: Array) -> Array:
        """Areas are the first axis."""
        values = np.broadcast_to(values, (match.earlier_count, *values.shape[1:]))
        chosen = values[match.earlier]
        chosen[match.added] = np.average(values[donors], axis=0, weights=sizes)
        return chosen

    def schedule(rates: Schedule) -> Schedule:
        return Schedule(steps, np.array([moved(rates.at(year)[0]) for year in steps.tolist()]))

    people = old.population[match.earlier]
    people[match.added] = new.population[match.added]
    inputs = replace(new, population=people, fertility=schedule(old.fertility), mortality=schedule(old.mortality))
    if (exchange := old.exchange) and new.exchange:  # a user's own tables of migration hold for their areas alone
        flows = {"leaving": moved(exchange.leaving), "arriving": moved(exchange.arriving)}
        inputs = replace(inputs, exchange=replace(exchange, net=schedule(exchange.net), **flows))
    factors = {name: moved(path.T).T for name, path in vars(earlier.factors).items() if path.ndim == 3}
    return replace(earlier, inputs=inputs, factors=replace(earlier.factors, **factors))
