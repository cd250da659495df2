"""What recorded moves add to the counts: turnover, net rates by age, and corrections that are no growth."""

from typing import NamedTuple

import numpy as np

from engine.draws import Array
from engine.forecast.ages import in_bands
from engine.forecast.history import TOP_AGE, Events, Integers, ObservedCounts
from engine.forecast.parameters import Parameters


class _Rates(NamedTuple):
    ages: Integers
    rates: Array  # area, sex, band: a year's movers per resident of the band
    years: Array  # area, 1, 1: those behind them, the earlier counting less

    def mean(self, values: Array, people: Array) -> Array:
        """Of `values` over the people of each band."""
        sums, weights = (in_bands(each, self.ages) for each in (values * people, people))
        axis = () if self.rates.shape[1] == 2 else 1
        return sums.sum(axis=axis, keepdims=True) / (weights.sum(axis=axis, keepdims=True) + 1e-9)

    def by_age(self, values: Array) -> Array:
        return np.repeat(values, np.diff(self.ages, append=TOP_AGE + 1), axis=-1)


def _rates(events: Events | None, history: ObservedCounts, people: Array, p: Parameters) -> list[_Rates]:
    """Of all ages together, and then by age where that is given. Moves of the whole say nothing of its areas'."""
    if events is None or events.counts.shape[1] != len(history.areas):
        return []
    weights = 0.5 ** ((history.launch - 1 - events.years) / p.migration_half_life)
    weights *= [history.base_years is None or year in history.base_years for year in events.years.tolist()]
    between = np.array([np.interp(events.years + 0.5, history.years, unit) for unit in np.eye(len(people))]).T
    given, found = [(np.zeros(1, np.int64), events.counts[..., None, None])], []
    if events.ages is not None and events.by_age is not None:
        given.append((events.ages, events.by_age))
    for ages, moves in given:
        residents = in_bands(people if moves.shape[2] == 2 else people.sum(axis=2, keepdims=True), ages)
        known = weights[:, None, None, None] * np.isfinite(moves[..., :1, :1])
        exposure = (known * np.tensordot(between, residents, 1)).sum(axis=0) + p.exposure_offset
        found.append(_Rates(ages, (known * np.nan_to_num(moves)).sum(axis=0) / exposure, known.sum(axis=0)))
    return found


def with_recorded_ages(net: Array, years: float, history: ObservedCounts, people: Array, p: Parameters) -> Array:
    """Net rates that rest on `years` of cohort changes, moved toward those recorded by age."""
    for recorded in _rates(history.migration, history, people, p)[1:]:
        noise = p.prior_person_years / people[-1].sum(axis=(1, 2), keepdims=True)
        weight = recorded.years / (recorded.years + years + noise)
        net = net + recorded.by_age(weight * (recorded.rates - recorded.mean(net, people[-1])))
    return net


def recorded_turnover(usual: Array, net: Array, history: ObservedCounts, people: Array, p: Parameters) -> Array:
    """The `usual` turnover by area, sex and age, scaled so that gross flows are about those recorded."""
    turnover, flows = usual, (_rates(events, history, people, p) for events in (history.arrivals, history.departures))
    for arrivals, departures in zip(*flows, strict=False):
        if np.array_equal(arrivals.ages, departures.ages) and arrivals.rates.shape == departures.rates.shape:
            gross, one_way = (arrivals.rates + departures.rates) / 2, arrivals.mean(np.abs(net) / 2, people[-1])
            wanted = np.sqrt(np.maximum(gross**2 - one_way**2, (gross / 2) ** 2))
            years = np.minimum(arrivals.years, departures.years)
            scale = wanted / (arrivals.mean(turnover, people[-1]) + 1e-9)
            turnover = turnover * arrivals.by_age(1.0 + (scale - 1.0) * years / (years + p.stationary_prior_years))
    return np.minimum(turnover, p.max_probability / 2)


def corrections(history: ObservedCounts, p: Parameters) -> Array:
    """By interval and area, the log of a step that recorded births, deaths and migration leave unexplained.

    What they leave in most years is migration that the records lack, and so is what they leave between two censuses.
    """
    gaps, totals = np.diff(history.years)[:, None], history.totals
    left = np.log((totals[1:] + 1.0) / np.maximum(totals[:-1] + recorded_change(history, history.years) + 1.0, 1.0))
    left[(totals[1:] == 0) | (totals[:-1] == 0) | (gaps > p.rebasing_max_gap)] = np.nan
    steps, enough = np.zeros(left.shape), np.isfinite(left).sum(axis=0) > 2
    if enough.any():
        unusual = left[:, enough] - gaps * np.nanmedian(left[:, enough] / gaps, axis=0)
        noise = p.break_threshold * p.mad_to_sd * np.nanmedian(np.abs(unusual), axis=0)
        steps[:, enough] = np.where(np.abs(unusual) > np.maximum(noise, p.rebasing_min_step), unusual, 0.0)
    return steps


def recorded_change(history: ObservedCounts, dates: Integers) -> Array:
    """Births less deaths plus net migration between the dates, by area. NaN where any year's are not recorded."""
    years = np.arange(dates[0], dates[-1])
    change = np.zeros((len(years), len(history.areas)))
    for sign, events in ((1, history.births), (-1, history.deaths), (1, history.migration)):
        change += sign * events.counts_in(years) if events and events.counts.shape[1] == len(history.areas) else np.nan
    return np.add.reduceat(change, dates[:-1] - dates[0], axis=0)
