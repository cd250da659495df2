"""The growth of all areas together, and its error. A nation follows its own trend; a town is itself an area."""

from typing import NamedTuple

import numpy as np

from engine.areas.estimation import aged
from engine.country.migration import rogers_castro
from engine.draws import Array
from engine.forecast.constants import Constants
from engine.forecast.history import REMEMBERED, TOP_AGE, Integers, Reference
from engine.forecast.leads import forecast_leads, signs_of_error, yearly_error
from engine.forecast.past import past_of
from engine.summaries import FEMALE

_TREND_YEARS = (3, 10, REMEMBERED)
_NATION_SIZE = 2e6  # a whole of this size is taken half as a nation and half as an area
_AS_AREA_AT_MOST = 0.7  # a town's own trend keeps a say, since it has no other areas to be measured against
_MADE_UP = 0.0015  # the most, a year, of a change in natural growth that migration makes up for
_MIGRANTS = rogers_castro(np.arange(TOP_AGE + 1.0)) / rogers_castro(np.arange(TOP_AGE + 1.0)).sum() / 2


class Whole(NamedTuple):
    growth: Array  # the log's, by step
    error: float  # a year, over ten


def share_as_area(size: float, nation: float | None) -> float:
    """From 1 for a town to 0 for a nation. `nation` is its country's size, if known."""
    return _apart_from_nation(size, nation) / (1.0 + size / _NATION_SIZE)


def forecast_whole(
    years: Integers,
    people: Array,
    growth: Array,
    reference: Reference,
    levels: tuple[float, float],
    steps: int,
    constants: Constants,
) -> Whole:
    """`people` is by date, sex and age, `growth` by interval, and `levels` are those of fertility and mortality."""
    size, launch = people[-1].sum(), int(years[-1])
    natural = _past_natural_growth(years, people, reference, levels[1])
    yearly = _yearly_growth(years, growth, natural, size, reference)
    as_nation = _course(people[-1], yearly, natural, reference, launch, steps, levels)
    migration, unsteady = (yearly - natural)[:10].mean(), yearly.reshape(-1, 5).mean(axis=1).std()
    parts = constants.error
    nation_error = np.linalg.norm([parts.whole, parts.whole_moving * migration, parts.whole_unsteady * unsteady])
    # A short history hides how much the trend varies.
    nation_error *= 1.0 + 0.5 * np.exp(-(launch - years[0]) / 4.0)

    usual = reference.growth[:10].mean()
    leads = growth[:, None] - usual
    nation = reference.people if reference.real else people
    past = past_of(years, people[:, None], nation, np.ones(leads.shape, bool), leads, np.zeros(leads.shape))
    as_area = forecast_leads(past, steps, constants.lead)[:, 0]
    if reference.real:
        natural = _past_natural_growth(years, nation, reference, 1.0)
        as_area += _course(nation[-1], np.full(REMEMBERED, usual), natural, reference, launch, steps, (1.0, 1.0))
    else:
        as_area += _straight(np.full(steps, usual))
    area_error = yearly_error(signs_of_error(past), constants.error)[0]

    share = share_as_area(size, reference.size)
    error = np.sqrt(share * area_error**2 + (1 - share / 2) * nation_error**2)
    share *= _AS_AREA_AT_MOST
    return Whole(share * as_area + (1 - share) * as_nation, float(error))


def _course(
    people: Array,
    yearly: Array,
    natural: Array,
    reference: Reference,
    launch: int,
    steps: int,
    levels: tuple[float, float],
) -> Array:
    """A nation's growth: its trend, as far as that needs little more or less migration than it has had.

    `yearly` and `natural` run back from the launch. The last years count most for the next ones.
    """
    latest = 0.15 + 0.5 * np.exp(-np.arange(steps) / 5.0)
    weights = np.column_stack([latest, (1 - latest) / 2, (1 - latest) / 2])
    trend = _straight(weights @ [_gain(yearly[:span]) for span in _TREND_YEARS])
    migration = _straight(weights @ [(yearly - natural)[:span].mean() for span in _TREND_YEARS])
    by_cohorts = _natural_growth(people, reference, launch, levels, migration) + migration
    return by_cohorts + _MADE_UP * np.tanh((trend - by_cohorts) / _MADE_UP)


def _past_natural_growth(years: Integers, people: Array, reference: Reference, mortality: float) -> Array:
    deaths = [(aged(then) * reference.rates(year)[1]).sum() for year, then in zip(years, people, strict=True)]
    natural = (people[..., 0].sum(axis=1) - mortality * np.array(deaths)) / people.sum(axis=(1, 2))
    return np.interp(years[-1] - 0.5 - np.arange(REMEMBERED), years, natural)


def _apart_from_nation(size: float, nation: float | None) -> float:
    return max(1.0 - size / nation / 0.8, 0.0) if nation else 1.0


def _yearly_growth(years: Integers, growth: Array, natural: Array, size: float, reference: Reference) -> Array:
    """Back from the launch. Before the first date it is the nation's, and as far ahead of that as it was since."""
    intervals = np.repeat(np.arange(len(growth))[::-1], np.diff(years)[::-1])[:REMEMBERED]
    earlier = reference.growth if reference.real else natural
    # Between two dates, the growth is timed as the nation's was.
    timing = earlier[: len(intervals)]
    seen = growth[intervals] + timing - np.bincount(intervals, timing)[intervals] / np.bincount(intervals)[intervals]
    lead = (seen - earlier[: len(seen)]).sum() / (len(seen) + 2)
    return np.concatenate([seen, earlier[len(seen) :] + lead * _apart_from_nation(size, reference.size)])


def _gain(yearly: Array) -> float:
    """The mean yearly gain as a share of today's people, or the rate of decline."""
    return -np.expm1(-yearly.sum()) / len(yearly) if yearly.sum() > 0 else yearly.mean()


def _straight(gains: Array) -> Array:
    """Gains go on in a straight line, and losses at their rate."""
    return gains / (1.0 + np.maximum(gains, 0.0) * np.arange(len(gains)))


def _natural_growth(
    people: Array, reference: Reference, launch: int, levels: tuple[float, float], migration: Array
) -> Array:
    """Births less deaths per person in each year, while net migration goes on at young ages."""
    natural = np.empty(len(migration))
    for step, rate in enumerate(np.clip(migration, 0.0, 0.03)):
        fertility, mortality = reference.rates(launch + step)
        size, people = people.sum(), aged(people)
        people[:, 0] = levels[0] * (people[FEMALE] @ fertility) / 2
        people *= 1.0 - np.minimum(levels[1] * mortality, 1.0)
        natural[step] = people.sum() / size - 1.0
        people += rate * size * _MIGRANTS
    return natural
