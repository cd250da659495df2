"""National schedules as they could be known at a launch: the UN's past, carried on by rule, or a model's.

The UN's tables know what came after most launches. Only intervals that had ended by the launch are read, unless the
launch is so late that the UN's own projection knows nothing more.
"""

from dataclasses import replace

import numpy as np

from data.areas.national import national_rates, population_on_new_year
from data.wpp import FIRST_YEAR, LAST_YEAR, Country
from data.wpp.examples import EXAMPLES, example_country
from engine.country.assumptions import AGE_GROUPS, INTERVAL
from engine.country.benchmark import project
from engine.draws import Array
from engine.forecast.ages import single_ages
from engine.forecast.history import REMEMBERED, History, Reference

_TREND_INTERVALS = 4  # mortality falls on as it did over twenty years
_YEARLY_FALL = (0.005, 0.025)  # the least and the most, so that a war or an epidemic is not carried on
_LOW_FERTILITY = 1.9  # above it fertility falls; below it, it stays
_FERTILITY_FALL = 0.025  # a year, of the distance to that level


def reference_for(history: History, end: int, country: Country | None) -> Reference:
    """Without a country, the model schedules that fit the counts best."""
    if country is None:
        model, shift = _best_model(history)
        return _reference(known_in(model, history.launch + shift), history, end, shift)
    return _reference(known_in(country, history.launch), history, end, 0)


def follows_projection(country: Country, launch: int) -> bool:
    """Whether the UN's projection was made from nothing later than the launch."""
    return launch >= country.projection_start - 1


def known_in(country: Country, launch: int) -> Country:
    """The country with everything dated after the launch replaced by an extrapolation."""
    if follows_projection(country, launch):
        return country
    last = _last_ended(launch)
    first = max(last - _TREND_INTERVALS, 0)
    ahead = INTERVAL * np.arange(len(country.death_rates) - last)
    fall = np.log(country.death_rates[first] / country.death_rates[last]) / (INTERVAL * max(last - first, 1))
    fall = np.clip(fall, *_YEARLY_FALL) * np.linspace(1.0, 0.0, fall.shape[-1]) ** 0.15  # least among the oldest
    excess = np.maximum(country.fertility_bands[last] - _LOW_FERTILITY, 0.0)

    def carried(values: Array, future: Array) -> Array:
        return np.concatenate([values[:last], np.broadcast_to(future, values[last:].shape)])

    known = replace(
        country,
        death_rates=carried(country.death_rates, country.death_rates[last] * np.exp(-fall * ahead[:, None, None])),
        fertility_bands=carried(
            country.fertility_bands,
            country.fertility_bands[last] + excess * np.expm1(-_FERTILITY_FALL * ahead[:, None]),
        ),
        fertility_shares=carried(country.fertility_shares, country.fertility_shares[last]),
        boys_per_girl=carried(country.boys_per_girl, country.boys_per_girl[last]),
    )
    # Its people are needed between the last grid year and the launch.
    since = known.assumptions(FIRST_YEAR + INTERVAL * (last + 1))
    closed = project(replace(since, migration=np.zeros_like(since.migration))).population[0]
    return replace(known, population=np.concatenate([country.population[: last + 1], closed]))


def _last_ended(launch: int) -> int:
    return int(np.clip((launch - FIRST_YEAR) // INTERVAL - 1, 0, (LAST_YEAR - FIRST_YEAR) // INTERVAL - 2))


def _reference(country: Country, history: History, end: int, shift: int) -> Reference:
    years = np.arange(history.years[0], end + 1)
    rates = replace(national_rates(country, np.clip(years + shift, FIRST_YEAR, LAST_YEAR - 1)), years=years)
    people = np.stack([population_on_new_year(country, year + shift) for year in history.years])
    fertility, mortality = rates.schedule(rates.fertility), rates.schedule(rates.mortality)
    if country.place.generated:  # its migration is invented, so only its natural growth counts
        natural = people[-1, :, 0].sum() - (people[-1] * mortality.at(history.launch)).sum()
        growth = np.full(REMEMBERED, natural / people[-1].sum())
    else:
        by_interval = np.diff(np.log(country.population.sum(axis=(1, 2)))) / INTERVAL
        intervals = (history.launch - 1 - np.arange(REMEMBERED) - FIRST_YEAR) // INTERVAL
        growth = by_interval[np.clip(intervals, 0, _last_ended(history.launch))]
    return Reference(fertility, mortality, people, growth, not country.place.generated)


def _best_model(history: History) -> tuple[Country, int]:
    """A generated country, and the years to add to the counts' to reach the time when it is most like them.

    Likeness is in children per woman and the very old per old person, which migration bends least.
    """
    latest = replace(history, years=history.years[-1:], people=history.people[-1:].sum(axis=1, keepdims=True))
    today = _reference(example_country("example-ageing"), latest, latest.launch, 2020 - latest.launch)
    observed = _likeness(np.add.reduceat(single_ages(latest, today)[0, 0], AGE_GROUPS, axis=-1))
    years = np.arange(1975, 2031, INTERVAL)
    candidates = [(example_country(key), int(year)) for key in EXAMPLES for year in years]

    def distance(candidate: tuple[Country, int]) -> float:
        model, year = candidate
        unlike = _likeness(model.population[(year - FIRST_YEAR) // INTERVAL]) - observed
        return float(unlike @ unlike + ((year - history.launch) / 60) ** 2)

    model, year = min(candidates, key=distance)
    return model, year - history.launch


def _likeness(people: Array) -> Array:
    def aged(youngest: int, beyond: int = 200) -> float:
        return people[:, (youngest <= AGE_GROUPS) & (beyond > AGE_GROUPS)].sum() + 1.0

    return np.log([(aged(0, 10) / aged(25, 45)) ** 2, aged(75) / aged(60)])
