"""The same model through Cohortia's country engine, and its exact expectation, which all four are checked against."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.peers.model import OLD_AGE, OLDEST, Inputs
from data.wpp import load_country
from engine.country.assumptions import INTERVAL, MOTHER_GROUPS, Assumptions, spread_evenly
from engine.country.benchmark import project
from engine.country.designs import INTUITIVE
from engine.country.simulation import simulate
from engine.draws import Draws, whole_people
from engine.summaries import FEMALE

COUNTRY, START, END = "example-ageing", 1975, 2025


def assumptions(agents: int) -> Assumptions:
    """A generated country, closed to migration and scaled to one person for each agent."""
    country = load_country(COUNTRY).assumptions(START, END)
    people = whole_people(spread_evenly(country.population), agents)
    scaled = country.population * agents / country.population.sum()
    return replace(country, population=scaled, single_ages=people, migration=np.zeros_like(country.migration))


def inputs_for_peers(given: Assumptions) -> Inputs:
    assert given.single_ages is not None
    years = list(INTUITIVE.schedule(given, project(given), 1, given.single_ages))
    groups, risk = np.arange(OLDEST + 1) // INTERVAL, np.array([rates.risk[0] for rates in years])
    fertility = np.zeros((len(years), groups[-1] + 1))
    fertility[:, MOTHER_GROUPS] = [rates.fertility[0] for rates in years]
    boys = np.repeat(given.boys, INTERVAL, axis=0)
    return Inputs(given.single_ages.astype(int), fertility[:, groups], risk[..., groups + 1], risk[..., 0], boys)


def timed(agents: int, runs: int) -> tuple[float, np.ndarray]:
    """Processor time from the assumptions on, life tables and yearly ages included, and each run's MEASURES."""
    given = assumptions(agents)
    started = time.process_time()
    result = simulate(given, INTUITIVE, 1, Draws("random", seed=1, runs=range(runs)))
    seconds = time.process_time() - started
    old = result.people_by_age[:, -1, OLD_AGE:].sum(axis=1)
    return seconds, np.column_stack([result.births.sum(1), result.deaths.sum(1), result.population[:, -1], old])


def expectation(inputs: Inputs) -> np.ndarray:
    """The mean of the MEASURES over infinitely many runs, from the peers' inputs and none of the engine's code."""
    people, births, deaths = inputs.people.astype(float), 0.0, 0.0
    for year in range(inputs.years):
        born = people[FEMALE] @ inputs.fertility[year] * np.array([1 - inputs.boys[year], inputs.boys[year]])
        births += born.sum()
        deaths += (people * inputs.mortality[year]).sum() + born @ inputs.newborn_mortality[year]
        alive = people * (1 - inputs.mortality[year])
        people = np.column_stack([born * (1 - inputs.newborn_mortality[year]), alive[:, :-1]])
        people[:, -1] += alive[:, -1]
    return np.array([births, deaths, people.sum(), people[:, OLD_AGE:].sum()])
