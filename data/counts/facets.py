"""What a facet's header and labels say it is: places, kinds of place, or alternatives that no sum can span."""

import itertools
import re

from data.counts.cells import Cells, CountsReading, Facet, combined, count
from data.counts.sums import Sums, agree, matrix_of
from data.lexicon import words
from data.lexicon.periods import find_period
from data.lexicon.units import power_of
from data.lexicon.words import share
from data.tables.problems import listed

ALTERNATIVES = (words.TIME, words.PART_OF_YEAR, words.VARIANT, words.MEASURE, words.UNIT)
GRADES = words.Words("income class grade skill* qualif* depriv*")  # whose low and high are parts
SOURCES = words.Words("census register survey jure facto recensement censo zensus observed actual adjusted official")
GEOGRAPHIC_CODE = re.compile(r"[A-Z]{0,3}-?\d{3,}\w*(?:\W.*)?|[A-Z]{2}\d\w{0,3}")
FRACTION = re.compile(r"\d+[.,]\d*[1-9]\d*(?:e0)?")
SOME = 200  # labels are enough to judge by


def is_area(facet: Facet, cells: Cells, reading: CountsReading) -> bool:
    """By its header."""
    if role := reading.choices.role_of(facet.name):
        return role in ("area", "region")
    if facet.name in reading.geographic:
        return True
    if any(_is_chosen_area(other, reading) and _lies_across(facet, other) for other in cells.facets):
        return False
    parts = [label for label in facet.labels[:SOME] if not words.is_total(label)]
    are_kinds = len(parts) < 8 and share(map(words.is_attribute, parts)) >= 0.5
    if facet.origin != "column" or is_level(facet) or are_kinds or any(map(FRACTION.fullmatch, parts)):
        return False
    if words.AREA.within(facet.name):
        return words.axis_named(facet.name) == "area"
    is_id = words.OF_PLACES.make_up(facet.name) and (words.NAME.within(facet.name) or words.CODE.within(facet.name))
    return is_id and not numbers_rows(facet, cells)


def _is_chosen_area(facet: Facet, reading: CountsReading) -> bool:
    return reading.choices.role_of(facet.name) == "area"


def _lies_across(facet: Facet, areas: Facet) -> bool:
    """Whether the same few labels come again in area after area, as town and country do."""
    if not 1 < len(facet.used) < 8 or len(areas.used) < 2:
        return False
    return count(combined(facet.codes, areas.codes)) > 1.5 * max(len(facet.used), len(areas.used))


def is_level(facet: Facet) -> bool:
    """Whether it says what kind of place each is. "Level 1" and "level 2" rather name the places."""
    if words.LEVEL.within(facet.name) and not words.AGE.within(facet.name) and not re.search(r"\d", facet.name):
        return len(facet.used) <= 30
    kinds = (
        words.AREA.within(label) and words.AREA.make_up(label) and not re.search(r"[A-Z]\d\d", label)  # LA01 is a code
        for label in facet.labels
    )
    return 1 < len(facet.used) <= 30 and share(kinds) >= 0.25


def numbers_rows(facet: Facet, cells: Cells) -> bool:
    """Whether each row has a label of its own, though a place would need several rows for its cells."""
    if facet.origin != "column" or len(facet.used) < 4 or len(facet.used) * 3 < int(cells.row.max() - cells.row.min()):
        return False
    rows = count(combined(cells.row))
    return len(facet.used) == rows and count(combined(cells.date, cells.sex, cells.band)) * rows > 1.5 * count(
        combined(cells.row, cells.date, cells.sex, cells.band)
    )


def marks_alternatives(name: str, labels: list[str]) -> bool:
    """Whether a header or its labels mark a time, a variant, a measure or a unit."""
    if words.ATTRIBUTE.within(name):
        return False
    if any(known.within(name) for known in ALTERNATIVES):
        return True
    return not GRADES.within(name) and share(map(_is_alternative, filter(None, labels[:SOME]))) >= 0.5


def _is_alternative(label: str) -> bool:
    said = words.words(label)
    if words.VARIANT.within(label) and len(said) < 4 and not {"new", "old"} & set(said[:-1]):
        return True
    if words.PROJECTED.within(label) or SOURCES.within(label) or (len(label) < 25 and find_period(label)):
        return True
    is_plain = bool(said) and words.is_neutral(label) and not words.is_total(label)
    return is_plain or words.is_other_measure(label) or power_of(label) is not None


def sums_of(cells: Cells, facet: Facet, others: list[str]) -> Sums:
    """The facet's labels by the cells that the other facets tell apart."""
    member = facet.spread(range(len(facet.used)))
    return Sums(matrix_of(member, cells.key(map(cells.facet, others)), cells.value, len(facet.used)))


def holds_areas(cells: Cells, facet: Facet, areas: list[str], others: list[str], reading: CountsReading) -> bool:
    """By its labels and numbers, where its header does not say."""
    labels = [label for label in facet.labels if not words.is_total(label)]
    is_column = facet.origin == "column"
    is_attribute = words.ATTRIBUTE.within(facet.name) or words.ATTRIBUTE.share(labels[:SOME]) >= 0.3
    if reading.choices.role_of(facet.name) or is_attribute or words.axis_named(facet.name) in ("age", "sex"):
        return False
    if len(labels) < 2 or marks_alternatives(facet.name if is_column else "", labels):
        return False
    if any(len(cells.facet(area).used) > 1 for area in areas):
        return _is_nested(cells, facet, len(labels), areas)
    if reading.bundled and is_column and areas:
        return False
    if share(map(_is_plainly_place, labels[:SOME])) > 0.6:
        return True
    return _vary_as_areas(facet, labels, sums_of(cells, facet, others), bool(areas), reading)


def _vary_as_areas(facet: Facet, labels: list[str], sums: Sums, has_areas: bool, reading: CountsReading) -> bool:
    """Names that add up to one of them, or that differ in size."""
    is_column = facet.origin == "column"
    are_names = share(map(is_proper_name, labels[:SOME])) > 0.8
    if sums.whole() is not None:
        return are_names and not (has_areas and is_column)
    # Places differ in size, where versions of one population don't.
    sizes = sums.sizes[sums.sizes > 0]
    are_alike = len(labels) < 7 and any(
        agree(one, other, 0.03) for one, other in itertools.combinations(sums.matrix, 2)
    )
    if are_alike or not len(sizes) or sizes.max() <= 1.3 * sizes.min():
        return False
    if (len(labels) >= 12 and not has_areas) or (are_names and (not is_column or facet.name.startswith("column "))):
        reading.note(f"{listed(labels, 3)} are read as areas.")
        return True
    return False


def _is_nested(cells: Cells, facet: Facet, parts: int, areas: list[str]) -> bool:
    """Finer places lie within those named, and headings above them. An attribute would come again in each."""
    known = combined(*(cells.facet(area).codes for area in areas))
    pairs, places = count(combined(known, facet.codes)), count(known)
    totals = places * (parts < len(facet.used))
    return (pairs - totals <= 1.2 * parts and parts >= places) or (facet.origin == "heading" and pairs < 1.5 * places)


def _is_plainly_place(label: str) -> bool:
    return bool(GEOGRAPHIC_CODE.fullmatch(label)) or words.AREA.within(label) or words.plain(label) in words.COUNTRIES


def is_proper_name(label: str) -> bool:
    return len(label) > 2 and not label[0].islower() and not label.startswith("Sheet")
