"""The components of change and the two summary rates, for any set of areas: in the past, and in each run."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from engine.areas.events import aged
from engine.areas.inputs import Factors, Schedule
from engine.areas.projection import Projection, Year
from engine.areas.recorder import FLOWS
from engine.arrays import page_out
from engine.draws import Array, Draws
from engine.forecast.ages import in_blocks
from engine.forecast.fertility import estimate_fertility
from engine.forecast.history import Events, Integers, Mask, ObservedCounts, Reference
from engine.forecast.mortality import estimate_mortality
from engine.forecast.parameters import Parameters
from engine.forecast.prepared import PreparedCounts, prepare
from engine.forecast.records import expected_events, on_last_base
from engine.rates import life_expectancy
from engine.summaries import FEMALE, MALE

RATES = ("total_fertility", "life_expectancy")
COMPONENTS = (*FLOWS, *RATES)
_SECANT = 0.25  # in the log of the hazard, to either side: about as far as areas and runs differ
RECORDED_SHARE = 0.99  # of a sum's people, whose events must be recorded for the sum to be called so; assumed
_TRACE = 1e-9

Members = Any  # a matrix, dense or sparse, that is 1 where an area (row) belongs to a place (column)


def summed(values: Array, members: Members) -> Array:
    return (values.reshape(-1, values.shape[-1]) @ members).reshape(*values.shape[:-1], -1)


class VitalRates(NamedTuple):
    """Total fertility, and life expectancy at birth of both sexes. Areas are pooled by indirect standardisation."""

    values: Array  # rate, year, area
    weights: Array  # the same: the events that each area's people would have at the whole's rates
    disparity: Array  # by year: the years of life lost as the log of mortality rises by 1 (Keyfitz 1977)

    @classmethod
    def of(cls, people: Array, fertility: Array, risks: Array, boys: float) -> "VitalRates":
        """Of one year. `people` are by area, sex and age at its end, and are changed in place.

        The schedules are as `Schedule.at` gives them.
        """
        people += _TRACE
        people[..., 0] = people[..., 1]  # the year's newborns are yet to come
        women, sexes = people[:, FEMALE], np.zeros(2)
        sexes[[FEMALE, MALE]] = 1.0 - boys, boys
        fertility, risks = fertility[0, :, 0, 0], np.broadcast_to(risks[0, :, 0], (risks.shape[1], *people.shape[1:]))
        usual_births = (women * fertility).sum(axis=0) / women.sum(axis=0) + _TRACE
        usual_risks = np.einsum("asx,asx->sx", people, np.broadcast_to(risks, people.shape)) / people.sum(axis=0)
        lives = np.concatenate([life_expectancy(some, at_year_end=True) for some in in_blocks(risks)])
        values = [fertility.sum(axis=-1), lives @ sexes]
        weights = [women @ usual_births, people.reshape(len(people), -1) @ usual_risks.ravel() + _TRACE]
        longer, shorter = (
            life_expectancy(1.0 - (1.0 - usual_risks) ** np.exp(log), at_year_end=True) @ sexes
            for log in (-_SECANT, _SECANT)
        )
        by_area = np.array([np.broadcast_to(each, len(people)) for each in values])
        return cls(
            by_area[:, None], np.array(weights)[:, None], np.array([max((longer - shorter) / (2 * _SECANT), 1.0)])
        )

    @classmethod
    def in_year(cls, year: Year, at_risk: Array) -> "VitalRates":
        """On the expected course, under any scenario and plan."""
        return cls.of(at_risk.copy(), year.chance_of_birth(), year.risk_of_death(), year.projection.boys)

    @classmethod
    def joined(cls, years: Iterable["VitalRates"]) -> "VitalRates":
        values, weights, disparity = zip(*years, strict=True)
        return cls(np.concatenate(values, axis=1), np.concatenate(weights, axis=1), np.concatenate(disparity))

    def pooled(self, members: Members, factors: Array) -> Array:
        """By rate, year and place, under `factors` on each area's fertility and mortality, perhaps by run first."""
        weights, fertility, mortality = summed(self.weights, members), factors[..., 0, :, :], factors[..., 1, :, :]
        with np.errstate(divide="ignore", invalid="ignore"):  # no deaths, or nobody, give no figure
            children = summed(self.weights[0] * self.values[0] * fertility, members) / weights[0]
            levels = self.weights[1] * np.exp(-self.values[1] / (disparity := self.disparity[:, None]))
            life = -disparity * np.log(summed(levels * mortality, members) / weights[1])
        return np.stack([children, np.where(np.isfinite(life), life, np.nan)], axis=-3)


def expected_rates(projection: Projection, cells: Array) -> VitalRates:
    """`cells` are the expected course's people, by year, area, group, sex and age."""
    rates = []
    for people, number in zip(cells, range(projection.start, projection.end), strict=False):
        year = Year(projection, projection.factors, Draws("expected"), people[None], number)
        rates.append(VitalRates.in_year(year, aged(people[:, 0].astype(float))))
        page_out(cells)
    return VitalRates.joined(rates)


def rate_factors(paths: Factors, shape: tuple[int, int, int]) -> Array:
    """The runs' errors in fertility and mortality, by run, rate, step and area. `shape` lacks the rate."""
    pairs = (paths.fertility, paths.local_fertility), (paths.mortality, paths.local_mortality)
    return np.stack([np.broadcast_to(whole[..., None] * local, shape) for whole, local in pairs], axis=1)


class Past(NamedTuple):
    """Recorded events, and in their place those that the fitted rates give the people counted. NaN is not known."""

    years: Integers
    flows: Array  # flow, year, area
    recorded: Mask  # the same
    whole_recorded: Mask  # flow, year: where only the sum of the areas is
    sizes: Array  # by area
    fitted: VitalRates
    factors: Array  # rate, year, area: the births and deaths in `flows`, over those at the fitted rates

    def pooled(self, members: Members) -> tuple[Array, Mask]:
        """By component, year and place: the figures, and which of them rest on records."""
        values = np.concatenate([summed(self.flows, members), self.fitted.pooled(members, self.factors)])
        sizes = summed(self.sizes[None], members)
        recorded = summed(self.recorded * self.sizes, members) >= np.maximum(RECORDED_SHARE * sizes, _TRACE)
        recorded |= self.whole_recorded[..., None] & (sizes >= self.sizes.sum() - 0.5)
        return values, np.concatenate([recorded, recorded[: len(RATES)]])


def past_of(
    history: ObservedCounts,
    reference: Reference,
    p: Parameters,
    fitted: tuple[Schedule, Schedule] | None = None,
    years: Integers | None = None,
) -> Past:
    """Up to the history's last date. `fitted` are a forecast's fertility and mortality from there, if at hand."""
    counts = prepare(history, reference, p)
    if fitted is None:
        by_age = counts.with_own_ages(p)
        fertility, mortality = estimate_fertility(by_age, p)[0], estimate_mortality(by_age, p)
        fitted = fertility.schedule(reference.fertility), mortality.schedule(reference.mortality)
    history, dates = counts.history, counts.history.years
    records = history.births, history.deaths, history.migration
    if years is None:
        earliest = min([dates[0], *(events.years[0] for events in records if events)])
        years = np.arange(np.clip(earliest, dates[-1] - p.max_history_years, dates[-1] - p.backdated_years), dates[-1])

    at_risk = on_last_base(counts, p)  # as the rates were fitted
    rates, at_fitted = zip(*(_fitted_year(at_risk, *fitted, year, p) for year in years), strict=True)
    expected, sizes = np.stack(at_fitted, axis=1), history.totals[-1]
    births, deaths = (
        _with_records(own, events, years, own + _TRACE) for own, events in zip(expected, records, strict=False)
    )
    migration = _with_records(_change(counts, years) - births[0] + deaths[0], records[2], years, sizes)
    flows, recorded, whole_recorded = (np.array(each) for each in zip(births, deaths, migration, strict=True))
    factors = (flows[: len(RATES)] + _TRACE * ~recorded[: len(RATES)]) / (expected + _TRACE)
    return Past(years, flows, recorded, whole_recorded, sizes, VitalRates.joined(rates), factors)


def _fitted_year(
    counts: PreparedCounts, fertility: Schedule, mortality: Schedule, year: int, p: Parameters
) -> tuple[VitalRates, Array]:
    """Also each area's births and deaths at those rates."""
    if year < counts.history.years[0] - p.backdated_years:  # nobody is known to have been at risk
        unknown = np.full((len(RATES), 1, len(counts.history.areas)), np.nan)
        return VitalRates(unknown, unknown, np.full(1, np.nan)), unknown[:, 0]
    at_risk, chances, risks = (
        expected_events(counts, year, lambda people, *_: people),
        *(schedule.at(year) for schedule in (fertility, mortality)),
    )
    births = (at_risk[:, FEMALE] * chances[0, :, 0, 0]).sum(axis=-1)
    at_risk[..., 0] = births[:, None] / 2
    deaths = np.einsum("asx,asx->a", at_risk, np.broadcast_to(risks[0, :, 0], at_risk.shape))
    return VitalRates.of(at_risk, chances, risks, p.share_of_boys), np.array([births, deaths])


def _change(counts: PreparedCounts, years: Integers) -> Array:
    """By year and area, spread evenly between two counts. A break in the series is no change."""
    dates, totals = counts.history.years, counts.people.sum(axis=(2, 3))
    yearly = (totals[1:] / np.exp(counts.breaks.steps) - totals[:-1]) / np.diff(dates)[:, None]
    return np.vstack([np.full(totals[:1].shape, np.nan), yearly])[np.searchsorted(dates, years, side="right")]


def _with_records(estimated: Array, events: Events | None, years: Integers, weights: Array) -> tuple[Array, Mask, Mask]:
    """The figures, which of them are recorded, and the years in which only their sum is, which they then meet."""
    given = events.counts_in(years) if events else np.full((len(years), 1), np.nan)
    known = np.isfinite(given)
    if given.shape == estimated.shape:
        return np.where(known, given, estimated), known, np.zeros(len(years), bool)
    guess, weights = np.nan_to_num(estimated), np.nan_to_num(weights, nan=1.0)
    met = guess + (given - guess.sum(axis=1, keepdims=True)) * weights / weights.sum(axis=-1, keepdims=True)
    known &= np.isfinite(estimated).all(axis=1, keepdims=True)
    return np.where(known, met, estimated), np.zeros(estimated.shape, bool), known[:, 0]
