"""From a history to the regional engine's inputs, and the errors around them."""

from dataclasses import dataclass, replace

import numpy as np

from engine.areas.inputs import AreaInputs, Projection, Schedule
from engine.areas.simulate import steered
from engine.forecast import vital
from engine.forecast.ages import whole_within_bands
from engine.forecast.breaks import Breaks
from engine.forecast.constants import FITTED, Constants
from engine.forecast.errors import Errors, doubt_of_ages
from engine.forecast.evidence import evidence_of
from engine.forecast.history import History, Reference
from engine.forecast.leads import forecast_leads, shared_out, signs_of_error, yearly_error
from engine.forecast.migration import estimate_exchange
from engine.forecast.track_record import Corrections, corrections
from engine.forecast.whole import forecast_whole, share_as_area

SHARE_OF_BOYS = 0.513


@dataclass(frozen=True, eq=False)
class Estimate:
    projection: Projection
    errors: Errors
    breaks: Breaks
    history: History  # as far back as it was used
    corrections: Corrections


def estimate(history: History, reference: Reference, end: int, constants: Constants = FITTED) -> Estimate:
    """The forecast from the history's last date."""
    evidence = evidence_of(history, reference)
    history, reference, people, past = evidence.history, evidence.reference, evidence.people, evidence.past
    steps, sizes = end - history.launch, past.sizes[-1]

    from_infants = vital.fertility_from_infants(history, people, reference)
    fertility = vital.from_events(history.births, True, history, people, reference, from_infants)
    from_cohorts = vital.mortality_from_cohorts(history, people, reference)
    mortality = vital.from_events(history.deaths, False, history, people, reference, from_cohorts)
    exchange = estimate_exchange(evidence, mortality, np.clip(from_infants.each / fertility.each - 1.0, -0.2, 0.2))
    inputs = AreaInputs(
        history.areas,
        whole_within_bands(people[-1], history)[:, None],
        replace(reference.fertility, levels=fertility.each),
        replace(reference.mortality, levels=mortality.each),
        exchange=exchange,
    )

    levels = (fertility.whole, mortality.whole)
    whole = forecast_whole(
        history.years, people.sum(axis=1), evidence.breaks.whole_growth, reference, levels, steps, constants
    )
    corrected = corrections(past, constants)
    leads = shared_out(corrected.leads * forecast_leads(past, steps, constants.lead), sizes)
    totals = inputs.population.sum(axis=(1, 2, 3)) * np.exp((leads + whole.growth[:, None]).cumsum(axis=0))
    projection = Projection(inputs, history.launch, end, share_of_boys=SHARE_OF_BOYS)
    net = np.array([rates for _, rates, _ in steered(projection, totals)])
    exchange = replace(exchange, net=Schedule(np.arange(history.launch, end), net[:, :, None, None, None]))
    projection = replace(projection, inputs=replace(inputs, exchange=exchange))

    local = corrected.errors * yearly_error(signs_of_error(past), constants.error)
    as_area = share_as_area(sizes.sum(), reference.size)
    doubt = doubt_of_ages(history.launch - history.years[0])
    errors = Errors(sizes, local, history.parents, past.young_adults[-1], whole.error, as_area, constants, doubt)
    return Estimate(projection, errors, evidence.breaks, history, corrected)
