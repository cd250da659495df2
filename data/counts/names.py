"""The code, name and region of each place, from the facets that run with the areas."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data.counts.cells import CountsReading, Facet
from data.counts.facets import is_level, is_proper_name, marks_alternatives
from data.lexicon import words
from data.lexicon.words import share
from data.tables.headers import SYNONYMS, bare, parse_header
from data.tables.labels import loose_label

CODE = re.compile(r"(?=.*\d)[\w.-]+|[A-Z_]{1,5}")
CODE_AND_NAME = re.compile(r"([\w.-]{1,16}(?=: )|(?:[A-Z]{1,3}-?)?\d[\dA-Z-]*(?<!-))(?:: +| ?- ?| +)(\D.*)")
NAME_AND_CODE = re.compile(r"(\D.*?) [(\[]([A-Z]{0,3}\d{2,}\w*)[)\]]")
ONE_AREA = "all"
CLASSES = words.Words("class* categor* group* band quintile decile rank status flag size")


@dataclass(frozen=True)
class NamedArea:
    label: str  # the user's own, by which it is known
    code: str = ""
    name: str = ""
    region: str = ""
    level: str = ""
    indent: int = 0  # the length of the marks before its label, as in "..Ashby"
    grouping: str = ""  # from a column of unknown header. It is the region if no parent is

    @cached_property
    def spellings(self) -> set[str]:
        return {loose_label(text) for text in (self.label, self.code, self.name) if text}


def named_among(places: list[NamedArea], names: Iterable[str]) -> set[int]:
    wanted = set(map(loose_label, names))
    return {at for at, place in enumerate(places) if wanted and wanted & place.spellings}


def described(facets: list[Facet], beside: list[Facet], first: np.ndarray, reading: CountsReading) -> list[NamedArea]:
    """`facets` tell the places apart, and those `beside` them have one label for each. `first` is a cell of each."""
    texts = {facet.name: facet.texts[facet.codes[first]].tolist() for facet in facets + beside}
    variety = {name: len(set(labels)) for name, labels in texts.items()}
    level = next((facet.name for facet in beside if is_level(facet)), "")
    regional = [facet.name for facet in facets if reading.choices.role_of(facet.name) == "region"]
    own = [facet.name for facet in facets if facet.name not in regional] or regional
    finest = 0.8 * max(variety[name] for name in own)
    own += [
        facet.name
        for facet in beside
        if facet.name != level and variety[facet.name] >= finest and _completes(facet, texts[own[0]])
    ]
    coded = sorted((name for name in own if _are_codes(texts[name])), key=lambda name: -variety[name])
    worded = sorted((name for name in own[::-1] if name not in coded), key=lambda name: -variety[name])
    code = coded[0] if coded and variety[coded[0]] >= finest else ""
    named = [
        name for name in worded if not code or variety[name] >= 0.6 * variety[code] or _subject(name) == _subject(code)
    ]
    name = named[0] if named else ""
    # A code's last digits only number the places within their region.
    serial = [other for other in coded if code and all(map(str.endswith, texts[code], texts[other]))]
    headings = [facet.name for facet in beside if facet.origin in ("heading", "sheet")]
    coarser = [
        other
        for other in worded + headings + coded
        if other not in (name, *serial) and variety[other] < len(first) and not _is_one_kind(texts[other])
    ]
    region = next(iter(regional + coarser), "")
    groupings = [facet for facet in beside if not region and _names_regions(facet, len(first))]
    grouping = max(groupings, key=lambda facet: len(facet.used)).name if groupings else ""
    for facet in facets + beside:
        role = "area" if facet.name in (code, name) else "region" if facet.name in (region, grouping) else "ignore"
        if role != "ignore" or facet.name not in reading.columns:
            reading.assign(facet, role)
    label = _id_column([other for other in own if variety[other] == len(first)], reading) or code or name
    texts[""] = [""] * len(first)
    codes = texts[code]
    if len(set(codes)) < len(first):
        codes = _joined_codes([texts[other] for other in own if other in coded]) or codes
    rows = zip(texts[label], codes, *(texts[column] for column in (name, region, level, grouping)), strict=True)
    return [_place(*row) for row in rows]


def _joined_codes(columns: list[list[str]]) -> list[str]:
    """Where numbers begin anew in each region, the region's and the place's make its code: 48 and 453 are 48453."""
    if len(columns) < 2 or not all(text.isdecimal() for column in columns for text in column):
        return []
    widths = [max(map(len, column)) for column in columns]  # a spreadsheet drops the zeros in front
    codes = ["".join(map(str.zfill, parts, widths)) for parts in zip(*columns, strict=True)]
    return codes if len(set(codes)) == len(codes) else []


def _id_column(unique: list[str], reading: CountsReading) -> str:
    """The column by which a bundle's other tables will name the areas."""
    by_header = {bare(parse_header(name)[0]): name for name in reversed(unique)}
    usual = map(bare, ("area", *(SYNONYMS["area"] if reading.bundled else ())))
    return next((by_header[header] for header in usual if header in by_header), "")


def _is_one_kind(labels: list[str]) -> bool:
    """Whether a column only says what all the places are, such as "Ward"."""
    return len(set(labels)) == 1 and words.is_kind_of_place(labels[0])


def _names_regions(facet: Facet, places: int) -> bool:
    """Whether a column of unknown header has names that each hold several places, and are not classes of them."""
    labels = facet.labels[:200]
    is_other = CLASSES.within(facet.name) or words.ATTRIBUTE.within(facet.name) or words.is_other_measure(facet.name)
    if facet.origin != "column" or is_other or is_level(facet) or marks_alternatives(facet.name, labels):
        return False
    are_classes = words.ATTRIBUTE.share(labels) > 0.3 or any(map(words.is_yes_or_no, labels))
    are_names = share(is_proper_name(label) and bool(words.words(label)) for label in labels) > 0.8
    return are_names and not are_classes and len(facet.used) * 2 <= places


def _completes(facet: Facet, known: list[str]) -> bool:
    """Whether a column of unknown header has the names of coded places, or the codes of named ones."""
    is_other = facet.origin == "sheet" or words.is_other_measure(facet.name) or words.axis_named(facet.name)
    has_fractions = any(re.search(r"\d[.,]\d", label) for label in facet.labels[:20])
    return not is_other and not has_fractions and _are_codes(known) != _are_codes(facet.labels)


def _place(label: str, code: str, name: str, region: str, level: str, grouping: str) -> NamedArea:
    if code and not name and not CODE.fullmatch(code):
        code, name = "", code
    if (match := CODE_AND_NAME.fullmatch(name)) and name.startswith(code):
        code, name = code or match[1], match[2]
    elif not code and (match := NAME_AND_CODE.fullmatch(name)):
        name, code = match.groups()
    return NamedArea(label or name or code, code, name or code, region, level, grouping=grouping)


def _are_codes(labels: list[str]) -> bool:
    some = [label for label in labels[:500] if label]
    return bool(some) and share([CODE.fullmatch(label) is not None for label in some]) > 0.8


def _subject(header: str) -> list[str]:
    """Alike for "Ward code" and "Ward name"."""
    return [word for word in words.words(header) if word not in words.CODE and word not in words.NAME]
