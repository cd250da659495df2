"""Many runs of a design, kept only as far as comparing designs needs."""

from dataclasses import dataclass

import numpy as np

from engine.country import checks
from engine.country.assumptions import Assumptions
from engine.country.benchmark import Benchmark
from engine.country.designs import DESIGNS
from engine.country.simulation import simulate
from engine.draws import Array, Draws
from models.batches import checkpoint, split
from models.country.run import RUNS_PER_BATCH
from models.country.settings import SampleSettings


@dataclass(frozen=True)
class Measured:
    simulated: Array  # (run, quantity, interval)
    mean_age: Array  # (run, interval's end, all / women / men)
    benchmark: Benchmark

    @property
    def reference(self) -> Array:
        return checks.benchmark_by_interval(self.benchmark)


def measure(
    assumptions: Assumptions, design: str, step: int, settings: SampleSettings, turn: tuple[int, int] = (0, 1)
) -> Measured:
    """`turn` says which of how many measurements in the batch this is, for the report of progress."""
    simulated, mean_ages = [], []
    for batch in split(settings.runs, RUNS_PER_BATCH):
        checkpoint((turn[0] + batch.start / settings.runs) / turn[1])
        runs = simulate(
            assumptions, DESIGNS[design], step, Draws(settings.draws, settings.seed, batch), settings.sample
        )
        simulated.append(checks.by_interval(runs))
        mean_ages.append(checks.mean_age(runs.pyramid[:, 1:]))
    return Measured(np.concatenate(simulated), np.concatenate(mean_ages), runs.benchmark)
