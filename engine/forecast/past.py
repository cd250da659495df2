"""A history reduced to what foretells an area's total: its growth, its draw on the young, and its ages."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from engine.draws import Array
from engine.forecast.history import TOP_AGE, Integers, Mask

_WINDOW_EDGES = (2, 5, 10, 20)  # years before the launch
_YOUTH = np.interp(np.arange(TOP_AGE + 1), [10, 15, 25, 30], [0, 1, 1, 0])
_YOUTH_YEARS = 5


@dataclass(frozen=True, eq=False)
class Past:
    """An area's lead is its log growth a year less the whole's."""

    years: Integers
    sizes: Array  # date, area
    young_adults: Array  # date, area: the log of those aged 20 to 39 per child, less the whole's
    leads: Array  # interval, area; without breaks
    steps: Array  # interval, area: the breaks, as logs
    youth: Array  # interval, area: the yearly gain of the young, beyond the whole's
    known: Mask  # interval, area

    def until(self, date: int) -> Self:
        by_date = (values[: date + 1] for values in (self.years, self.sizes, self.young_adults))
        return type(self)(*by_date, *(values[:date] for values in (self.leads, self.steps, self.youth, self.known)))  # type: ignore[arg-type]

    @cached_property
    def window_dates(self) -> Integers:
        """A few of the dates, closer together toward the launch, between which leads are averaged."""
        nearest = [
            np.abs(self.years[-1] - self.years[:-1] - edge).argmin() for edge in _WINDOW_EDGES if self.leads.size
        ]
        return np.unique([*nearest, len(self.years) - 1])

    def by_window(self, values: Array) -> tuple[Array, Array]:
        """The mean of yearly values in each window and area, and the years that stand behind it."""
        if not self.leads.size:
            return values, values
        weights = self.known * np.diff(self.years)[:, None]
        years = np.add.reduceat(weights, self.window_dates[:-1], axis=0)
        return np.add.reduceat(weights * values, self.window_dates[:-1], axis=0) / np.maximum(years, 1), years

    @cached_property
    def windows(self) -> tuple[Array, Array]:
        return self.by_window(self.leads)

    @cached_property
    def recent_youth(self) -> Array:
        since = np.diff(np.maximum(self.years, self.years[-1] - _YOUTH_YEARS))
        weights = self.known * since[:, None]
        return (weights * self.youth).sum(axis=0) / (weights.sum(axis=0) + 0.5)  # one year alone counts for less


def past_of(years: Integers, people: Array, whole: Array, known: Mask, leads: Array, steps: Array) -> Past:
    """`people` is by date, area, sex and age, and `whole` by date, sex and age."""
    by_age, whole = people.sum(axis=2), whole.sum(axis=1)[:, None] + 1e-9
    before, after = passage(by_age / whole, np.diff(years))
    weights = _YOUTH * whole[1:]
    youth = ((after - before) * weights).sum(axis=-1) / ((before * weights).sum(axis=-1) + 20.0)
    youth = np.where(steps != 0, np.median(youth, axis=0) if youth.size else 0.0, youth)

    return Past(years, by_age.sum(axis=-1), young_adults(by_age) - young_adults(whole), leads, steps, youth, known)


def young_adults(by_age: Array) -> Array:
    """The log of those aged 20 to 39 per child, steadied for tiny places."""
    return np.log((by_age[..., 20:40].sum(axis=-1) + 40.0) / (by_age[..., :15].sum(axis=-1) + 30.0))


def passage(shares: Array, gaps: Integers) -> tuple[Array, Array]:
    """A cohort's mean share of the whole before and after a year of each interval, by its age after it.

    Between two dates the share at each age is taken to move in a straight line. So any gap gives yearly rates, and
    an area whose ages stay as they are gets just the migration that keeps them so.
    """
    change = np.diff(shares, axis=0)
    gaps = gaps.reshape(-1, *(1,) * (shares.ndim - 1))
    return a_year_older(shares[:-1] + change * (gaps - 1) / (2 * gaps)), shares[:-1] + change * (gaps + 1) / (2 * gaps)


def a_year_older(shares: Array) -> Array:
    return np.concatenate([shares[..., :1], shares[..., :-1]], axis=-1)
