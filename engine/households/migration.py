"""Migration in two stages, whether and then where, and immigration by copying resident households."""

import numpy as np

from engine.draws import Array
from engine.households import homes
from engine.households.living import families
from engine.households.population import ADULT_AGE, HEAD, LINKS, NOBODY, Rows, derived_ids, renumber
from engine.households.step import Step
from engine.households.tables import ABROAD


def person_moves(step: Step) -> None:
    """An adult moves, with spouse and children if there are any, into a household of their own."""
    population = step.population
    adults = np.flatnonzero(population.aged_at_least(ADULT_AGE, step.clock.middle))
    movers, spouses = step.draw_couples("person_moves", adults)
    areas, abroad = _destinations(step, "person", movers)
    new_homes = homes.found(step, "a move", movers[~abroad])
    population.households["area"][new_homes] = areas[~abroad]
    away = len(population.households)  # a row that no household has
    targets = np.full(len(movers), away)
    targets[~abroad] = new_homes
    rows, targets = families(step, movers, spouses, targets)
    step.record("moved", rows[targets != away])
    homes.move(step, rows[targets != away], targets[targets != away])
    emigrate(step, rows[targets == away])


def household_moves(step: Step) -> None:
    """A whole household moves, at the rate of its head."""
    population, households = step.population, step.population.households
    heads = _heads(step)
    probability = step.probability("household_moves", heads, step.clock.last_moment)  # when every head is an adult
    heads = heads[step.chance("household_moves", heads) < probability]
    areas, abroad = _destinations(step, "household", heads)
    moving = population.persons["home"][heads].astype(np.intp)
    crossing = ~abroad & (areas != households["area"][moving])
    movers = population.members(moving[crossing])
    step.record("left the area", movers)
    households["area"][moving[crossing]] = areas[crossing]
    step.record("entered the area", movers)
    step.record("moved", movers)
    emigrate(step, population.members(moving[abroad]))


def immigration(step: Step) -> None:
    """Arrivals make up for departures and net migration, in the areas that no target binds."""
    heads, weights = likely_migrants(step)
    free = step.is_free(heads)
    step.arrivals_due -= arrive(step, heads[free], weights[free], step.arrivals_due)


def likely_migrants(step: Step) -> tuple[Rows, Array]:
    """The heads whose like may arrive, and their relative chances."""
    heads = _heads(step)
    table = step.assumptions.numbers.get("arrival_weights")
    weights = table(step.select(heads, step.clock.last_moment)) if table else np.ones(len(heads))
    return heads[weights > 0], weights[weights > 0]


def arrive(step: Step, heads: Rows, weights: Array, due: float) -> int:
    """Copy these heads' households, picked at random, until the persons due are there. Returns how many came."""
    originals = step.population.persons["home"][heads].astype(np.intp)
    sizes = step.population.households["size"][originals]
    turn = arrived = 0
    while len(heads):  # more than once only if more are due than there are residents
        picked = first_in_turn(-np.log(step.chance(f"immigration {turn}", heads)) / weights, sizes, due - arrived)
        arrived += int(sizes[picked].sum())
        if len(picked):
            _copy(step, originals[picked], f"immigrant {turn}")
        if len(picked) < len(heads):
            break
        turn += 1
    return arrived


def first_in_turn(waits: Array, sizes: Rows, due: float) -> Rows:
    """The households with the shortest waits, as many as come nearest to `due` persons."""
    most = min(max(int(due) + 1, 1), len(waits))
    first = np.flatnonzero(waits <= np.partition(waits, most - 1)[most - 1])
    first = first[np.argsort(waits[first])]
    return first[np.cumsum(sizes[first]) - sizes[first] / 2 <= due]


def _heads(step: Step) -> Rows:
    return np.flatnonzero(step.population.persons["relationship"] == HEAD)


def _destinations(step: Step, who: str, rows: Rows) -> tuple[Rows, Rows]:
    areas = step.population.labels["area"]
    movers, chance = step.select(rows, step.clock.last_moment), step.chance(f"{who} destination", rows)
    chosen = step.assumptions.choices["destinations"].draw_labels(movers, chance, (*areas, ABROAD))
    return chosen, chosen == len(areas)


def emigrate(step: Step, rows: Rows) -> None:
    step.record("emigrated", rows)
    step.arrivals_due += np.count_nonzero(step.is_free(rows))
    homes.remove(step, rows)


def _copy(step: Step, originals: Rows, purpose: str) -> None:
    persons, households = step.population.persons, step.population.households
    key = step.clock.key(purpose)
    members = step.population.members(originals)
    new_person = np.full(len(persons), NOBODY, np.int32)
    new_home = np.full(len(households), NOBODY, np.int32)
    new_person[members] = arrivals = persons.copy_rows(members)
    new_home[originals] = new_homes = households.copy_rows(originals)

    first = arrivals[0]
    for name in LINKS:
        renumber(persons[name][first:], new_person)
    renumber(persons["home"][first:], new_home)
    renumber(households["head"][new_homes[0] :], new_person)
    persons["id"][first:] = derived_ids(key, persons["id"][first:])
    households["id"][new_homes] = derived_ids(key, households["id"][new_homes])
    persons["seeking"][first:] = False
    # The copies are kin to each other as their originals are, but not to them.
    lineage = persons["lineage"][first:]
    renamed = derived_ids(key, lineage.ravel().astype(np.int64)).reshape(lineage.shape).astype(np.int32) | 1
    lineage[:] = np.where(lineage == 0, 0, renamed)
    step.outside.welcome(step.select(arrivals))
    step.record("immigrated", arrivals)
