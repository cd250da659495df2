"""A place's past births, deaths, migration and rates."""

from data.computed import computed_once
from data.forecast.national import reference_for
from data.forecast.study import Forecast, Specification
from data.wpp import load_country
from engine.forecast.components import Past, past_of
from engine.forecast.history import Integers, ObservedCounts


def past_before(forecast: Forecast, years: Integers | None = None) -> Past:
    """With the rates that the forecast fitted, so that it runs into the forecast."""
    estimate, inputs = forecast.estimate, forecast.estimate.projection.inputs
    reference = forecast.reference.at_dates(slice(-len(estimate.history.years), None))
    fitted = inputs.fertility, inputs.mortality
    past = computed_once(past_of, estimate.history, reference, estimate.errors.parameters, fitted, years)
    lived_in = forecast.history.totals.any(axis=0)  # a new area's past is only that of its stand-in
    rates = past.fitted._replace(weights=past.fitted.weights * lived_in)
    return past._replace(flows=past.flows * lived_in, sizes=past.sizes * lived_in, fitted=rates)


def past_in_hindsight(specification: Specification, history: ObservedCounts, years: Integers) -> Past:
    """With rates fitted to all of `history`, whose areas must all have people at its last date."""
    name, p = specification.country or specification.place.country, specification.parameters
    reference = reference_for(history, history.launch + 1, load_country(name) if name else None, p)
    return computed_once(past_of, history, reference, p, None, years)
