"""Add or remove so many migrants in sets of cells. The number is met exactly, and no cell goes below zero."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from engine.areas.events import Event
from engine.areas.exchange import mobility
from engine.areas.projection import Year
from engine.compiling import njit
from engine.draws import Array
from engine.plans.plan import BOTH_SEXES, Entries, Extent, Integers
from engine.streams import stream, subkey, uniform

_TRACE = 1e-6  # of a person in each cell, so that people can arrive where nobody lives
_MOST_ROUNDS = 30


class Layer(NamedTuple):
    """Places that don't overlap, crossed with classes of sex and age that don't either."""

    areas: Integers
    place_of: Integers  # for each of those areas, from 0
    spans: Integers  # rows of sex, first age, the age beyond the last, and class

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.place_of.max()) + 1, int(self.spans[:, 3].max()) + 1

    def sums(self, people: Array) -> Array:
        """By run, place and class."""
        sums = np.zeros((len(people), *self.shape))
        _add_up(people, *self, sums)
        return sums


class Placed(NamedTuple):
    """A layer, and where some rows of a table lie in it."""

    layer: Layer
    rows: Integers
    place: Integers
    kind: Integers  # the class


def all_ages(ages: int) -> Integers:
    return np.array([[0, 0, ages, 0], [1, 0, ages, 0]])


def each_cell(ages: int) -> Integers:
    sex, age = np.divmod(np.arange(2 * ages), ages)
    return np.column_stack([sex, age, age + 1, np.arange(2 * ages)])


def layers(entries: Entries, places: Sequence[Extent], ages: int) -> Iterator[Placed]:
    """As few as hold all rows, those of the largest places first."""
    named, place = np.unique(entries.place, return_inverse=True)
    classes, kind = np.unique(
        np.column_stack([entries.sex, entries.youngest, entries.oldest]), axis=0, return_inverse=True
    )
    spans = [
        [(each, youngest, oldest + 1) for each in ((0, 1) if sex == BOTH_SEXES else (sex,))]
        for sex, youngest, oldest in classes.tolist()
    ]
    cells = [np.concatenate([sex * ages + np.arange(first, beyond) for sex, first, beyond in own]) for own in spans]
    sheet = _apart([places[number].areas for number in named])[place] * len(cells) + _apart(cells)[kind]
    for number in np.unique(sheet)[::-1]:
        rows = np.flatnonzero(sheet == number)
        (used, own_place), (kinds, own_kind) = (
            np.unique(of[rows], return_inverse=True) for of in (entries.place, kind)
        )
        members = [places[each].areas for each in used]
        layer = Layer(
            np.concatenate(members),
            np.repeat(np.arange(len(used)), [len(areas) for areas in members]),
            np.array([(*span, at) for at, each in enumerate(kinds) for span in spans[each]]),
        )
        yield Placed(layer, rows, own_place, own_kind)


def _apart(sets: Sequence[Integers]) -> Integers:
    """For each set, the first sheet on which it overlaps no earlier one."""
    sheets: list[set[int]] = []
    numbers = []
    for members in (set(each.tolist()) for each in sets):
        numbers.append(next((at for at, taken in enumerate(sheets) if taken.isdisjoint(members)), len(sheets)))
        sheets += [set()] * (numbers[-1] == len(sheets))
        sheets[numbers[-1]] |= members
    return np.array(numbers)


def shift(year: Year, layer: Layer, migrants: Array, arriving: Array | None = None) -> Array:
    """Move net `migrants` (by place and class, and perhaps first by run). Returns, by run, who was not there to leave.

    They are like the cell's own movers, unless `arriving` gives the shares by sex and age of those who come.
    """
    people, draws = year.people, year.draws
    left = np.broadcast_to(migrants, (len(people), *migrants.shape[-2:])).copy()
    seed, runs = (draws.seed, draws.runs) if draws.kind == "random" else (0, np.zeros_like(draws.runs))
    moving, whole = mobility(people.shape[-1]), draws.kind != "expected"
    patterns = moving[None] if arriving is None else np.vstack([moving, arriving])
    with notifying(year):
        _shift(people, *layer, left, patterns, year.net_migration, whole, seed, runs, int(Event.PLAN), year.year)
    return -np.minimum(left, 0.0).sum(axis=(1, 2))


def each_migrant(
    total: Callable[[Array], Array], people: Array, comes: np.ndarray, arriving: Array, moving: Array
) -> Array:
    """By area, what one migrant of `shift` adds to a `total`, such as households, or else takes from it."""
    sizes, movers = people.sum(axis=(2, 3), keepdims=True) + 1e-9, people * moving
    leaving = total(movers) / np.maximum(movers.sum(axis=(1, 2, 3)), 1e-9)
    return np.where(comes, total(sizes / sizes.sum(axis=1, keepdims=True) * arriving), leaving)


def add(year: Year, areas: Integers, people: Array) -> None:
    """Migrants who are known cell by cell."""
    with notifying(year):
        year.people[:, areas] += people
    year.net_migration[:, areas] += people.sum(axis=(3, 4))


def in_whole_people(year: Year, people: Array, carry: float = 0.5) -> Array:
    """Rounded along each area's running sum, from `carry`, unless the course is the expected one."""
    if year.draws.kind == "expected":
        return people
    running = np.floor(people.reshape(people.shape[1], -1).cumsum(axis=1) + carry)
    return np.diff(running, prepend=0.0).reshape(people.shape)


@contextmanager
def notifying(year: Year) -> Iterator[None]:
    """Notify the year's observer of the migration that happens within."""
    before = year.people.copy() if year.observer else year.people
    yield
    if year.observer:
        year.notify("emigration", np.maximum(before - year.people, 0.0))
        year.notify("immigration", np.maximum(year.people - before, 0.0))


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _add_up(people: Array, areas: Integers, place_of: Integers, spans: Integers, sums: Array) -> None:
    for run, at, group in np.ndindex((len(people), len(areas), people.shape[2])):
        present, own = people[run, areas[at], group], sums[run, place_of[at]]
        for span in range(len(spans)):
            sex, total = spans[span, 0], 0.0
            for age in range(np.uint64(spans[span, 1]), np.uint64(spans[span, 2])):
                total += present[sex, age]
            own[spans[span, 3]] += total


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc"})
def _shift(
    people: Array,
    areas: Integers,
    place_of: Integers,
    spans: Integers,
    left: Array,
    patterns: Array,  # by age: the movers', then any of arriving women and men
    net: Array,
    whole: bool,
    seed: int,
    runs: Integers,
    event: int,
    time: int,
) -> None:
    """Each cell gets its share, rounded along a running sum. What a cell can't give is shared out again."""
    groups = people.shape[2]
    are_own_spans = groups == len(patterns) == 1 and left.shape[1:] == (len(areas), len(spans))
    for run in range(len(people)):
        due, key = left[run], stream(seed, runs[run], event, time)
        carry = np.zeros(due.shape)
        if are_own_spans:
            _shift_lone_cells(people[run], areas, place_of, spans, due, net[run])
        if whole:
            for place, kind in np.ndindex(due.shape):
                if due[place, kind] == 0:
                    continue
                own = subkey(key, place * due.shape[1] + kind)
                due[place, kind] = np.floor(due[place, kind] + 0.001 + 0.998 * uniform(own))
                carry[place, kind] = 0.001 + 0.998 * uniform(subkey(own, 0))
        for _ in range(_MOST_ROUNDS):
            weights, asked, unmet = np.zeros(due.shape), due.copy(), False
            for giving in (False, True):
                for at, group in np.ndindex((len(areas), groups)):
                    area, place, gained = areas[at], place_of[at], 0.0
                    size = people[run, area, group].sum() + _TRACE if len(patterns) > 1 else 0.0
                    # No views are taken below: with single ages, they would cost more than the work itself.
                    for span in range(len(spans)):
                        sex, kind = spans[span, 0], spans[span, 3]
                        if abs(asked[place, kind]) < 1e-9:
                            continue
                        first, beyond = np.uint64(spans[span, 1]), np.uint64(spans[span, 2])
                        # A cell's weight is its pattern × (`own_share` × its people + `fixed`).
                        pattern, own_share, fixed = 0, 1.0, _TRACE if asked[place, kind] > 0 else 0.0
                        if len(patterns) > 1 and asked[place, kind] > 0:
                            pattern, own_share, fixed = 1 + sex, 0.0, size
                        total = 0.0
                        if not giving:
                            for age in range(first, beyond):
                                present = people[run, area, group, sex, age]
                                total += patterns[pattern, age] * (own_share * present + fixed)
                            weights[place, kind] += total
                        elif weights[place, kind] > 0:
                            each, running, done = asked[place, kind] / weights[place, kind], carry[place, kind], 0.0
                            for age in range(first, beyond):
                                present = people[run, area, group, sex, age]
                                running += each * patterns[pattern, age] * (own_share * present + fixed)
                                reached = float(np.floor(running) if whole else running)
                                change = float(max(reached - done, -present))
                                people[run, area, group, sex, age] = present + change
                                total += change
                                done = reached
                            unmet |= total - done > 1e-9
                            carry[place, kind] = running - done
                            due[place, kind] -= total
                            gained += total
                    net[run, area, group] += gained
            if not unmet:
                break


@njit(cache=True, nogil=True)
def _shift_lone_cells(
    people: Array, areas: Integers, place_of: Integers, spans: Integers, due: Array, net: Array
) -> None:
    """A whole number for one cell needs no sharing out or rounding. Targets by area, sex and single age are such."""
    for at in range(len(areas)):
        cells, own, gained = people[areas[at], 0], due[place_of[at]], 0.0
        for span in range(len(spans)):
            sex, age, kind = spans[span, 0], spans[span, 1], spans[span, 3]
            if spans[span, 2] == age + 1 and own[kind] == np.floor(own[kind]):
                change = max(own[kind], -cells[sex, age])
                cells[sex, age] += change
                own[kind] -= change
                gained += change
        net[areas[at], 0] += gained
