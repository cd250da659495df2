"""A weighted sample of households, and its expansion into a population of any size."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.draws import Array
from engine.households.attributes import Clock
from engine.households.population import (
    HOUSEHOLD_TYPES,
    LINKS,
    MARITAL_STATUSES,
    NOBODY,
    RELATIONSHIPS,
    Column,
    Columns,
    Population,
    Rows,
    extra_column,
    keyed_uniforms,
)
from engine.households.sites import Sites
from engine.summaries import FEMALE, SEXES


@dataclass(frozen=True)
class Sample:
    """Persons, sorted by household, and their households. Links and heads are rows, or NOBODY."""

    persons: Mapping[str, Column]  # home, age, open_age (it may be higher), sex, marital_status, parity and the LINKS
    households: Mapping[str, Column]  # weight, area, group_quarters and head
    extras: Mapping[str, Column]
    labels: Mapping[str, tuple[str, ...]]  # of area, and of the extras that are not numbers
    sites: Sites | None = None

    @property
    def own_columns(self) -> list[str]:
        """The attributes that the input adds, of persons and of sites."""
        return [*self.extras, *(self.sites.columns if self.sites else ())]

    @property
    def people(self) -> float:
        return float(self.households["weight"][self.persons["home"]].sum())


def copies_of(sample: Sample, agents: int | None) -> NDArray[np.int64]:
    """How often each household is copied: its share, rounded up or down.

    Remainders are carried along the households in order of kind, area, size and age, so that each of these keeps its
    share. No chance enters: every run starts from the same households.
    """
    households, home = sample.households, sample.persons["home"]
    sizes = np.bincount(home)
    mean_age = np.bincount(home, sample.persons["age"]) / sizes
    order = np.lexsort((mean_age, households["area"], sizes, households["group_quarters"]))
    expected = households["weight"][order] * (1.0 if agents is None else agents / sample.people)
    copies = np.empty(len(order), np.int64)
    copies[order] = np.diff(np.floor(np.cumsum(expected) + 0.5), prepend=0.0)
    if not copies.any():
        copies[order[expected.argmax()]] = 1
    return copies


def expand(sample: Sample, copies: NDArray[np.int64], clock: Clock) -> tuple[Population, Rows]:
    """The population at the clock's start, with birthdays drawn, and its rows of an open age.

    Its households have yet to be settled.
    """
    source_home = sample.persons["home"]
    sizes = np.bincount(source_home)
    first_member = np.cumsum(sizes) - sizes
    first_copy = np.cumsum(copies) - copies
    original = np.repeat(np.arange(len(sizes), dtype=np.int32), copies)
    first_row = np.cumsum(sizes[original]) - sizes[original]
    home = np.repeat(np.arange(len(original), dtype=np.int32), sizes[original])
    source = (np.arange(len(home)) - (first_row - first_member[original])[home]).astype(np.int32)

    def copied(links: Column, homes: Column) -> Column:
        """The k-th copy of a person is linked to the k-th copy of the other, if there is one."""
        rows = np.full(len(links), NOBODY, np.int32)
        linked = np.flatnonzero(links != NOBODY)
        number = homes[linked] - first_copy[original[homes[linked]]]
        theirs = source_home[links[linked]]
        exists = number < copies[theirs]
        linked, number, theirs = linked[exists], number[exists], theirs[exists]
        rows[linked] = first_row[first_copy[theirs] + number] + links[linked] - first_member[theirs]
        return rows

    ids = np.arange(1, len(home) + 1)
    persons: dict[str, Column] = {
        name: sample.persons[name].astype(np.int8)[source] for name in ("sex", "marital_status", "parity")
    }
    persons |= {name: copied(sample.persons[name].astype(np.int32)[source], home) for name in LINKS}
    persons |= {extra_column(name): values[source] for name, values in sample.extras.items()}
    born = clock.start - sample.persons["age"][source] - keyed_uniforms(clock.key("starting birthday"), ids)
    persons |= {"id": ids, "home": home, "born": born, "seeking": np.zeros(len(home), np.bool_)}
    persons["relationship"] = np.zeros(len(home), np.int8)
    persons["last_birth"] = _last_births(born, persons["mother"], persons["sex"])
    persons["lineage"] = _lineages(home, persons["mother"], persons["father"])

    count = len(original)
    households: dict[str, Column] = {
        "id": np.arange(1, count + 1),
        "area": sample.households["area"].astype(np.int32)[original],
        "group_quarters": sample.households["group_quarters"][original],
        "head": copied(sample.households["head"][original], np.arange(count)),
        "size": np.zeros(count, np.int32),
        "type": np.zeros(count, np.int8),
    }
    labels = {
        "sex": SEXES,
        "marital_status": MARITAL_STATUSES,
        "household_type": HOUSEHOLD_TYPES,
        "relationship": RELATIONSHIPS,
        **sample.labels,
    }
    population = Population(Columns(persons), Columns(households), labels, list(sample.extras), sample.sites)
    return population, np.flatnonzero(sample.persons["open_age"][source])


def _last_births(born: Array, mother: Column, sex: Column) -> Array:
    last = np.full(len(born), -np.inf)
    children = np.flatnonzero((mother != NOBODY) & (sex[mother] == FEMALE))
    np.maximum.at(last, mother[children], born[children])
    return last


def _lineages(home: Column, mother: Column, father: Column) -> NDArray[np.int32]:
    """An unknown ancestor is stood in for by the household, which makes kin of all who start out in it."""
    lineage = np.empty((len(home), 7), np.int32)
    household = -1 - home
    lineage[:, 0] = np.arange(1, len(home) + 1)
    for slot, parent in ((1, mother), (2, father)):
        lineage[:, slot] = np.where(parent == NOBODY, household, parent + 1)
    for slot, (parent, side) in enumerate(((mother, 1), (mother, 2), (father, 1), (father, 2)), start=3):
        lineage[:, slot] = np.where(parent == NOBODY, household, lineage[parent, side])
    return lineage
