"""Targets, met through migration. Each run is steered onto them, or onto its own deviation from them."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from engine.areas.projection import Intervention, Year
from engine.draws import Array
from engine.errors import InputError
from engine.plans.housing import MOST_LEAVING
from engine.plans.plan import Plan
from engine.plans.shifts import Layer, Placed, shift

_CLOSE, _CLOSE_ENOUGH = 1e-4, 8e-4  # shares of a target: where the search stops, and beyond which targets disagree
_ROUNDS_IN_A_RUN, _MOST_ROUNDS = 25, 400
_MOST_TIMES = 100  # a target over the course without it
_FEW = 100  # people, among whom any change can happen
_BELOW_SPECIAL = "is below the special population there, with any residents of homes that turn over. Raise it"


class Targets(Intervention):
    """`courses` has each layer's people without the targets, by step, place and class. All leave out special people."""

    def __init__(self, plan: Plan, placed: Sequence[Placed], courses: Sequence[Array], start: int) -> None:
        assert plan.targets is not None
        self._plan, self._entries, self._placed = plan, plan.targets, placed
        self.layers = [each.layer for each in placed]
        self._stated = [self._stated_in(each, course, start) for each, course in zip(placed, courses, strict=True)]
        self._goals = [_interpolated(*both) for both in zip(self._stated, courses, strict=True)]
        self._steps_done = 0
        self._deviations: Sequence[Array] = ()

    def at_deviations(self, deviations: Sequence[Array]) -> Self:
        """With each layer's factors on the targets, by run, step and place."""
        spread = copy.copy(self)
        spread._deviations = deviations
        return spread

    def after(self, year: Year) -> None:
        step = year.year - year.projection.start
        if step == self._steps_done:
            self._work_out(year, step)
            return
        goals = [goal[step] for goal in self._goals]
        for at, deviations in enumerate(self._deviations):
            goals[at] = goals[at] * deviations[year.draws.runs, step, :, None]
        _meet(year, self.layers, goals, _ROUNDS_IN_A_RUN)

    def _work_out(self, year: Year, step: int) -> None:
        """What is stated for the year wins over what was interpolated. What is reached then becomes the goal."""
        before = [layer.sums(year.people)[0] for layer in self.layers]
        _meet(year, self.layers, [goal[step] for goal in self._goals], _ROUNDS_IN_A_RUN)
        _meet(year, self.layers, [stated[step] for stated in self._stated], _MOST_ROUNDS)
        for placed, present, stated, goal in zip(self._placed, before, self._stated, self._goals, strict=True):
            reached = placed.layer.sums(year.people)[0]
            missed = np.abs(reached - stated[step]) > np.maximum(_CLOSE_ENOUGH * stated[step], 1.0)
            cause = "can't be met together with the other targets that cover the same people. Make them add up"
            self._refuse(placed, missed, year.year + 1, cause)
            emptied = (reached < (1.0 - MOST_LEAVING) * present) & (present - reached > _FEW)
            cause = f"would need over half of those people to leave in {year.year}. Check its year and its unit"
            self._refuse(placed, emptied & ~np.isnan(goal[step]), year.year + 1, cause)
            goal[step] = np.where(np.isnan(goal[step]), np.nan, reached)
        self._steps_done += 1

    def _stated_in(self, placed: Placed, course: Array, start: int) -> Array:
        stated, entries = np.full(course.shape, np.nan), self._entries.where(placed.rows)
        stated[entries.year - start - 1, placed.place, placed.kind] = entries.value
        for step in np.unique(entries.year - start - 1).tolist():
            date = start + step + 1
            if special := self._plan.special:
                areas = placed.layer.areas.max(initial=special.areas.max()) + 1
                stated[step] -= placed.layer.sums(special.in_all_areas(date, areas)[None])[0]
            self._refuse(placed, stated[step] < -1e-6, date, _BELOW_SPECIAL)
            too_large = stated[step] > _MOST_TIMES * (course[step] + _FEW)
            self._refuse(placed, too_large, date, f"is over {_MOST_TIMES} times the forecast. Check its unit")
        return stated

    def _refuse(self, placed: Placed, bad: np.ndarray, date: int, cause: str) -> None:
        """Names the next target from `date` on, among the places and classes that are `bad`."""
        rows = placed.rows[bad[placed.place, placed.kind] & (self._entries.year[placed.rows] >= date)]
        if len(rows):
            row = int(rows[self._entries.year[rows].argmin()])
            target = f"{self._entries.value[row]:,.0f} {self._plan.who(self._entries, row)}"
            where = f"{self._plan.places[self._entries.place[row]].name} in {self._entries.year[row]}"
            raise InputError(f"targets: the target of {target} for {where} {cause}.", "plan")


def _interpolated(stated: Array, course: Array) -> Array:
    """Interpolates the deviation from the course monotonically, from zero at the start to the last target."""
    deviation = ((stated - course) / (course + 1.0)).reshape(len(course), -1)
    patterns, pattern_of = np.unique(~np.isnan(deviation), axis=1, return_inverse=True)
    for number, pattern in enumerate(patterns.T):
        if len(steps := np.flatnonzero(pattern)):
            series = pattern_of.ravel() == number
            curve = PchipInterpolator([-1, *steps], np.pad(deviation[steps][:, series], ((1, 0), (0, 0))))
            deviation[: steps[-1] + 1, series] = curve(np.arange(steps[-1] + 1))
    return np.maximum(course + deviation.reshape(course.shape) * (course + 1.0), 0.0)


def _meet(year: Year, layers: Sequence[Layer], goals: Sequence[Array], rounds: int) -> None:
    """Layer by layer, and round again while one undoes another. A goal of NaN leaves its people alone."""
    binding = [(layer, goal) for layer, goal in zip(layers, goals, strict=True) if not np.isnan(goal).all()]
    are_several = len(binding) > 1
    unfinished = np.ones(len(year.people), bool)  # by run, so that a run is the same in any company
    for _ in range(rounds if are_several else 1):
        far = np.zeros_like(unfinished)
        for layer, goal in binding:
            gap = np.where(np.isnan(goal) | ~unfinished[:, None, None], 0.0, goal - layer.sums(year.people))
            gap = gap if year.draws.kind == "expected" else np.rint(gap)
            if are_several:
                far |= (np.abs(gap) > _CLOSE * goal + 1e-6).any(axis=(1, 2))
            shift(year, layer, gap)
        if not (unfinished := far).any():
            break
