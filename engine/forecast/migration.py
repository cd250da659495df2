"""Gross migration by age for each area: a model schedule, adjusted to the net migration that its cohorts have shown."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d as smooth

from engine.areas.events import aged
from engine.areas.exchange import mobility
from engine.areas.inputs import Exchange
from engine.draws import Array
from engine.forecast.history import TOP_AGE, ObservedCounts, recency
from engine.forecast.levels import Levels
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import GrowthPredictors, a_year_older, area_predictors, cohort_shares
from engine.forecast.prepared import PreparedCounts
from engine.forecast.recorded_migration import recorded_turnover, with_recorded_ages
from engine.forecast.whole import area_weight

_AGES = np.arange(TOP_AGE + 1)


def estimate_migration(counts: PreparedCounts, mortality: Levels, infants_gained: Array, p: Parameters) -> Exchange:
    """The pattern by age. `infants_gained` is each area's net migration in the year of birth, per newborn."""
    if mortality.pattern is not None:  # else deaths at other ages than the reference's would pass for moves too
        pattern = np.average(mortality.pattern, 0, counts.history.totals[-1][: len(mortality.pattern)])
        shaped = replace(counts.reference.mortality, pattern=pattern)
        counts = counts._replace(reference=replace(counts.reference, mortality=shaped))
    history, past = counts.history, area_predictors(counts, p)
    years = float(recency(history.base_dates, p.migration_half_life).sum())
    whole, sizes = counts.people[-1].sum(axis=0), past.sizes[-1]
    cohorts = aged(whole) + whole * (_AGES == 0) + 1e-9
    before, after = _mean_cohort_shares(counts, p)
    # A cohort's share also changes where its people die sooner or later than the whole's.
    risk = mortality.whole * counts.reference.rates(counts.history.launch)[1]
    spared = (1.0 - mortality.areas[:, None, None]) * risk
    relative = shrunk_rates((after - before * (1.0 + spared)) * cohorts, before * cohorts, years, past, p)
    of_whole, fading = net_rates_of_whole(counts, mortality.whole, p), np.interp(_AGES, p.migration_fade_ages, [1, 0])
    net = with_recorded_ages((1.0 + relative) * (1.0 + of_whole) - 1.0, years, history, counts.people, p)
    net = np.clip(net * fading, *p.net_rate_range)
    net[..., 0] = infants_gained[:, None]

    turnover = p.turnover * (sizes / p.migration_size) ** -p.turnover_size_power
    if len(sizes) == 1:
        turnover *= p.national_turnover + (1 - p.national_turnover) * area_weight(sizes[0], counts.reference.size, p)
    turnover = turnover[:, None, None] * mobility(TOP_AGE + 1)
    turnover = recorded_turnover(turnover, net, history, counts.people, p)
    # The turnover is the geometric mean of arrivals and departures, so that both stay positive.
    leaving = np.minimum(np.hypot(net / 2.0, turnover) - net / 2.0, p.max_probability)
    residents = before * cohorts + p.exposure_offset * cohorts / cohorts.mean()
    arriving = (leaving + net) * residents / residents.sum(axis=(1, 2), keepdims=True)

    # What the whole gains at an age comes from outside, and does not wait on its own cohorts (Hauer 2019).
    gross = (arriving * sizes[:, None, None]).sum(axis=0)
    steady = np.clip(np.maximum(of_whole * cohorts / (gross + 1e-9), (1.0 + cohorts) ** -0.5), 0.0, 1.0)
    return Exchange(leaving[:, None], arriving[:, None], steady, (1.0 - steady) * cohorts.sum() / cohorts)


def _mean_cohort_shares(counts: PreparedCounts, p: Parameters) -> tuple[Array, Array]:
    """Over all intervals. Where nothing is known of a change, the ages are taken to stay as they are."""
    history, _, people, known, breaks = counts
    shares = people / (people.sum(axis=1, keepdims=True) + 1e-9)
    # What came before an area's own break describes another place.
    outdated = np.cumsum(breaks.of_area[::-1], axis=0)[::-1] > 0
    weights = recency(history.base_dates, p.migration_half_life)[:, None] * (
        known & ~outdated & ~breaks.of_all[:, None]
    )
    weights = np.vstack([weights, np.full(people.shape[1], p.stationary_prior_years)])
    weights = (weights / weights.sum(axis=0))[..., None, None]
    before, after = weights[-1] * a_year_older(shares[-1]), weights[-1] * shares[-1]
    for interval, gap in enumerate(np.diff(history.years)):
        then, later = cohort_shares(shares[interval : interval + 2], gap)
        # Within an open band the ages are assumed, so its cohorts can only be followed together.
        top = _open_band(history, interval)
        whole = people[interval + 1, ..., top:].sum(axis=0)
        was, became = ((each[..., top:] * whole).sum(axis=-1, keepdims=True) + 1e-9 for each in (then, later))
        later[..., top:] = then[..., top:] * became / was
        before += weights[interval] * then[0]
        after += weights[interval] * later[0]
    return before, after


def _open_band(history: ObservedCounts, interval: int) -> int:
    """The age from which the counts at either end can't follow a cohort."""
    return min(TOP_AGE, *(int(history.ages_in(year)[-1]) for year in history.years[interval : interval + 2]))


def shrunk_rates(net: Array, exposure: Array, years: float, past: GrowthPredictors, p: Parameters) -> Array:
    """Rates from net migrants by area, sex and age: those of similar areas, and as much of the rest as is not noise."""
    net[..., 0] = 0.0
    exposure = exposure + p.exposure_offset
    similar = _of_similar_areas(net / exposure, past, p)
    residual = net - similar * exposure
    broad = smooth(residual, p.smoothing_bandwidth) / smooth(exposure, p.smoothing_bandwidth)
    detail = (residual - broad * exposure) / np.sqrt(exposure)
    noise = (detail[..., slice(*p.noise_ages)] ** 2).mean(axis=(1, 2), keepdims=True)
    spike = np.clip(1.0 - p.spike_threshold * noise / (smooth(detail**2, p.spike_bandwidth) + 1e-12), 0.0, 1.0)
    person_years = exposure.sum(axis=(1, 2)) * (1.0 + years)
    credibility = np.maximum((person_years / (person_years + p.prior_person_years))[:, None, None], spike)
    return similar + credibility * broad + spike * detail / np.sqrt(exposure)


def _of_similar_areas(rates: Array, past: GrowthPredictors, p: Parameters) -> Array:
    """A ridge regression across areas, at each age, on size and on young adults per child."""
    if len(rates) < p.regression_min_areas:
        return np.zeros(rates.shape)
    sizes = past.sizes[-1]
    traits = np.column_stack([np.log(sizes), np.tanh(past.young_adults[-1] / p.young_adult_cap)])
    traits = np.column_stack([np.ones(len(sizes)), (traits - traits.mean(axis=0)) / (traits.std(axis=0) + 1e-9)])
    bounded = np.clip(rates, -p.regression_rate_cap, p.regression_rate_cap).reshape(len(rates), -1)
    slopes = np.linalg.solve(traits.T @ traits + p.regression_penalty * np.eye(traits.shape[1]), traits.T @ bounded)
    return (traits @ slopes).reshape(rates.shape)


def net_rates_of_whole(counts: PreparedCounts, mortality: float, p: Parameters) -> Array:
    """The residual method, by sex and age: the annual rates that best add up to each cohort's change less deaths."""
    history, reference, whole = counts.history, counts.reference, counts.people.sum(axis=1)
    if len(history.years) == 1:  # a town is taken to keep the ages that set it apart from the nation
        own, national = (smooth(people[0], p.single_date_bandwidth) for people in (whole, reference.people))
        apart, weight = np.log((own + 1.0) / (national + 1e-9)), area_weight(whole[0].sum(), reference.size, p)
        return np.expm1(weight * (apart - a_year_older(apart)) * (history.ages_in(history.launch)[-1] > _AGES))

    weights = recency(history.base_dates, p.migration_half_life) * ~counts.breaks.of_all
    normal, right = np.zeros((2, TOP_AGE + 1, TOP_AGE + 1)), np.zeros((2, TOP_AGE + 1))
    for date, gap in enumerate(np.diff(history.years)):
        first = np.arange(max(_open_band(history, date) - gap, 0))
        passed = (first[:, None] < _AGES) & (first[:, None] + gap >= _AGES)
        then, later = whole[date][:, first] + 1.0, whole[date + 1][:, first + gap] + 1.0
        risks = np.stack([reference.rates(history.years[date] + step)[1][:, first + step + 1] for step in range(gap)])
        change = np.log(later / then) - np.log1p(-np.minimum(mortality * risks, p.max_probability)).sum(axis=0)
        # Graduation misplaces people within bands, however many there are.
        ages = min((history.ages_in(year) for year in history.years[date : date + 2]), key=len)
        variance = (
            p.cohort_noise * gap / np.minimum(then, later) + (len(ages) <= ages[-1]) * (p.graduation_sd / gap) ** 2
        )
        precision = weights[date] / gap / variance
        normal += (passed.T * precision[:, None]) @ passed
        right += (precision * change) @ passed
    # Whittaker smoothing: loosely at first, and then giving way only where that found steps, as at starting college.
    steps = np.diff(np.eye(TOP_AGE + 1), axis=0)
    rates: np.ndarray = np.zeros(right.shape)
    for widening in (p.first_pass_widening, *[1.0] * p.reweighting_passes):
        stiffness = 1.0 / ((p.roughness_sd * widening) ** 2 + p.roughness_relief * np.diff(rates) ** 2)
        ridge = np.eye(TOP_AGE + 1) / ((p.net_rate_sd * widening) ** 2 + rates**2)[:, None]
        rates = np.linalg.solve(normal + ((steps.T * stiffness[:, None]) @ steps + ridge), right[..., None])[..., 0]
    return np.expm1(rates)
