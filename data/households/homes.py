"""Which persons share a household, and how many households it stands for."""

import re

import numpy as np
import pandas as pd

from data.tables import Table
from data.tables.headers import bare
from data.tables.problems import quoted
from data.tables.weights import OF_PERSONS
from engine.households.population import Column

# What a household has one of, and surveys number their households within.
PLACE_OR_ROUND = re.compile(
    r"(?:area|state|province|region|county|district|municipality|commune|department|city|town|village|parish|ward|tract"
    r"|block|zone|puma|cluster|psu|ea|enumerationarea|stratum|dwelling|country|(?:survey)?year|wave|round"
    r"|kreis|gemeinde|bundesland|kommune?|fylke|län|provincia|municipio|comuna|région|département)(?:code|id|name|no|number)?"
)
USUAL_SHARE = 0.5
LARGEST_HOUSEHOLD = 50


def read_homes(table: Table, column: str, area: str | None, others: list[str]) -> Column:
    """Each person's household, counted from 0. Ids that start again in each place are kept apart."""
    home = table.labels(column).codes.astype(np.int64)
    places = [name for name in table.columns if name == area or PLACE_OR_ROUND.fullmatch(bare(name))]
    for place in places:
        within = _within(home, table, place)
        spanning = np.bincount(home[np.unique(within, return_index=True)[1]]) > 1
        header = quoted(table.headers[place])
        if _starts_again(home, within, table.cells[place].codes):
            table.notes.append(f"Household ids start again in each {header}, so those households were kept apart.")
            home = within
        elif spanning.any() and place != area:
            row = table.rows[np.argmax(spanning[home])]
            table.warnings.append(
                f"The household in row {row} has more than one {header}. If it is two, give each an id of its own."
            )
    for other in others if _runs(home) > 1.5 * (home.max() + 1) else ():
        within, values = _within(home, table, other), table.cells[other].codes
        if other not in places and _runs(within) == within.max() + 1 and _runs(values) == values.max() + 1:
            table.warnings.append(
                f"The same household ids come again under each {quoted(table.headers[other])}, and were taken for the "
                'same households. If they are different ones, name that column "area" or "cluster".'
            )
            break
    return home.astype(np.int32)


def _within(home: Column, table: Table, column: str) -> Column:
    cells = table.cells[column]
    spellings = pd.factorize(np.array([text.casefold() for text in cells.texts], dtype=object))[0]
    return pd.factorize(home * len(spellings) + spellings[cells.codes])[0]


def _starts_again(home: Column, within: Column, place: Column) -> bool:
    """Whether most ids of most places are in another place too, as a slip of the pen would not make them."""
    first = np.unique(within, return_index=True)[1]
    shared = np.bincount(home[first])[home[first]] > 1
    by_place = pd.Series(shared).groupby(place[first]).mean()
    return np.unique(home[first][shared]).size > 1 and bool((by_place > USUAL_SHARE).mean() >= USUAL_SHARE)


def _runs(values: Column) -> int:
    return int(np.count_nonzero(np.diff(values))) + 1


def read_weights(table: Table, column: str | None, home: Column) -> Column:
    """For each person, the household's."""
    if column is None:
        return np.ones(len(table))
    weights = table.numbers(column, minimum=0)
    means = (np.bincount(home, weights) / np.bincount(home))[home]
    if column == "weight" or np.allclose(weights, means, equal_nan=True):
        return weights
    if not OF_PERSONS.fullmatch(bare(column)):
        table.warnings.append(f"{quoted(table.headers[column])} differs within households. Check that it is a weight.")
    table.notes.append("Each household has the mean of its members' weights, which keeps the number of people.")
    return means


def check_sizes(table: Table, home: Column, in_quarters: Column) -> None:
    sizes = np.bincount(home)[home] * ~in_quarters
    if sizes.max() > LARGEST_HOUSEHOLD:
        table.warnings.append(
            f"The household in row {table.rows[sizes.argmax()]} has {sizes.max():,} members. Check that the ids tell "
            "households apart, or mark it as group_quarters."
        )
