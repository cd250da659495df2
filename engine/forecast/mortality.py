"""Each area's mortality, as a multiple of the reference's."""

import functools

import numpy as np

from engine.draws import Array
from engine.forecast.history import TOP_AGE, Integers, Mask
from engine.forecast.levels import Evidence, Levels, Variation
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import smallness
from engine.forecast.prepared import PreparedCounts
from engine.forecast.records import (
    Records,
    age_pattern,
    levels_from,
    national_records,
    on_last_base,
    records_of,
    usable,
)
from engine.summaries import FEMALE


def estimate_mortality(counts: PreparedCounts, p: Parameters) -> Levels:
    """From the deaths recorded, and from the survival of the old."""
    deaths, old, counts = usable(counts.history.deaths, counts, p), old_lost(counts, p), on_last_base(counts, p)
    usual = deaths and (deaths.in_years(~in_pandemic(deaths.years, p)) or deaths)
    pattern = age_pattern(usual, counts, expected_deaths, p)
    records: Records | None
    if deaths:
        records = records_of(deaths, counts, expected_deaths, pattern, p)
    else:
        records = national_records(counts.reference.deaths, 1.0, counts, expected_deaths, p)
    variation = mortality_variation(counts.history.totals[-1], p)
    noise = functools.partial(pandemic_noise, counts=counts, p=p)
    levels, _ = levels_from(old, records, expected_deaths, variation, counts, p, noise)
    return levels._replace(pattern=pattern)


def mortality_variation(sizes: Array, p: Parameters) -> Variation:
    small = smallness(np.append(sizes, sizes.sum()), p)
    scale, bias = small**p.mortality_size_power, p.old_migration_sd * small**p.old_migration_power
    return Variation(p.mortality_sd, p.mortality_passing_sd, p.mortality_passing_years, p.mortality_shock, scale, bias)


def expected_deaths(at_risk: Array, fertility: Array, mortality: Array) -> Array:
    deaths = at_risk * mortality
    deaths[..., 0] = (at_risk[:, FEMALE] @ fertility)[:, None] / 2 * mortality[:, 0]
    return deaths


def in_pandemic(years: Array | Integers, p: Parameters) -> Mask:
    return (years >= p.pandemic_years[0]) & (years < p.pandemic_years[1])


def pandemic_noise(years: Array | Integers, counts: PreparedCounts, p: Parameters) -> Array:
    """The UN's years hold their nation's excess deaths, and a model's hold none."""
    return in_pandemic(years, p) * (p.pandemic_sd * (1.0 if counts.reference.real else p.model_level_ratio)) ** 2


def old_lost(counts: PreparedCounts, p: Parameters) -> Evidence:
    """What the old cohorts lost between two counts, against the reference's deaths. It holds their migration too.

    A model's ages at death may be far off, so there the whole's ratio is taken over nearly all of them.
    """
    old = _lost(counts, p.survival_age, p)
    if counts.reference.real:
        return old
    most, whole = _lost(counts, p.model_survival_age, p), np.ones((len(counts.history.areas), 1))
    factors = (most.summed(whole).departures + 1.0) / np.maximum(old.summed(whole).departures + 1.0, p.min_level)
    return old._replace(seen=old.seen * factors)


def _lost(counts: PreparedCounts, age: int, p: Parameters) -> Evidence:
    history, reference, people, known = counts.history, counts.reference, counts.people, counts.known
    lost, expected = np.zeros((2, *known.shape))
    noise, gaps = np.zeros(len(known)), np.diff(history.years)
    for date, gap in enumerate(gaps):
        bands = [history.ages_in(year) for year in history.years[date : date + 2]]
        if min(ages[-1] for ages in bands) < age or counts.breaks.of_all[date]:
            continue
        youngest, alive = max(age - gap, p.min_survival_age), np.ones((2, TOP_AGE + 1))
        for step in range(gap):
            reached = np.minimum(np.arange(TOP_AGE + 1) + step + 1, TOP_AGE)
            alive *= 1.0 - reference.rates(history.years[date] + step)[1][:, reached]
        cohorts = people[date, ..., youngest:]
        survivors = people[date + 1, ..., int(min(youngest + gap, TOP_AGE)) :].sum(axis=(1, 2))
        expected[date] = known[date] * (cohorts * (1.0 - alive[:, youngest:])).sum(axis=(1, 2))
        # On the scale of the hazard, which a level multiplies.
        at_risk = cohorts.sum(axis=(1, 2)) + 1.0
        hazards = np.log((survivors + 1.0) / at_risk) / np.log1p(-np.maximum(expected[date], 1e-9) / at_risk)
        lost[date] = expected[date] * np.clip(hazards, 0.0, p.max_hazard_ratio)
        is_split = youngest not in bands[0]
        noise[date] = (p.survival_noise**2 + is_split * p.split_survival_noise**2) / gap**2
        noise[date] += pandemic_noise(history.years[date] + np.arange(gap), counts, p).sum() / gap**2
    return Evidence(history.years[:-1] + (gaps - 1) / 2, lost, expected, np.ones(len(gaps)), noise)
