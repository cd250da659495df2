"""What tables, rules, outside models and breakdowns can know about a person."""

import functools
import zlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.compiling import njit
from engine.draws import Array
from engine.errors import InputError
from engine.households.population import OLDEST_AGE, Column, Population, Rows, gather, keyed_uniforms
from engine.streams import Key, stream

_OWN = ("sex", "marital_status", "relationship", "parity", "born", "id")
_OF_HOUSEHOLD = {"area": "area", "household_type": "type", "household_size": "size"}
BUILT_IN = ("age", *_OWN, *_OF_HOUSEHOLD, "household", "year")


@dataclass(frozen=True)
class Clock:
    """Which step of which run it is: all that a random number depends on, besides its person and purpose."""

    seed: int
    run: int
    steps_per_year: int
    tick: int  # steps since the year 0

    @property
    def years(self) -> float:
        return 1 / self.steps_per_year

    @property
    def start(self) -> float:
        return self.tick / self.steps_per_year

    @property
    def middle(self) -> float:
        return (self.tick + 0.5) / self.steps_per_year

    @property
    def end(self) -> float:
        return (self.tick + 1) / self.steps_per_year

    @property
    def last_moment(self) -> float:
        """Ages are as at the end, but the year is still the step's own."""
        return self.end - 1e-11

    def key(self, purpose: str) -> Key:
        return np.uint64(stream(self.seed, self.run, zlib.crc32(purpose.encode()), self.tick))


@dataclass(frozen=True)
class Selection:
    """Some persons at one date; everyone if `rows` is None. Outside models know it as `Persons`."""

    population: Population
    rows: Rows | None
    year: float
    clock: Clock

    @property
    def step(self) -> float:
        return self.clock.years

    def __len__(self) -> int:
        return len(self.population if self.rows is None else self.rows)

    def __getitem__(self, column: str) -> Any:
        values = self.values(column)
        if column in self.population.labels:
            return pd.Categorical.from_codes(
                values.copy(), dtype=_dtype(self.population.labels[column]), validate=False
            )
        # Small integers would overflow in a model's arithmetic, and a copy keeps its writes out of the population.
        return values.astype(np.int64 if values.dtype.kind == "i" else values.dtype)

    def random(self, purpose: str, *, lifelong: bool = False) -> Array:
        clock = replace(self.clock, tick=0) if lifelong else self.clock
        return keyed_uniforms(clock.key(f"outside: {purpose}"), self.values("id"))

    def values(self, name: str) -> Column:
        """An attribute's numbers, or the codes of its labels."""
        persons, households = self.population.persons, self.population.households
        if name == "age":
            return _completed_years(self._pick(persons["born"]), self.year)
        if name == "year":
            return np.full(len(self), int(self.year), np.int16)
        if name in _OWN:
            return self._pick(persons[name])
        if name in _OF_HOUSEHOLD or name == "household":
            return gather(households[_OF_HOUSEHOLD.get(name, "id")], self._pick(persons["home"]))
        if name in self.population.extras:
            return self._pick(self.population.extra(name))
        if (sites := self.population.sites) and name in sites.attributes:
            if self.rows is None:
                return gather(sites.values(name, households["id"], households["area"]), persons["home"])
            return sites.values(name, self.values("household"), self.values("area"))
        known = ", ".join(sorted((*BUILT_IN, *self.population.added)))
        raise InputError(f'Persons have no attribute "{name}". They have: {known}.')

    def _pick(self, column: Column) -> Column:
        return column if self.rows is None else gather(column, self.rows)


@functools.lru_cache(maxsize=256)
def _dtype(labels: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(labels)


@njit(cache=True, nogil=True)
def _completed_years(born: Array, date: float) -> NDArray[np.int8]:
    """Those born later in the step count as 0, and those in their last step of life as the oldest age."""
    ages = np.empty(len(born), np.int8)
    for index in range(len(born)):
        ages[index] = int(min(max(date - born[index], 0.0), OLDEST_AGE))
    return ages
