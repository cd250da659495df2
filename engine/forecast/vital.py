"""Levels of fertility and mortality, as multiples of the reference's: the whole's, and each area's shrunk to it."""

from typing import NamedTuple

import numpy as np

from engine.areas.estimation import aged
from engine.draws import Array
from engine.forecast.history import TOP_AGE, Events, History, Integers, Reference, recency
from engine.summaries import FEMALE

_OLD = 75  # from this age a cohort's loss is mostly death
_WHOLE_HALF_LIFE, _AREA_HALF_LIFE = 1.5, 5.0  # years; small numbers need a longer memory
_FERTILITY_SPREAD, _MORTALITY_SPREAD = 0.15, 0.10  # how far areas truly differ, before the counts are seen
_OLD_MIGRATION = 0.12  # what moves and miscounts add to or take from the old cohorts' deaths, in an area of 25,000


class Levels(NamedTuple):
    whole: float
    areas: Array  # over the whole's

    @property
    def each(self) -> Array:
        return self.whole * self.areas


def fertility_from_infants(history: History, people: Array, reference: Reference) -> Levels:
    """Infants over those that the reference would give each area's women. `people` is by date, area, sex and age."""
    expected = np.empty(people.shape[:2])
    for date, year in enumerate(history.years):
        fertility, mortality = reference.rates(year - 1)
        expected[date] = people[date, :, FEMALE] @ fertility * (1.0 - mortality[:, 0].mean())
    infants = people[..., 0].sum(axis=2)
    return _levels(infants, expected, history.launch - history.years, history.parents, _FERTILITY_SPREAD, 1.0)


def mortality_from_cohorts(history: History, people: Array, reference: Reference) -> Levels:
    """The old cohorts' losses over the reference's. They hold migration too, so they are believed only in part."""
    if len(history.years) < 2 or history.ages[-1] < _OLD:
        return Levels(1.0, np.ones(len(history.areas)))
    lost, expected = np.zeros((2, len(history.years) - 1, len(history.areas)))
    for date, (year, later) in enumerate(zip(history.years[:-1], history.years[1:], strict=True)):
        youngest = max(_OLD - (later - year), 50)
        alive = np.ones((2, TOP_AGE + 1))
        for step in range(later - year):
            reached = np.minimum(np.arange(TOP_AGE + 1) + step + 1, TOP_AGE)
            alive *= 1.0 - reference.rates(year + step)[1][:, reached]
        cohorts = people[date, ..., youngest:]
        survivors = people[date + 1, ..., int(min(youngest + later - year, TOP_AGE)) :].sum(axis=(1, 2))
        counted = (history.totals[date : date + 2] > 0).all(axis=0)
        expected[date] = counted * (cohorts * (1.0 - alive[:, youngest:])).sum(axis=(1, 2))
        # On the scale of the hazard, which a level multiplies.
        at_risk = cohorts.sum(axis=(1, 2)) + 1.0
        hazards = np.log((survivors + 1.0) / at_risk) / np.log1p(-np.maximum(expected[date], 1e-9) / at_risk)
        lost[date] = expected[date] * np.clip(hazards, 0.0, 3.0)
    weights = (recency(history.years, _AREA_HALF_LIFE) / np.diff(history.years))[:, None]
    lost, expected = (weights * lost).sum(axis=0), (weights * expected).sum(axis=0) + 1e-9
    sizes = history.totals[-1]

    def believed(ratio: Array, deaths: Array, size: Array, spread: float) -> Array:
        doubt = 1.0 / deaths + _OLD_MIGRATION**2 * (size / 25_000) ** -0.3
        return 1.0 + (ratio - 1.0) * spread**2 / (spread**2 + doubt)

    ratio = np.maximum(lost.sum() / expected.sum(), 0.1)
    whole = believed(ratio, expected.sum(), sizes.sum(), _MORTALITY_SPREAD * (1.5 if reference.real else 4.0))
    areas = believed(lost / expected / ratio, expected, sizes, _MORTALITY_SPREAD)
    return Levels(float(whole), areas / np.average(areas, weights=expected))


def from_events(
    events: Events | None, births: bool, history: History, people: Array, reference: Reference, otherwise: Levels
) -> Levels:
    """Recorded births or deaths over those expected. Areas without a record keep the levels of `otherwise`."""
    if events is None:
        return otherwise
    expected = np.empty((len(events.years), len(history.areas)))
    for row, year in enumerate(events.years):
        shares = np.array([np.interp(year, history.years, unit) for unit in np.eye(len(history.years))])
        at_risk, (fertility, mortality) = aged(np.tensordot(shares, people, 1)), reference.rates(year)
        newborns = at_risk[:, FEMALE] @ fertility
        deaths = (at_risk * mortality).sum(axis=(1, 2)) + newborns * mortality[:, 0].mean()
        expected[row] = newborns if births else deaths
    of_whole = events.counts.shape[1] < len(history.areas)
    if of_whole:
        expected = expected @ otherwise.areas[:, None]
    given = np.isfinite(events.counts)
    ago = events.years[given.any(axis=1)].max() - events.years
    parents = np.zeros(1, np.int64) if of_whole else history.parents
    spread = _FERTILITY_SPREAD if births else _MORTALITY_SPREAD
    levels = _levels(np.nan_to_num(events.counts), expected * given, np.abs(ago), parents, spread, otherwise.whole)
    if of_whole:
        return Levels(levels.whole, otherwise.areas)
    each = np.where(given.any(axis=0), levels.each, otherwise.each)
    whole = float(np.average(each, weights=expected[-1] + 1e-9))
    return Levels(whole, each / whole)


def _levels(seen: Array, expected: Array, ago: Integers, parents: Integers, spread: float, prior: float) -> Levels:
    """Gamma-Poisson shrinkage of events by date and area: the area to its region, and that to the whole."""
    strength = spread**-2  # the prior is worth this many events
    recent = 0.5 ** (ago / _WHOLE_HALF_LIFE)
    whole = (recent @ seen.sum(axis=1) + prior * strength / 4) / (recent @ expected.sum(axis=1) + strength / 4)
    expected = expected * ((seen.sum(axis=1) + 1.0) / (expected.sum(axis=1) + 1.0))[:, None]
    weights = 0.5 ** (ago / _AREA_HALF_LIFE)
    seen, expected = weights @ seen, weights @ expected
    regions = ((np.bincount(parents, seen) + strength) / (np.bincount(parents, expected) + strength))[parents]
    areas = (seen + regions * strength) / (expected + strength)
    return Levels(float(whole), areas / np.average(areas, weights=expected + 1e-9))
