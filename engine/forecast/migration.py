"""Gross migration by age for each area: a model schedule, bent to the changes that its cohorts have shown."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from engine.areas.estimation import aged
from engine.areas.exchange import mobility
from engine.areas.inputs import Exchange
from engine.draws import Array
from engine.forecast.evidence import Evidence
from engine.forecast.history import TOP_AGE, recency
from engine.forecast.past import a_year_older, passage
from engine.forecast.vital import Levels
from engine.forecast.whole import share_as_area

_AGES = np.arange(TOP_AGE + 1)
_HALF_LIFE = 6.0  # years
_SHAPE_HALF_LIFE = 2.0
_TURNOVER = 0.03  # the share that moves each way in a year, in an area of 25,000
_TURNOVER_POWER = -0.2
_HALF_BELIEVED = 20_000.0  # the person-years at which an area's own pattern counts as much as that of like areas
_WIDTH = 2.5  # years of age
_FEWEST_FOR_LIKENESS = 15
_FADING = np.interp(_AGES, [88, 98], [1.0, 0.0])  # among the oldest, counts are too poor to tell moves from deaths


def estimate_exchange(evidence: Evidence, mortality: Levels, infants_gained: Array) -> Exchange:
    """The pattern by age. `infants_gained` is each area's net migration in the year of birth, per newborn."""
    people = evidence.people
    whole = people.sum(axis=1)
    cohorts = aged(whole[-1]) + whole[-1] * (_AGES == 0) + 1e-9
    before, after = _mean_passage(evidence, _HALF_LIFE)
    # A cohort's share also changes where its people die sooner or later than the whole's.
    risk = mortality.whole * evidence.reference.rates(evidence.history.launch)[1]
    spared = (1.0 - mortality.areas[:, None, None]) * np.minimum(risk, 0.3)
    relative = _shrunk((after - before * (1.0 + spared)) * cohorts, before * cohorts, evidence)
    of_whole = _net_rates_of_whole(evidence, mortality.whole)
    net = np.clip(((1.0 + relative) * (1.0 + of_whole) - 1.0) * _FADING, -0.8, 20.0)
    net[..., 0] = infants_gained[:, None]

    sizes = evidence.past.sizes[-1]
    turnover = np.minimum(_TURNOVER * (sizes / 25_000) ** _TURNOVER_POWER, 0.08)
    if len(sizes) == 1:  # far fewer cross a nation's border than a town's
        turnover *= 0.25 + 0.75 * share_as_area(sizes[0], evidence.reference.size)
    turnover = turnover[:, None, None] * mobility(TOP_AGE + 1) * np.maximum(_FADING, 0.1)
    # Arrivals and departures lie on either side of the turnover, so that both stay positive.
    leaving = np.minimum(np.hypot(net / 2.0, turnover) - net / 2.0, 0.9)
    residents = _mean_passage(evidence, _SHAPE_HALF_LIFE)[0] * cohorts
    residents += 0.2 * cohorts / cohorts.mean()  # so that an empty age can be moved into
    arriving = (leaving + net) * residents / residents.sum(axis=(1, 2), keepdims=True)

    # What the whole gains at an age comes from outside, and does not wait on its own cohorts (Hauer 2019).
    gross = (arriving * sizes[:, None, None]).sum(axis=0)
    steady = np.clip(np.maximum(of_whole * cohorts / (gross + 1e-9), (1.0 + cohorts) ** -0.5), 0.0, 1.0)
    return Exchange(leaving[:, None], arriving[:, None], steady, (1.0 - steady) * cohorts.sum() / cohorts)


def _mean_passage(evidence: Evidence, half_life: float) -> tuple[Array, Array]:
    """`passage` over all intervals. Where nothing is known of a change, the ages are taken to stay as they are."""
    years, people, breaks = evidence.history.years, evidence.people, evidence.breaks
    shares = people / (people.sum(axis=1, keepdims=True) + 1e-9)
    # What came before an area's own break describes another place.
    outdated = np.cumsum(breaks.of_area[::-1], axis=0)[::-1] > 0
    weights = recency(years, half_life)[:, None] * (evidence.past.known & ~outdated & ~breaks.of_all[:, None])
    weights = np.vstack([weights, np.full(people.shape[1], 0.25)])
    weights = (weights / weights.sum(axis=0))[..., None, None]
    before, after = weights[-1] * a_year_older(shares[-1]), weights[-1] * shares[-1]
    for interval in range(len(years) - 1):
        then, later = passage(shares[interval : interval + 2], np.diff(years[interval : interval + 2]))
        before += weights[interval] * then[0]
        after += weights[interval] * later[0]
    return before, after


def _shrunk(net: Array, exposure: Array, evidence: Evidence) -> Array:
    """Rates from net migrants by area, sex and age: those of like areas, and as much of the rest as is not noise."""
    net[..., 0] = 0.0
    exposure = exposure + 0.5
    sizes = exposure.sum(axis=(1, 2))
    like = _of_like_areas(net / exposure, evidence)
    rest = net - like * exposure
    broad = _smooth(rest) / _smooth(exposure)
    detail = (rest - broad * exposure) / np.sqrt(exposure)
    # Nothing sharp happens in middle age, so the detail there measures an area's noise. A campus stands far above it.
    noise = (detail[..., 35:65] ** 2).mean(axis=(1, 2), keepdims=True)
    sharp = np.clip(1.0 - 2.5 * noise / (_smooth(detail**2, 1.5) + 1e-12), 0.0, 1.0)
    person_years = sizes * (1.0 + recency(evidence.history.years, _HALF_LIFE).sum())
    believed = np.maximum((person_years / (person_years + _HALF_BELIEVED))[:, None, None], sharp)
    return like + believed * broad + sharp * detail / np.sqrt(exposure)


def _of_like_areas(rates: Array, evidence: Evidence) -> Array:
    """A ridge regression across areas, at each age, on size and on the share of young adults."""
    if len(rates) < _FEWEST_FOR_LIKENESS:
        return np.zeros(rates.shape)
    sizes = evidence.past.sizes[-1]
    traits = np.column_stack([np.log(sizes), np.tanh(evidence.past.young_adults[-1] / 0.4)])
    traits = np.column_stack([np.ones(len(sizes)), (traits - traits.mean(axis=0)) / (traits.std(axis=0) + 1e-9)])
    weighted = traits.T * sizes / (sizes + 5000.0)
    bounded = np.clip(rates, -0.15, 0.15).reshape(len(rates), -1)  # a campus is like no other place
    fitted = traits @ np.linalg.solve(weighted @ traits + 5.0 * np.eye(3), weighted @ bounded)
    return _smooth(fitted.reshape(rates.shape), 0.7)


def _net_rates_of_whole(evidence: Evidence, mortality: float) -> Array:
    """By sex and age: the yearly rates that best add up, along each cohort, to what deaths don't explain."""
    history, reference, whole = evidence.history, evidence.reference, evidence.people.sum(axis=1)
    if len(history.years) == 1:
        # A town is taken to keep the ages that set it apart from the nation.
        apart = np.log((_smooth(whole[0], 1.0) + 1.0) / (_smooth(reference.people[0], 1.0) + 1e-9))
        as_area = share_as_area(whole[0].sum(), reference.size)
        return np.expm1(as_area * (apart - a_year_older(apart)) * (history.ages[-1] > _AGES))

    in_bands = len(history.ages) <= history.ages[-1]
    weights = recency(history.years, _HALF_LIFE) * np.where(evidence.breaks.of_all, 1e-3, 1.0)
    normal, right = np.zeros((2, TOP_AGE + 1, TOP_AGE + 1)), np.zeros((2, TOP_AGE + 1))
    for date, gap in enumerate(np.diff(history.years)):
        first = np.arange(max(min(history.ages[-1], TOP_AGE) - gap, 0))
        passed = (first[:, None] < _AGES) & (first[:, None] + gap >= _AGES)
        then, later = whole[date][:, first] + 1.0, whole[date + 1][:, first + gap] + 1.0
        risks = np.stack([reference.rates(history.years[date] + step)[1][:, first + step + 1] for step in range(gap)])
        change = np.log(later / then) - np.log1p(-np.minimum(mortality * risks, 0.9)).sum(axis=0)
        precision = weights[date] / gap / (0.15 * gap / np.minimum(then, later) + (0.01 if in_bands else 0.002) ** 2)
        normal += (passed.T * precision[:, None]) @ passed
        right += (precision * change) @ passed
    # A penalty on steps between ages that gives way where the data insist, as at the age of starting college.
    steps = np.diff(np.eye(TOP_AGE + 1), axis=0)
    usual = 0.002 + 0.01 * np.exp(-(((_AGES[1:] - 21) / 6.0) ** 2))
    rates: np.ndarray = np.zeros(right.shape)
    for slack in (0.05, 0.0, 0.0, 0.0):
        stiffness = 1.0 / ((usual * (1 + 100 * slack)) ** 2 + 0.5 * np.diff(rates) ** 2)
        penalty = (steps.T * stiffness[:, None]) @ steps + np.eye(TOP_AGE + 1) / (0.02**2 + slack + rates**2)[:, None]
        rates = np.linalg.solve(normal + penalty, right[..., None])[..., 0]
    return np.expm1(rates)


def _smooth(values: Array, width: float = _WIDTH) -> Array:
    return gaussian_filter1d(values, width, axis=-1, mode="reflect")
