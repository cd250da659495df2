"""What each run draws beside chance: national paths, and each area's lasting errors, shared in part with others."""

from dataclasses import dataclass

import numpy as np

from engine.areas.inputs import Factors
from engine.areas.year import Event
from engine.draws import Array
from engine.forecast.constants import AgeConstants, Constants
from engine.forecast.history import Integers
from engine.forecast.leads import TAIL, opening, shared_out, smallness
from engine.streams import generator

_AMONG_LIKE = 0.1  # the share of an error's variance that moves towns one way and the countryside the other
_MOST_ERROR = 0.08  # a year
_FERTILITY_PER_CHILDREN = 2.3  # after ten years, the error in fertility that leaves one of 1 in those under 15
_FERTILITY_POWER, _FERTILITY_SETTLES = 0.6, 30  # as a random walk with some drift, for so many years
_MORTALITY_PER_OLD = 5.0
_OLD_PER_OLD = 1.25
_OFFSPRING = 0.015  # a year: movers are young, and their children add to the error
_SHARE_OF_GROUP = 0.12  # how much of an error in children or in the old shows in the total
_CHANCE = 0.0006  # the yearly error, over ten, that the engine's draws give an area of 10,000


@dataclass(frozen=True, eq=False)
class Errors:
    """Scales are a year, over ten, of Student's t."""

    sizes: Array  # by area, as the next three
    local: Array  # of the total
    parents: Integers
    young_adults: Array
    whole: float
    as_area: float  # how far the whole is a town and not a nation
    constants: Constants
    doubt_of_ages: float = 1.0  # more with a short history

    def national(self, steps: int, seed: int, runs: range) -> Factors:
        """A nation's paths of fertility and mortality, and the whole's own errors."""
        age, size = self.constants.age, self.sizes.sum(keepdims=True)
        children, old = (scale[0] * np.sqrt(self.as_area) * self.doubt_of_ages for scale in age_scales(size, age))
        migration = _left_to_migration(self.whole, size, np.linalg.norm([children, age.children_whole, age.old_whole]))
        scores = np.stack([self._scores(steps, seed, run, Event.NATIONAL_ERROR, 1)[..., 0] for run in runs])
        return Factors(
            fertility=np.exp(age.children_whole * _fertility_opening(steps) * scores[:, 4]),
            local_fertility=np.exp(children * _fertility_opening(steps) * scores[:, 1])[..., None],
            mortality=np.exp(age.old_whole * _MORTALITY_PER_OLD * (np.arange(1, steps + 1) / 10) ** 0.7 * scores[:, 3]),
            local_people=np.exp(self._yearly(migration * scores[:, 0, :, None])),
            local_old=np.exp(self._yearly(old * _OLD_PER_OLD / 10 * scores[:, 2, :, None])),
        )

    def of_areas(self, steps: int, seed: int, runs: range) -> Factors:
        """Errors that move people between the areas, and leave the whole as it is."""
        if len(self.sizes) == 1:
            return Factors()
        scores = np.stack([self._scores(steps, seed, run, Event.LOCAL_ERROR, len(self.sizes)) for run in runs])
        children, old = (scale * self.doubt_of_ages for scale in age_scales(self.sizes, self.constants.age))
        migration = _left_to_migration(self.local, self.sizes, children)
        fertility = children * _fertility_opening(steps)[:, None] * scores[:, 1]
        old = old * _OLD_PER_OLD / 10 * scores[:, 2] + self.constants.age.old_follows * migration * scores[:, 0]
        return Factors(
            local_fertility=np.exp(self._centred(fertility)),
            local_people=np.exp(shared_out(self._yearly(migration * scores[:, 0]), self.sizes)),
            local_old=np.exp(self._centred(self._yearly(old))),
        )

    def paths(self, steps: int, seed: int, runs: range) -> Factors:
        return self.national(steps, seed, runs) * self.of_areas(steps, seed, runs)

    def _scores(self, steps: int, seed: int, run: int, event: Event, areas: int) -> Array:
        """By source (migration, fertility, the old, and a nation's mortality and fertility), step and area.

        Each is a drift plus a random walk, over their standard deviation, times one heavy-tailed scale for all years.
        An odd run mirrors the one before it, which steadies the median of a few hundred runs.
        """
        random, sources = generator(seed, run // 2, int(event)), 5 if event == Event.NATIONAL_ERROR else 3
        tails = np.sqrt(TAIL / np.maximum(random.chisquare(TAIL, (sources, 1, areas)), 0.3))
        if areas == 1:
            shocks = random.standard_normal((steps + 1, sources, 1))
        else:
            # Steps come first, so that a later end leaves the earlier years as they were.
            drawn = random.standard_normal((steps + 1, sources, areas + self.parents.max() + 2))
            region = self.constants.error.region * (self.parents.max() > 0)
            like = np.sqrt(_AMONG_LIKE) * np.tanh((self.young_adults - np.median(self.young_adults)) / 0.15) * 1.4
            shocks = np.sqrt(1.0 - region - like**2) * drawn[..., :areas] + like * drawn[..., -1:]
            shocks += np.sqrt(region) * drawn[..., areas + self.parents]
        wander, decades = self.constants.error.wander, np.arange(1, steps + 1)[:, None, None] / 10
        sums = np.sqrt(1 - wander) * decades * shocks[0] + np.sqrt(wander / 10) * shocks[1:].cumsum(axis=0)
        scores = sums / np.sqrt((1 - wander) * decades**2 + wander * decades)
        return (-1) ** run * tails * scores.transpose(1, 0, 2)

    def _yearly(self, errors: Array) -> Array:
        """From the mean yearly error up to each step (run, step, area) to that of each step."""
        opened = errors * opening(np.arange(1.0, errors.shape[1] + 1), self.constants.error)[:, None]
        yearly = np.diff(opened, axis=1, prepend=0.0) / (1.0 + _OFFSPRING * np.arange(errors.shape[1]))[:, None]
        return _MOST_ERROR * np.tanh(yearly / _MOST_ERROR)

    def _centred(self, errors: Array) -> Array:
        return errors - (errors @ self.sizes / self.sizes.sum())[..., None]


def doubt_of_ages(years: float) -> float:
    """The factor on the age groups' errors where the history spans only so many years."""
    return 1.0 + float(np.exp(-years / 3.0))


def _left_to_migration(error: Array | float, sizes: Array, of_ages: Array | np.floating) -> Array:
    """A total's error, less what chance and the errors in births and deaths already give."""
    given = _CHANCE**2 * smallness(sizes) + (_SHARE_OF_GROUP * of_ages / 10) ** 2
    return np.sqrt(np.maximum(error**2 - given, error**2 / 4))


def age_scales(sizes: Array, age: AgeConstants) -> tuple[Array, Array]:
    small = smallness(sizes) ** 0.25
    return np.hypot(age.children, age.children_small * small), np.hypot(age.old, age.old_small * small)


def _fertility_opening(steps: int) -> Array:
    return _FERTILITY_PER_CHILDREN * (np.minimum(np.arange(1, steps + 1), _FERTILITY_SETTLES) / 10) ** _FERTILITY_POWER
