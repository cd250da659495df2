"""Whatever its layout, a table is read exactly or met with a question. It is never misread."""

import itertools
import os

import numpy as np
import pytest

from data.counts import Choices, Question
from data.lexicon.ages import OPEN
from data.lexicon.sexes import BOTH
from data.tables import read_bundle
from data.tables.bundles import as_table
from data.tables.kinds import BIRTHS, DEATHS, KINDS, PEOPLE
from data.tables.reading import read_grids
from data.tidy.areas import KnownAreas
from data.tidy.events import read_events
from data.tidy.flat import flat_table
from data.tidy.further import tidied
from data.tidy.rows import keys_of
from tests.data.counts.layouts import NAMES, OWN_AXES, factors_of, render, value_of
from tests.data.counts.people import assert_read, lines, read

SEEDS = range(int(os.environ.get("LAYOUTS", 80)))
OTHER_KINDS = [kind for kind in KINDS.values() if kind is not PEOPLE]


def answered(table, read=read):
    """The reading, once each question has had its true answer."""
    choices = {}
    for _ in range(3):
        try:
            return read(table.files, **choices)
        except Question as question:
            is_about_areas = any(name in question.text for name in ("Ashby", "Brill", "Cole", "land", "Looe", "Marlow"))
            right = {"=area"} if is_about_areas else table.answers - {"=area"}
            option = next((option for option in question.options if option.value.endswith(tuple(right))), None)
            assert option, f"No option is true: {question}"
            choices[option.flag] = (
                option.value if option.flag == "decimal" else [*choices.get(option.flag, []), option.value]
            )
    raise AssertionError(f"Too many questions: {choices}")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_layout_is_read_exactly(seed):
    table = render(seed)
    assert_read(answered(table), table.people, table.years, table.sexes, within=1e-6)


def long_form(kind, table, **choices):
    count = len(table.people.areas)
    named = {as_table(kind.name, name): text.encode() for name, text in table.files.items()}
    flat = read_bundle(named, wanted=[kind.name], table_of=flat_table)[kind.name]
    areas = KnownAreas([str(101 + at) for at in range(count)], NAMES[:count])
    long = tidied(flat, kind, areas, Choices.of(choices))
    areas.whole = count if count > 1 else 0
    return long, areas


def cells_of(kind, table):
    """How a table of this kind is read: as its area's number, year, sex, ages and value."""
    count = len(table.people.areas)
    names, codes = NAMES[:count], [str(101 + at) for at in range(count)]

    def events(files, **choices):
        people = read(lines("code,name,people", [(*area, 1000) for area in zip(codes, names, strict=True)]))
        grids = [grid for name, text in files.items() for grid in read_grids(text.encode(), name).values()]
        found = read_events(grids, kind, people, Choices.of(choices | {"accept": kind.name}))
        rows, areas = found.table, [names.index(name) if name in names else 0 for name in found.names]
        columns = (
            np.array(areas)[rows["area"].cat.codes],
            rows["year"],
            rows["sex"].cat.codes,
            rows["age"],
            rows["age_to"],
        )
        return np.column_stack([*columns, rows["count"]])

    def others(files, **choices):
        long, areas = long_form(kind, table, **choices)
        assert not long.warnings
        keys, lower, upper = keys_of(long, {"area": areas}, kind.for_all)
        values, own = long.values(value_of(kind)), np.ones(len(long))
        for axis in OWN_AXES.keys() & kind.axes:
            labels = long.cells[axis]
            own *= np.array([factors_of(axis)[OWN_AXES[axis].index(text)] for text in labels.texts])[labels.codes]
        assert (own == 1).sum() * 2 ** len(OWN_AXES.keys() & kind.axes) == len(long)
        year, sex = (keys.get(axis, np.full(len(long), none)) for axis, none in (("year", 0), ("sex", BOTH)))
        return np.column_stack([keys["area"], year, sex, lower, upper, values / own]).round(9)

    cells = answered(table, events if kind in (BIRTHS, DEATHS) else others)
    return (np.unique(cells, axis=0) if OWN_AXES.keys() & kind.axes else cells).tolist()


ONCE_MISREAD = {91: "dwellings", 539: "dwellings", 740: "households", 904: "targets", 536: "headship"}
ONCE_MISREAD |= {1000: "occupants", 1008: "occupants", 1010: "rolls", 1016: "rolls", 1038: "rolls", 1043: "grades"}


@pytest.mark.parametrize("seed", sorted({*SEEDS, *ONCE_MISREAD}))
def test_a_random_layout_of_any_kind_is_read_exactly(seed):
    kind = KINDS.get(ONCE_MISREAD.get(seed)) or OTHER_KINDS[seed % len(OTHER_KINDS)]
    table = render(seed, kind)
    people, found = table.people, {}
    for *key, value in cells_of(kind, table):
        key[1] *= len(table.years) > 1  # the only year is of no use to a rate
        assert tuple(key) not in found or kind.name == "dwellings", f"{key} is given twice"
        found[*key] = found.get(tuple(key), 0) + value
    scale = 1e-6 if kind.measure == "rate" else 1

    def true(area, year, sex, lower, upper):
        band = None if (lower, upper) == (0, OPEN) else people.bands.index((lower, upper))
        sex = None if sex == BOTH else int(sex)
        return scale * people(int(area) if area < len(people.areas) else None, int(year) or -1, sex, band)

    assert list(found.values()) == pytest.approx([true(*key) for key in found], rel=1e-6)
    bands = people.bands if "age" in kind.axes else [(0, OPEN)]
    finest = itertools.product(
        people.areas if "area" in kind.axes else [len(people.areas) * (len(people.areas) > 1)],
        table.years if len(table.years) > 1 else [0],
        (0, 1) if table.sexes else [BOTH],
        bands,
    )
    finest = {(*key, *band) for *key, band in finest}
    assert finest <= found.keys() if kind.for_all else finest == found.keys()
