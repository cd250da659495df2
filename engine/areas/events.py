"""The events of one year, and the two orders they can come in. `one_pass` joins them for a forecast's runs."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from engine.areas.destinations import place
from engine.areas.exchange import Flows, draw_net
from engine.areas.exits import draw_events, draw_exits
from engine.areas.inputs import NOBODY, Order
from engine.areas.projection import Year
from engine.draws import Array, Draws
from engine.summaries import FEMALE, MALE


class Event(IntEnum):
    """Names the random streams: renumbering changes every seeded result."""

    START = 0
    BIRTH = 1
    SEX = 2
    DEATH = 3
    EMIGRATION = 4
    MOVE = 5
    DESTINATION = 6
    IMMIGRATION = 7
    SETTLING = 8
    EXCHANGE = 9
    LOCAL_ERROR = 10
    NATIONAL_ERROR = 11
    LEVEL_ERROR = 12
    DEPARTURE = 20
    TURNOVER = 30
    PLAN = 40
    DEVIATION = 41


def ageing(year: Year) -> None:
    people = year.people
    oldest = people[..., -1].copy()
    people[..., 1:] = people[..., :-1]
    people[..., 0] = 0.0
    people[..., -1] += oldest
    year.notify("ageing", people)


def births(year: Year) -> None:
    """Children take their mother's area and group."""
    women = year.people[:, :, :, FEMALE : FEMALE + 1]
    mothers = draw_events(women, year.chance_of_birth(), year.draws, Event.BIRTH, year.year)
    year.notify("mothers", mothers)
    girls_and_boys(year, mothers.sum(axis=(3, 4)))


def girls_and_boys(year: Year, children: Array) -> None:
    boys = year.draws.events(
        children, np.full((1, *children.shape[1:]), year.projection.boys), int(Event.SEX), year.year
    )
    year.newborns[..., MALE] = boys
    year.newborns[..., FEMALE] = children - boys


def add_newborns(year: Year) -> None:
    year.people[..., 0] += year.newborns
    year.notify("birth", year.newborns)


def deaths(year: Year) -> None:
    (dead,) = draw_exits(year.people, {Event.DEATH: year.risk_of_death()}, year.draws, year.year)
    year.deaths += _by_area(dead)
    year.notify("death", dead)


def death_emigration_or_move(year: Year) -> None:
    if year.inputs.emigration is NOBODY and year.inputs.moves is NOBODY and year.inputs.emigration_totals is None:
        deaths(year)  # the same numbers, sooner
        return
    death = year.risk_of_death()
    risks = {Event.DEATH: death, **_risks_of_migration(year, 1.0 - death)}
    dead, emigrants, movers = draw_exits(year.people, risks, year.draws, year.year)
    year.deaths += _by_area(dead)
    year.notify("death", dead)
    _migrate(year, emigrants, movers)


def emigration_or_move(year: Year) -> None:
    risks = _risks_of_migration(year, np.ones(1))
    if any(risk.any() for risk in risks.values()):
        _migrate(year, *draw_exits(year.people, risks, year.draws, year.year))


def departures(year: Year) -> None:
    """Emigrants given as counts. Those whom a cell does not hold are a shortfall."""
    due = year.scaled(year.inputs.departures, year.factors.emigration)
    if not due.any():
        return
    if due.shape[1] < year.people.shape[1]:
        present = year.people.sum(axis=1, keepdims=True)
        due = due * np.where(present > 0, year.people / np.maximum(present, 1e-300), 1 / year.people.shape[1])
    due = whole_counts(np.broadcast_to(due, year.people.shape), year.draws, Event.DEPARTURE, year.year)
    leaving = np.minimum(due, year.people)
    year.people -= leaving
    year.net_migration -= _by_area(leaving)
    year.notify("emigration", leaving)
    year.emigration_shortfall += (due - leaving).reshape(len(due), -1).sum(axis=1)


def immigration(year: Year) -> None:
    """Immigrants meet no event in the year they arrive."""
    due = year.scaled(year.inputs.immigration, year.factors.immigration)
    if not due.any():
        return
    runs, areas, *cells = year.people.shape
    arrivals = whole_counts(
        np.broadcast_to(due, (runs, due.shape[1], *cells)), year.draws, Event.IMMIGRATION, year.year
    )
    if arrivals.shape[1] < areas:
        assert year.inputs.destinations is not None
        arrivals = place(arrivals, areas, year.inputs.destinations, year.draws, Event.SETTLING, year.year)
    year.people += arrivals
    year.net_migration += _by_area(arrivals)
    year.notify("immigration", arrivals)


def exchange(year: Year) -> None:
    """Migration estimated from counts, and a forecast's local error in migration."""
    if year.inputs.exchange or (year.factors.local_people != 1).any() or (year.factors.local_old != 1).any():
        settle(year, year.flows(year.net_rate()))


def settle(year: Year, flows: Flows) -> None:
    before = year.people.copy() if year.observer else year.people
    year.net_migration += draw_net(year.people, flows, year.draws, Event.EXCHANGE, year.year)
    if year.observer:
        notify_of_movers(year, before, flows.leaving)


def notify_of_movers(year: Year, before: Array, leaving: Array) -> None:
    """Only each cell's net change was drawn. Persons come and go, so split it into two flows that make it up."""
    change = year.people - before
    gone = np.maximum(draw_events(before, leaving, year.draws, Event.TURNOVER, year.year), -change)
    year.notify("emigration", gone)
    year.notify("immigration", gone + change)


def whole_counts(counts: Array, draws: Draws, event: Event, time: int) -> Array:
    """Given counts in the draws' units. At random, a fraction is the chance of one more person."""
    if draws.kind != "random":
        return draws.rounded(counts, event)
    whole = np.floor(counts)
    fraction = counts - whole
    return whole + draws.events(np.ones(counts.shape), fraction, int(event), time) if fraction.any() else whole


def _migrate(year: Year, emigrants: Array, movers: Array) -> None:
    year.net_migration -= _by_area(emigrants)
    year.notify("emigration", emigrants)
    moved_out = _by_area(movers)
    if moved_out.any():
        assert year.inputs.destinations is not None
        arrivals = place(movers, 0, year.inputs.destinations, year.draws, Event.DESTINATION, year.year)
        year.people += arrivals
        year.net_migration += _by_area(arrivals) - moved_out
        year.notify("move", movers)


def _risks_of_migration(year: Year, room: Array) -> dict[int, Array]:
    """Scaling can push the risks past the `room` that death leaves. Emigration gives way first, as a shortfall."""
    emigration = _risk_of_emigration(year)
    moving = year.scaled(year.inputs.moves, year.factors.moves)
    if emigration.max() + moving.max() > room.min():
        moving = np.minimum(moving, room)
        if (emigration > room - moving).any():
            possible = np.minimum(emigration, room - moving)
            year.emigration_shortfall += _expected(year.people, emigration - possible)
            emigration = possible
    return {Event.EMIGRATION: emigration, Event.MOVE: moving}


def _risk_of_emigration(year: Year) -> Array:
    """Where a total is given, each run's rates are scaled so that its expected emigrants equal it."""
    if year.inputs.emigration_totals is None:
        return year.scaled(year.inputs.emigration, year.factors.emigration)
    rates = year.inputs.emigration.at(year.year)
    total = year.scaled(year.inputs.emigration_totals, year.factors.emigration).ravel()
    expected = _expected(year.people, rates)
    year.emigration_shortfall += np.where(expected > 0, 0.0, total)
    return rates * (total / np.where(expected > 0, expected, np.inf)).reshape(-1, 1, 1, 1, 1)


def _expected(people: Array, risk: Array) -> Array:
    return (people * risk).reshape(len(people), -1).sum(axis=1)


def _by_area(cells: Array) -> Array:
    return np.einsum("ragsx->rag", cells)


ORDERS: dict[Order, tuple[Callable[[Year], None], ...]] = {
    # Jia, Leknes and Løkken (2023), Table A1
    "age-first": (ageing, births, add_newborns, death_emigration_or_move, departures, immigration, exchange),
    # Lomax and Smith (2017), section 5.3.2, with migration after it
    "age-last": (births, deaths, ageing, add_newborns, emigration_or_move, departures, immigration, exchange),
}


def aged(people: Array) -> Array:
    """Those present on 1 January, by their age at the year's end."""
    older = np.concatenate([np.zeros_like(people[..., :1]), people[..., :-1]], axis=-1)
    older[..., -1] += people[..., -1]
    return older
