"""The model that all four run, and the timing that they share. It needs NumPy alone, so each environment can import it.

Each year: every woman may bear a child; everyone may die, the newborn too; the survivors age, up to an open age of 100;
the newborn join at age 0. The probabilities change every five years. This is Cohortia's `intuitive` design in annual
steps, without migration.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

OLDEST = 100
MEASURES = ("births", "deaths", "population", "aged 65+")
OLD_AGE = 65


@dataclass(frozen=True)
class Inputs:
    people: np.ndarray  # (sex, age); women first
    fertility: np.ndarray  # (year, age)
    mortality: np.ndarray  # (year, sex, age)
    newborn_mortality: np.ndarray  # (year, sex)
    boys: np.ndarray  # (year,)

    @property
    def years(self) -> int:
        return len(self.boys)

    def persons(self) -> tuple[np.ndarray, np.ndarray]:
        """Everyone's sex and age."""
        sex, age = (np.repeat(column.ravel(), self.people.ravel()) for column in np.indices(self.people.shape))
        return sex, age


def time_peer(run: Callable[[Inputs, int], list[int]]) -> None:
    """Print the processor time of the runs and each one's MEASURES. Imports and a first, compiling run are free."""
    path, runs = sys.argv[1], int(sys.argv[2])
    inputs = Inputs(**np.load(path))
    run(inputs, runs)
    started = time.process_time()
    outcomes = [[int(count) for count in run(inputs, seed)] for seed in range(runs)]
    print(json.dumps({"seconds": time.process_time() - started, "outcomes": outcomes}))
