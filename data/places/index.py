"""The names that the search knows, sorted for a binary search. Each source has an index of its own, made once."""

import contextlib
import functools
import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data import sources, wpp
from data.cache import Arrays, converted, is_converted
from data.places import directory, names, towns
from data.places.catalogue import PLACES
from data.places.names import plain, spellings
from data.wpp.catalogue import EVERYDAY_NAMES

_VERSION = 3  # raise it when names, or the way of a town to its area, change
_KEY_BYTES = 40  # longer names are told apart by their beginnings
# Assumed: the share of its people with which a place competes under each kind of name. So Waterloo in Ontario comes
# before Austin, which once had that name, and Bergen before Bergen County. A hint is suggested, but never taken.
OWN, SHORT, OTHER, HINT = 1.0, 0.25, 0.05, 0.01
_LEAST_COUNTRY = 1_000_000  # a country competes with at least so many people, so Monaco is not Munich in Italian
_HINTS = {"GBR": ("England", "Wales", "Northern Ireland")}
_REGROUPED = ("us-counties", "us-states")  # their areas are those of each state's own place, and these places

Names = Mapping[float, Iterable[str]]  # plain, by their weight


class Entry(NamedTuple):
    name: str
    input: str  # empty for a town or a country
    country: str
    people: int
    context: str = ""  # plain words that may follow the name, such as its state's


class Hit(NamedTuple):
    row: int
    spelling: str
    weight: float
    score: float


@dataclass(frozen=True, eq=False)
class Index:
    arrays: Arrays

    def entry(self, row: int) -> Entry:
        name, input, country, context = self.arrays["texts"][row].decode().split("\t")
        return Entry(name, input, country, int(self.arrays["people"][row]), context)

    @functools.cached_property
    def wholes(self) -> dict[str, Entry]:
        """Its countries and ready places, by their keys."""
        entries = map(self.entry, np.flatnonzero(~self.arrays["are_areas"]).tolist())
        return {entry.input or entry.country: entry for entry in entries}

    def areas(self) -> list[str]:
        return [self.entry(row).input for row in np.flatnonzero(self.arrays["are_areas"]).tolist()]

    def own_names(self, letter: str) -> list[str]:
        """Those that begin with it, without the names in other languages."""
        own = self.arrays["keys"][
            np.char.startswith(self.arrays["keys"], _key(letter)) & (self.arrays["weights"] > OTHER)
        ]
        return [key.decode(errors="ignore") for key in own]

    def hits(self, name: str, whole: bool, most: int) -> Iterator[Hit]:
        """The largest that have this plain name, or else one that begins so."""
        keys, key = self.arrays["keys"], _key(name)
        first, after = keys.searchsorted(key), keys.searchsorted(key, "right")
        if not whole:
            first, after = after, keys.searchsorted(key[: _KEY_BYTES - 1] + b"\xff")
        rows, weights = self.arrays["rows"][first:after], self.arrays["weights"][first:after]
        scores = weights * (self.arrays["people"][rows] + 1)
        for at in np.argpartition(-scores, most)[:most] if len(scores) > most else range(len(scores)):
            spelling = keys.item(first + at).decode(errors="ignore")
            yield Hit(int(rows[at]), spelling, float(weights[at]), float(scores[at]))

    def holders(self, town: int) -> list[Entry]:
        return [self.entry(row) for row in self.arrays["holders"][self.arrays["towns"] == town]]


@dataclass(frozen=True)
class Part:
    title: str
    inputs: str  # changes with anything that it is made from
    is_at_hand: Callable[[], bool]  # whether it can be made without a download
    make: Callable[[], Arrays]

    @property
    def key(self) -> str:
        return f"the search of {self.title}:{self.inputs}:{_VERSION}"

    def is_made(self) -> bool:
        return self.key in _loaded or is_converted(self.key)

    def load(self) -> Index:
        if self.key not in _loaded:
            _loaded[self.key] = Index(converted(self.key, self.make))
        return _loaded[self.key]


COUNTRIES, TOWNS = "countries", "towns"
_loaded: dict[str, Index] = {}


def parts() -> Iterator[Part]:
    """Countries, towns, and each source's areas. An index is made anew once the data that it lacked have come."""
    has_un = wpp.is_converted(wpp.DEFAULT_REVISION)
    yield Part(COUNTRIES, f"{_catalogued()}:{has_un}", lambda: True, functools.partial(_of_countries, has_un))
    yield (of_towns := Part(TOWNS, _fingerprint(TOWNS), lambda: sources.is_local(TOWNS), _of_towns))
    has_towns = of_towns.is_made()
    for folders, keys in _by_source().items():
        inputs = f"{_catalogued()}:{_fingerprint(*folders)}:{has_towns and of_towns.inputs}"
        is_at_hand = functools.partial(_is_at_hand, keys)
        yield Part(" and ".join(folders), inputs, is_at_hand, functools.partial(_of_areas, keys, has_towns))


def indexes(download: bool) -> dict[str, Index]:
    """All that can be had, by title."""
    if download:
        with contextlib.suppress(sources.DataUnavailable):
            wpp.countries(wpp.DEFAULT_REVISION)
    found = {}
    for part in parts():
        if part.is_made() or part.is_at_hand() or (download and not sources.is_offline()):
            with contextlib.suppress(sources.DataUnavailable):
                found[part.title] = part.load()
    return found


def made() -> tuple[dict[str, Index], bool]:
    """Those that need no waiting for, and whether that is all of them."""
    known = list(parts())
    found = {part.title: part.load() for part in known if part.title == COUNTRIES or part.is_made()}
    return found, len(found) == len(known)


@functools.cache
def _by_source() -> dict[tuple[str, ...], list[str]]:
    keys = defaultdict(list)
    for key, ready in PLACES.items():
        if not ready.generated:
            keys[tuple(ready.folders)].append(key)
    return keys


@functools.cache
def _catalogued() -> str:
    listed = [(key, ready.label, ready.year) for key, ready in PLACES.items()]
    return hashlib.sha256(repr((listed, EVERYDAY_NAMES)).encode()).hexdigest()[:16]


@functools.cache
def _fingerprint(*folders: str) -> str:
    return ",".join(map(sources.fingerprint, folders))


def _is_at_hand(keys: list[str]) -> bool:
    return all(directory.is_listed(key) and directory.is_outlined(key) for key in keys)


def _key(name: str) -> bytes:
    return name.encode()[:_KEY_BYTES]


def _packed(entries: Iterable[tuple[Entry, Names]], held: Iterable[tuple[int, int]] = ()) -> Arrays:
    texts, people, are_areas, rows = [], [], [], []
    keys: list[bytes] = []
    weights: list[float] = []
    for row, (entry, own) in enumerate(entries):
        texts.append("\t".join([" ".join(entry.name.split()), entry.input, entry.country, entry.context]).encode())
        people.append(entry.people)
        are_areas.append("/" in entry.input)
        best = {name: weight for weight in sorted(own) for name in own[weight] if name}
        keys += map(_key, best)
        rows += [row] * len(best)
        weights += best.values()
    order, pairs = (
        np.argsort(unsorted := np.array(keys, "S"), kind="stable"),
        np.array([*held], np.int32).reshape(-1, 2),
    )
    named = {"keys": unsorted[order], "rows": np.array(rows, np.int32)[order], "weights": np.array(weights)[order]}
    listed = {"texts": np.array(texts), "people": np.array(people), "are_areas": np.array(are_areas)}
    return named | listed | {"towns": pairs[:, 0], "holders": pairs[:, 1]}


def _endings(name: str) -> list[str]:
    words = plain(name).split()
    return [" ".join(words[at:]) for at in range(1, len(words)) if len(words[at]) > 3]


def _of_countries(has_un: bool) -> Arrays:
    """With the ready places, whose names are known before any download. `context` holds a country's every name."""
    titles = {ready.country: ready.title for ready in PLACES.values() if not (ready.part or ready.generated)}
    un = {place.key: place for place in wpp.countries(wpp.DEFAULT_REVISION)} if has_un else {}
    entries: list[tuple[Entry, Names]] = []
    for key in sorted(un.keys() | titles.keys()):
        iso, name = names.iso_country(key), un[key].name if key in un else titles[key]
        listed = [getattr(iso, kind, "") for kind in ("name", "common_name")]
        own = {
            one
            for text in (name, titles.get(key, ""), *listed, *EVERYDAY_NAMES.get(key, ()))
            for one in spellings(text)
        }
        formal = {plain(key), *(plain(getattr(iso, kind, "")) for kind in ("alpha_2", "official_name"))}
        people = max(_people_of(key) if key in un else 0, _LEAST_COUNTRY)
        hints = [*_endings(name), *map(plain, _HINTS.get(key, ()))]
        other = {*formal, *map(plain, names.translations(key))}
        entry = Entry(name, "", key, people, " ".join(sorted(own | other)))
        entries.append((entry, {OWN: own, OTHER: other, HINT: hints}))
    return _packed([*entries, *(_of_place(key, 0) for key in PLACES)])


def _people_of(country: str) -> int:
    return int(wpp.load_country(country).population[wpp.country.GRID_YEARS.searchsorted(2025)].sum())


def _of_place(key: str, people: int) -> tuple[Entry, Names]:
    """A whole country's place is found by way of the country."""
    ready = PLACES[key]
    own = [ready.label, key, ready.title] if ready.part or ready.generated else []
    found = {OWN: map(plain, own), HINT: [plain(ready.label), plain(key), *(_endings(ready.title) if own else ())]}
    return Entry(ready.label, key, ready.country, people), found


def _of_towns() -> Arrays:
    def entries() -> Iterator[tuple[Entry, Names]]:
        for town in towns.towns().itertuples():
            state = names.subdivisions(town.country).get(town.first) if town.first.isalpha() else None
            entry = Entry(town.name, "", town.country, town.people, plain(f"{town.first} {state}") if state else "")
            yield entry, {OWN: towns.own_names(town.name, town.ascii), OTHER: map(plain, town.others.split(","))}

    return _packed(entries())


def _of_areas(keys: list[str], has_towns: bool) -> Arrays:
    areas = {key: directory.areas_of(key) for key in keys}
    entries = [_of_place(key, round(sum(area.people for area in areas[key]))) for key in keys]
    rows, by_country = {}, defaultdict(list)
    for key in (key for key in keys if key not in _REGROUPED):
        ready = PLACES[key]
        by_country[ready.country].append(key)
        letters = [code for code, name in names.subdivisions(ready.country).items() if name == ready.title]
        for area in areas[key]:
            rows[key, area.code] = len(entries)
            context = plain(" ".join([area.region, ready.title, *letters]))
            entry = Entry(area.name, f"{key}/{area.code}", ready.country, round(area.people), context)
            own = {OWN: spellings(area.name), SHORT: names.short_names(area.name), HINT: _endings(area.name)}
            entries.append((entry, own))
    held = []
    for country, own_keys in by_country.items() if has_towns else ():
        located = towns.located(country, own_keys)
        held += [(town, rows[key, code]) for key, holders in located.items() for town, code in holders.items()]
    return _packed(entries, held)
