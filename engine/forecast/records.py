"""Recorded births or deaths beside those expected, and the levels that they give together with the counts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from engine.areas.events import aged
from engine.draws import Array
from engine.forecast.history import TOP_AGE, Events, Integers, recency
from engine.forecast.levels import Evidence, Levels, Variation, area_levels, whole_level
from engine.forecast.parameters import DEFAULTS, Parameters
from engine.forecast.prepared import PreparedCounts

# Events by area, sex and age, from the people at risk, fertility and mortality.
Expected = Callable[[Array, Array, Array], Array]


class Records(NamedTuple):
    years: Integers
    seen: Array  # year, area or the whole alone; NaN where not given
    expected: Array  # year, area
    error: float = 0.0  # the standard error of their level, where they may be of other people than the counts

    def evidence(self, noise: Array) -> Evidence:
        given, years = np.isfinite(self.seen), self.years.astype(float)
        return Evidence(years, np.nan_to_num(self.seen), self.expected * given, np.zeros(len(years)), noise)


def on_last_base(counts: PreparedCounts, p: Parameters) -> PreparedCounts:
    """With the people before a break corrected as its cohorts were. Else a census would pass for a change in rates."""
    years, breaks, people = counts.history.years, counts.breaks, counts.people
    broken = (breaks.of_area | breaks.of_all[:, None]) & (np.diff(years) <= p.rebasing_max_gap)[:, None]
    people = people.copy() if broken.any() else people
    for date in np.flatnonzero(broken.any(axis=1)):
        due, found = people[date, broken[date]], people[date + 1, broken[date]]
        for year in range(years[date], years[date + 1]):
            due = aged(due) * (1.0 - counts.reference.rates(year)[1])
        found[..., : years[date + 1] - years[date]] = 0.0
        due, found = (gaussian_filter1d(each, p.rebasing_bandwidth) + 1.0 for each in (due, found))
        people[: date + 1, broken[date]] *= found / due
    return counts._replace(people=people)


def expected_events(counts: PreparedCounts, year: int, expect: Expected, p: Parameters = DEFAULTS) -> Array:
    dates, rates, old = counts.history.years, counts.reference.rates, p.survival_age
    if year >= dates[0]:
        shares = np.array([np.interp(year, dates, unit) for unit in np.eye(len(dates))])
        return expect(aged(np.tensordot(shares[shares > 0], counts.people[shares > 0], 1)), *rates(year))
    at_risk = counts.people[0] / (1.0 - np.minimum(rates(dates[0] - 1)[1], 0.5))
    for earlier in range(dates[0] - 2, year - 1, -1):  # reverse survival; for the old it would multiply their miscounts
        at_risk[..., :old] = at_risk[..., 1 : old + 1] / (1.0 - np.minimum(rates(earlier)[1][:, :old], 0.5))
    return expect(at_risk, *rates(year))


def usable(events: Events | None, counts: PreparedCounts, p: Parameters) -> Events | None:
    """Those of the years for which the people at risk can be told."""
    dates = counts.history.years
    return events and events.in_years((events.years >= dates[0] - p.backdated_years) & (events.years < dates[-1]))


def records_of(
    events: Events, counts: PreparedCounts, expect: Expected, pattern: Array | None, p: Parameters
) -> Records:
    shape = 1.0 if pattern is None else pattern
    expected = [(expected_events(counts, year, expect, p) * shape).sum(axis=(1, 2)) for year in events.years]
    return Records(events.years, events.counts, np.array(expected))


def national_records(
    events: Events | None, level: float, counts: PreparedCounts, expect: Expected, p: Parameters
) -> Records | None:
    """The UN's figures, where the whole is its nation. `level` is what the counts themselves suggest.

    The figures are scaled to the people covered. If they are still far from that level, they give way to it.
    """
    events, covered = usable(events, counts, p), counts.history.totals[-1].sum() / counts.reference.people[-1].sum()
    if events is None or not p.nation_share < covered < 1.0 / p.nation_share:
        return None
    records = records_of(events, counts, expect, None, p)
    gap = np.log((level * records.expected[-1].sum() + 1.0) / (covered * records.seen[-1, 0] + 1.0))
    seen = covered * records.seen * np.exp(-gap * np.expm1(-((gap / p.coverage_tolerance) ** 2)))
    return records._replace(seen=seen, error=min(abs(gap), p.coverage_tolerance) / 2)


def levels_from(
    counted: Evidence,
    records: Records | None,
    expect: Expected,
    variation: Variation,
    counts: PreparedCounts,
    p: Parameters,
    noise: Callable[[Array], Array] = np.zeros_like,
) -> tuple[Levels, Array]:
    """Also each area's bias in what was `counted`, as a share. `noise` is a further variance of a year's records."""
    history, reference = counts.history, counts.reference
    years, areas = reference.fertility.years.astype(float), len(history.areas)
    launch = max(int(np.searchsorted(years, history.launch, side="right")) - 1, 0)
    of_areas, of_whole = counted, counted.summed(np.ones((areas, 1)))
    if records is not None:
        given, variance = np.isfinite(records.seen), noise(records.years.astype(float))
        if given.shape[1] == areas:
            of_areas = Evidence.joined([counted, records.evidence(variance)])
        if not given.all() and given.shape[1] > 1:  # in the whole's sum, the counts stand in for missing records
            others = levels_from(counted, None, expect, variation, counts, p)[0].schedule(reference.fertility)
            guessed = records.expected * [others.levels_at(year) for year in records.years]
            records = records._replace(seen=np.where(given, records.seen, guessed))
        sums = records._replace(seen=records.seen.sum(axis=1)[:, None], expected=records.expected.sum(axis=1)[:, None])
        of_whole = Evidence.joined([of_whole, sums.evidence(variance)])
    whole = whole_level(of_whole, variation, reference.real, years, launch, p)
    whole = whole._replace(error=np.hypot(whole.error, records.error if records else 0.0))
    if areas == 1:
        errors = np.append(0.0, whole.error)
        return Levels(whole.levels[:, 0], np.ones((len(years), 1)), launch, errors), whole.bias / whole.levels[launch]

    ratios = ((of_whole.seen + 1.0) / (of_whole.expected + 1.0))[: len(of_areas.years)]
    of_areas = of_areas._replace(expected=of_areas.expected * ratios)
    relative = area_levels(of_areas, variation, history.parents, years, launch, p)
    weights = expected_events(counts, history.launch, expect, p).sum(axis=(1, 2)) + 1e-9
    levels = relative.levels / np.average(relative.levels, axis=1, weights=weights)[:, None]
    bias = whole.bias / whole.levels[launch] + relative.bias / levels[launch]
    return Levels(whole.levels[:, 0], levels, launch, np.append(relative.error, whole.error)), bias


def age_pattern(events: Events | None, counts: PreparedCounts, expect: Expected, p: Parameters) -> Array | None:
    """By area (or for all), sex and age: what turns the reference's ages into the recorded ones, at the same level.

    The whole's ratios are shrunk to 1, and an area's to the whole's, by a gamma-Poisson model.
    """
    if events is None or events.by_age is None or events.ages is None:
        return None
    ages = np.arange(TOP_AGE + 1)
    # Whoever ends the year at an age spent half of it a year younger.
    bands = np.eye(len(events.ages))[np.searchsorted(events.ages, [ages, np.maximum(ages - 1, 0)], "right") - 1]
    bands, sexes = bands.mean(axis=0), events.by_age.shape[2]
    weights = recency(np.append(events.years, events.years[-1] + 1), p.pattern_half_life)
    seen, expected = np.zeros((2, 1, 1, 1))
    for year, weight, by_age in zip(events.years, weights / weights.max(), events.by_age, strict=True):
        cells, given = expected_events(counts, year, expect, p), np.isfinite(by_age).any(axis=(1, 2), keepdims=True)
        cells = cells if len(by_age) == len(cells) else cells.sum(axis=0, keepdims=True)
        seen, expected = seen + weight * np.nan_to_num(by_age), expected + weight * given * cells
    if sexes != expected.shape[1]:
        seen, expected = seen.sum(axis=1, keepdims=True), expected.sum(axis=1, keepdims=True)
    whole = _raked(seen.sum(axis=0, keepdims=True), expected.sum(axis=0, keepdims=True), bands, p)
    return whole if len(seen) == 1 else whole * _raked(seen, expected * whole, bands, p)


def _raked(seen: Array, expected: Array, bands: Array, p: Parameters) -> Array:
    """Ratios by single age that run straight between the bands' middles, and give the bands their shrunk ratios."""
    ages, strength = np.arange(len(bands)), p.pattern_sd**-2
    expected = expected * seen.sum(axis=(1, 2), keepdims=True) / (expected.sum(axis=(1, 2), keepdims=True) + 1e-9)
    weights = bands * expected.sum(axis=(0, 1))[:, None]
    if not (used := weights.sum(axis=0) > 0).any():
        return np.ones(expected.shape)
    bands, seen, middles = bands[:, used], seen[..., used], ages @ weights[:, used] / weights[:, used].sum(axis=0)
    spread = np.array([np.interp(ages, middles, unit) for unit in np.eye(len(middles))])
    wanted, ratios = (seen + strength) / (expected @ bands + strength), np.ones(expected.shape)
    for _ in range(p.pattern_passes):
        reached = ((expected * ratios) @ bands + 1e-9) / (expected @ bands + 1e-9)
        ratios *= np.exp(np.log(wanted / reached) @ spread)
    return ratios
