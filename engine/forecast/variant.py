"""A variant of a forecast: the factors that put chosen areas' fertility, mortality and migration on stated courses.

They multiply the principal forecast's rates, so each run keeps its errors and its random numbers.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from engine.areas.events import ORDERS, aged
from engine.areas.inputs import Factors
from engine.areas.projection import Projection, Year
from engine.country.assumptions import by_sex
from engine.draws import Array, Draws
from engine.errors import InputError
from engine.forecast.history import Integers
from engine.rates import life_expectancy
from engine.summaries import FEMALE

_TRACE = 1e-9  # of a person in each cell, so that an age without people has a rate
_WIDEST_LOG_FACTOR = 12.0
_TOLERANCE = 1e-3  # of the migration that is asked for
_MOST_NET_RATE = 0.5  # a year; assumed, as beyond any place's record


class Courses(NamedTuple):
    """Of some areas together, by step. Where they are what is wanted, NaN leaves the principal's rates alone."""

    fertility: Array  # total fertility
    life_expectancy: Array  # at birth, of both sexes
    migration: Array  # net, in people


class Expected(NamedTuple):
    projection: Projection
    courses: Courses
    people: Array  # by year and area
    replacement: Array  # by step: the total fertility at which each girl born has one daughter


def expected(projection: Projection, areas: Integers, wanted: Courses | None = None, closed: bool = False) -> Expected:
    """The expected course, on which `areas` together meet what is `wanted`. All of them get the same factor.

    `closed` areas have no migrants at all in the years for which a net migration is wanted.
    """
    steps, people = projection.end - projection.start, projection.inputs.population[None].astype(float)
    goals = np.full((3, steps), np.nan) if wanted is None else np.array(wanted)
    births, deaths, migrants, movers = np.ones((4, 1, steps, people.shape[1]))
    own = Factors(local_fertility=births, local_mortality=deaths, local_people=migrants, turnover=movers)
    met, totals, replacement = np.empty((3, steps)), [people[0].sum(axis=(1, 2, 3))], np.empty(steps)
    (*events, exchange), boys = ORDERS[projection.order], projection.boys
    for step, (fertility, life, migration) in enumerate(goals.T):
        year = Year(projection, projection.factors * own, Draws("expected"), people, projection.start + step)
        exposed = aged(people[0, areas]) + _TRACE
        exposed[..., 0] = exposed[..., 1]  # the year's newborns are yet to come
        women = exposed[:, :, FEMALE : FEMALE + 1]
        by_age, risks = _pooled(year.chance_of_birth(), areas, women), _pooled(year.risk_of_death(), areas, exposed)
        if not np.isnan(fertility):
            births[0, step, areas] = _factor(partial(_tfr, by_age), fertility, "fertility", year)
        if not np.isnan(life):
            deaths[0, step, areas] = _factor(partial(_life, risks, boys), life, "life_expectancy", year)
        year.factors = projection.factors * own
        by_age, risks = _pooled(year.chance_of_birth(), areas, women), _pooled(year.risk_of_death(), areas, exposed)
        for event in events:
            event(year)
        if not np.isnan(migration):
            migrants[0, step, areas] = _on_people(year, areas, migration, closed)
            movers[0, step, areas] = not (closed and projection.inputs.exchange)
            year.factors = projection.factors * own
        exchange(year)
        met[:, step] = _tfr(by_age), _life(risks, boys), year.net_migration[0, areas].sum()
        if abs(met[2, step] - migration) > 0.5 + _TOLERANCE * abs(migration):
            raise _out_of_reach("migration", migration, year)
        daughters = (1.0 - boys) * (np.cumprod(1.0 - risks[FEMALE]) * by_age[0]).sum()
        replacement[step] = met[0, step] / max(daughters, _TRACE)
        totals.append(people[0].sum(axis=(1, 2, 3)))
    changed = Factors(**{name: values for name, values in vars(own).items() if (values != 1).any()})
    varied = replace(projection, factors=projection.factors * changed)
    return Expected(varied, Courses(*met), np.array(totals), replacement)


def _pooled(rates: Array, areas: Integers, people: Array) -> Array:
    """The areas' rates as one schedule by sex and age."""
    own = rates[0] if rates.shape[1] == 1 else rates[0, areas]
    return (own * people).sum(axis=(0, 1)) / people.sum(axis=(0, 1))


def _tfr(rates: Array, factor: float = 1.0) -> float:
    return float(np.minimum(rates * factor, 1.0).sum())


def _life(risks: Array, boys: float, factor: float = 1.0) -> float:
    each = life_expectancy(np.minimum(risks * factor, 1.0), at_year_end=True)
    return float(each @ by_sex(np.array(boys)))


def _factor(measure: Callable[[float], float], wanted: float, name: str, year: Year) -> float:
    if abs(measure(0.0) - wanted) < 1e-9:
        return 0.0
    try:
        log = brentq(lambda log: measure(np.exp(log)) - wanted, -_WIDEST_LOG_FACTOR, _WIDEST_LOG_FACTOR)
    except ValueError:
        raise _out_of_reach(name, wanted, year) from None
    return float(np.exp(log))


def _on_people(year: Year, areas: Integers, wanted: float, closed: bool) -> Array:
    """What the principal's migration lacks is shared among the areas by their people."""
    sizes = year.people[0, areas].sum(axis=(1, 2, 3)) + _TRACE
    rates = np.broadcast_to(year.net_rate()[0], year.people.shape[1])[areas]
    usual = year.net_migration[0, areas].sum(axis=1) + rates * sizes
    if abs(wanted) > _MOST_NET_RATE * sizes.sum():
        raise _out_of_reach("migration", wanted, year, f", with {sizes.sum():,.0f} people there")
    lacking = -usual / sizes if closed else (wanted - usual.sum()) / sizes.sum()
    return 1.0 + lacking / (1.0 + rates)


def _out_of_reach(name: str, wanted: float, year: Year, why: str = "") -> InputError:
    what = {
        "fertility": f"A total fertility of {wanted:.2f}",
        "life_expectancy": f"A life expectancy of {wanted:.1f}",
        "migration": f"A net migration of {wanted:,.0f}",
    }[name]
    fix = "Assume a value nearer to the principal forecast's, or end the forecast earlier."
    return InputError(f"{what} is out of reach in {year.year}{why}. {fix}", f"scenario.{name}")
