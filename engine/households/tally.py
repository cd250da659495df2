"""Count a run as it goes: stocks once a year, flows as they happen, each in total and by every attribute."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from engine.errors import InputError
from engine.households.attributes import Selection
from engine.households.breakdown import breakdowns, mean_by, stocks_by
from engine.households.population import HEAD, MARITAL_STATUSES, OLDEST_AGE, Column, gather
from engine.households.simulation import Simulation
from engine.summaries import SEXES

STOCKS = ("population", "aged_65_plus", "households", "household_members")
FLOW_OF = {
    "gave birth": "births",
    "died": "deaths",
    "immigrated": "arrivals",
    "emigrated": "departures",
    "married": "persons_marrying",
    "divorced": "persons_divorcing",
}
FLOWS = (*FLOW_OF.values(), "net_migration")
_NET_MIGRANTS = {"immigrated": 1, "emigrated": -1, "entered the area": 1, "left the area": -1}
AGE_GROUPS = np.arange(0, OLDEST_AGE + 1, 5)
_LONGEST_WITH_YEARLY_PYRAMIDS = 50


def pyramid_years(start: int, end: int) -> list[int]:
    return [*range(start, end, 1 if end - start <= _LONGEST_WITH_YEARLY_PYRAMIDS else 5), end]


class Tally:
    """Births count under the mother's attributes, households under the head's. Group 0 is everyone."""

    def __init__(self, simulation: Simulation, own_columns: list[str], end: int) -> None:
        self._simulation = simulation
        self._start = simulation.step.first_year
        self._breakdowns = breakdowns(simulation.everyone, own_columns)
        self._pyramid_years = pyramid_years(self._start, end)
        self._edges = np.cumsum([1, *(len(breakdown.labels) for breakdown in self._breakdowns)])
        years, groups = end - self._start, self._edges[-1]
        self._stocks = np.zeros((len(STOCKS), years + 1, groups))
        self._flows = np.zeros((len(FLOWS), years, groups))
        self._life_years = np.zeros(years)
        self._by_age = np.zeros((years + 1, OLDEST_AGE + 1))
        self._pyramids: list[Column] = []
        self._indicators: list[dict[str, Column]] = []
        self._indicators_by_age: list[dict[str, Column]] = []
        simulation.listeners.append(self._count_flow)

    def run(self, after_step: Callable[[], None]) -> xr.Dataset:
        simulation = self._simulation
        self._count_stocks(0)
        for year in range(len(self._life_years)):
            for _ in range(simulation.step.clock.steps_per_year):
                before = len(simulation.population)
                simulation.advance()
                self._life_years[year] += (before + len(simulation.population)) / 2 * simulation.step.clock.years
                after_step()
            self._count_stocks(year + 1)
        return self._dataset()

    def _count_flow(self, happening: str, persons: Selection) -> None:
        if happening not in FLOW_OF and happening not in _NET_MIGRANTS:
            return
        counts = np.zeros(self._edges[-1])
        counts[0] = len(persons) if happening in FLOW_OF else 0
        for breakdown, first, end in zip(self._breakdowns, self._edges, self._edges[1:], strict=False):
            if happening in FLOW_OF or breakdown.attribute == "area":  # other moves are migration to areas alone
                counts[first:end] = np.bincount(breakdown.codes(persons), minlength=end - first)
        flows = self._flows[:, int(persons.year) - self._start]
        flows[FLOWS.index("net_migration")] += _NET_MIGRANTS.get(happening, 0) * counts
        if happening in FLOW_OF:
            flows[FLOWS.index(FLOW_OF[happening])] += counts

    def _count_stocks(self, year: int) -> None:
        everyone, households = self._simulation.everyone, self._simulation.population.households
        age = everyone.values("age")
        old, heads = age >= 65, np.flatnonzero(everyone.values("relationship") == HEAD)
        sizes = gather(households["size"] * ~households["group_quarters"], everyone.population.persons["home"][heads])
        heads, sizes = heads[sizes > 0], sizes[sizes > 0]
        reported = self._simulation.step.outside.report(everyone)
        if self._indicators and list(reported) != list(self._indicators[0]):
            raise InputError("An outside model's report must name the same indicators every year.")
        means = {name: np.empty(self._edges[-1]) for name in reported}
        self._indicators.append(means)

        for breakdown, first, end in zip(self._breakdowns, self._edges, self._edges[1:], strict=False):
            codes = breakdown.codes(everyone)
            self._stocks[:, year, first:end] = stocks_by(codes, end - first, old, heads, sizes)
            for name, values in reported.items():
                means[name][first:end] = mean_by(codes, end - first, values)
        self._stocks[:, year, 0] = self._stocks[:, year, 1 : self._edges[1]].sum(axis=1)
        for name, values in reported.items():
            means[name][:1] = mean_by(np.zeros(len(everyone), np.int8), 1, values)

        shape = (len(SEXES), OLDEST_AGE + 1, len(MARITAL_STATUSES))
        cells = (everyone.values("sex").astype(np.int16) * shape[1] + age) * shape[2] + everyone.values(
            "marital_status"
        )
        people = np.bincount(cells, minlength=np.prod(shape)).reshape(shape)
        self._by_age[year] = people.sum(axis=(0, 2))
        if self._start + year in self._pyramid_years:
            self._pyramids.append(np.add.reduceat(people, AGE_GROUPS, axis=1))
            bars = everyone.values("sex") * np.int8(len(AGE_GROUPS)) + age // 5
            by_bar = {name: mean_by(bars, 2 * len(AGE_GROUPS), values) for name, values in reported.items()}
            self._indicators_by_age.append({name: values.reshape(2, -1) for name, values in by_bar.items()})

    def _dataset(self) -> xr.Dataset:
        scale = self._simulation.people_per_agent
        stocks, flows, pyramids = self._stocks * scale, self._flows * scale, np.array(self._pyramids) * scale
        bars = ("pyramid_year", "sex", "age_group")
        variables = {
            **{name: (("year",), values[:, 0]) for name, values in zip(STOCKS, stocks, strict=True)},
            **{name: (("step",), values[:, 0]) for name, values in zip(FLOWS, flows, strict=True)},
            "life_years": (("step",), self._life_years * scale),
            "births_short": ((), self._simulation.step.births_short * scale),
            "people_by_age": (("year", "age"), self._by_age * scale),
            "pyramid": (bars, pyramids.sum(axis=-1)),
            "marital_pyramid": ((*bars, "marital_status"), pyramids.astype(np.float32)),
            "group_stocks": (("stock", "year", "group"), stocks[..., 1:].astype(np.float32)),
            "group_flows": (("flow", "step", "group"), flows[..., 1:].astype(np.float32)),
        }
        years = self._start + np.arange(len(self._by_age))
        coordinates = {
            "year": years,
            "step": years[:-1],
            "age": np.arange(OLDEST_AGE + 1),
            "pyramid_year": self._pyramid_years,
            "sex": list(SEXES),
            "age_group": AGE_GROUPS,
            "marital_status": list(MARITAL_STATUSES),
            "stock": list(STOCKS),
            "flow": list(FLOWS),
            "group_attribute": ("group", [each.attribute for each in self._breakdowns for _ in each.labels]),
            "group_label": ("group", [label for each in self._breakdowns for label in each.labels]),
        }
        if names := list(self._indicators[0]):
            means = np.array([[year[name] for year in self._indicators] for name in names])
            by_age = np.array([[year[name] for year in self._indicators_by_age] for name in names], np.float32)
            coordinates["indicator"] = names
            variables |= {
                "indicators": (("indicator", "year"), means[..., 0]),
                "group_indicators": (("indicator", "year", "group"), means[..., 1:].astype(np.float32)),
                "indicators_by_age": (("indicator", *bars), by_age),
            }
        return xr.Dataset(variables, coordinates)
