"""Changes in who lives with whom: divorce, leaving home, moving in with others, and group quarters."""

import numpy as np

from engine.households import homes
from engine.households.population import ADULT_AGE, CHILD, DIVORCED, MARRIED, NOBODY, OLDEST_AGE, Rows, gather
from engine.households.step import Step
from engine.summaries import FEMALE

STAY_WITH_MOTHER = 0.9
_BACK_TO_PARENTS_UNDER = 30


def divorces(step: Step) -> None:
    population, persons = step.population, step.population.persons
    married = np.flatnonzero(persons["marital_status"] == MARRIED)
    one, other = step.draw_couples("divorce", married, even_apart=True)
    if not len(one):
        return
    both = np.concatenate((one, other[other != NOBODY]))
    step.record("divorced", both)

    together = population.spouse_at_home(one) != NOBODY
    one, other = one[together], other[together]
    # The home and the couple's children go to one of them, so that brothers and sisters stay together.
    one_stays = (persons["sex"][one] == FEMALE) == (step.chance("custody", one) < STAY_WITH_MOTHER)
    stayers, leavers = np.where(one_stays, one, other), np.where(one_stays, other, one)
    movers, targets = homes.with_children(step, leavers, homes.found(step, "divorce", leavers))
    shared_child = np.isin(persons["father"][movers], stayers)  # would have followed a mother who leaves

    heads, home = population.households["head"], persons["home"][leavers]
    heads[home] = np.where(heads[home] == leavers, stayers, heads[home])
    persons["marital_status"][both] = DIVORCED
    persons["spouse"][both] = NOBODY
    moving = ~shared_child | np.isin(movers, leavers)
    homes.move(step, movers[moving], targets[moving])


def leaving_home(step: Step) -> None:
    """Adults who live in somebody else's household set up their own, with spouse and children."""
    population, persons, households = step.population, step.population.persons, step.population.households
    lodging = persons["relationship"] >= CHILD
    rows = np.flatnonzero(lodging & population.aged_at_least(ADULT_AGE, step.clock.middle))
    rows = rows[~households["group_quarters"][persons["home"][rows]]]
    leavers, spouses = step.draw_couples("leaving_home", rows)
    step.record("left home", leavers)
    homes.move(step, *families(step, leavers, spouses, homes.found(step, "leaving home", leavers)))


def moving_in(step: Step) -> None:
    """Those who live alone give up their home: the young go back to a parent, and others share with a peer.

    Without this nobody would ever become a partner, a housemate or a lodger, and households would only split.
    """
    persons, households = step.population.persons, step.population.households
    heads, home = households["head"], persons["home"]
    private = (heads != NOBODY) & ~households["group_quarters"]
    alone = heads[private & (households["size"] == 1)].astype(np.intp)
    alone = alone[persons["born"][alone] <= step.clock.middle - ADULT_AGE]
    movers = alone[step.chance("moving_in", alone) < step.probability("moving_in", alone)]
    private[home[movers]] = False
    hosts = np.flatnonzero(private & (gather(persons["marital_status"], heads) != MARRIED))
    if not len(movers) or not len(hosts):
        return
    decades = OLDEST_AGE // 10 + 1
    peers = households["area"] * decades + step.select(heads.astype(np.intp)).values("age") // 10
    groups, key = len(step.population.labels["area"]) * decades, step.clock.key("host")
    target = homes.pick_hosts(key, home[movers].astype(np.intp), hosts, households["id"], peers, groups)
    young = step.select(movers).values("age") < _BACK_TO_PARENTS_UNDER
    for link in ("father", "mother"):
        parent = persons[link][movers]
        target = np.where(young & (parent != NOBODY) & private[home[parent]], home[parent], target)
    homes.move(step, movers, target)


def families(step: Step, rows: Rows, spouses: Rows, targets: Rows) -> tuple[Rows, Rows]:
    """Movers with their spouses and children, and where each goes."""
    present = spouses != NOBODY
    return homes.with_children(step, np.append(rows, spouses[present]), np.append(targets, targets[present]))


def group_quarters(step: Step) -> None:
    """Hold the share of each kind of adult who lives in a dormitory, a care home or a prison at its table's value."""
    population, persons, households = step.population, step.population.persons, step.population.households
    adult = population.aged_at_least(ADULT_AGE, step.clock.end)
    rows = np.flatnonzero(adult)
    table = step.assumptions.numbers["group_quarters"]
    kinds = table.lookup.rows(step.select(rows, step.clock.last_moment))
    inside = gather(households["group_quarters"], gather(persons["home"], rows))

    tied = np.zeros(len(persons) + 1, np.bool_)  # the last place takes the links to NOBODY
    minors = np.flatnonzero(~adult)
    tied[persons["mother"][minors]] = tied[persons["father"][minors]] = True
    free = ~inside & gather(~tied[:-1] & (persons["spouse"] == NOBODY), rows)

    # Per kind of person: those who can't enter, those who can, and those inside.
    cells = kinds * 3 + free + inside * np.int8(2)
    counts = np.bincount(cells, minlength=3 * len(table.values)).reshape(-1, 3)
    wanted = table.values * counts.sum(axis=1) - counts[:, 2]
    probability = np.outer(wanted, (0, 1, -1)) / np.maximum(counts, 1)
    changing = np.flatnonzero(step.chance("group_quarters", rows) < gather(probability.ravel(), cells))
    entering, leaving = rows[changing[free[changing]]], rows[changing[inside[changing]]]
    step.record("entered group quarters", entering)
    quarters = homes.found(step, "entering", entering, group_quarters=True)
    homes.move(step, np.append(entering, leaving), np.append(quarters, homes.found(step, "group quarters", leaving)))
