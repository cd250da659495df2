"""Give those in an open age group, such as 90+, single ages."""

import numpy as np

from engine.draws import Array
from engine.households.attributes import BUILT_IN
from engine.households.population import NOBODY, OLDEST_AGE, Rows
from engine.households.step import Step

# A Gompertz curve near that of both sexes in a rich country, for a population that has no table of mortality.
_HAZARD_AT_90, _RISE_A_YEAR = 0.15, 0.11


def spread_by_survival(step: Step, rows: Rows) -> None:
    """Age `rows`, who have the group's lowest age, so that they thin out as their own mortality would thin them."""
    persons = step.population.persons
    rows = rows[(persons["mother"][rows] == NOBODY) & (persons["father"][rows] == NOBODY)]  # or they might outgrow them
    if not len(rows):
        return
    ages = step.select(rows, step.clock.end).values("age")[:, None] + np.arange(OLDEST_AGE + 1)
    ages = ages[:, : OLDEST_AGE + 1 - ages.min()]
    hazard = _hazards(step, rows, ages)
    alive = np.exp(hazard[:, :1] / 2 + hazard / 2 - hazard.cumsum(axis=1)) * (ages <= OLDEST_AGE)
    up_to = alive.cumsum(axis=1)
    persons["born"][rows] -= (up_to < step.chance("open age", rows)[:, None] * up_to[:, -1:]).sum(axis=1)


def _hazards(step: Step, rows: Rows, ages: Rows) -> Array:
    table, known = step.assumptions.numbers.get("mortality"), {*BUILT_IN, *step.population.added}
    if table is None or not known.issuperset(table.lookup.conditions):  # outside models have yet to add their columns
        return _HAZARD_AT_90 * np.exp(_RISE_A_YEAR * (ages - 90))
    born, hazard = step.population.persons["born"], np.empty(ages.shape)
    as_given = born[rows]
    for years_older in range(ages.shape[1]):
        born[rows] = as_given - years_older
        hazard[:, years_older] = table(step.select(rows, step.clock.end))
    born[rows] = as_given
    return hazard
