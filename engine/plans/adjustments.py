"""Local knowledge: factors and counts for chosen areas, years and ages."""

import numpy as np

from engine.areas.destinations import place
from engine.areas.events import Event
from engine.areas.projection import Change, Intervention, Vital, Year
from engine.draws import Array
from engine.errors import InputError
from engine.plans.plan import Component, Entries, Integers, Plan
from engine.plans.shifts import Layer, each_cell, layers, shift
from engine.rates import scaled_net
from engine.summaries import FEMALE

# What a factor on each component does to arrivals and to departures.
_FLOWS: dict[Component, slice] = {"arrivals": slice(0, 1), "departures": slice(1, 2), "migration": slice(0, 2)}
_EVENTS = {"fertility": "births", "mortality": "deaths"}
_ROUNDS = 8


class Adjustments(Intervention):
    """A count of births or deaths becomes the factor that gives it, and a factor on migration the count."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._factors: dict[tuple[Vital, int], tuple[Integers, Array]] = {}
        self._migrants: dict[int, list[tuple[Layer, Array]]] = {}
        self._flows = np.zeros(0)  # of the year being worked out: arrivals and departures by area, sex and age

    def before(self, year: Year) -> None:
        if year.year not in self._migrants and any(_during(self._plan.factors, flow, year) for flow in _FLOWS):
            self._flows = np.zeros((2, year.people.shape[1], *year.people.shape[3:]))
            year.observer = self._count_flows

    def rates(self, year: Year, event: Vital, rates: Array) -> Array:
        if (event, year.year) not in self._factors:
            self._factors[event, year.year] = self._on_rates(year, event, rates)
        areas, factors = self._factors[event, year.year]
        if not len(areas):
            return rates
        rates = np.broadcast_to(rates, (len(rates), *year.people.shape[1:3], *factors.shape[2:])).copy()
        rates[:, areas] = _scaled(event, rates[:, areas], factors)
        return rates

    def after(self, year: Year) -> None:
        if year.year not in self._migrants:
            self._migrants[year.year] = [*self._from_factors(year), *self._from_counts(year)]
        for layer, migrants in self._migrants[year.year]:
            year.emigration_shortfall += shift(year, layer, migrants)

    def _on_rates(self, year: Year, event: Vital, rates: Array) -> tuple[Integers, Array]:
        """The areas that are touched, and their factors by group, sex and age."""
        given, counts = (_during(entries, event, year) for entries in (self._plan.factors, self._plan.counts))
        if not given and not counts:
            return np.zeros(0, np.int64), np.zeros(0)
        people = year.people[0, :, :, FEMALE : FEMALE + 1] if event == "fertility" else year.people[0]
        factors = np.ones((len(people), *people.shape[2:]))
        if given:
            self._multiply(factors, given)
        if counts:
            self._reach(factors, counts, event, people, np.broadcast_to(rates[0], people.shape), year.year)
        areas = np.flatnonzero((factors != 1).any(axis=(1, 2)))
        return areas, factors[areas, None]

    def _reach(self, factors: Array, counts: Entries, event: Vital, people: Array, rates: Array, year: int) -> None:
        """Change `factors` until so many more events are expected. A hazard's effect is not quite in proportion."""
        for row in range(len(counts)):
            where = self._plan.places[counts.place[row]]
            cells, grouped = (where.areas, *counts.cells(row)), (where.areas, slice(None), *counts.cells(row))
            for attempt in range(_ROUNDS):
                expected = (people[grouped] * _scaled(event, rates[grouped], factors[cells][:, None])).sum()
                if not attempt:
                    wanted = expected + counts.value[row]
                if not attempt and (expected <= 0 or not 0 <= wanted <= people[grouped].sum() / 2):
                    raise InputError(
                        f"adjustments: {where.name} expects {expected:,.0f} such {_EVENTS[event]} in {year}, so they "
                        f"can't change by {counts.value[row]:+,.0f}. Give a smaller count, or a factor.",
                        "plan",
                    )
                factors[cells] *= wanted / max(expected, 1e-300)

    def _multiply(self, factors: Array, given: Entries) -> None:
        """The last axes of `factors` are area, sex and age."""
        for row in range(len(given)):
            factors[(..., self._plan.places[given.place[row]].areas, *given.cells(row))] *= given.value[row]

    def _on_both_flows(self, factors: Array, given: Entries) -> None:
        """Where an area loses people they move in opposite ways, so that a factor above 1 always adds to it."""
        for row in range(len(given)):
            cells = (slice(None), self._plan.places[given.place[row]].areas, *given.cells(row))
            arriving, leaving = self._flows[cells].sum(axis=(2, 3))
            net, factor = arriving - leaving, given.value[row]
            gain = (scaled_net(net, factor) - net) / np.maximum(arriving + leaving, 1e-300)
            factors[cells] *= np.where((net < 0) & (factor > 0), [1 + gain, 1 - gain], factor)[..., None, None]

    def _count_flows(self, year: Year, change: Change, counts: Array) -> None:
        if change in ("immigration", "emigration", "move"):
            self._flows[int(change != "immigration")] += counts[0].sum(axis=1)
        if change == "move" and (matrix := year.inputs.destinations):
            self._flows[0] += place(counts, 0, matrix, year.draws, Event.DESTINATION, year.year)[0].sum(axis=1)

    def _from_factors(self, year: Year) -> list[tuple[Layer, Array]]:
        if year.observer != self._count_flows:
            return []
        year.observer, factors = None, np.ones(self._flows.shape)
        for component, flows in _FLOWS.items():
            if (given := _during(self._plan.factors, component, year)) and component == "migration":
                self._on_both_flows(factors, given)
            elif given:
                self._multiply(factors[flows], given)
        arriving, leaving = self._flows * (factors - 1.0)
        areas = np.flatnonzero((arriving != leaving).any(axis=(1, 2)))
        layer = Layer(areas, np.arange(len(areas)), each_cell(factors.shape[-1]))
        return [(layer, (arriving - leaving)[areas].reshape(len(areas), -1))] if len(areas) else []

    def _from_counts(self, year: Year) -> list[tuple[Layer, Array]]:
        shifts = []
        for component in _FLOWS:
            if counts := _during(self._plan.counts, component, year):
                for layer, rows, *where in layers(counts, self._plan.places, year.people.shape[-1]):
                    migrants = np.zeros(layer.shape)
                    np.add.at(migrants, tuple(where), counts.value[rows])
                    shifts.append((layer, -migrants if component == "departures" else migrants))
        return shifts


def _during(entries: dict[Component, Entries], component: Component, year: Year) -> Entries | None:
    return entries[component].during(year.year) if component in entries else None


def _scaled(event: Vital, rates: Array, factors: Array) -> Array:
    return np.minimum(rates * factors, 1.0) if event == "fertility" else 1.0 - (1.0 - rates) ** factors
