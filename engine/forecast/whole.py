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
    sizes, ahead = people.sum(axis=(1, 2)), np.arange(steps)
    deaths = [(aged(then) * reference.rates(year)[1]).sum() for year, then in zip(years, people, strict=True)]
    natural = (people[..., 0].sum(axis=1) - levels[1] * np.array(deaths)) / sizes
    natural = np.interp(years[-1] - 0.5 - np.arange(REMEMBERED), years, natural)
    yearly = _yearly_growth(years, growth, natural, sizes[-1], reference)
    trends = np.array([_gain(yearly[:span]) for span in _TREND_YEARS])
    naturals = np.array([natural[:span].mean() for span in _TREND_YEARS])
    migration = float(np.mean(trends - naturals))

    # The last years count most for the next ones. Growth goes on in a straight line, and decline at its rate.
    latest = 0.15 + 0.5 * np.exp(-ahead / 5.0)
    weights = np.column_stack([latest, (1 - latest) / 2, (1 - latest) / 2])
    as_nation = _straight(weights @ trends, ahead)
    nation_error = np.sqrt(constants.error.whole**2 + (0.3 * migration) ** 2 + trends.var())
    if len(years) == 1:
        nation_error *= 1.5

    usual = reference.growth[:10].mean()
    leads = growth[:, None] - usual
    nation = reference.people if reference.real else people
    past = past_of(years, people[:, None], nation, np.ones(leads.shape, bool), leads, np.zeros(leads.shape))
    as_area = _straight(np.full(steps, usual), ahead) + forecast_leads(past, steps, constants.lead)[:, 0]
    area_error = np.hypot(yearly_error(signs_of_error(past), constants.error)[0], constants.error.whole)

    # Migration has made up for much of a change in natural growth in the short run, but can't for ever.
    change = _natural_growth(people[-1], reference, int(years[-1]), steps, levels, migration) - weights @ naturals
    change *= np.minimum(ahead / 40, 1.0)
    share = share_as_area(sizes[-1], reference.size)
    error = np.sqrt(share * area_error**2 + (1 - share) * nation_error**2)
    return Whole(share * as_area + (1 - share) * as_nation + change, float(error))


def _apart_from_nation(size: float, nation: float | None) -> float:
    return max(1.0 - size / nation / 0.8, 0.0) if nation else 1.0


def _yearly_growth(years: Integers, growth: Array, natural: Array, size: float, reference: Reference) -> Array:
    """Back from the launch. Before the first date it is the nation's, and as far ahead of that as it was since."""
    seen = np.repeat(growth, np.diff(years))[::-1][:REMEMBERED]
    earlier = reference.growth if reference.real else natural
    lead = (seen - earlier[: len(seen)]).sum() / (len(seen) + 2)
    return np.concatenate([seen, earlier[len(seen) :] + lead * _apart_from_nation(size, reference.size)])


def _gain(yearly: Array) -> float:
    """The mean yearly gain as a share of today's people, or the rate of decline."""
    return -np.expm1(-yearly.sum()) / len(yearly) if yearly.sum() > 0 else yearly.mean()


def _straight(gains: Array, ahead: Integers) -> Array:
    return gains / (1.0 + np.maximum(gains, 0.0) * ahead)


def _natural_growth(
    people: Array, reference: Reference, launch: int, steps: int, levels: tuple[float, float], migration: float
) -> Array:
    """Births less deaths per person in each year, while net migration goes on at young ages."""
    natural = np.empty(steps)
    migrants = np.clip(migration, 0.0, 0.03) * people.sum() * _MIGRANTS
    for step in range(steps):
        fertility, mortality = reference.rates(launch + step)
        size, people = people.sum(), aged(people)
        people[:, 0] = levels[0] * (people[FEMALE] @ fertility) / 2
        people *= 1.0 - np.minimum(levels[1] * mortality, 1.0)
        natural[step] = people.sum() / size - 1.0
        people += migrants
    return natural
