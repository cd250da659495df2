"""One launch from the past: what each method said, beside what happened. All methods are scored alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from engine.areas.bands import ALL_AGES, Band
from engine.areas.inputs import Factors
from engine.areas.projection import Projection, Year
from engine.areas.simulate import runs_at_once, years
from engine.draws import Array, Draws
from engine.forecast.ages import in_bands
from engine.forecast.history import Integers, Mask, ObservedCounts, Reference

QUANTILES = (0.025, 0.1, 0.5, 0.9, 0.975)
BOUNDS = {"low_95": 0.025, "low_80": 0.1, "high_80": 0.9, "high_95": 0.975}
_GROUPS = (ALL_AGES, Band(0, 14), Band(15, 64), Band(65), Band(0, 4))
AGE_GROUPS = ("all", *map(str, _GROUPS[1:]))
BAND_YEARS = 5
_GROUP_STARTS = sorted(set().union(*(group.cuts for group in _GROUPS)))
_OPEN_BAND_STARTS = (60, 85)  # at the earliest and the latest


class Launch(NamedTuple):
    """All that a method may know."""

    known: ObservedCounts
    reference: Reference
    years: Integers  # the later ones that have counts

    @classmethod
    def of(cls, history: ObservedCounts, year: int, end: int, reference: Reference) -> "Launch":
        return cls(history.until(year), reference, history.years[(history.years > year) & (history.years <= end)])

    @property
    def horizons(self) -> Integers:
        return self.years - self.known.launch

    @property
    def bands(self) -> Integers:
        """Where the five-year age groups begin, up to the counts' open group."""
        return np.arange(0, np.clip(self.known.ages[-1], *_OPEN_BAND_STARTS) + 1, BAND_YEARS)


class Prediction(NamedTuple):
    people: Array  # year, area, sex, age band; or without `ages`, totals by year and area
    ages: Integers | None = None
    runs: Iterable[Array] = ()  # like `people`. With them a method has bands, and their median is its forecast
    run_ages: Integers | None = None  # where the runs have wider age bands than `people`


Method = Callable[[Launch], Prediction | None]  # None where the counts don't allow it


class Scored(NamedTuple):
    points: Array  # year, place, age group
    cell_errors: Array  # year, place: absolute errors by sex and five-year age, over the true total
    quantiles: Array | None = None  # quantile, year, place, age group


class ScoredLaunch(NamedTuple):
    """Places are the areas, then the regions, then the whole. NaN marks what was not counted or can't be said."""

    years: Integers
    sizes: Array  # place, at the launch
    observed: Array  # year, place, age group
    scored: dict[str, Scored]


def backtest(history: ObservedCounts, launch: Launch, methods: Mapping[str, Method]) -> ScoredLaunch:
    """The `history` after the launch serves only as outcomes, which no method sees."""
    known = launch.known
    outcome = history.people[np.isin(history.years, launch.years)][:, history.counted_in(known.launch)]
    counted, bands = outcome.sum(axis=(2, 3)) > 0, [history.ages_in(year) for year in launch.years.tolist()]
    cuts = reduce(np.intersect1d, bands, launch.bands)
    by_sex = np.array([history.has_sexes(known.launch) and history.has_sexes(year) for year in launch.years])

    def groups(people: Array, ages: Integers | None) -> Array:
        if ages is None:
            people, ages = people[..., None, None], np.zeros(1, int)
        return _by_place(people.sum(axis=-2) @ _members(ages), counted, known)

    def cell_errors(people: Array, ages: Integers) -> Array:
        said, truth = (
            _by_place(in_bands(cells, np.searchsorted(starts, cuts)), counted, known)
            for cells, starts in ((people, ages), (outcome, history.ages))
        )
        errors = np.abs(said.sum(axis=2) - truth.sum(axis=2)).sum(axis=-1)
        return np.where(by_sex[:, None], np.abs(said - truth).sum(axis=(2, 3)), errors) / truth.sum(axis=(2, 3))

    def score(method: Method) -> Scored:
        people, ages, runs, run_ages = method(launch) or Prediction(np.full(counted.shape, np.nan))
        points = groups(people, ages)
        errors = np.full(points.shape[:2], np.nan) if ages is None else cell_errors(people, ages)
        run_ages = ages if run_ages is None else run_ages
        if not (drawn := [groups(run, run_ages).astype(np.float32) for run in runs]):
            return Scored(points, errors)
        quantiles = np.quantile(drawn, QUANTILES, axis=0, overwrite_input=True).astype(float)
        return Scored(quantiles[QUANTILES.index(0.5)], errors, quantiles)

    sizes = _by_place(known.totals[-1:], np.ones((1, len(known.areas)), bool), known)[0]
    scored = {name: score(method) for name, method in methods.items()}
    # Where a year was counted in wider bands, the finer ones are only interpolated.
    told_apart = np.array([_members(ages).max(axis=0) for ages in bands])[:, None]
    return ScoredLaunch(launch.years, sizes, groups(outcome, history.ages) * told_apart, scored)


def simulation(
    projection: Projection,
    paths: Callable[[range], Factors],
    seed: int,
    runs: range,
    progress: Callable[[float], None] = lambda share: None,
    watch: Callable[[Year], None] = lambda year: None,
) -> Method:
    """The regional engine as a method. `projection` and its error `paths` must rest on the launch's counts alone.

    `watch` sees each year at its end: the expected course's, and then the runs'.
    """
    population = projection.inputs.population

    def course(factors: Factors, draws: Draws, wanted: Integers, bands: Integers) -> Array:
        people, kept = np.repeat(population[None], len(draws.runs), axis=0), []
        for step, year in enumerate(years(projection, projection.factors * factors, draws, people)):
            watch(year)
            if draws.kind == "random":
                done = draws.runs[0] - runs.start + len(people) * step / (projection.end - projection.start)
                progress(float(done) / len(runs))
            if year.year + 1 in wanted:
                kept.append(in_bands(people[:, :, 0], bands))
        return np.stack(kept, axis=1)

    def drawn(wanted: Integers) -> Iterator[Array]:
        for first in range(0, len(runs), together := runs_at_once(projection, "random")):
            some = runs[first : first + together]
            yield from course(paths(some), Draws("random", seed, some), wanted, groups)

    def method(launch: Launch) -> Prediction:
        expected = course(Factors(), Draws("expected"), launch.years, fives)[0]
        return Prediction(expected, fives, drawn(launch.years), groups)

    # No finer than they are scored, since every date's cells would fill the memory.
    fives, groups = np.arange(0, population.shape[-1], BAND_YEARS), np.array(_GROUP_STARTS)
    return method


def _members(ages: Integers) -> Array:
    """By band and age group: 1 where it belongs, and NaN throughout a group that the bands cut across."""
    within = [(ages >= group.youngest) & (group.oldest is None or ages <= group.oldest) for group in _GROUPS]
    return np.transpose(within) * np.array([1.0 if group.cuts <= set(ages.tolist()) else np.nan for group in _GROUPS])


def _by_place(values: Array, counted: Mask, history: ObservedCounts) -> Array:
    """Values by year and area, then their sums over the areas that were counted in that year."""

    def with_sums(flat: Array) -> Array:
        parts = [flat, (kept := flat * counted[..., None]).sum(axis=1, keepdims=True)]
        if history.regions:
            order = np.argsort(history.parents, kind="stable")
            firsts = np.flatnonzero(np.diff(history.parents[order], prepend=-1))
            parts.insert(1, np.add.reduceat(kept[:, order], firsts, axis=1))
        return np.concatenate(parts, axis=1)

    flat = with_sums(values.reshape(*counted.shape, -1).astype(float))
    flat[with_sums(counted[..., None].astype(float))[..., 0] == 0] = np.nan
    return flat.reshape(len(values), -1, *values.shape[2:])
