"""The total of all areas together, and its error."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine.areas.events import aged
from engine.country.migration import rogers_castro
from engine.draws import Array
from engine.forecast.history import TOP_AGE, Integers, Reference
from engine.forecast.levels import Levels
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import growth_predictors, soft_clip
from engine.forecast.prepared import PreparedCounts
from engine.forecast.totals import growth_differentials
from engine.forecast.uncertainty import annual_error, error_covariates
from engine.summaries import FEMALE

_MIGRANTS = rogers_castro(np.arange(TOP_AGE + 1.0)) / rogers_castro(np.arange(TOP_AGE + 1.0)).sum() / 2

Rates = Callable[[int], tuple[Array, Array]]  # in a year: fertility by age, and the risk of death by sex and age


class GrowthCourse(NamedTuple):
    """A population's growth as it has been, and as its cohorts would make it. All are the log's, a year."""

    latest: Array
    trend: Array  # the mean gain, as a share of today's people
    migration: Array  # the mean, net
    volatility: Array
    natural: Array  # by step


class WholePredictors(NamedTuple):
    """Steps are the last axis, so that a fit can stack many launches before it."""

    own: GrowthCourse
    nation: GrowthCourse
    differential: Array  # by step: the forecast of its growth less the nation's
    differential_error: Array
    path: Array  # by step: the UN's growth, or NaN
    part: Array  # from 0 for a nation to 1 for a small part of one
    history_years: Array


def whole_predictors(
    counts: PreparedCounts, fertility: Levels, mortality: Levels, steps: int, p: Parameters
) -> WholePredictors:
    history, reference, growth = counts.history, counts.reference, counts.breaks.whole_growth
    years, people, size = history.years, counts.people.sum(axis=1), counts.people[-1].sum()
    ahead = range(history.launch, history.launch + steps)

    def rates(year: int) -> tuple[Array, Array]:
        births, deaths = (
            one.of_whole.take(one.launch + year - history.launch, mode="clip") for one in (fertility, mortality)
        )
        return births * reference.rates(year)[0], deaths * reference.rates(year)[1]

    natural = _natural_growth(years, people, rates)
    annual = _annual_growth(years, growth, _by_year(natural, years, p), size, reference, p)
    migration = annual - _by_year(natural, years, p)
    if history.base_years is not None:
        migration[:] = np.average(growth - (natural[1:] + natural[:-1]) / 2, weights=np.diff(history.base_dates))
    own = _course(annual, migration, people[-1], rates, ahead, p)

    natural = _natural_growth(years, reference.people, reference.rates)
    migration = (reference.growth - _by_year(natural, years, p)) * reference.real
    nation = _course(reference.growth, migration, reference.people[-1], reference.rates, ahead, p)

    # The differential is taken from the nation's growth between the same dates.
    since = np.cumsum([0.0, *np.pad(reference.growth, (0, int(np.ptp(years))), "edge")])[history.launch - years]
    excess, around = (growth + np.diff(since) / np.diff(years))[:, None], reference.people if reference.real else people
    past = growth_predictors(years, people[:, None], around, np.isfinite(excess), excess, np.zeros(excess.shape), p)
    return WholePredictors(
        own,
        nation,
        differential=growth_differentials(past, steps, p)[:, 0],
        differential_error=annual_error(error_covariates(past.within(reference, p), p), p),
        path=reference.path.growth(ahead.start, ahead.stop) if reference.path else np.full(steps, np.nan),
        part=np.array([_subnational(size, reference.size, p) if reference.real else area_weight(size, None, p)]),
        history_years=np.ptp(years, keepdims=True).astype(float),
    )


def whole_growth(whole: WholePredictors, p: Parameters) -> Array:
    """By step: a mean of its own course and of its nation's plus a differential, drawn toward the UN's path."""
    own, nation = extrapolated(whole.own, p), extrapolated(whole.nation, p)
    share = p.nation_weight * whole.part
    off_path = np.nan_to_num(whole.path - whole.part * nation - (1 - whole.part) * own)
    return (1 - share) * own + share * (nation + whole.differential) + (1 - _fading(own, p.un_path_years)) * off_path


def chosen_growth(whole: WholePredictors, has_base_years: bool, known: Sequence[float], p: Parameters) -> Array:
    """Base years give the migration outright. Old counts, whose sequel the UN knows, keep to its path."""
    if has_base_years:
        growth = whole.own.natural + _in_a_line(whole.own.migration, whole.own.natural)
    else:
        growth = whole.path if len(known) and np.isfinite(whole.path).all() else whole_growth(whole, p)
    return np.concatenate([known, growth[len(known) :]])[: len(growth)]


def extrapolated(course: GrowthCourse, p: Parameters) -> Array:
    """From the latest growth to that of the cohorts, averaged with the trend. A small turn lasts, and a surge fades."""
    natural, lasting = course.natural, _fading(course.natural, p.turn_years)
    cohorts = natural + _in_a_line(p.migration_damping * np.arcsinh(course.migration / p.migration_damping), natural)
    change = course.latest - cohorts[..., :1]
    turn = soft_clip(change, p.max_turn)
    growth = cohorts + turn * lasting + (change - turn) * _fading(natural, p.surge_years)
    return growth + p.trend_weight * lasting * (_in_a_line(course.trend, natural) - growth)


def whole_error(whole: WholePredictors, p: Parameters) -> Array:
    """The annual error: a nation's, and that of its differential as far as it is a part of one."""

    def variance(course: GrowthCourse) -> Array:
        of_migration, of_volatility = p.whole_error_migration, p.whole_error_volatility
        parts = (of_migration * course.migration) ** 2 + (of_volatility * course.volatility) ** 2
        return p.whole_error_floor**2 + (p.whole_error_natural * course.natural[..., :1]) ** 2 + parts

    as_part = variance(whole.nation) + (p.whole_error_differential * whole.differential_error) ** 2
    error = np.sqrt((1 - whole.part) * variance(whole.own) + whole.part * as_part)
    return error[..., 0] * (1.0 + p.whole_short_widening * np.exp(-whole.history_years[..., 0] / p.whole_short_years))


def area_weight(size: float, nation: float | None, p: Parameters) -> float:
    """From 1 for a town to 0 for a nation. `nation` is its country's size, if known."""
    return _subnational(size, nation, p) / (1.0 + size / p.nation_size)


def _subnational(size: float, nation: float | None, p: Parameters) -> float:
    return max(1.0 - size / nation / p.nation_share, 0.0) if nation else 1.0


def _course(annual: Array, migration: Array, people: Array, rates: Rates, ahead: range, p: Parameters) -> GrowthCourse:
    """`annual` growth and its part that is `migration` run back from the launch."""
    spans = np.array(p.trend_years)
    usual, past = (migration.cumsum()[spans - 1] / spans).mean(), annual[: spans[1]]
    natural = _natural_growth_ahead(people, usual, rates, ahead, p)
    latest = np.average(annual, weights=np.exp(-np.arange(len(annual)) / p.latest_years))
    latest += np.average(rates(ahead[0] - 1)[1] - rates(ahead[0])[1], weights=people)  # a pandemic is no turn
    trend = -np.expm1(-past.sum()) / len(past) if past.sum() > 0 else past.mean()
    volatility = np.resize(annual, (len(annual) // p.volatility_years, p.volatility_years)).mean(axis=1).std()
    return GrowthCourse._make([*np.array([[latest], [trend], [usual], [volatility]]), natural])


def _natural_growth(years: Integers, people: Array, rates: Rates) -> Array:
    """In the year before each date."""
    deaths = [(aged(then) * rates(year - 1)[1]).sum() for year, then in zip(years, people, strict=True)]
    return (people[..., 0].sum(axis=1) - np.array(deaths)) / people.sum(axis=(1, 2))


def _by_year(by_date: Array, years: Integers, p: Parameters) -> Array:
    """Back from the launch."""
    return np.interp(years[-1] - np.arange(max(p.trend_years)), years, by_date)


def _natural_growth_ahead(people: Array, migration: float, rates: Rates, ahead: range, p: Parameters) -> Array:
    """By a cohort-component projection, in which past net migration goes on."""
    growth, migrants = np.empty(len(ahead)), np.clip(migration, 0.0, p.max_cohort_migration) * people.sum() * _MIGRANTS
    for step, (fertility, mortality) in enumerate(map(rates, ahead)):
        size, people = people.sum(), aged(people)
        people[:, 0] = people[FEMALE] @ fertility / 2
        people *= 1.0 - np.minimum(mortality, 1.0)
        growth[step] = np.log((people.sum() + 1e-9) / (size + 1e-9))
        people += migrants
    return growth


def _annual_growth(
    years: Integers, growth: Array, natural: Array, size: float, reference: Reference, p: Parameters
) -> Array:
    """Back from the launch. Before the first date it is the nation's, plus the differential seen since."""
    intervals = np.repeat(np.arange(len(growth))[::-1], np.diff(years)[::-1])[: len(natural)]
    earlier = reference.growth if reference.real else natural
    timing = earlier[: len(intervals)]  # between two dates, the growth is timed as the nation's was
    seen = growth[intervals] + timing - np.bincount(intervals, timing)[intervals] / np.bincount(intervals)[intervals]
    differential = (seen - timing).sum() / (len(seen) + p.backcast_prior_years)
    return np.concatenate([seen, earlier[len(seen) :] + differential * _subnational(size, reference.size, p)])


def _fading(by_step: Array, years: float) -> Array:
    """What is left in the middle of each step."""
    return np.exp(-(np.arange(by_step.shape[-1]) + 0.5) / years)


def _in_a_line(gain: Array, by_step: Array) -> Array:
    """Gains go on in a straight line, and losses at their rate."""
    return gain / (1.0 + np.maximum(gain, 0.0) * np.arange(by_step.shape[-1]))
