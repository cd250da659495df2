"""Each area's fertility, as a multiple of the reference's."""

import numpy as np

from engine.draws import Array
from engine.forecast.history import TOP_AGE, Reference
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


def estimate_fertility(counts: PreparedCounts, p: Parameters) -> tuple[Levels, Array]:
    """The levels, from the births recorded and the children counted; and net migration per newborn, their gap."""
    births, counts = usable(counts.history.births, counts, p), on_last_base(counts, p)
    pattern = age_pattern(births, counts, expected_births, p)
    children = children_counted(counts, pattern, p)
    records: Records | None
    if births:
        records = records_of(births, counts, expected_births, pattern, p)
    else:
        level = (children.seen[-1].sum() + 1.0) / (children.expected[-1].sum() + 1.0)
        records = national_records(counts.reference.births, level, counts, expected_births, p)
    variation = fertility_variation(counts.history.totals[-1], p)
    levels, gained = levels_from(children, records, expected_births, variation, counts, p)
    levels = levels._replace(of_whole=with_momentum(levels, counts.reference, p), pattern=pattern)
    return levels, np.clip(gained, -p.max_infant_migration, p.max_infant_migration)


def fertility_variation(sizes: Array, p: Parameters) -> Variation:
    scale = smallness(np.append(sizes, sizes.sum()), p) ** p.fertility_size_power
    bias = p.child_migration_sd * scale
    return Variation(p.fertility_sd, p.fertility_passing_sd, p.fertility_passing_years, p.fertility_shock, scale, bias)


def expected_births(at_risk: Array, fertility: Array, _: Array) -> Array:
    return at_risk[:, FEMALE, None] * fertility


def children_counted(counts: PreparedCounts, pattern: Array | None, p: Parameters) -> Evidence:
    """Each year's children at the first count that saw them, against the surviving births of the women counted then.

    The older they are, the more of them have moved. The last row is that of the launch's infants.
    """
    history, rows = counts.history, []
    for date, gap in enumerate(np.diff(history.years, prepend=history.years[0] - p.backdated_years)):
        year, people, counted = history.years[date], counts.people[date], history.totals[date] > 0
        width = np.append(history.ages_in(year), TOP_AGE)[1]
        for age in reversed(range(min(gap, p.backdated_years))):
            fertility, mortality = counts.reference.rates(year - 1 - age)
            rates = (fertility * (1.0 if pattern is None else pattern[:, 0]))[..., : TOP_AGE + 1 - age]
            alive = np.prod(1.0 - mortality[:, : age + 1], axis=1).mean()
            seen, expected = people[..., age].sum(axis=1), (people[:, FEMALE, age:] * rates).sum(axis=1) * alive
            loading = 1.0 + age * p.child_bias_slope
            noise = (p.infant_noise**2 + p.band_noise**2 * (width - 1)) * loading**2
            rows.append((year - 1.0 - age, seen * counted, expected * counted, loading, noise))
    return Evidence(*map(np.array, zip(*rows, strict=True)))


def with_momentum(levels: Levels, reference: Reference, p: Parameters) -> Array:
    """The whole's levels, so that its total fertility goes on as in the last years at first, and bends gradually."""
    years = reference.fertility.years
    first = max(levels.launch, int(np.searchsorted(years, reference.births.years[-1] + 1)) if reference.births else 0)
    total = levels.of_whole * reference.fertility.values.sum(axis=(1, 2, 3, 4)) + 1e-9
    return levels.of_whole * momentum(total, first, p)


def momentum(total: Array, first: int, p: Parameters) -> Array:
    """Factors on total fertility by year, from the `first` that was not observed."""
    if not p.momentum_years < first < len(total):
        return np.ones(len(total))
    changes, ahead = np.diff(np.log(total)), np.arange(len(total) - first)
    slope = np.clip(changes[first - 1 - p.momentum_years : first - 1].mean(), -p.max_momentum, p.max_momentum)
    bend = (p.fertility_momentum * slope - changes[first - 1]) * (p.fertility_momentum**ahead).cumsum()
    return np.exp(np.pad(bend * np.exp(-p.fertility_convergence * ahead), (first, 0)))
