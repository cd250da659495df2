"""The counts reduced to what predicts an area's total: its past growth, its gain of young people, and its ages."""

from typing import NamedTuple

import numpy as np

from engine.draws import Array
from engine.forecast.history import TOP_AGE, Integers, Mask, Reference
from engine.forecast.parameters import Parameters
from engine.forecast.prepared import PreparedCounts

Ages = tuple[int, int]


class GrowthPredictors(NamedTuple):
    """An area's growth differential is its log growth a year less the whole's."""

    years: Integers
    sizes: Array  # date, area
    young_adults: Array  # date, area: the log of young adults per child, less the whole's
    differentials: Array  # interval, area; without breaks
    steps: Array  # interval, area: the breaks, as logs
    youth_gain: Array  # interval, area: the annual net migration of the young, beyond the whole's
    known: Mask  # interval, area
    young_children: Array  # date, area: the log of young children per older child, less the whole's
    parents_per_old: Array  # date, area: the same of adults of parents' ages per old person
    whole_growth: Array  # interval, 1
    national_growth: Array  # date, 1: a year, before the last date

    def until(self, date: int) -> "GrowthPredictors":
        later = len(self.years) - 1 - date
        return GrowthPredictors._make(values[: len(values) - later] for values in self)

    def within(self, nation: Reference, p: Parameters) -> "GrowthPredictors":
        return self._replace(national_growth=np.full((len(self.years), 1), nation.growth[: p.share_trend_years].mean()))

    def window_dates(self, p: Parameters) -> Integers:
        """A few of the dates, closer together toward the launch, between which differentials are averaged."""
        nearest = [np.abs(self.years[-1] - self.years[:-1] - ago).argmin() for ago in p.window_years]
        return np.unique([*nearest, len(self.years) - 1])

    def by_window(self, values: Array, p: Parameters) -> tuple[Array, Array]:
        """The mean of annual values in each window and area, and the years that stand behind it."""
        weights, starts = self.known * np.diff(self.years)[:, None], self.window_dates(p)[:-1]
        years = np.add.reduceat(weights, starts, axis=0)
        return np.add.reduceat(weights * values, starts, axis=0) / np.maximum(years, 1), years

    def spread(self, p: Parameters) -> float:
        """A robust standard deviation of the areas' differentials over the trend's years, shrunk where they are few."""
        mean, areas = self.recent_mean(self.differentials, p.share_trend_years), self.sizes.shape[1]
        squares = areas * (p.mad_to_sd * np.median(np.abs(mean - np.median(mean)))) ** 2
        return float(np.sqrt((squares + p.prior_spread_areas * p.prior_spread**2) / (areas + p.prior_spread_areas)))

    def recent_mean(self, values: Array, years: int, prior_years: float = 1e-9) -> Array:
        """Of annual values over the last `years`, as if `prior_years` more had none."""
        weights = self.known * np.diff(np.maximum(self.years, self.years[-1] - years))[:, None]
        return (weights * values).sum(axis=0) / (weights.sum(axis=0) + prior_years)


def area_predictors(counts: PreparedCounts, p: Parameters) -> GrowthPredictors:
    history, reference, people, known, breaks = counts
    differentials = breaks.growth - breaks.whole_growth[:, None]
    past = growth_predictors(history.years, people, people.sum(axis=1), known, differentials, breaks.steps, p)
    return past._replace(whole_growth=breaks.whole_growth[:, None]).within(reference, p)


def growth_predictors(
    years: Integers, people: Array, whole: Array, known: Mask, differentials: Array, steps: Array, p: Parameters
) -> GrowthPredictors:
    """`people` is by date, area, sex and age, and `whole` by date, sex and age."""
    by_age, whole = people.sum(axis=2), whole.sum(axis=1)[:, None] + 1e-9
    before, after = cohort_shares(by_age / whole, np.diff(years))
    weights = np.interp(np.arange(TOP_AGE + 1), p.youth_ages, [0, 1, 1, 0]) * whole[1:]
    gain = ((after - before) * weights).sum(axis=-1) / ((before * weights).sum(axis=-1) + p.youth_prior_people)
    gain = np.where(steps != 0, np.median(gain, axis=0) if gain.size else 0.0, gain)
    young = young_adult_ratio(by_age, p) - young_adult_ratio(whole, p)
    children = _relative_ratio(by_age, whole, p.young_child_ages, p.older_child_ages, p)
    parents = _relative_ratio(by_age, whole, p.parent_ages, (p.old_from_age, TOP_AGE + 1), p)
    sizes, none = by_age.sum(axis=-1), np.zeros((len(years), 1))
    return GrowthPredictors(years, sizes, young, differentials, steps, gain, known, children, parents, none[1:], none)


def _relative_ratio(by_age: Array, whole: Array, above: Ages, below: Ages, p: Parameters) -> Array:
    """The log of a ratio of two age groups, less the whole's. A tiny area's is drawn toward the whole's."""

    def share(ages: Ages) -> Array:
        of_whole = whole[..., slice(*ages)].sum(axis=-1)
        return by_age[..., slice(*ages)].sum(axis=-1) / of_whole + p.age_ratio_prior_people / whole.sum(axis=-1)

    return np.log(share(above) / share(below))


def young_adult_ratio(by_age: Array, p: Parameters) -> Array:
    """The log of young adults per child."""
    adults, children = (by_age[..., slice(*ages)].sum(axis=-1) for ages in (p.young_adult_ages, p.child_ages))
    return np.log((adults + p.prior_young_adults) / (children + p.prior_children))


def cohort_shares(shares: Array, gaps: Integers) -> tuple[Array, Array]:
    """A cohort's mean share of the whole before and after a year of each interval, by its age after it.

    Between two dates the share at each age is taken to move in a straight line. So any gap gives annual rates, and
    an area whose ages stay as they are gets just the migration that keeps them so.
    """
    change = np.diff(shares, axis=0)
    gaps = gaps.reshape(-1, *(1,) * (shares.ndim - 1))
    return a_year_older(shares[:-1] + change * (gaps - 1) / (2 * gaps)), shares[:-1] + change * (gaps + 1) / (2 * gaps)


def a_year_older(shares: Array) -> Array:
    return np.concatenate([shares[..., :1], shares[..., :-1]], axis=-1)


def smallness(sizes: Array, p: Parameters) -> Array:
    return p.reference_size / np.maximum(sizes, p.min_size)


def soft_clip(values: Array, cap: float) -> Array:
    return cap * np.tanh(values / cap)
