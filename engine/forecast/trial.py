"""One launch from the past, beside what happened and what the simple methods said."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.areas.inputs import Factors
from engine.areas.simulate import years
from engine.draws import Array, DrawKind, Draws
from engine.forecast import baselines
from engine.forecast.ages import in_bands
from engine.forecast.estimate import Estimate
from engine.forecast.history import History, Integers, Mask, Reference

METHODS = ("forecast", "no change", "trend", "Hamilton-Perry")
QUANTILES = (0.025, 0.1, 0.5, 0.9, 0.975)
AGE_GROUPS = ("all", "0-14", "15-64", "65+")
_CUTS = np.array([0, 15, 65])
_CELLS_AT_ONCE = 60_000


class Trial(NamedTuple):
    """Places are the areas, then the regions, then the whole. NaN marks what was not counted or can't be said."""

    years: Integers
    sizes: Array  # place, at the launch
    observed: Array  # year, place, age group
    points: Array  # method, year, place, age group
    quantiles: Array  # quantile, year, place, age group
    cell_errors: Array  # method, year, place: absolute errors by sex and five-year age, over the true total


def trial(
    history: History,
    reference: Reference,
    estimate: Estimate,
    seed: int,
    runs: range,
    progress: Callable[[float], None] = lambda share: None,
) -> Trial:
    """`estimate` and `reference` are those of `history.until` its launch. Later counts serve only as outcomes."""
    launch, end = estimate.projection.start, estimate.projection.end
    known, later = history.until(launch), (history.years > launch) & (history.years <= end)
    wanted, horizons = history.years[later], history.years[later] - launch
    outcome = history.people[later][:, history.counted_in(launch)]
    counted = outcome.sum(axis=(2, 3)) > 0

    def by_place(values: Array) -> Array:
        return _by_place(values, counted, known)

    def groups(people: Array, ages: Integers) -> Array:
        """From (…, sex, age) to the age groups."""
        by_age = people.sum(axis=-2)
        parts = (
            in_bands(by_age, np.searchsorted(ages, _CUTS))
            if np.isin(_CUTS, ages).all()
            else by_age[..., [0] * 3] * np.nan
        )
        return np.concatenate([by_age.sum(axis=-1, keepdims=True), parts], axis=-1)

    together = max(_CELLS_AT_ONCE // estimate.projection.inputs.population.size, 1)
    singles = np.arange(estimate.projection.inputs.top_age + 1)
    drawn = np.empty((len(runs), *by_place(groups(outcome, history.ages)).shape), np.float32)
    for first in range(0, len(runs), together):
        progress(first / len(runs))
        some = runs[first : first + together]
        paths = estimate.errors.paths(end - launch, seed, some)
        for row, people in enumerate(_course(estimate, paths, "random", seed, some, wanted), first):
            drawn[row] = by_place(groups(people, singles))
    quantiles = np.quantile(drawn, QUANTILES, axis=0).astype(float)

    fives = baselines.five_years(known)
    unchanged = np.broadcast_to(known.people[-1], outcome.shape)
    cells = {"forecast": (_course(estimate, Factors(), "expected", 0, range(1), wanted)[0], singles)}
    cells["no change"] = (unchanged, history.ages)
    if len(known.years) > 1:
        cells["Hamilton-Perry"] = (baselines.hamilton_perry(known, reference, horizons), fives)
    points = np.full((len(METHODS), *drawn.shape[1:]), np.nan)
    cell_errors = np.full(points.shape[:3], np.nan)
    cuts = np.intersect1d(fives, history.ages)
    truth = by_place(in_bands(outcome, np.searchsorted(history.ages, cuts)))
    by_sex = np.array([history.has_sexes(launch) and history.has_sexes(year) for year in wanted])
    for method, (people, ages) in cells.items():
        points[METHODS.index(method)] = by_place(groups(people, ages))
        said = by_place(in_bands(people, np.searchsorted(ages, cuts)))
        errors = np.abs(said.sum(axis=2) - truth.sum(axis=2)).sum(axis=-1)
        if by_sex.any():
            errors[by_sex] = np.abs(said - truth).sum(axis=(2, 3))[by_sex]
        cell_errors[METHODS.index(method)] = errors / truth.sum(axis=(2, 3))
    points[0] = quantiles[QUANTILES.index(0.5)]
    if len(known.years) > 1:
        points[METHODS.index("trend"), ..., 0] = by_place(baselines.trend(known, horizons))
    sizes = _by_place(known.totals[-1:], np.ones((1, len(known.areas)), bool), known)[0]
    return Trial(wanted, sizes, by_place(groups(outcome, history.ages)), points, quantiles, cell_errors)


def _course(estimate: Estimate, paths: Factors, kind: DrawKind, seed: int, runs: range, wanted: Integers) -> Array:
    """People by run, wanted year, area, sex and age."""
    people = np.repeat(estimate.projection.inputs.population[None], len(runs), axis=0)
    course = years(estimate.projection, paths, Draws(kind, seed, runs), people)
    return np.stack([people[:, :, 0].copy() for year in course if year.year + 1 in wanted], axis=1)


def _by_place(values: Array, counted: Mask, history: History) -> Array:
    """Values by year and area, then their sums over the areas that were counted in that year."""
    members = np.ones((1, len(history.areas)))
    if history.regions:
        members = np.vstack([history.parents == np.arange(history.parents.max() + 1)[:, None], members])
    flat = values.reshape(*counted.shape, -1)
    flat = np.concatenate([flat, members @ (flat * counted[..., None])], axis=1)
    flat[~np.hstack([counted, counted @ members.T > 0])] = np.nan
    return flat.reshape(len(values), -1, *values.shape[2:])
