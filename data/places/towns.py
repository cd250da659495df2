"""GeoNames' towns of over 15,000 people, and the area that holds each: by its outline, its code or its name."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from data import sources
from data.once import read_once
from data.places.catalogue import PLACES
from data.places.directory import Area, areas_of, outlines_of
from data.places.names import is_city, iso_country, plain, short_names, spellings, subdivisions
from data.places.us import STATES
from data.places.us_map import JOINED, RENAMED
from engine.draws import Array

FILE = "towns/cities15000.zip"
CREDIT = "Towns: GeoNames (CC BY 4.0)"

_COLUMNS = {1: "name", 2: "ascii", 3: "others", 4: "north", 5: "east", 7: "kind", 8: "country"}
_COLUMNS |= {10: "first", 11: "second", 12: "third", 14: "people"}  # its regions' codes at three levels
_GONE = ("PPLH", "PPLQ", "PPLW")  # historical, abandoned, destroyed
_SEATS = ("PPLC", "PPLG", "PPLA")  # a capital, another seat of government, and that of a first-level region
_LARGE_TOWN = 100_000  # people; assumed
_KOSOVO = {"XK": "412"}  # ISO has no code for it, so it goes by the UN's
_KM_PER_DEGREE = 111.2
# Assumed: outlines drawn at 1:20 million miss a border by a few km, and leave out spits and small islands.
_BORDER_KM, _COAST_KM = 6, 25
_AGREEMENT, _FEWEST_WITNESSES = 0.8, 3  # of the towns placed otherwise, for GeoNames' codes to be the areas' own
_OWN_CODES = {"USA": "county", "FIN": "first"}  # known to be the office's, so they need no town to bear them out
_SHORTEST_STEM = 6  # letters; shorter ones begin other names by chance; assumed
_OVERFULL = 1.6  # assumed: a town's figure may take in its suburbs, or be newer, and so exceed its area's by this much

Holders = dict[int, str]  # a town's row, and its area's code


@read_once(1)
def towns() -> pd.DataFrame:
    """Largest first. `country` is the UN tables' key, and `region` the finest code that it may share."""
    table = pd.read_csv(
        sources.find(FILE),
        sep="\t",
        header=None,
        usecols=list(_COLUMNS),
        quoting=csv.QUOTE_NONE,
        dtype=str,
        keep_default_na=False,
    ).rename(columns=_COLUMNS)
    table = table[~table["kind"].isin(_GONE)].astype({"north": float, "east": float, "people": int})
    keys = {code: getattr(iso_country(code), "alpha_3", code) for code in table["country"].unique()} | _KOSOVO
    table["country"] = table["country"].map(keys)
    # The third level is a district in some countries, and the town itself in others.
    is_shared = (table["third"] != "") & table.duplicated(["country", "first", "second", "third"], keep=False)
    finest = table["first"] + "/" + table["second"] + ("/" + table["third"]).where(is_shared, "")
    table["region"] = finest.where(table["second"] != "", "")
    return table.sort_values("people", ascending=False, kind="stable", ignore_index=True)


def own_names(name: str, ascii: str) -> set[str]:
    return spellings(name) | spellings(ascii)


def by_outline(own: pd.DataFrame, areas: Sequence[Area], outlines: Mapping[str, Sequence[Array]]) -> Holders:
    """The area around each town, or off the coast the nearest. Near a border, its name or its region's code decides."""
    drawn = [area for area in areas if len(outlines.get(area.code, ()))]
    if not drawn:
        return {}
    km = np.array([km_to(own[["east", "north"]].to_numpy(), outlines[area.code]) for area in drawn]).T
    held, doubtful, beyond_doubt = {}, [], defaultdict(set)
    for town, distances in zip(own.itertuples(), km, strict=True):
        if distances.min() <= _COAST_KM:
            held[town.Index] = drawn[distances.argmin()].code
            if len(near := [drawn[at] for at in np.flatnonzero(distances <= _BORDER_KM)]) > 1:
                doubtful.append((town, near))
            else:
                beyond_doubt[town.region].add(held[town.Index])
    unnamed, by_namesakes = [], defaultdict(set)
    for town, near in doubtful:
        if namesakes := named_after(town, near):
            # A city and the district around it often share their name.
            held[town.Index] = min(namesakes, key=lambda area: np.ptp(np.vstack(outlines[area.code]), 0).prod()).code
            by_namesakes[town.region].add(held[town.Index])
        else:
            unnamed.append((town, near))
    for town, near in unnamed:  # a suburb goes with its city
        codes = beyond_doubt[town.region] or by_namesakes[town.region]
        if town.region and len(codes) == 1 and codes <= {area.code for area in near}:
            held[town.Index] = min(codes)
    return held


def named_after(town: Any, areas: Sequence[Area]) -> list[Area]:
    """Those that have its name, or else an adjective made of it, as Sosnowiecki is of Sosnowiec. It must fit in."""
    names, stem = _all_names(town), plain(town.name)[:-1]
    fitting = {area: short_names(area.name) for area in areas if _fits(town, area)}
    derived = re.compile(rf"{re.escape(stem)}\w{{2,4}}") if len(stem) >= _SHORTEST_STEM else None
    return [area for area, own in fitting.items() if names & own] or [
        area for area, own in fitting.items() if derived and any(map(derived.fullmatch, own))
    ]


def km_to(points: Array, rings: Sequence[Array]) -> Array:
    """Km from each point to the area: 0 within it, and infinite far from it."""
    starts, ends = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    scales = _KM_PER_DEGREE * np.column_stack([np.cos(np.radians(points[:, 1])), np.ones(len(points))])
    beside = np.maximum(starts.min(axis=0) - points, points - starts.max(axis=0)) * scales
    near, km = (beside <= _COAST_KM).all(axis=1), np.full(len(points), np.inf)
    start, edge = (starts - points[near, None]) * scales[near, None], (ends - starts) * scales[near, None]
    # Within it, a ray to the east crosses an odd number of edges.
    spans = (starts[:, 1] > points[near, 1:]) != (ends[:, 1] > points[near, 1:])
    is_east = (start[..., 0] * edge[..., 1] - start[..., 1] * edge[..., 0]) * edge[..., 1] > 0
    along = np.clip(-(start * edge).sum(axis=2) / np.maximum((edge**2).sum(axis=2), 1e-12), 0, 1)
    nearest = np.linalg.norm(start + along[..., None] * edge, axis=2).min(axis=1)
    km[near] = np.where((spans & is_east).sum(axis=1) % 2, 0, nearest)
    return km


def by_code(own: pd.DataFrame, areas: Sequence[Area], known: Holders) -> Holders:
    """Where GeoNames' codes are the areas' own, as the towns that are `known` by other means must bear out."""
    country, numbers = own["country"].iloc[0], Counter(_number(area.code) for area in areas)
    codes = {number: area.code for area in areas if (number := _number(area.code)) and numbers[number] == 1}
    best: Holders = {}
    lengths = own["second"].str.len()
    prefix = own["second"].str[:2].where(lengths == lengths.max(), "")  # a district's code begins with its region's
    for scheme in [county_codes(own)] if country == "USA" else [own["second"], prefix, own["first"]]:
        held = scheme.map(_number).map(codes).dropna().to_dict()
        agree = [held[town] == known[town] for town in held.keys() & known.keys()]
        # Two alphabetical lists of regions agree but for a few, so only all of them together bear a first level out.
        least = 1 if scheme.name == "first" else _AGREEMENT
        is_borne_out = len(agree) >= _FEWEST_WITNESSES and np.mean(agree) >= least
        if (is_borne_out or _OWN_CODES.get(country) == scheme.name) and len(held) > len(best):
            best = held
    return best


def county_codes(own: pd.DataFrame) -> "pd.Series[str]":
    """Of towns in the United States."""
    states = {name: code for code, name in STATES.items()}
    first = {letters: states.get(name, "") for letters, name in subdivisions("USA").items()}
    return (own["first"].map(first).fillna("") + own["second"]).replace(JOINED | RENAMED).rename("county")


def _number(code: str) -> str:
    """Without a country's letters, or zeros, in front."""
    return re.sub("^[A-Z]*0*", "", code)


def by_name(own: pd.DataFrame, areas: Sequence[Area], regions: Mapping[str, str] | None = None) -> Holders:
    """Towns that an area is named after, and then the others of their regions in GeoNames.

    With `regions`, the plain names of GeoNames' first-level codes, the areas are districts within these.
    """
    named, people = _by_short_name(areas), {area.code: area.people for area in areas}
    held: Holders = {}
    if regions is None:  # a region's namesake lies in it if it is a seat, or else among the largest towns of their code
        for town in own[own["kind"].isin(_SEATS)].itertuples():
            held |= _namesake(town, named)
        large = own[own["people"] >= _LARGE_TOWN]
        found = (pair for town in large.itertuples() for pair in _namesake(town, named).items())
        seatless = {town: code for town, code in found if code not in held.values()}
        seated = own["first"].isin(own.loc[list(held), "first"])
        if seated[list(seatless)].sum() >= _FEWEST_WITNESSES:
            return held | seatless  # regions have merged since they were counted, so their codes would mislead
        held |= {
            town: seatless[town]
            for town in large[~seated[large.index]].groupby("first").head(2).index
            if town in seatless
        }
    else:
        for town in own[own["first"].isin(regions)].itertuples():
            held |= _namesake(town, named, regions[town.first])
    level = ["first"] if regions is None else ["first", "second"]
    for _, group in own[own[level[-1]] != ""].groupby(level):
        codes = {held[town] for town in group.index if town in held}
        in_all = group.loc[group["kind"] != "PPLX", "people"].sum()  # a town's own districts are listed too
        if len(codes) == 1 and in_all <= _OVERFULL * people[code := codes.pop()]:
            held |= dict.fromkeys(group.index, code)
    return held


def _namesake(town: Any, named: Mapping[str, list[Area]], region: str | None = None) -> Holders:
    for names in (own_names(town.name, town.ascii) | short_names(town.name), _all_names(town)):
        if found := {area for name in names for area in named.get(name, ())}:
            fitting = [area for area in found if _fits(town, area) and region in (None, plain(area.region))]
            fitting = [area for area in fitting if is_city(area.name)] or fitting
            fitting = [area for area in fitting if plain(area.name) in names] or fitting
            return {town.Index: fitting[0].code} if len(fitting) == 1 else {}
    return {}


def _by_short_name(areas: Sequence[Area]) -> dict[str, list[Area]]:
    named = defaultdict(list)
    for area in areas:
        for name in short_names(area.name):
            named[name].append(area)
    return named


def _fits(town: Any, area: Area) -> bool:
    return town.people <= _OVERFULL * area.people


def regions_by_districts(own: pd.DataFrame, districts: Sequence[Area]) -> dict[str, str]:
    """The plain name of each first-level code: the region in which most of its towns have a district of their name."""
    named = _by_short_name(districts)
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for town in own[own["first"] != ""].itertuples():
        if len(found := {area.region for name in short_names(town.name) for area in named.get(name, ())}) == 1:
            votes[town.first][plain(found.pop())] += 2 if town.kind in _SEATS else 1
    # Chance namesakes scatter their votes, so a clear lead over the next is enough.
    leading = {code: [*count.most_common(2), ("", 0)] for code, count in votes.items()}
    return {code: first[0] for code, (first, second, *_) in leading.items() if first[1] > max(1, 2 * second[1])}


def located(country: str, keys: Sequence[str]) -> dict[str, Holders]:
    """For the places of one country and source."""
    everywhere = towns()[towns()["country"] == country]
    found = {}
    for key in keys:
        own = everywhere
        if PLACES[key].part:  # or it would take towns from just across its border
            own = own[own["first"].map(subdivisions(country)) == PLACES[key].title]
        if PLACES[key].map and not own.empty:
            held = by_outline(own, areas := areas_of(key), outlines_of(key))
            found[key] = held | by_code(own, areas, held)
        elif PLACES[key].part and not own.empty:
            found[key] = by_code(own, areas_of(key), {})
    undrawn = {key: areas_of(key) for key in keys if not (PLACES[key].map or PLACES[key].part or everywhere.empty)}
    return found | _without_outlines(everywhere, undrawn)


def _without_outlines(own: pd.DataFrame, places: Mapping[str, Sequence[Area]]) -> dict[str, Holders]:
    """A country's regions and its districts help to place each other."""
    districts = {key: areas for key, areas in places.items() if len({area.region for area in areas}) > 1}
    regions = {code: name for areas in districts.values() for code, name in regions_by_districts(own, areas).items()}
    found = {}
    for key, areas in ((key, areas) for key, areas in places.items() if key not in districts):
        codes, names = {plain(area.name): area.code for area in areas}, {area.code: plain(area.name) for area in areas}
        held = by_name(own, areas) | own["first"].map(regions).map(codes).dropna().to_dict()
        found[key] = held = by_code(own, areas, held) | held
        regions = {own.at[town, "first"]: names[code] for town, code in held.items()} | regions
    for key, areas in districts.items():
        held = by_name(own, areas, regions)
        found[key] = by_code(own, areas, held) | held
    return found


def _all_names(town: Any) -> set[str]:
    return own_names(town.name, town.ascii) | set(map(plain, town.others.split(",")))
