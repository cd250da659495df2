"""A forecast's year in compiled loops, with the draws of `engine.approximate`.

An area's cells are aged, and lose their dead and gain their net migrants, while they are in the processor's cache.
People stay in double precision and only their changes are single, so any cell holds whole people and accounts close.
Cells are by run, area, and sex and age as one axis; rates may have one row for all runs or for all areas.
"""

import numpy as np
from numpy.typing import NDArray

from engine.approximate import SCRATCH_ROWS, Row, Single, net_counts
from engine.areas.events import Event, aged, girls_and_boys, notify_of_movers
from engine.areas.exchange import area_flows, terms
from engine.areas.inputs import NOBODY, Schedule
from engine.areas.projection import Projection, Year
from engine.compiling import njit
from engine.draws import Array, DrawKind
from engine.streams import stream, subkey
from engine.summaries import FEMALE

_LANES = 16  # rows are padded to a multiple of this, so that no cell is left to a scalar loop
_GATHERED = 256  # cells of mothers that are drawn together, from several areas


def applies(projection: Projection, kind: DrawKind) -> bool:
    """Whether `EVENTS` serve: for random runs of one group, whose migration is all estimated."""
    inputs = projection.inputs
    tables = (
        inputs.emigration,
        inputs.emigration_totals or NOBODY,
        inputs.moves,
        inputs.immigration,
        inputs.departures,
    )
    is_estimated = inputs.exchange is not None and all(table is NOBODY for table in tables)
    is_plain = projection.order == "age-first" and len(inputs.groups) == 1
    return projection.approximate and kind == "random" and is_plain and is_estimated


def births(year: Year) -> None:
    """The women are yet to age, so each takes the rate of her age at the year's end."""
    people, draws, schedule = year.people, year.draws, year.inputs.fertility
    if year.projection.plan:
        rates, levels = year.chance_of_birth(), np.ones(people.shape[:2])
    else:
        factors = year.factor(year.factors.fertility) * year.factor(year.factors.local_fertility)
        rates, levels = schedule.common(year.year), _levels(year, schedule) * factors[..., 0, 0, 0]
    ages = people.shape[-1]
    rates = np.broadcast_to(rates[:, :, 0, 0], (*rates.shape[:2], ages))
    later = np.minimum(np.arange(ages) + 1, ages - 1)
    # The ages are the schedule's, whatever a plan does, so that each cell keeps its random number.
    fertile = np.flatnonzero(np.broadcast_to(schedule.common(year.year).any(axis=(0, 1, 2, 3)), ages)[later])
    span = slice(int(fertile[0]), int(fertile[-1]) + 1) if fertile.size else slice(0, 1)
    rates = np.ascontiguousarray(rates[..., later[span]])
    mothers, first = np.empty((*levels.shape, rates.shape[-1])), FEMALE * ages + span.start
    _draw_births(_by_area(people), rates, levels, first, draws.seed, draws.runs, int(Event.BIRTH), year.year, mothers)
    if year.observer:
        by_age = np.zeros((*people.shape[:3], 1, ages))
        by_age[:, :, 0, 0, span] = mothers
        year.notify("ageing", aged(people))
        year.notify("mothers", aged(by_age))
    girls_and_boys(year, np.einsum("rax->ra", mothers)[..., None])


def ageing_deaths_and_exchange(year: Year) -> None:
    """Arrivals follow the whole's ages after its expected deaths, since the drawn ones are not yet known."""
    people, draws, pattern = year.people, year.draws, year.pattern()
    common = year.common_risk_of_death()
    risks, levels = (
        common,
        _levels(year, year.inputs.mortality) * year.factor(year.factors.local_mortality)[..., 0, 0, 0],
    )
    if year.projection.plan:
        risks, levels = year.risk_of_death(), np.ones(levels.shape)
    risks = np.require(np.broadcast_to(risks, (*risks.shape[:2], *people.shape[2:])), requirements=("C", "W"))
    whole = aged(np.einsum("ragsx->rsx", people))
    whole[..., 0] = np.einsum("rags->rs", year.newborns)
    exchange = terms(pattern, whole * (1.0 - common.mean(axis=(1, 2))), year.net_rate(), year.old_rate())

    before = aged(people) if year.observer else people
    cells, totals = _by_area(people), np.empty((2, *levels.shape))
    details = np.empty((2 if year.observer else 0, *cells.shape))
    when = (draws.seed, draws.runs, int(Event.EXCHANGE), year.year)
    _age_and_draw(cells, _by_area(year.newborns), (_by_area(risks), levels), exchange, *when, totals, details)
    if not people.flags.c_contiguous:  # then `cells` is a copy
        people[:] = cells.reshape(people.shape)
    year.deaths[..., 0] += totals[0]
    year.net_migration[..., 0] += totals[1]
    if year.observer:
        dead, leaving = details.reshape(2, *people.shape)
        before[..., 0] = year.newborns
        year.notify("birth", year.newborns)
        year.notify("death", dead)
        notify_of_movers(year, before - dead, leaving)


EVENTS = (births, ageing_deaths_and_exchange)


def _levels(year: Year, schedule: Schedule) -> Array:
    return np.full(year.people.shape[:2], schedule.levels_at(year.year))


def _by_area(cells: Array) -> Array:
    return np.ascontiguousarray(cells).reshape(*cells.shape[:2], -1)


@njit(cache=True, nogil=True, error_model="numpy")
def _draw_births(
    people: Array,
    rates: Array,
    levels: Array,
    youngest: int,
    seed: int,
    runs: NDArray[np.int64],
    event: int,
    time: int,
    mothers: Array,
) -> None:
    """Sets `mothers`, whose last axis is that of `rates`: the cells from `youngest` on."""
    areas, ages = mothers.shape[1:]
    rows = _rows(5 + SCRATCH_ROWS, min(-(-_GATHERED // ages), areas) * ages)
    nobody, trials, risks, uniforms, net, scratch = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5:]
    together = net.size // ages
    for run in range(runs.size):
        key = stream(seed, runs[run], event, time)
        for first in range(0, areas, together):
            some = min(together, areas - first)
            for at in range(some):
                area, start = first + at, np.uint64(at * ages)
                women, level = people[run, area, youngest:], levels[run, area]
                rate = rates[min(run, len(rates) - 1), min(area, rates.shape[1] - 1)]
                for age in range(np.uint64(ages)):
                    trials[start + age], risks[start + age] = women[age], min(rate[age] * level, 1.0)
            for cell in range(net.size):
                uniforms[cell] = _uniform(subkey(key, first * ages + cell), 42, 22)
            net_counts(nobody, trials, risks, nobody, uniforms, net, scratch)
            for at in range(some):
                women, drawn, start = people[run, first + at, youngest:], mothers[run, first + at], np.uint64(at * ages)
                for age in range(np.uint64(ages)):
                    drawn[age] = min(max(-np.float64(net[start + age]), 0.0), women[age])


@njit(cache=True, nogil=True, error_model="numpy")
def _age_and_draw(
    people: Array,
    newborns: Array,
    mortality: tuple[Array, Array],  # the risks, and their levels by run and area
    exchange: tuple[Array, Array, Array, Array, Array, Array],  # as `exchange.terms` gives them
    seed: int,
    runs: NDArray[np.int64],
    event: int,
    time: int,
    totals: Array,  # is set: deaths and net migrants, by run and area
    details: Array,  # is set unless empty: each cell's deaths, and its chance of leaving
) -> None:
    (risks, levels), (leaving, arriving, pool, old_weight, net_rate, old_rate) = mortality, exchange
    areas, cells = people.shape[1:]
    ages, rows = cells // 2, _rows(8 + SCRATCH_ROWS, cells)
    nobody, trials, chances, due, net, scratch = rows[0], rows[1], rows[2], rows[3], rows[4], rows[8:]
    uniforms_death, uniforms_in, uniforms_out = rows[5], rows[6], rows[7]
    for area in range(areas):  # outermost, so that an area's rates are read from memory once for all runs
        out, into = leaving[area], arriving[area]
        for run in range(runs.size):
            present, key, level = people[run, area], stream(seed, runs[run], event, time), levels[run, area]
            risk = risks[min(run, len(risks) - 1), min(area, risks.shape[1] - 1)]
            for cell in range(net.size):
                bits = subkey(key, area * cells + cell)
                uniforms_death[cell] = _uniform(bits, 42, 22)
                uniforms_in[cell], uniforms_out[cell] = _uniform(bits, 21, 21), _uniform(bits, 0, 21)

            oldest = present[ages - 1], present[cells - 1]
            for cell in range(cells - 1, 0, -1):  # an unsigned index lets a loop be vectorised
                present[np.uint64(cell)] = present[np.uint64(cell - 1)]
            for sex in range(2):
                present[sex * ages] = newborns[run, area, sex]
                present[sex * ages + ages - 1] += oldest[sex]

            for cell in range(cells):
                trials[cell], chances[cell] = present[cell], min(risk[cell] * level, 1.0)
            net_counts(nobody, trials, chances, nobody, uniforms_death, net, scratch)
            if details.size:
                for cell in range(cells):
                    details[0, run, area, cell] = min(max(-np.float64(net[cell]), 0.0), present[cell])
            totals[0, run, area] = -_add(present, net, 0.0)

            area_flows(
                present, out, into, pool[run], old_weight, net_rate[run, area], old_rate[run, area], chances, due
            )
            for cell in range(cells):
                trials[cell] = present[cell]
            net_counts(due, trials, chances, uniforms_in, uniforms_out, net, scratch)
            totals[1, run, area] = _add(present, net, np.inf)
            if details.size:
                for cell in range(cells):
                    details[1, run, area, cell] = chances[cell]


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _add(people: Array, changes: Row, most: float) -> float:
    """Add the changes as far as the cells allow, and return their sum, which is whole and so exact in any order."""
    total = 0.0
    for cell in range(people.size):
        change = max(min(np.float64(changes[cell]), most), -people[cell])
        people[cell] += change
        total += change
    return total


@njit(inline="always")
def _rows(count: int, cells: int) -> NDArray[np.float32]:
    return np.zeros((count, -(-cells // _LANES) * _LANES), np.float32)


@njit(forceinline=True)
def _uniform(bits: np.uint64, lowest: int, count: int) -> Single:
    """A number strictly between 0 and 1, from `count` of the bits."""
    whole = np.int32((bits >> np.uint64(lowest)) & np.uint64((1 << count) - 1))
    return (Single(whole) + Single(0.5)) * (Single(1) / Single(1 << count))
