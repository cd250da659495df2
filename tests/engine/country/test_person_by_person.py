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
SEX, AGE = np.divmod(np.arange(2 * 101), 101)
CAN_BEAR, A_YEAR_OLDER = (SEX == 0) & (AGE >= 15) & (AGE < 50), 101 * SEX + np.minimum(AGE + 1, 100)


def tables_of(assumptions, interval):
    """Yearly fertility, survival and net migrants by cell, the survival of newborn girls and boys, and boys' share."""
    fertility = assumptions.fertility[0, interval, np.clip(AGE // 5 - 3, 0, 6)]
    survival, scale = assumptions.survival[0, interval] ** 0.2, AGENTS / assumptions.population.sum()
    net = spread_evenly(assumptions.migration[0, interval]).ravel() * scale / 5
    return fertility, survival[SEX, AGE // 5 + 1], net, survival[:, 0], assumptions.boys[interval]


def one_run_of_persons(start, tables, random):
    """The one-year intuitive design, with a roll of the dice for every person and event. A person is their cell."""
    cells = np.arange(start.size)
    persons = cells.repeat(start.ravel())
    births = deaths = 0
    carry = 0.5
    for fertility, survival, net, newborn_survival, boys in tables:
        for _ in range(5):
            women = persons[CAN_BEAR.take(persons)]
            babies = np.count_nonzero(random.random(women.size) < fertility.take(women))
            sexes = (random.random(babies) < boys).astype(int)
            survivors = persons[random.random(persons.size) < survival.take(persons)]
            infants = 101 * sexes[random.random(babies) < newborn_survival.take(sexes)]
            births, deaths = births + babies, deaths + persons.size - survivors.size + babies - infants.size
            running = carry + np.maximum(net, 0).cumsum()
            carry, arriving = running[-1] % 1, running.astype(int)
            arriving[1:] -= arriving[:-1]
            persons = np.concatenate([A_YEAR_OLDER.take(survivors), infants, cells.repeat(arriving)])
            leaving = -net / np.maximum(np.bincount(persons, minlength=net.size), 1)
            persons = persons[random.random(persons.size) >= leaving.take(persons)]
    return births, deaths, persons.size, (AGE[persons] < 15).sum()


@pytest.mark.parametrize("name", ["example-young", "example-migration"])
def test_persons_and_cells_have_the_same_mean_and_spread(name):
    assumptions = load_country(name).assumptions(1990, 2020)
    random = np.random.default_rng(1)
    start = whole_people(spread_evenly(assumptions.population), AGENTS).astype(int)
    tables = [tables_of(assumptions, interval) for interval in range(assumptions.intervals)]
    persons = np.array([one_run_of_persons(start, tables, random) for _ in range(RUNS)]).T
    runs = simulate(assumptions, DESIGNS["intuitive"], 1, Draws("random", 1, range(4 * RUNS)), AGENTS)
    children = runs.pyramid[:, -1, :, :3].sum(axis=(1, 2))
    cells = np.array([runs.births.sum(axis=1), runs.deaths.sum(axis=1), runs.population[:, -1], children])
    for by_person, by_cell in zip(persons, cells / runs.people_per_agent, strict=True):
        assert stats.ttest_ind(by_person, by_cell).pvalue > 0.002
        assert by_cell.std() == pytest.approx(by_person.std(), rel=0.11)
