import numpy as np
import pytest

from engine.areas.inputs import AreaInputs, Schedule
from tests.moving import from_dense

AGES = 8


@pytest.fixture(scope="session")
def villages():
    """Three areas and two groups with short lives and high rates, so that every event happens often."""
    random = np.random.default_rng(5)
    size = np.array([3, 20, 150])[:, None, None, None]
    return AreaInputs(
        areas=("0301", "b", "c"),
        groups=("x", "y"),
        population=random.poisson(size, (3, 2, 2, AGES)).astype(float),
        fertility=Schedule.constant(random.uniform(0.2, 0.6, (3, 2, 1, 1)) * [0, 0, 1, 1, 1, 1, 0, 0]),
        mortality=Schedule(
            np.array([2000, 2002]), np.linspace([0.05, 0.02], [0.6, 0.5], AGES).T.reshape(2, 1, 1, 1, AGES)
        ),
        emigration=Schedule.constant(random.uniform(0.02, 0.06, (3, 1, 2, AGES))),
        emigration_totals=Schedule.constant(200.0),
        moves=Schedule.constant(random.uniform(0.1, 0.25, (3, 1, 1, AGES))),
        immigration=Schedule.constant(random.uniform(0, 12, (1, 2, 2, AGES))),
        destinations=from_dense(np.array([[0, 0.3, 0.7], [0.1, 0, 0.9], [0.15, 0.85, 0], [0.05, 0.15, 0.8]]), AGES),
    )
