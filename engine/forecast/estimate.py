"""The method's steps in order: from counts to the regional engine's inputs, and the errors around them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.areas.inputs import AreaInputs, Schedule
from engine.areas.projection import Projection
from engine.areas.simulate import steered
from engine.draws import Array
from engine.forecast.ages import whole_within_bands
from engine.forecast.assumptions import USUAL, ForecastAssumptions
from engine.forecast.base_years import base_years_of, in_base_years
from engine.forecast.breaks import Breaks
from engine.forecast.error_paths import ErrorModel
from engine.forecast.fertility import estimate_fertility
from engine.forecast.history import ObservedCounts, Reference
from engine.forecast.migration import estimate_migration
from engine.forecast.mortality import estimate_mortality
from engine.forecast.predictors import area_predictors
from engine.forecast.prepared import prepare
from engine.forecast.totals import constrained, growth_differentials
from engine.forecast.uncertainty import Corrections, annual_error, calibrate, error_covariates
from engine.forecast.whole import area_weight, chosen_growth, whole_error, whole_predictors


@dataclass(frozen=True, eq=False)
class Estimate:
    projection: Projection
    errors: ErrorModel
    breaks: Breaks
    history: ObservedCounts  # as far back as it was used
    corrections: Corrections
    growth: Array  # of the whole's log, by step


def estimate(
    history: ObservedCounts,
    reference: Reference,
    end: int,
    assumptions: ForecastAssumptions = USUAL,
    known_growth: Sequence[float] = (),
) -> Estimate:
    """The forecast from the history's last date. `reference` should be made with the same parameters."""
    p = assumptions.parameters
    counts = prepare(replace(history, base_years=base_years_of(assumptions.base_years, history)), reference, p)
    history, past = counts.history, area_predictors(counts, p)
    steps, sizes = end - history.launch, past.sizes[-1]

    by_age = counts.with_own_ages(p)
    fertility, infants_gained = estimate_fertility(by_age, p)
    mortality = estimate_mortality(by_age, p)
    exchange = estimate_migration(by_age, mortality, infants_gained, p)
    population = whole_within_bands(counts.people[-1], history)[:, None]
    rates = fertility.schedule(reference.fertility), mortality.schedule(reference.mortality)
    inputs = AreaInputs(history.areas, population, *rates, exchange=exchange)

    whole = whole_predictors(counts, fertility, mortality, steps, p)
    corrections = calibrate(past, p)
    differentials = growth_differentials(in_base_years(past, history), steps, p)
    differentials = constrained(corrections.differentials * differentials, sizes)
    growth = chosen_growth(whole, history.base_years is not None, known_growth, p)
    totals = population.sum(axis=(1, 2, 3)) * np.exp((differentials + growth[:, None]).cumsum(axis=0))
    # The cohorts meet those totals through net migration.
    projection = Projection(inputs, history.launch, end, share_of_boys=p.share_of_boys, approximate=True)
    net = np.array([rates for _, rates, _ in steered(projection, totals)])
    exchange = replace(exchange, net=Schedule(np.arange(history.launch, end), net[:, :, None, None, None]))
    projection = replace(projection, inputs=replace(inputs, exchange=exchange))

    local, of_whole = corrections.errors * annual_error(error_covariates(past, p), p), float(whole_error(whole, p))
    weight = area_weight(sizes.sum(), reference.size, p)
    span = int(np.ptp([year for year in history.years if year not in history.ageless] or [0]))
    starts = np.stack([fertility.errors, mortality.errors])
    errors = ErrorModel(sizes, local, history.parents, past.young_adults[-1], of_whole, weight, span, p, starts)
    return Estimate(projection, errors, counts.breaks, history, corrections, growth)
