"""The total of all areas together, and its error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.areas.events import aged
from engine.country.migration import rogers_castro
from engine.draws import Array
from engine.forecast.history import TOP_AGE, Integers, Reference
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import GrowthPredictors, growth_predictors, soft_clip
from engine.forecast.prepared import PreparedCounts
from engine.forecast.totals import growth_differentials
from engine.forecast.uncertainty import annual_error, error_covariates
from engine.summaries import FEMALE

_MIGRANTS = rogers_castro(np.arange(TOP_AGE + 1.0)) / rogers_castro(np.arange(TOP_AGE + 1.0)).sum() / 2


Pair = tuple[float, float]  # the levels of fertility and mortality


class Whole(NamedTuple):
    """The forecast of all areas together, and what its error depends on."""

    growth: Array  # the log's, by step
    past_growth: Array  # by year, back from the launch
    past_migration: Array  # the same less natural growth
    area_weight: float
    as_area: GrowthPredictors  # against the nation


def forecast_whole(counts: PreparedCounts, levels: Pair, steps: int, p: Parameters) -> Whole:
    """A weighted mean of two forecasts: as a nation, by its own trend, and as one area of its nation."""
    years, reference, growth = counts.history.years, counts.reference, counts.breaks.whole_growth
    people, ahead = counts.people.sum(axis=1), range(years[-1], years[-1] + steps)
    natural = _past_natural_growth(years, people, reference, levels[1])
    annual = _annual_growth(years, growth, natural, people[-1].sum(), reference, p)
    as_nation = national_growth(people[-1], annual, natural, reference, ahead, levels, p)

    usual = reference.growth[: p.base_years].mean()
    excess, nation = growth[:, None] - usual, reference.people if reference.real else people
    past = growth_predictors(years, people[:, None], nation, np.isfinite(excess), excess, np.zeros(excess.shape), p)
    as_area = growth_differentials(past, steps, p)[:, 0]
    if reference.real:
        steady, own = np.full(len(annual), usual), _past_natural_growth(years, nation, reference, 1.0)
        as_area += national_growth(nation[-1], steady, own, reference, ahead, (1.0, 1.0), p)
    else:
        as_area += _linear_exponential(np.full(steps, usual))
    weight = area_weight(people[-1].sum(), reference.size, p)
    share = weight * p.max_area_weight
    return Whole(share * as_area + (1 - share) * as_nation, annual, annual - natural, weight, past)


def with_known_growth(growth: Array, known: Sequence[float], p: Parameters) -> Array:
    """The whole's first years as they are known. They move its later trend by their share of its base periods."""
    years = min(len(known), len(growth))
    if not years:
        return growth
    share = np.minimum(years / np.array(p.trend_years), 1.0).mean()
    return np.concatenate([known[:years], growth[years:] + share * np.mean(known[:years] - growth[:years])])


def area_weight(size: float, nation: float | None, p: Parameters) -> float:
    """From 1 for a town to 0 for a nation. `nation` is its country's size, if known."""
    return _subnational(size, nation, p) / (1.0 + size / p.nation_size)


def national_growth(
    people: Array, annual: Array, natural: Array, reference: Reference, ahead: range, levels: Pair, p: Parameters
) -> Array:
    """The trend, kept near the cohort-component growth under past migration. `annual` and `natural` run backward."""
    recent = p.recent_weight_floor + p.recent_weight_extra * np.exp(-np.arange(len(ahead)) / p.recent_weight_years)
    weights = np.column_stack([recent, (1 - recent) / 2, (1 - recent) / 2])
    trend = _linear_exponential(weights @ [_mean_gain(annual[:span]) for span in p.trend_years])
    migration = _linear_exponential(weights @ [(annual - natural)[:span].mean() for span in p.trend_years])
    by_cohorts = migration.copy()
    for step, rate in enumerate(np.clip(migration, 0.0, p.max_cohort_migration)):
        fertility, mortality = reference.rates(ahead[step])
        size, people = people.sum(), aged(people)
        people[:, 0] = levels[0] * (people[FEMALE] @ fertility) / 2
        people *= 1.0 - np.minimum(levels[1] * mortality, 1.0)
        by_cohorts[step] += people.sum() / size - 1.0
        people += rate * size * _MIGRANTS
    return by_cohorts + soft_clip(trend - by_cohorts, p.max_migration_offset)


def _past_natural_growth(years: Integers, people: Array, reference: Reference, mortality: float) -> Array:
    deaths = [(aged(then) * reference.rates(year)[1]).sum() for year, then in zip(years, people, strict=True)]
    natural = (people[..., 0].sum(axis=1) - mortality * np.array(deaths)) / people.sum(axis=(1, 2))
    return np.interp(years[-1] - 0.5 - np.arange(len(reference.growth)), years, natural)


def _subnational(size: float, nation: float | None, p: Parameters) -> float:
    return max(1.0 - size / nation / p.nation_share, 0.0) if nation else 1.0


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


def _mean_gain(annual: Array) -> float:
    """The mean annual gain as a share of today's people, or the rate of decline."""
    return -np.expm1(-annual.sum()) / len(annual) if annual.sum() > 0 else annual.mean()


def _linear_exponential(gains: Array) -> Array:
    """Gains go on in a straight line, and losses at their rate."""
    return gains / (1.0 + np.maximum(gains, 0.0) * np.arange(len(gains)))


def whole_error(whole: Whole, p: Parameters) -> float:
    """The whole's annual error: as a nation's, and as an area's as far as it is one."""
    years, periods = whole.as_area.years, len(whole.past_growth) // p.volatility_years
    volatility = np.resize(whole.past_growth, (periods, p.volatility_years)).mean(axis=1).std()
    migration = whole.past_migration[: p.base_years].mean()
    parts = [p.whole_error_floor, p.whole_error_migration * migration, p.whole_error_volatility * volatility]
    as_nation = np.linalg.norm(parts) * (1.0 + p.whole_short_widening * np.exp(-np.ptp(years) / p.whole_short_years))
    as_area, weight = annual_error(error_covariates(whole.as_area, p), p)[0], whole.area_weight
    return float(np.sqrt(weight * as_area**2 + (1 - weight * p.national_error_relief) * as_nation**2))
