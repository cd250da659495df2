"""Shares, medians, margins of error and remarks among the counts."""

import re
from dataclasses import replace

import numpy as np

from data.counts.blanks import with_marked_totals
from data.counts.cells import Cells, CountsReading, Facet
from data.counts.choices import Question, picks
from data.lexicon import words
from data.lexicon.text import fold
from data.tables.problems import listed, refusal


class OtherMeasure(Question):
    """A whole sheet seems to hold something else. Among other sheets it is passed over."""


def without_other_measures(cells: Cells, reading: CountsReading) -> Cells:
    for name in [facet.name for facet in cells.facets]:
        facet, role = cells.facet(name), reading.choices.role_of(name)
        if role == "ignore" or (role is None and facet.origin == "column" and _is_remark(facet)):
            reading.assign(facet, "ignore")
            marked = [words.is_projected(label) for label in facet.labels]
            cells = replace(cells, projected=cells.projected | facet.spread(marked)).without(name)
            cells = with_marked_totals(cells, facet)
        elif role is None and _may_name_measures(facet):
            cells = cells.where(~facet.spread(_unwanted(facet, reading)))
    if not len(cells):
        raise refusal(reading.name, f"it holds no counts of {reading.of}.")
    return cells


def _may_name_measures(facet: Facet) -> bool:
    is_other = (
        words.axis_named(facet.name) == "area" or words.LEVEL.within(facet.name) or words.ATTRIBUTE.within(facet.name)
    )
    return 0 < len(facet.used) <= 2000 and not is_other


def _unwanted(facet: Facet, reading: CountsReading) -> np.ndarray:
    labels, is_header = np.array(facet.labels, dtype=object), facet.origin == "header"
    roles = [reading.choices.role_of(label) if is_header else None for label in labels]
    other = np.array([words.is_other_measure(label, reading.of) for label in labels])
    if reading.of != "people" and any(events := [words.names_events(label, reading.of) for label in labels]):
        other |= ~np.array(events)
    if facet.origin == "heading" or (other.all() and not is_header):
        other &= [len(words.words(label)) <= 4 or not words.PEOPLE.within(label) for label in labels]  # not titles
    if "count" in roles or (not is_header and _may_be_places(facet, other.mean())):
        other[:] = False
    if chosen := reading.choices.picked(facet.name):
        other &= [fold(label) not in chosen for label in labels]
    if other.all():
        text = f"it seems to hold {listed(labels, 3)}, not counts of {reading.of}. Are these the counts?"
        raise OtherMeasure(reading.name, text, picks(facet.name, labels))
    if other.any():
        reading.leave(listed(labels[other], 3), f"not counts of {reading.of}")
    other |= [role == "ignore" for role in roles]
    if is_header and len(labels) < 9:
        reading.columns |= {label: ("ignore", []) for label in labels[other]}
    return other


def _may_be_places(facet: Facet, measures: float) -> bool:
    """Among many names, or under "name", a share may seem `measures`: Mean, Change, Ha'il."""
    is_named = words.AGE.within(facet.name) or words.MEASURE.within(facet.name)
    are_names = words.NAME.within(facet.name) and words.OF_PLACES.make_up(facet.name)
    are_few = measures < 0.25 if are_names else measures < 0.1 and len(facet.used) > 30
    return are_few and not is_named and words.share(re.search(r"\d", label) for label in facet.labels) < 0.5


def _is_remark(facet: Facet) -> bool:
    if not words.REMARK.within(facet.name) or words.ATTRIBUTE.within(facet.name) or words.axis_named(facet.name):
        return False
    # A "status" or a "source" with every cell filled may be what tells rows apart.
    return len(facet.used) == 1 or "" in facet.labels or not {"status", "source"} & set(words.words(facet.name))
