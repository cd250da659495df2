"""A synthetic population as tidy tables."""

import numpy as np
import pandas as pd

from data import limits
from data.neighbourhoods.census import Census
from engine.areas.synthesis.counts import CellCounts


def population_frame(census: Census, people: CellCounts) -> pd.DataFrame:
    """A row for each cell with people: the `population` table of a regional projection."""
    columns = census.labelled(people)
    frame = pd.DataFrame({**columns, "count": people.values})
    # An area or group with nobody keeps one row, so that the tables of rates may still name it.
    empty = [
        frame.iloc[[0]].assign(**{name: label, "count": 0.0})
        for name in ("area", "group")
        if name in columns
        for label in _unused(census, name, people)
    ]
    frame = pd.concat([frame, *empty]).astype({name: column.dtype for name, column in columns.items()})
    return frame.sort_values(list(columns), ignore_index=True)


def _unused(census: Census, name: str, people: CellCounts) -> list[str]:
    listed = [table.codes[name] for table in census.tables if name in table.codes]
    unused = np.setdiff1d(np.concatenate([people.codes[name], *listed]), people.codes[name])
    return [census.labels[name][code] for code in unused]


def persons_frame(population: pd.DataFrame) -> pd.DataFrame:
    """A row for each person."""
    counts = population["count"].to_numpy(np.int64)
    limits.PERSONS.check(counts.sum(), "A row for each person")
    persons = population.drop(columns="count").take(np.repeat(np.arange(len(counts)), counts)).reset_index(drop=True)
    persons.insert(0, "person", np.arange(1, len(persons) + 1))
    return persons
