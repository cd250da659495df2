"""Revisions worked by hand. Everyone is a woman of 30, and a rate is the same at all ages but infancy."""

import numpy as np
import pytest

from engine.areas.inputs import AreaInputs, Factors, Schedule
from engine.areas.projection import Projection
from engine.forecast.revision import AreaMatch, expected_totals, revision_parts, taken_up


def projection(people, fertility=0.0, mortality=0.0, migration=0.0, start=2020, end=2021, **factors):
    cells = np.zeros((len(people), 1, 2, 101))
    cells[:, 0, 0, 30] = people
    rates = (Schedule.constant(rate * (np.arange(101) > 20)) for rate in (fertility, mortality))
    inputs = AreaInputs(tuple(map(str, range(len(people)))), cells, *rates)
    paths = {"local_people": [1 + migration]} | factors
    return Projection(inputs, start, end, factors=Factors(**{k: np.reshape(v, (1, -1, 1)) for k, v in paths.items()}))


def parts(old, new, earlier=(0,), planned=expected_totals):
    match, before = AreaMatch(np.array(earlier), len(old.inputs.areas)), expected_totals(old)[new.start - old.start :]
    found = revision_parts(taken_up(old, old, new.start, new.end), before, new, planned(new), match, planned)
    return {name: pytest.approx(values[-1].tolist(), abs=1e-4) for name, values in found.items()}


def test_each_input_gives_way_in_turn():
    # 1,000 + 100 born − 20 dead = 1,080. From 1,100 people: 1,188. With 220 born: 1,298. With 55 dead: 1,265.
    # Migration then adds a tenth.
    found = parts(projection([1000], 0.1, 0.02), projection([1100], 0.2, 0.05, 0.1))
    assert found == {"plan": [0], "base": [108], "fertility": [110], "mortality": [-33], "migration": [126.5]}


def test_the_base_is_the_miss_at_the_new_start_carried_forward():
    # 900 were expected in 2021 and 950 counted, and a tenth of those 50 die in each of two years.
    found = parts(projection([1000], mortality=0.1, end=2023), projection([950], mortality=0.1, start=2021, end=2023))
    assert found == {"plan": [0], "base": [40.5], "fertility": [0], "mortality": [0], "migration": [0]}


def test_the_earlier_scenario_goes_on_from_the_new_start():
    # It had no births in 2020 and 200 in 2021, where the new forecast has 100.
    old = projection([1000], 0.1, end=2022, local_fertility=[0.0, 2.0])
    found = parts(old, projection([1000], 0.1, start=2021, end=2022))
    assert found == {"plan": [0], "base": [0], "fertility": [-100], "mortality": [0], "migration": [0]}


def test_a_new_plan_is_measured_on_the_earlier_inputs():
    # The plan adds 30 people a year.
    def planned(trend):
        return expected_totals(trend) + np.array([[0], [30]])

    found = parts(projection([1000], 0.1), projection([1000], 0.2), planned=planned)
    assert found == {"plan": [30], "base": [0], "fertility": [100], "mortality": [0], "migration": [0]}


def test_a_merger_moves_the_base_and_leaves_the_other_parts_their_meaning():
    # The second and third areas, of 220 and 330 by 2021, become one. Fertility doubles everywhere.
    found = parts(projection([1000, 200, 300], 0.1), projection([500, 1000], 0.2), earlier=(-1, 0))
    assert found["base"] == [550, 0, -220, -330] and found["fertility"] == [50, 100, 0, 0]
    assert all(found[name] == [0, 0, 0, 0] for name in ("plan", "mortality", "migration"))
