"""A population as a table with a row per person, in the form that Cohortia also reads."""

import numpy as np
import pandas as pd

from engine.households.attributes import Selection
from engine.households.population import LINKS, NOBODY
from engine.households.simulation import Simulation


def person_file(simulation: Simulation) -> pd.DataFrame:
    """Persons and households are numbered afresh: their ids have more digits than a spreadsheet keeps."""
    everyone, population = simulation.everyone, simulation.population
    persons = population.persons
    order = np.lexsort((persons["born"], everyone.values("relationship"), persons["home"]))
    number = np.empty(len(order), np.int32)
    number[order] = np.arange(1, len(order) + 1)
    ordered = Selection(population, order, everyone.year, everyone.clock)

    table = {"household": persons["home"][order] + 1, "person": number[order]}
    table |= {name: ordered[name] for name in ("area", "relationship", "sex", "age", "marital_status", "parity")}
    for name in LINKS:
        links = persons[name][order]
        table[name] = pd.arrays.IntegerArray(number[links], links == NOBODY)
    in_quarters = population.households["group_quarters"][persons["home"][order]]
    table["group_quarters"] = pd.Categorical.from_codes(in_quarters.astype(np.int8), ("no", "yes"))
    table["household_type"] = ordered["household_type"]
    table["weight"] = np.full(len(order), simulation.people_per_agent)
    return pd.DataFrame({name: ordered[name] for name in population.added} | table, copy=False)[
        [*table, *(name for name in population.added if name not in table)]
    ]
