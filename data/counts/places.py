"""Which cells belong to one place, and its code, name and region."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.counts import words
from data.counts.cells import Cells, Facet, Reading, combined, count, dense, firsts
from data.counts.choices import listed
from data.counts.further import is_level
from data.counts.words import share
from data.tables.headers import fold
from data.tables.labels import loose_label

CODE = re.compile(r"(?=.*\d)[\w.-]+|[A-Z_]{1,5}")
CODE_AND_NAME = re.compile(r"(?:AREA # )?([\w.-]{1,16}(?=: )|(?:[A-Z]{1,3}-?)?\d[\dA-Z-]*(?<!-))(?:: +| ?- ?| +)(\D.*)")
NAME_AND_CODE = re.compile(r"(\D.*?) [(\[]([A-Z]{0,3}\d{2,}\w*)[)\]]")
INDENT = re.compile(r"^(?:[.>-]+ *|_{2,})(?=\w)")
ONE_AREA = "all"


@dataclass(frozen=True)
class Place:
    label: str  # the user's own, by which it is known
    code: str = ""
    name: str = ""
    region: str = ""
    level: str = ""


def find_places(cells: Cells, names: list[str], reading: Reading) -> tuple[Cells, list[Place]]:
    """The places in the table's order, and the cells with a facet "area" of their positions and no other of theirs."""
    facets = [_tidied(cells.facet(name)) for name in names]
    others = [
        facet for facet in cells.facets if facet.name not in names and reading.choices.role_of(facet.name) != "group"
    ]
    if not facets:
        # A column with one name in it may name the place.
        area, places = np.zeros(len(cells), np.int32), [Place(ONE_AREA, name=ONE_AREA)]
    else:
        area = combined(*(facet.codes for facet in facets))
        first = firsts(area)
        area, first = np.argsort(np.argsort(first))[area].astype(np.int32), np.sort(first)
        beside = [_tidied(facet) for facet in others if 1 < len(facet.used) < 2 * len(first)]
        beside = [facet for facet in beside if (facet.codes[first][area] == facet.codes).mean() > 0.95]
        places = _described(facets, beside, first, reading)
    for facet in others:
        if facet.name not in reading.columns:
            reading.assign(facet, "count" if facet.origin == "header" else "ignore")
    cells = cells.without(*names, *(facet.name for facet in others))
    cells = replace(
        cells,
        facets=(
            Facet("area", "", area, np.arange(len(places))),
            *(replace(facet, name="group") for facet in cells.facets),
        ),
    )
    return _followed_through_years(cells, places, reading) if len(places) > 1 else (cells, places)


def _tidied(facet: Facet) -> Facet:
    """Spellings that differ in letter case, spacing or a footnote's mark are one."""
    first: dict[str, str] = {}
    texts = [
        " ".join(INDENT.sub("", text if re.search(r"\(\d+\)$", text) else words.unmarked(text)).split())
        for text in facet.texts
    ]
    return facet.relabelled(first.setdefault(text.casefold(), text) for text in texts)


def _are_codes(labels: list[str]) -> bool:
    some = [label for label in labels[:500] if label]
    return bool(some) and share([CODE.fullmatch(label) is not None for label in some]) > 0.8


def _described(facets: list[Facet], beside: list[Facet], first: np.ndarray, reading: Reading) -> list[Place]:
    texts = {facet.name: facet.texts[facet.codes[first]].tolist() for facet in facets + beside}
    variety = {name: len(set(labels)) for name, labels in texts.items()}
    levels = [facet.name for facet in beside if is_level(facet)]
    regional = [facet.name for facet in facets if reading.choices.role_of(facet.name) == "region"]
    own = [facet.name for facet in facets if facet.name not in regional] or regional
    finest = max(variety[name] for name in own)
    # A column of unknown header that runs with the areas has their names or codes.
    own += [
        facet.name
        for facet in beside
        if facet.name not in levels
        and facet.origin != "sheet"
        and variety[facet.name] >= 0.8 * finest
        and not words.is_other_measure(facet.name)
        and not words.axis_named(facet.name)
        and (_are_codes(texts[own[0]]) != _are_codes(texts[facet.name]))
        and not any(re.search(r"\d[.,]\d", label) for label in texts[facet.name][:20])
    ]
    by_variety = sorted(own, key=lambda name: (-variety[name], -own.index(name)))
    coded = [name for name in by_variety if _are_codes(texts[name]) and name not in regional]
    worded = [name for name in by_variety if name not in coded]
    code = next(
        (
            name
            for name in sorted(coded, key=lambda name: (-variety[name], own.index(name)))
            if variety[name] >= 0.8 * finest
        ),
        None,
    )
    name = next((name for name in worded if code is None or variety[name] >= 0.6 * variety[code]), None)
    coarser = [other for other in worded if other != name and variety[other] < len(first)]
    coarser += [facet.name for facet in beside if facet.origin in ("heading", "sheet") and facet.name not in own]
    serial = [other for other in coded if code and all(map(str.endswith, texts[code], texts[other]))]
    coarser += [other for other in coded if other not in serial and variety[other] < len(first)]
    region = next(iter(regional + coarser), None)
    for facet in facets + beside:
        role = "area" if facet.name in (code, name) else "region" if facet.name == region else "ignore"
        if role != "ignore" or facet.name not in reading.columns:
            reading.assign(facet, role)
    chosen = next(
        (other for other in own if fold(other) == "area" and other in (code, name) and variety[other] == len(first)),
        code or name,
    )
    places = []
    for at in range(len(first)):
        own_code, own_name = (texts[column][at] if column else "" for column in (code, name))
        label = texts[chosen][at] if chosen else ""
        if own_code and not own_name and not CODE.fullmatch(own_code):
            own_code, own_name = "", own_code
        if not code and (match := CODE_AND_NAME.fullmatch(own_name)):
            own_code, own_name = match.groups()
        elif not code and (match := NAME_AND_CODE.fullmatch(own_name)):
            own_name, own_code = match.groups()
        elif own_code and own_name.startswith(own_code) and (match := CODE_AND_NAME.fullmatch(own_name)):
            own_name = match[2]
        within = texts[region][at] if region else ""
        places.append(
            Place(
                label or own_name or own_code,
                own_code,
                own_name or own_code,
                within,
                texts[levels[0]][at] if levels else "",
            )
        )
    return places


def _followed_through_years(cells: Cells, places: list[Place], reading: Reading) -> tuple[Cells, list[Place]]:
    """Places with the same code, or else the same name, that never have people at the same date are one."""
    area = cells.facet("area").codes
    kin: dict[tuple[str, str], list[int]] = defaultdict(list)
    for at, place in enumerate(places):
        kin["code", loose_label(place.code)].append(at)
        kin["name", fold(place.name)].append(at)
    kin = {key: found for key, found in kin.items() if len(found) > 1 and key[1]}
    if not kin:
        return cells, places
    slot = combined(cells.date, cells.sex)
    people = np.bincount(
        area * np.int64(count(slot)) + slot, np.nan_to_num(cells.value), len(places) * count(slot)
    ).reshape(len(places), -1)
    target, recoded = np.arange(len(places)), []
    for (by, _), found in sorted(kin.items()):
        found = sorted(set(target[found].tolist()), key=lambda at: np.flatnonzero(np.append(1, people[at]))[-1])
        if len(found) < 2 or ((people[found] > 0).sum(axis=0) > 1).any():
            continue
        sizes = [people[at].max() for at in found if people[at].any()]
        if by == "name" and (
            not sizes or max(sizes) > 1.25 * min(sizes) or len({places[at].code for at in found}) == 1
        ):
            continue
        target[np.isin(target, found)] = found[-1]
        people[found[-1]] = people[found].sum(axis=0)
        recoded += [places[found[-1]].name] * (by == "name")
    if recoded:
        reading.note(f"{listed(recoded, 3)} changed codes between years. Each is one place, under its latest code.")
    # A place that was replaced may still have rows of zeros.
    joined = np.bincount(target)[target] > 1
    cell = target[area] * np.int64(count(slot)) + slot
    own = np.bincount(area * np.int64(count(slot)) + slot, np.nan_to_num(cells.value), people.size)[
        area * np.int64(count(slot)) + slot
    ]
    kept = ~joined[area] | (own > 0) | (people.ravel()[cell] == 0) & (target[area] == area)
    remaining = np.unique(target)
    cells = cells.with_facet(Facet("area", "", dense(target)[area].astype(np.int32), np.arange(len(remaining))))
    return cells.where(kept), [places[at] for at in remaining]


def with_namesakes(cells: Cells, places: list[Place], key: np.ndarray, reading: Reading) -> tuple[Cells, list[Place]]:
    """Where a few names come twice, each time with all their cells and other people, they are different places."""
    area = cells.facet("area").codes
    turn = pd.Series(key).groupby(key).cumcount().to_numpy()
    again = np.unique(area[turn > 0])
    if len(again) * 2 > len(places) or any(places[at].code for at in again):
        return cells, places
    split = combined(area, turn)
    owner, rows, sizes = area[firsts(split)], np.bincount(split), np.bincount(split, np.nan_to_num(cells.value))
    for at in again:
        own = np.sort(sizes[owner == at])
        if len(set(rows[owner == at].tolist())) > 1 or (own[1:] < 1.05 * own[:-1]).any():
            return cells, places
    reading.note(f"{listed(places[at].name for at in again)} stands for more than one place. They are kept apart.")
    first = firsts(split)
    order = np.argsort(first)
    facet = Facet("area", "", np.argsort(order)[split].astype(np.int32), np.arange(len(order)))
    return cells.with_facet(facet), [places[at] for at in owner[order]]


def unique_labels(places: list[Place]) -> list[str]:
    """Places of one name are told apart by their region or code, or else by a number."""
    labels = [place.label or place.region or ONE_AREA for place in places]
    for attempt in range(3):
        times, seen = Counter(map(fold, labels)), Counter[str]()
        for at, (label, place) in enumerate(zip(list(labels), places, strict=True)):
            if times[fold(label)] > 1:
                seen[label] += 1
                extra = (
                    place.region,
                    place.name if label == place.code else place.code,
                    str(seen[label]) * (seen[label] > 1),
                )[attempt]
                labels[at] = f"{label} ({extra})" if extra else label
    return labels
