"""People as counts per run, sex and age slot, and the few changes that events can make to them."""

from enum import Enum, auto
from typing import Literal, Protocol

import numpy as np

from engine.draws import Array

Exit = Literal["death", "emigration"]


class Pool(Enum):
    RESIDENT = auto()  # at risk of death and emigration
    NEWBORN = auto()  # born in this step and not yet given an age; one slot
    PROTECTED = auto()  # immigrants who carry no risk until the interval ends


class Observer(Protocol):
    """Follows one run change by change. Counts have the axes (sex, slot)."""

    def bear(self, by_mothers_group: Array, by_sex: Array) -> None: ...
    def immigrate(self, pool: Pool, counts: Array, years_ahead: int) -> None: ...
    def remove(self, pool: Pool, counts: Array, cause: Exit) -> None: ...
    def move(self, source: Pool, target: Pool, counts: Array) -> None: ...
    def age(self, pool: Pool) -> None: ...
    def end_step(self) -> None: ...


class CountryPopulation:
    def __init__(self, start: Array, runs: int, observer: Observer | None = None) -> None:
        self.pools = {Pool.RESIDENT: np.tile(start, (runs, 1, 1)), Pool.NEWBORN: np.zeros((runs, 2, 1))}
        self.births, self.deaths, self.net_migration, self.shortfall = np.zeros((4, runs))
        self._observer = observer

    def __getitem__(self, pool: Pool) -> Array:
        # A design pays only for the pools that it uses.
        if pool not in self.pools:
            self.pools[pool] = np.zeros_like(self.pools[Pool.RESIDENT])
        return self.pools[pool]

    def with_an_age(self) -> list[Pool]:
        return [pool for pool in self.pools if pool is not Pool.NEWBORN]

    def present(self, sexes: int | slice = slice(None), slots: slice = slice(None)) -> Array:
        """Everyone who has an age, whatever their pool."""
        first, *others = (self.pools[pool][:, sexes, slots] for pool in self.with_an_age())
        return sum(others, first)

    def bear(self, by_mothers_group: Array, by_sex: Array) -> None:
        self.pools[Pool.NEWBORN][..., 0] += by_sex
        self.births += by_sex.sum(axis=1)
        if self._observer:
            self._observer.bear(by_mothers_group[0], by_sex[0])

    def immigrate(self, pool: Pool, counts: Array, years_ahead: int = 0) -> None:
        """The slots give the immigrants' ages at the step's end, or `years_ahead` of it."""
        self[pool][...] += counts
        self.net_migration += counts.sum(axis=(1, 2))
        if self._observer:
            self._observer.immigrate(pool, counts[0], years_ahead)

    def remove(self, pool: Pool, counts: Array, cause: Exit) -> None:
        """`counts` covers the pool's first slots."""
        self[pool][..., : counts.shape[-1]] -= counts
        if cause == "death":
            self.deaths += counts.sum(axis=(1, 2))
        else:
            self.net_migration -= counts.sum(axis=(1, 2))
        if self._observer:
            self._observer.remove(pool, counts[0], cause)

    def move(self, source: Pool, target: Pool, counts: Array) -> None:
        """`counts` covers the target's first slots. Others keep their slot; the newborn come from their only one."""
        if self._observer:
            self._observer.move(source, target, counts[0])
        self[target][..., : counts.shape[-1]] += counts
        if source is Pool.NEWBORN:
            self[source][...] = 0.0
        else:
            self[source][...] -= counts

    def age(self, pool: Pool) -> None:
        """Everyone goes up one slot. The last is open."""
        people = self.pools[pool]
        aged = np.empty_like(people)
        aged.ravel()[1:] = people.ravel()[:-1]
        aged[..., 0] = 0.0
        aged[..., -1] += people[..., -1]
        self.pools[pool] = aged
        if self._observer:
            self._observer.age(pool)

    def end_step(self) -> Array:
        """The step's births, deaths, net migration and shortfall of emigrants, each per run."""
        flows = np.array([self.births, self.deaths, self.net_migration, self.shortfall])
        self.births, self.deaths, self.net_migration, self.shortfall = np.zeros_like(flows)
        if self._observer:
            self._observer.end_step()
        return flows
