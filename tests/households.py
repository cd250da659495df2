"""Small household studies written as CSV text, and what must hold of any population."""

from collections import Counter
from dataclasses import replace

import numpy as np

from data.households import generated
from data.households.study import as_files, read_study
from engine.households.population import ADULT_AGE, HEAD, MARRIED, NOBODY, OLDEST_AGE
from engine.households.simulation import Setup, Simulation

START = 2025


def files(**tables):
    """Rows may be parted by " / "."""
    return {f"{name}.csv": text.replace(" / ", "\n").encode() for name, text in tables.items()}


def simulation(steps_per_year=1, models=(), net_migration=None, run=0, agents=None, **tables):
    """Nobody arrives unless `net_migration` is given."""
    study = read_study(files(**tables))
    events = tuple(event for event in study.assumptions.events if event != "immigration" or net_migration is not None)
    assumptions = replace(study.assumptions, events=events, net_migration=net_migration or 0.0)
    return Simulation(Setup(study.sample, assumptions, START, steps_per_year, agents, models=models), run)


def town(households=300, **tables):
    return read_study(as_files(generated.tables(households, weight=1)) | files(**tables))


def advanced(simulated, years=1):
    """Run on, checking every step, and count what happened."""
    happened = Counter()
    simulated.listeners.append(lambda happening, persons: happened.update({happening: len(persons)}))
    for _ in range(round(years * simulated.step.clock.steps_per_year)):
        before, so_far = len(simulated.population), happened.copy()
        simulated.advance()
        flows = happened - so_far
        change = flows["was born"] - flows["died"] + flows["immigrated"] - flows["emigrated"]
        assert len(simulated.population) == before + change
        check(simulated)
    simulated.listeners.pop()
    return happened


def check(simulated):
    persons, households = simulated.population.persons, simulated.population.households
    rows, home, head = np.arange(len(persons)), persons["home"], households["head"]
    age = simulated.everyone.year - persons["born"]

    assert ((home >= 0) & (home < len(households))).all(), "everyone is in one household"
    assert len(np.unique(persons["id"])) == len(persons) and len(np.unique(households["id"])) == len(households)
    assert (np.bincount(home, minlength=len(households)) == households["size"]).all() and households["size"].all()
    assert ((head >= 0) & (head < len(persons))).all() and (home[head] == np.arange(len(households))).all()
    assert (np.sort(head) == rows[persons["relationship"] == HEAD]).all(), "one living head each"
    assert (age[head] >= ADULT_AGE)[~households["group_quarters"]].all(), "no child without an adult"
    assert (age >= 0).all() and ("mortality" not in simulated.events or (age < OLDEST_AGE + 1).all())

    wed = rows[persons["spouse"] != NOBODY]
    assert (persons["spouse"][persons["spouse"][wed]] == wed).all(), "spouses point at each other"
    assert (persons["spouse"][wed] != wed).all() and (persons["marital_status"][wed] == MARRIED).all()
    for sex, link in enumerate(("mother", "father")):
        children = rows[persons[link] != NOBODY]
        assert (persons["sex"][persons[link][children]] == sex).all()
        assert (persons["born"][persons[link][children]] < persons["born"][children]).all()
