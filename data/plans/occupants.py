"""Types of dwelling, and the people who live in a new one of each: the user's own, or assumed."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from data.lexicon.dwellings import TYPES
from data.lexicon.text import fold
from data.lexicon.words import Words, share
from data.plans.entries import Places, entries_of, refuse_repeats
from data.tables.problems import quoted
from data.tidy.labels import FROM_LAYOUT
from data.tidy.long import LABELLED
from data.tidy.melting import HEADER
from data.tidy.table import LongTable
from engine.draws import Array
from engine.plans.housing import by_sex_and_age, usual_newcomers
from engine.plans.plan import Entries

MOST_OCCUPANTS = 12  # of one dwelling


class Usual(NamedTuple):
    words: Words  # in its labels
    people: float  # per occupied new dwelling
    ages: dict[int, int]  # people of each age, against 100 at the peak
    women: float = 0.5
    turns_over: bool = False


# Assumed: about what is usual in new homes in north-western Europe. Those that turn over are matched first, so that
# a retirement flat is no flat.
USUAL = {
    "flats": Usual(
        TYPES["flats"],
        1.8,
        {0: 42, 5: 20, 11: 12, 17: 11, 21: 52, 26: 100, 30: 95, 35: 62, 42: 32, 52: 18, 65: 10, 80: 4, 95: 0},
    ),
    "family houses": Usual(
        TYPES["family houses"],
        2.8,
        {0: 100, 4: 88, 10: 58, 17: 32, 21: 26, 26: 56, 32: 100, 37: 94, 43: 62, 52: 32, 65: 13, 80: 4, 95: 0},
    ),
    "student rooms": Usual(
        TYPES["student rooms"],
        1.0,
        {17: 0, 18: 70, 19: 100, 21: 70, 23: 32, 26: 10, 31: 0},
        0.53,
        True,
    ),
    "care homes": Usual(TYPES["care homes"], 1.0, {64: 0, 75: 22, 87: 100, 93: 70, 102: 0}, 0.7, True),
    "retirement homes": Usual(
        TYPES["retirement homes"],
        1.3,
        {54: 0, 65: 30, 74: 80, 81: 100, 88: 65, 100: 0},
        0.62,
        True,
    ),
}
_NOT_ONE_FAMILY = Words("multi multiple")


def key_of(label: str) -> str:
    """Without letter case and punctuation."""
    return " ".join(re.findall(r"[\w+]+", fold(label)))


def spelt_alike(table: LongTable, column: str) -> LongTable:
    """Each label as it was first written."""
    first: dict[str, str] = {}
    cells = table.cells[column]
    return table.with_column(column, cells.relabelled(first.setdefault(key_of(text), text) for text in cells.texts))


def usual_type(label: str) -> str | None:
    """ "2-bed apartment" is among the flats. "Houses and flats" is of no one type."""
    found = [name for name, usual in USUAL.items() if usual.words.within(label)]
    if turning := [name for name in found if USUAL[name].turns_over]:
        return "retirement homes" if "extra care" in key_of(label) else turning[0]
    if "family houses" in found and _NOT_ONE_FAMILY.within(label):
        return "flats" if Words("family").within(label) else None
    return found[0] if len(found) == 1 else None


def type_of(label: str, own: Collection[str]) -> str | None:
    """The user's own of that name, or else the user's own for the same usual type, or else that usual one."""
    if same := [name for name in own if key_of(name) == key_of(label)]:
        return same[0]
    usual = usual_type(label)
    alike = [name for name in own if usual and usual_type(name) == usual and _is_plain(name, usual)]
    return alike[0] if len(alike) == 1 else usual


def _is_plain(name: str, usual: str) -> bool:
    """As "Apartments" is, and "1-bed flats" or "Social flats" are not."""
    return all(USUAL[usual].words.within(word) or word in (*usual.split(), "housing") for word in key_of(name).split())


def usual_occupants(name: str, ages: int) -> Array | None:
    """By sex and age."""
    usual = USUAL.get(usual_type(name) or "")
    return usual and usual.people * by_sex_and_age(usual.ages, ages, usual.women)


def type_column(table: LongTable, own: Collection[str]) -> str | None:
    """Of the dwellings. One of other types, such as greenfield and brownfield, is none."""

    def known(column: str) -> float:
        return share(type_of(text, own) for text in table.cells[column].texts if text)

    def is_headed(column: str) -> bool:
        header = table.headers[column]
        return LABELLED["type"].within(header) or column.startswith(HEADER) or bool(FROM_LAYOUT.fullmatch(column))

    columns = [column for column in table.others if column != "site" and any(table.cells[column].texts)]
    headed = [column for column in columns if is_headed(column) and known(column)]
    given = [column for column in columns if {*map(key_of, own)} & {*map(key_of, table.cells[column].texts)}]
    plain = [column for column in columns if column in ("type", "dwelling type")]
    return max(given or headed or plain, key=known, default=None)


def read_occupants(table: LongTable, places: Places, top_age: int) -> dict[str, Array]:
    """For each type, people per dwelling by area, sex and age. NaN in the areas that no row names."""
    types = spelt_alike(table, table.require("type")).labels("type")
    entries = entries_of(table, table.numbers("rate", minimum=0), places, top_age)
    refuse_repeats(table, entries, types.codes)
    table.report(entries.year > 0, "occupants hold for all years. Remove the year.")
    occupants = {name: np.full((len(places.ids), 2, top_age + 1), np.nan) for name in types.categories}
    if table.problems:
        return occupants
    for code, (name, by_area) in enumerate(occupants.items()):
        usual = usual_occupants(name, top_age + 1)
        shape = usual_newcomers(top_age + 1) if usual is None else usual
        for place in np.unique(entries.place[types.codes == code])[::-1].tolist():
            rows = np.flatnonzero((types.codes == code) & (entries.place == place))
            by_area[places.all[place].areas] = people = _spread(table, entries, rows, shape + 1e-9)
            table.report(
                (np.arange(len(table)) == rows[0]) & (not 0 < people.sum() <= MOST_OCCUPANTS),
                f"the rates of {quoted(name)} add up to {people.sum():,.4g} people in each dwelling. Give people per "
                'dwelling, such as 0.25, or name the column "rate per 100".',
            )
    return occupants


def _spread(table: LongTable, entries: Entries, rows: np.ndarray, shape: Array) -> Array:
    """A band is spread evenly, and an open one as the `shape` is. A row that covers others gives the rest of them."""
    people, is_given = np.zeros(shape.shape), np.zeros(shape.shape, bool)
    top = shape.shape[-1] - 1
    for row in sorted(rows.tolist(), key=lambda row: shape[entries.cells(row)].size):
        cells, value = entries.cells(row), entries.value[row]
        free, covered = ~is_given[cells], people[cells].sum() * (entries.youngest[row] < top)
        free |= entries.youngest[row] == top  # ages beyond the top one add up
        if abs(rest := value - covered) > 0.02 * value and (rest < 0 or not free.any()):
            cause = f"this is {value:g}, but the rows within its ages add up to {covered:.4g}. Make them agree."
            table.report(np.arange(len(table)) == row, cause)
        weights = free * (shape[cells] if entries.oldest[row] == top else 1.0)
        people[cells] += max(rest, 0.0) * weights / max(weights.sum(), 1e-300)
        is_given[cells] = True
    return people
