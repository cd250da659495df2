"""The outside-model interface. It is public: import these three names from `cohortia`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Persons(Protocol):
    """A read-only view of some persons at one date."""

    @property
    def year(self) -> float:
        """The date, as a decimal year."""

    @property
    def step(self) -> float:
        """The length of a step, in years."""

    def __len__(self) -> int: ...

    def __getitem__(self, column: str) -> Any:
        """One value per person: a NumPy array for numbers, a `pandas.Categorical` for labels."""

    def random(self, purpose: str, *, lifelong: bool = False) -> NDArray[np.float64]:
        """A number between 0 and 1 per person, fixed by the seed, run, person, purpose and, unless lifelong, step."""


@dataclass(frozen=True)
class Rate:
    """A function that stands in for an event's table, with the unit of what it returns."""

    function: Callable[[Persons], ArrayLike]
    per: Literal["day", "week", "month", "year"]
    kind: Literal["rate", "probability"] = "rate"


class OutsideModel:
    """Override what you need. Every run gets a fresh copy; keep what you know about a person in a column."""

    def add_columns(self, persons: Persons) -> Mapping[str, ArrayLike]:
        """The first values of your columns: for the starting population, then for newborns and immigrants."""
        return {}

    def update(self, persons: Persons) -> Mapping[str, ArrayLike]:
        """New values for any added columns, for everyone. Called at the start and after every step."""
        return {}

    def rates(self) -> Mapping[str, Rate]:
        """Functions to use in place of tables, by event. Called once a run."""
        return {}

    def adjust(self, event: str, persons: Persons, probability: NDArray[np.float64]) -> ArrayLike:
        """The chance of `event` in this step for each person at risk, given the chance so far."""
        return probability

    def report(self, persons: Persons) -> Mapping[str, ArrayLike]:
        """Indicators, once a year: a value per person, to be averaged. NaN leaves a person out."""
        return {}
