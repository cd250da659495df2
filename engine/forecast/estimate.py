"""The method's steps in order: from counts to the regional engine's inputs, and the errors around them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.areas.inputs import AreaInputs, Schedule
from engine.areas.projection import Projection
from engine.areas.simulate import steered
from engine.forecast.ages import whole_within_bands
from engine.forecast.assumptions import USUAL, ForecastAssumptions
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
from engine.forecast.whole import area_weight, forecast_whole, whole_error, with_known_growth


@dataclass(frozen=True, eq=False)
class Estimate:
    projection: Projection
    errors: ErrorModel
    breaks: Breaks
    history: ObservedCounts  # as far back as it was used
    corrections: Corrections


def estimate(
    history: ObservedCounts,
    reference: Reference,
    end: int,
    assumptions: ForecastAssumptions = USUAL,
    known_growth: Sequence[float] = (),
) -> Estimate:
    """The forecast from the history's last date. `reference` should be made with the same parameters."""
    p = assumptions.parameters
    counts = prepare(history, reference, p)
    history, past = counts.history, area_predictors(counts, p)
    steps, sizes = end - history.launch, past.sizes[-1]

    by_age = counts.with_own_ages(p)
    fertility, infants_gained = estimate_fertility(by_age, p)
    mortality = estimate_mortality(by_age, p)
    exchange = estimate_migration(by_age, mortality, infants_gained, p)
    population = whole_within_bands(counts.people[-1], history)[:, None]
    rates = replace(reference.fertility, levels=fertility.each), replace(reference.mortality, levels=mortality.each)
    inputs = AreaInputs(history.areas, population, *rates, exchange=exchange)

    whole = forecast_whole(counts, (fertility.whole, mortality.whole), steps, p)
    corrections = calibrate(past, p)
    differentials = constrained(corrections.differentials * growth_differentials(past, steps, p), sizes)
    growth = with_known_growth(whole.growth, known_growth, p)
    totals = population.sum(axis=(1, 2, 3)) * np.exp((differentials + growth[:, None]).cumsum(axis=0))
    # The cohorts meet those totals through net migration.
    projection = Projection(inputs, history.launch, end, share_of_boys=p.share_of_boys, approximate=True)
    net = np.array([rates for _, rates, _ in steered(projection, totals)])
    exchange = replace(exchange, net=Schedule(np.arange(history.launch, end), net[:, :, None, None, None]))
    projection = replace(projection, inputs=replace(inputs, exchange=exchange))

    local, of_whole = corrections.errors * annual_error(error_covariates(past, p), p), whole_error(whole, p)
    weight = area_weight(sizes.sum(), reference.size, p)
    span = int(np.ptp([year for year in history.years if year not in history.ageless] or [0]))
    errors = ErrorModel(sizes, local, history.parents, past.young_adults[-1], of_whole, weight, span, p)
    return Estimate(projection, errors, counts.breaks, history, corrections)
