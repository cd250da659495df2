"""Labels beyond year, sex and age: which are the areas, and which others are needed to tell cells apart."""

import re
from dataclasses import replace

import numpy as np

from data.counts.cells import Cells, CountsReading, Facet, combined, count, distinct
from data.counts.facets import holds_areas, is_area, numbers_rows
from data.counts.parts import without_facet, without_total_group
from data.counts.sex_labels import behaves_as_sex, sexes_by_numbers
from data.lexicon import words
from data.lexicon.sexes import BOTH
from data.lexicon.text import fold
from data.lexicon.words import share
from data.tables.problems import listed, quoted, refusal


def resolve(cells: Cells, reading: CountsReading) -> tuple[Cells, list[str]]:
    """The cells with one number for each area and group, and the names of the facets that tell areas apart."""
    cells = _with_sexes_of_sheets(_with_picks(cells, reading), reading)
    areas = [facet.name for facet in cells.facets if is_area(facet, cells, reading)]
    groups = [facet.name for facet in cells.facets if reading.choices.role_of(facet.name) == "group"]
    if len(groups) > 1:
        raise refusal(reading.name, f"{listed(groups)} can't both be the groups. Give one of them the role add.")
    for facet in cells.facets:
        cells = cells if facet.name in areas else _marked(cells, facet)
    needed = _needed(cells, areas + groups, reading)
    for facet in sorted(map(cells.facet, needed), key=lambda facet: -len(facet.used)):
        rest = [name for name in needed if name != facet.name]
        if holds_areas(cells, facet, areas, areas + groups + rest, reading):
            areas, needed = [*areas, facet.name], rest
    while needed:
        name = needed.pop()
        cells = without_facet(cells, cells.facet(name), areas + groups + needed, reading).without(name)
        needed = _needed(cells, areas + groups, reading)
    return without_total_group(cells, groups[0], areas, reading) if groups else cells, areas


def _with_sexes_of_sheets(cells: Cells, reading: CountsReading) -> Cells:
    """Sheets or files for women, men and both, whose names are in words that we lack."""
    if all(facet.name != "sheet" for facet in cells.facets) or (cells.sex != BOTH).any():
        return cells
    role = reading.choices.role_of("sheet")
    is_sex = role == "sex" or (role is None and behaves_as_sex(cells, "sheet"))
    return sexes_by_numbers(cells, "sheet", reading) if is_sex else cells


def _needed(cells: Cells, fixed: list[str], reading: CountsReading) -> list[str]:
    """The fewest other facets that tell the cells apart."""
    others = [facet for facet in cells.facets if facet.name not in fixed and len(facet.used) > 1]
    others = [facet for facet in others if not numbers_rows(facet, cells)]
    if not others:
        return []
    key = cells.key(map(cells.facet, fixed))
    if count(key) == len(cells):
        return []
    most = count(combined(key, *(facet.codes for facet in others)))

    def worth(facet: Facet) -> tuple[bool, bool, int, bool]:
        is_worded = share([len("".join(words.words(label))) > 3 for label in facet.labels[:50]]) > 0.5
        return (
            reading.choices.role_of(facet.name) is not None,
            facet.origin != "sheet",
            -len(facet.used),
            bool(is_worded),
        )

    for facet in sorted(others, key=worth):
        rest = [other for other in others if other is not facet]
        if count(combined(key, *(other.codes for other in rest))) == most:
            others = rest
    return [facet.name for facet in others]


def _with_picks(cells: Cells, reading: CountsReading) -> Cells:
    for name in [facet.name for facet in cells.facets]:
        cells = _within_picked(cells, cells.facet(name), reading)
        facet = cells.facet(name)
        if (
            not (chosen := reading.choices.picked(name))
            or is_area(facet, cells, reading)
            or fold(name) in ("area", "sheet")
            or (fold(name) == "year" and len(chosen[0]) > 3)
        ):
            continue
        wanted = facet.spread([fold(label) in chosen or (label == "" and "total" in chosen) for label in facet.labels])
        if not wanted.any():
            raise refusal(
                reading.name, f"{quoted(name)} has no value {listed(chosen)}. It has {listed(facet.labels, 12)}."
            )
        # The years before a projection have one series, which belongs to every variant.
        for date in np.setdiff1d(cells.date, cells.date[wanted]):
            if date < cells.date[wanted].min() and len(distinct(facet.codes[cells.date == date])) == 1:
                wanted |= cells.date == date
        reading.assign(facet, "pick")
        reading.used_picks.add(fold(name))
        cells = _marked(cells, facet).where(wanted)
        if len(chosen) == 1:
            cells = cells.without(name)
    return cells


def _within_picked(cells: Cells, facet: Facet, reading: CountsReading) -> Cells:
    """A country or region that is picked in its own column is read alone, whatever faults the others have."""
    if not (chosen := set(reading.choices.picked(facet.name))):
        return cells
    labels = list(map(fold, facet.labels))
    if "" in labels or not chosen <= set(labels) or not is_area(facet, cells, reading):
        return cells
    if not any(len(other.used) > 2 * len(labels) and is_area(other, cells, reading) for other in cells.facets):
        return cells
    reading.narrowed = True
    return cells.where(facet.spread([label in chosen for label in labels]))


def _marked(cells: Cells, facet: Facet) -> Cells:
    """With the cells that a label calls projected."""
    if len(facet.used) > 50:
        return cells
    marked = np.array([words.is_projected(label) for label in facet.labels])
    past = np.array([bool(re.search(r"estim|observ|actual|census|hist", label, re.I)) for label in facet.labels])
    if past.any() and words.VARIANT.within(facet.name):
        marked |= ~past
    return replace(cells, projected=cells.projected | facet.spread(marked)) if marked.any() else cells
