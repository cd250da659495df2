"""A projection, the state of one of its years, and the points at which a plan intervenes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from engine.areas.exchange import Flows, gross_flows, idle_exchange
from engine.areas.inputs import NOBODY, SHARE_OF_BOYS, AreaInputs, Exchange, Factors, Order, Schedule
from engine.draws import Array, Draws
from engine.rates import probability_over, scaled_net

# "mothers" counts babies by their mother's cell, "birth" by their own sex, and "move" the movers by their origin.
Change = Literal["ageing", "mothers", "birth", "death", "emigration", "move", "immigration"]
Observer = Callable[["Year", Change, Array], None]
Vital = Literal["fertility", "mortality"]


class Intervention:
    """One part of a plan. The first pass through a year must be the expected course: that is when it is worked out."""

    def before(self, year: "Year") -> None:
        """Ahead of the year's events."""

    def rates(self, year: "Year", event: Vital, rates: Array) -> Array:
        return rates

    def after(self, year: "Year") -> None:
        """When they are over."""


@dataclass(frozen=True, eq=False)
class Projection:
    """Inputs with the choices that turn them into a projection from 1 January `start` to 1 January `end`."""

    inputs: AreaInputs
    start: int
    end: int
    order: Order = "age-first"
    share_of_boys: float | None = None  # None: that of the order's paper
    factors: Factors = field(default_factory=Factors)
    plan: tuple[Intervention, ...] = ()
    approximate: bool = False  # whether random runs may draw large counts as `engine.approximate` does, which is faster

    @property
    def boys(self) -> float:
        return SHARE_OF_BOYS[self.order] if self.share_of_boys is None else self.share_of_boys


class Year:
    """Some runs passing through one year. `people` is run × area × group × sex × age, and is changed in place."""

    def __init__(self, projection: Projection, factors: Factors, draws: Draws, people: Array, year: int) -> None:
        self.projection, self.inputs = projection, projection.inputs
        self.factors, self.draws, self.people, self.year = factors, draws, people, year
        self.newborns = np.zeros(people.shape[:4])
        self.deaths = np.zeros(people.shape[:3])
        self.net_migration = np.zeros(people.shape[:3])
        self.emigration_shortfall = np.zeros(len(people))
        self.observer: Observer | None = None

    def notify(self, change: Change, counts: Array) -> None:
        """Every change of `people` goes to the observer, so that it can follow persons."""
        if self.observer:
            self.observer(self, change, counts)

    @property
    def births(self) -> Array:
        return self.newborns.sum(axis=-1)

    def factor(self, path: Array) -> Array:
        """This year's multiplier, by run and perhaps area, shaped to meet the cells."""
        return path[:, min(self.year - self.projection.start, path.shape[1] - 1)].reshape(len(path), -1, 1, 1, 1)

    def scaled(self, schedule: Schedule, path: Array) -> Array:
        values, factor = schedule.at(self.year), self.factor(path)
        return values if (factor == 1).all() else values * factor

    def chance_of_birth(self) -> Array:
        rates = self.scaled(self.inputs.fertility, self.factors.fertility)
        return self.planned("fertility", np.minimum(rates * self.factor(self.factors.local_fertility), 1.0))

    def risk_of_death(self) -> Array:
        risk = self.inputs.mortality.by_area(self.common_risk_of_death(), self.year)
        local = self.factors.local_mortality
        return self.planned("mortality", risk if (local == 1).all() else np.minimum(risk * self.factor(local), 1.0))

    def common_risk_of_death(self) -> Array:
        """Before the areas' levels and any plan."""
        risk, factor = self.inputs.mortality.common(self.year), self.factor(self.factors.mortality)
        if (factor != 1).any():
            # A hazard f times as high is as deadly as f years of it.
            risk = np.concatenate([probability_over(risk, 1.0, times) for times in factor.ravel()])
        return risk

    def planned(self, event: Vital, rates: Array) -> Array:
        for intervention in self.projection.plan:
            rates = intervention.rates(self, event, rates)
        return rates

    def net_rate(self) -> Array:
        """What the exchange is to add per resident, by run and area."""
        net = (self.inputs.exchange.net if self.inputs.exchange else NOBODY).at(self.year)
        net = scaled_net(net, self.factor(self.factors.immigration))
        net = (1.0 + net) * self.factor(self.factors.local_people) - 1.0
        return (net * self.factor(self.factors.turnover))[..., 0, 0, 0]

    def old_rate(self) -> Array:
        """What it is to add per old resident, in place of other movers."""
        return ((self.factor(self.factors.local_old) - 1.0) * self.factor(self.factors.turnover))[..., 0, 0, 0]

    def pattern(self) -> Exchange:
        pattern = self.inputs.exchange or idle_exchange(self.inputs.population)
        if ((turnover := self.factor(self.factors.turnover)[0]) == 1).all():
            return pattern
        return replace(pattern, leaving=pattern.leaving * turnover, arriving=pattern.arriving * turnover)

    def flows(self, net: Array) -> Flows:
        return gross_flows(self.people, self.pattern(), net, self.old_rate())
