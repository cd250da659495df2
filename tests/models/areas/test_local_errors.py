import numpy as np
from pytest import approx

from models.areas.local_errors import local_errors


def test_a_refit_of_the_forecast_leaves_the_seeded_errors_as_they_were():
    people = 50 * np.linspace(1, 3, 3 * 2 * 101).reshape(3, 1, 2, 101) ** 2
    people[0, ..., 20:30] *= 2
    paths = local_errors(people, ["a", "a", "b"], 5e6).paths(12, 1, range(2, 3))
    assert paths.local_fertility[0, -1] == approx([0.88294117, 0.9338397, 0.86462846], abs=1e-7)
    assert paths.local_people[0, -1] == approx([1.00109089, 0.99975144, 0.99883716], abs=1e-7)
    assert paths.local_old[0, -1] == approx([0.98375276, 0.98776629, 0.97014009], abs=1e-7)
