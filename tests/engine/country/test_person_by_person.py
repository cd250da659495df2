"""One draw per cell has the distribution of one draw per person."""

import numpy as np
import pytest
from scipy import stats

from data.wpp import load_country
from engine.country.assumptions import spread_evenly
from engine.country.designs import DESIGNS
from engine.country.simulation import simulate
from engine.draws import Draws, whole_people

AGENTS, RUNS = 1_500, 500


def one_run_of_persons(assumptions, random):
    """The one-year intuitive design, with a roll of the dice for every person and event."""
    start = whole_people(spread_evenly(assumptions.population), AGENTS).astype(int)
    sex, age = np.divmod(np.repeat(np.arange(start.size), start.ravel()), 101)
    scale = AGENTS / assumptions.population.sum()
    births = deaths = 0
    carry = 0.5
    for year in range(5 * assumptions.intervals):
        interval = year // 5
        can_bear = (sex == 0) & (age >= 15) & (age < 50)
        babies = (random.random(can_bear.sum()) < assumptions.fertility[0, interval, age[can_bear] // 5 - 3]).sum()
        sex = np.append(sex, (random.random(babies) < assumptions.boys[interval]).astype(int))
        age = np.append(age, np.full(babies, -1))
        survives = random.random(age.size) < assumptions.survival[0, interval, sex, age // 5 + 1] ** 0.2
        births, deaths = births + babies, deaths + (~survives).sum()
        sex, age = sex[survives], np.minimum(age[survives] + 1, 100)
        net = spread_evenly(assumptions.migration[0, interval]).ravel() * scale / 5
        running = carry + np.cumsum(np.maximum(net, 0))
        carry = running[-1] % 1
        arriving = np.repeat(np.arange(net.size), np.diff(np.floor(running), prepend=0).astype(int))
        cell = np.append(sex * 101 + age, arriving)
        stays = random.random(cell.size) >= -net[cell] / np.bincount(cell, minlength=net.size)[cell]
        sex, age = np.divmod(cell[stays], 101)
    return births, deaths, age.size, (age < 15).sum()


@pytest.mark.parametrize("name", ["example-young", "example-migration"])
def test_persons_and_cells_have_the_same_mean_and_spread(name):
    assumptions = load_country(name).assumptions(1990, 2020)
    random = np.random.default_rng(1)
    persons = np.array([one_run_of_persons(assumptions, random) for _ in range(RUNS)]).T
    runs = simulate(assumptions, DESIGNS["intuitive"], 1, Draws("random", 1, range(4 * RUNS)), AGENTS)
    children = runs.pyramid[:, -1, :, :3].sum(axis=(1, 2))
    cells = np.array([runs.births.sum(axis=1), runs.deaths.sum(axis=1), runs.population[:, -1], children])
    for by_person, by_cell in zip(persons, cells / runs.people_per_agent, strict=True):
        assert stats.ttest_ind(by_person, by_cell).pvalue > 0.002
        assert by_cell.std() == pytest.approx(by_person.std(), rel=0.11)
