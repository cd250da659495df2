"""Keep households whole as persons come and go: a head for each, an adult for every child, none empty."""

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.households.population import (
    ADULT_AGE,
    CHILD,
    COUPLE,
    COUPLE_WITH_CHILDREN,
    GROUP_QUARTERS,
    HEAD,
    LONE_PARENT,
    NOBODY,
    ONE_PERSON,
    OTHER,
    OTHER_SHARED,
    SPOUSE,
    Column,
    Population,
    Rows,
    derived_ids,
    living_in,
    renumber,
)
from engine.households.step import Step
from engine.streams import Key, subkey

_FOSTER_AGES = (25, 65)
_PLENTY_PER_AREA = 5_000  # households


def found(step: Step, purpose: str, founders: Rows, group_quarters: bool = False) -> Rows:
    """New households, in their founders' areas. Move the founders in next."""
    persons, households = step.population.persons, step.population.households
    homes = households.copy_rows(persons["home"][founders].astype(np.intp))
    households["id"][homes] = derived_ids(step.clock.key(f"home after {purpose}"), persons["id"][founders])
    households["head"][homes] = founders
    households["group_quarters"][homes] = group_quarters
    return homes


def move(step: Step, rows: Rows, homes: Rows) -> None:
    """Move persons into other households, and settle what they leave behind."""
    if len(rows):
        _hand_over(step.population, rows)
        touched = np.append(step.population.persons["home"][rows], homes)
        _change_homes(step, rows, homes)
        settle(step, touched)


def with_children(step: Step, rows: Rows, homes: Rows) -> tuple[Rows, Rows]:
    """Add the children who go along: minors follow their mother or, if she is not at home, their father."""
    persons = step.population.persons
    target = np.full(len(persons), NOBODY, np.int32)
    target[rows] = homes
    members = step.population.members(persons["home"][rows])
    minors = members[persons["born"][members] > step.clock.end - ADULT_AGE]
    _follow(target, minors, persons["home"], persons["mother"], persons["father"])
    movers = members[target[members] != NOBODY]
    return movers, target[movers].astype(np.intp)


def remove(step: Step, rows: Rows) -> None:
    """Take out the dead or the emigrated. Row numbers held from before are void."""
    if len(rows):
        population = step.population
        _hand_over(population, rows)
        touched = population.persons["home"][rows]
        population.renumber_persons(population.persons.remove(rows))
        settle(step, touched)


def settle(step: Step, touched: Column) -> None:
    """Give the households whose members changed a head, and their children an adult. Empty ones wait for the end."""
    households, born = step.population.households, step.population.persons["born"]
    homes = _describe(step, touched)
    homes = homes[(households["size"][homes] > 0) & ~households["group_quarters"][homes]]
    without_adult = homes[born[households["head"][homes]] > step.clock.end - ADULT_AGE]
    if len(without_adult):
        _describe(step, np.append(without_adult, _take_in(step, without_adult)))


def drop_empty(population: Population) -> None:
    empty = np.flatnonzero(population.households["size"] == 0)
    if len(empty):
        renumber(population.persons["home"], population.households.remove(empty))


def _describe(step: Step, touched: Column) -> Rows:
    """Bring these households' head, size, type and relationships up to date. Returns each of them once."""
    persons, households = step.population.persons, step.population.households
    chosen = np.zeros(len(households), np.bool_)
    chosen[touched] = True
    home, heads, sizes = persons["home"], households["head"], households["size"]
    homes, members = np.flatnonzero(chosen), living_in(chosen, home)
    _choose_heads(homes, members, home, persons["born"], persons["id"], step.clock.end - ADULT_AGE, heads, sizes)
    links = persons["spouse"], persons["mother"], persons["father"]
    _classify(
        homes,
        members,
        home,
        *links,
        heads,
        sizes,
        households["group_quarters"],
        households["type"],
        persons["relationship"],
    )
    return homes


def _hand_over(population: Population, leavers: Rows) -> None:
    """A head who goes is followed by the spouse. If the spouse goes too, `settle` finds another."""
    heads, homes = population.households["head"], population.persons["home"][leavers]
    leading = heads[homes] == leavers
    heads[homes[leading]] = population.spouse_at_home(leavers[leading])


def _change_homes(step: Step, rows: Rows, homes: Rows) -> None:
    home, area = step.population.persons["home"], step.population.households["area"]
    crossing = rows[area[home[rows]] != area[homes]]
    step.record("left the household", rows)
    step.record("left the area", crossing)
    home[rows] = homes
    step.record("joined the household", rows)
    step.record("entered the area", crossing)


def _take_in(step: Step, homes: Rows) -> Rows:
    """Children left alone go to a parent who lives elsewhere; the others stay together, in a home in their area."""
    persons, households = step.population.persons, step.population.households
    home, areas = persons["home"], len(step.population.labels["area"])

    def heads_aged(among: Column, youngest: int, oldest: float = np.inf) -> NDArray[np.bool_]:
        heads = households["head"][among]
        born = persons["born"][heads]
        of_age = (born <= step.clock.end - youngest) & (born > step.clock.end - oldest)
        return of_age & (heads != NOBODY) & ~households["group_quarters"][among]

    # Few children need a home, so in a large population a random sixteenth of the households is choice enough.
    key, many = step.clock.key("fostering"), len(households) > _PLENTY_PER_AREA * areas
    asked = np.flatnonzero(households["id"] & 15 == int(key) & 15) if many else np.arange(len(households))
    hosts = asked[heads_aged(asked, *_FOSTER_AGES)]
    if not len(hosts):
        hosts = np.flatnonzero(heads_aged(np.arange(len(households)), ADULT_AGE))
    if not len(hosts):
        households["group_quarters"][homes] = True  # no adult anywhere keeps a household: an institution cares for them
        return homes
    foster = pick_hosts(key, homes, hosts, households["id"], households["area"], areas)

    children = step.population.members(homes)
    target = foster[np.searchsorted(homes, home[children])]
    for link in ("father", "mother"):
        parent = persons[link][children]
        target = np.where((parent != NOBODY) & heads_aged(home[parent], ADULT_AGE), home[parent], target)
    # A baby whose mother is a minor herself goes where she goes.
    mother = persons["mother"][children]
    with_mother = (mother != NOBODY) & (home[mother] == home[children])
    target[with_mother] = target[np.searchsorted(children, mother[with_mother])]
    _change_homes(step, children, target)
    return target


@njit(cache=True, nogil=True)
def pick_hosts(key: Key, homes: Rows, hosts: Rows, ids: Column, group: Column, groups: int) -> Rows:
    """For each of `homes`, a random one of `hosts` in the same group, or else in the next group that has any.

    Hosts are hashed into slots, so that one host more or less in another scenario changes few choices.
    """
    slots = 1
    while slots * groups * 4 < len(hosts):
        slots *= 2
    host_in = np.full(groups * slots, NOBODY, np.int32)
    lowest = np.full(groups * slots, np.iinfo(np.int64).max)
    for host in hosts:
        hashed = np.int64(subkey(key, ids[host]) >> np.uint64(1))
        slot = group[host] * slots + (hashed & (slots - 1))
        if hashed < lowest[slot]:
            lowest[slot], host_in[slot] = hashed, host
    chosen = np.empty(len(homes), np.intp)
    for index, home in enumerate(homes):
        first = np.int64(subkey(key, ids[home]) >> np.uint64(1)) & (slots - 1)
        for probe in range(groups * slots):
            chosen[index] = host_in[(group[home] + probe // slots) % groups * slots + (first + probe) % slots]
            if chosen[index] != NOBODY:
                break
    return chosen


@njit(cache=True, nogil=True)
def _follow(target: NDArray[np.int32], minors: Rows, home: Column, mother: Column, father: Column) -> None:
    for _generation in range(2):  # a minor who follows may have a baby of her own
        for child in minors:
            carer = mother[child]
            if carer == NOBODY or home[carer] != home[child]:
                carer = father[child]
            if carer != NOBODY and target[carer] != NOBODY and target[child] == NOBODY and home[carer] == home[child]:
                target[child] = target[carer]


@njit(cache=True, nogil=True)
def _choose_heads(
    homes: Rows,
    members: Rows,
    home: Column,
    born: Column,
    ids: Column,
    adult_if_born_by: float,
    heads: Column,
    sizes: Column,
) -> None:
    """An adult head who is still at home stays. Otherwise the eldest member takes over."""
    vacant = np.zeros(len(heads), np.bool_)
    for household in homes:
        sizes[household], head = 0, heads[household]
        if head == NOBODY or home[head] != household or born[head] > adult_if_born_by:
            vacant[household], heads[household] = True, NOBODY
    for person in members:
        household = home[person]
        sizes[household] += 1
        if vacant[household]:
            head = heads[household]
            if head == NOBODY or (born[person], ids[person]) < (born[head], ids[head]):
                heads[household] = person


@njit(cache=True, nogil=True)
def _classify(
    homes: Rows,
    members: Rows,
    home: Column,
    spouse: Column,
    mother: Column,
    father: Column,
    heads: Column,
    sizes: Column,
    group_quarters: Column,
    types: Column,
    relationships: Column,
) -> None:
    for household in homes:
        head = heads[household]
        if group_quarters[household]:
            types[household] = GROUP_QUARTERS
        elif sizes[household] <= 1:
            types[household] = ONE_PERSON
        else:
            types[household] = COUPLE if spouse[head] != NOBODY and home[spouse[head]] == household else OTHER_SHARED
    for person in members:
        household = home[person]
        head = heads[household]
        partner = spouse[head] if home[spouse[head]] == household else NOBODY
        parents = mother[person], father[person]
        is_child = head in parents or (partner != NOBODY and partner in parents)
        relationships[person] = (
            HEAD if person == head else SPOUSE if person == partner else CHILD if is_child else OTHER
        )
        if group_quarters[household] or not is_child:
            continue
        both_parents = min(parents) != NOBODY and home[mother[person]] == home[father[person]]
        if types[household] == COUPLE or both_parents:  # married or not
            types[household] = COUPLE_WITH_CHILDREN
        elif types[household] == OTHER_SHARED:
            types[household] = LONE_PARENT
