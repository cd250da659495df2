"""Deaths. Babies are at risk from their birthday, and nobody outlives the oldest age."""

import numpy as np

from engine.households import homes
from engine.households.population import NOBODY, OLDEST_AGE, WIDOWED
from engine.households.step import Step
from engine.rates import probability_over


def deaths(step: Step) -> None:
    persons, clock = step.population.persons, step.clock
    probability = step.unadjusted_probability("mortality", step.select(None))
    newborn = np.flatnonzero(persons["born"] > clock.start)
    probability[newborn] = probability_over(probability[newborn], clock.years, clock.end - persons["born"][newborn])
    too_old = step.population.aged_at_least(OLDEST_AGE + 1, clock.end)
    if step.targets is not None:
        level = step.level("deaths", step.select(None), np.maximum(probability, too_old))
        probability = np.minimum(probability * level, 1.0)
    probability = step.outside.adjust("mortality", step.select(None), probability)
    dying = (step.chance("mortality", None) < probability) | too_old

    dead = np.flatnonzero(dying)
    step.record("died", dead)
    spouses = persons["spouse"][dead]
    persons["marital_status"][spouses[spouses != NOBODY]] = WIDOWED
    homes.remove(step, dead)
