"""Labels that change over a life, such as employment. Each is drawn anew on a person's birthday."""

import numpy as np

from engine.errors import InputError
from engine.households.step import Step

PREFIX = "becomes_"


def birthday_changes(step: Step) -> None:
    population, clock = step.population, step.clock
    for name, table in step.assumptions.choices_for(PREFIX).items():
        if name not in population.extras or name not in population.labels:
            raise InputError(f"{table.lookup.where}: the persons table has no column of labels called {name}.")
        born, rows = population.persons["born"], None
        if clock.steps_per_year > 1:
            rows = np.flatnonzero(np.floor(clock.end - born) > np.floor(clock.start - born))
        persons, chance = step.select(rows, clock.last_moment), step.chance(f"becomes {name}", rows)
        drawn = table.draw_labels(persons, chance, population.labels[name])
        population.extra(name)[slice(None) if rows is None else rows] = drawn
