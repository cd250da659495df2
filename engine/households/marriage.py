"""Marriage in a closed market: whoever is drawn looks for a spouse among the unmarried of the population."""

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.draws import Array
from engine.errors import InputError
from engine.households import homes
from engine.households.population import MARRIED, NOBODY, OLDEST_AGE, Column, Rows
from engine.households.step import Step

FIRST_AGE = 15
_SEARCHES = 8  # kinds of partner that a seeker looks for in one step
# The open are this many times those who marry in a year: enough to choose from, in proportion to their own rates.
_OPENNESS = 10


def marriages(step: Step) -> None:
    persons = step.population.persons
    unmarried = persons["marital_status"] != MARRIED
    single = np.flatnonzero(unmarried & step.population.aged_at_least(FIRST_AGE, step.clock.middle))
    probability, chance = step.probability("marriage", single), step.chance("marriage", single)
    # Half of a person's rate is spent on seeking, and the other half on being found.
    seeks = (chance < 1 - np.sqrt(1 - probability)) | (persons["seeking"][single] & (probability > 0))
    seekers = single[seeks]
    if not len(seekers):
        return
    candidates = single[seeks | (chance < _OPENNESS * probability / step.clock.years)]
    seekers = seekers[np.argsort(step.chance("turn to seek", seekers))]
    matched, found = _match(step, seekers, candidates)
    persons["seeking"][seekers] = True  # the unmatched try again in the next step
    _wed(step, matched, found)


def _match(step: Step, seekers: Rows, candidates: Rows) -> tuple[Rows, Rows]:
    """Each seeker draws a kind of partner, and takes the first free one from a random place in that kind's queue.

    Places are keyed by person, so one candidate more or less in another scenario changes one match and not all.
    """
    population, persons = step.population, step.population.persons
    tables = step.assumptions.choices_for("partner_")
    gaps = tables.pop("age")
    offered = step.select(candidates)
    kinds = offered.values("sex").astype(np.int64) * (OLDEST_AGE + 1) + offered.values("age")
    for name, table in tables.items():
        if name not in population.labels:
            raise InputError(f"{table.lookup.where}: persons have no attribute with labels called {name}.")
        kinds = kinds * len(population.labels[name]) + offered.values(name)
    places = kinds + step.chance("place in the queue", candidates)
    order = np.argsort(places)
    places, candidates = places[order], candidates[order]

    lowest, highest = (np.array([getattr(gap, bound) for gap in gaps.outcomes]) for bound in ("low", "high"))
    spouse = persons["spouse"]
    found = np.full(len(seekers), NOBODY, np.intp)
    for search in range(_SEARCHES):
        waiting = np.flatnonzero(spouse[seekers] == NOBODY)
        if not len(waiting):
            break
        rows = seekers[waiting]
        asking = step.select(rows)
        band = gaps.draw(asking, step.chance(f"age gap {search}", rows))
        gap = np.floor(lowest[band] + (highest - lowest)[band] * step.chance(f"gap in band {search}", rows))
        age = np.clip(asking.values("age") + gap, 0, OLDEST_AGE).astype(np.int64)
        wanted = (1 - asking.values("sex").astype(np.int64)) * (OLDEST_AGE + 1) + age
        for name, table in tables.items():
            labels, chance = population.labels[name], step.chance(f"partner {name} {search}", rows)
            wanted = wanted * len(labels) + table.draw_labels(asking, chance, labels)
        starts = wanted + step.chance(f"place to look {search}", rows)
        found[waiting] = _propose(rows, starts, candidates, places, spouse, persons["home"], persons["lineage"])
    return seekers[found != NOBODY], found[found != NOBODY]


@njit(cache=True, nogil=True)
def _propose(
    seekers: Rows, starts: Array, candidates: Rows, places: Array, spouse: Column, home: Column, lineage: Column
) -> Rows:
    found = np.full(len(seekers), NOBODY, np.intp)
    for index, seeker in enumerate(seekers):
        if spouse[seeker] != NOBODY:
            continue
        kind = np.floor(starts[index])
        first, end = np.searchsorted(places, kind), np.searchsorted(places, kind + 1)
        start = first + np.searchsorted(places[first:end], starts[index])
        for place in range(start, start + end - first):
            other = candidates[place if place < end else place - (end - first)]
            if spouse[other] == NOBODY and home[other] != home[seeker] and not _kin(lineage[seeker], lineage[other]):
                spouse[seeker], spouse[other], found[index] = other, seeker, other
                break
    return found


@njit(cache=True, nogil=True)
def _kin(one: NDArray[np.int32], other: NDArray[np.int32]) -> bool:
    """Whether two persons share anyone among themselves, their parents and their grandparents."""
    for tag in one:
        for theirs in other:
            if tag == theirs and tag != 0:
                return True
    return False


def _wed(step: Step, seekers: Rows, found: Rows) -> None:
    """A couple lives in the larger of the households that they head, or in a new one. Children come along."""
    persons, households = step.population.persons, step.population.households
    both = np.concatenate((seekers, found))
    step.record("married", both)
    persons["marital_status"][both] = MARRIED
    persons["seeking"][both] = False

    home = persons["home"][both].astype(np.intp)
    keeps_house = (households["head"][home] == both) & ~households["group_quarters"][home]
    seekers_claim, founds_claim = np.split(np.where(keeps_house, households["size"][home], 0), 2)
    shared = np.where(seekers_claim >= founds_claim, *np.split(home, 2))
    homeless = (seekers_claim == 0) & (founds_claim == 0)
    shared[homeless] = homes.found(step, "marriage", seekers[homeless])
    target = np.tile(shared, 2)
    moving = target != home
    homes.move(step, *homes.with_children(step, both[moving], target[moving]))
