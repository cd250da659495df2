"""Births. Published rates count babies per woman; the draw is of deliveries, among the women who can have one."""

import numpy as np
import pandas as pd

from engine.draws import Array
from engine.errors import InputError
from engine.households import homes
from engine.households.population import NEVER_MARRIED, NOBODY, Rows, derived_ids
from engine.households.step import Step
from engine.rates import share_of_boys
from engine.summaries import FEMALE, MALE

FIRST_AGE, LAST_AGE = 15, 44
MOST_CHILDREN = 5
SPACING = 0.75  # years
BOYS_PER_GIRL = 1.05


def births(step: Step) -> None:
    population, clock = step.population, step.clock
    persons = population.persons
    fertile = population.aged_at_least(FIRST_AGE, clock.middle) & ~population.aged_at_least(LAST_AGE + 1, clock.middle)
    women = np.flatnonzero(fertile & (persons["sex"] == FEMALE))

    # The part of the step in which each could give birth.
    born = persons["born"][women]
    opens = np.maximum(np.maximum(persons["last_birth"][women] + SPACING, born + FIRST_AGE), clock.start)
    open_years = np.maximum(np.minimum(born + LAST_AGE + 1, clock.end) - opens, 0.0)
    room = np.maximum(MOST_CHILDREN - persons["parity"][women], 0)

    probability = _delivery_probability(step, women, np.where(room > 0, open_years, 0.0), room)
    able = np.flatnonzero((room > 0) & (open_years > 0))
    probability = step.outside.adjust("fertility", step.select(women[able]), probability[able])
    delivering = able[step.chance("fertility", women[able]) < probability]
    if len(delivering):
        mothers = women[delivering]
        dates = opens[delivering] + open_years[delivering] * step.chance("birthday", mothers)
        table = step.assumptions.choices["multiple_births"]
        babies = _babies_per_outcome(step)[table.draw(step.select(mothers), step.chance("twins", mothers))]
        _deliver(step, mothers, dates, np.minimum(babies, room[delivering]))


def _babies_per_outcome(step: Step) -> Rows:
    return np.array([int(outcome.low) for outcome in step.assumptions.choices["multiple_births"].outcomes])


def _delivery_probability(step: Step, women: Rows, open_years: Array, room: Rows) -> Array:
    """Share out the babies due to all women of one age and kind among those who can give birth."""
    selection, numbers = step.select(women), step.assumptions.numbers
    rate = step.rate("fertility", selection)
    rate *= step.level("births", selection, rate * step.clock.years)
    weight = rate * open_years
    if "fertility_weights" in numbers:
        weight *= numbers["fertility_weights"](selection)

    table = step.assumptions.choices["multiple_births"]
    capped = np.minimum.outer(_babies_per_outcome(step), np.arange(MOST_CHILDREN + 1))
    babies_per_delivery = (table.shares @ capped)[table.lookup.rows(selection), room]

    kinds = selection.values("age").astype(np.int64)
    if "fertility" not in step.outside.rates:
        # Across parities, so that the babies due to women at the cap go to others.
        kinds += numbers["fertility"].lookup.cells(selection, ignoring="parity").astype(np.int64) * (LAST_AGE + 1)
    pools = pd.factorize(kinds)[0]
    due = np.bincount(pools, rate) * step.clock.years
    offered = np.bincount(pools, weight * babies_per_delivery)
    scale = np.divide(due, offered, out=np.zeros(len(due)), where=offered > 0)
    probability = np.minimum(weight * scale[pools], 1.0)
    step.births_short += max(due.sum() - (probability * babies_per_delivery).sum(), 0.0)
    return probability


def _deliver(step: Step, mothers: Rows, dates: Array, counts: Rows) -> None:
    population, persons = step.population, step.population.persons
    in_quarters = mothers[population.households["group_quarters"][persons["home"][mothers]]]
    homes.move(step, in_quarters, homes.found(step, "a birth", in_quarters))

    mother = np.repeat(mothers, counts)
    step.record("gave birth", mother)
    spouse = persons["spouse"][mother]
    father = np.where((spouse != NOBODY) & (persons["sex"][spouse] == MALE), spouse, NOBODY)
    birth_order = np.arange(len(mother)) - np.repeat(np.cumsum(counts) - counts, counts)

    babies = persons.copy_rows(mother)  # so they have their mother's home, race and other columns
    persons["id"][babies] = derived_ids(step.clock.key("newborn"), persons["id"][mother] ^ (birth_order << 56))
    persons["born"][babies] = np.repeat(dates, counts)
    persons["sex"][babies] = np.where(step.chance("sex", babies) < share_of_boys(BOYS_PER_GIRL), MALE, FEMALE)
    blank = {"marital_status": NEVER_MARRIED, "parity": 0, "last_birth": -np.inf, "seeking": False, "spouse": NOBODY}
    for name, value in {**blank, "mother": mother, "father": father}.items():
        persons[name][babies] = value
    lineage = persons["lineage"]
    maternal, paternal = lineage[mother, :3], lineage[father, :3] * (father != NOBODY)[:, None]
    own = persons["id"][babies].astype(np.int32) | 1  # never 0, which stands for an unknown ancestor
    lineage[babies] = np.column_stack((own, maternal[:, 0], paternal[:, 0], maternal[:, 1:], paternal[:, 1:]))

    for name, table in step.assumptions.choices_for("newborn_").items():
        if name not in population.extras or name not in population.labels:
            raise InputError(f"{table.lookup.where}: the persons table has no column of labels called {name}.")
        chance = step.chance(f"newborn {name}", babies)
        population.extra(name)[babies] = table.draw_labels(step.select(mother), chance, population.labels[name])
    persons["parity"][mothers] += counts.astype(np.int8)
    persons["last_birth"][mothers] = dates
    homes.settle(step, persons["home"][mothers])
    step.outside.welcome(step.select(babies))
    step.record("was born", babies)
