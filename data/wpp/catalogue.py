"""Which countries there are, how users may name them, and their tables."""

import difflib
import functools
import logging
import re
import unicodedata
from dataclasses import fields

import numpy as np

from data import cache, sources
from data.wpp.conversion import convert_2019, convert_2024
from data.wpp.country import Country, Location
from data.wpp.examples import EXAMPLES, example_country
from engine.errors import InputError

REVISIONS = (2024, 2019)
DEFAULT_REVISION = 2024

_CONVERSION_VERSIONS = {2019: 2, 2024: 4}
_RELEASED_VERSIONS = (3, 2)  # which lack some or all of the annual series
_CONVERTERS = {2019: convert_2019, 2024: convert_2024}
_PROJECTION_START = {2019: 2020, 2024: 2025}  # the first grid year that is a projection's or its base

logger = logging.getLogger("cohortia")

# Everyday names that neither the UN nor ISO lists.
EVERYDAY_NAMES = {
    "GBR": ("UK", "Britain", "Great Britain"),
    "RUS": ("Russia",),
    "TUR": ("Turkey", "Turkiye"),
    "USA": ("America",),
    "NLD": ("Holland", "The Netherlands"),
    "MMR": ("Burma",),
    "SWZ": ("Swaziland",),
    "MKD": ("Macedonia",),
    "TLS": ("East Timor",),
    "BIH": ("Bosnia",),
    "COG": ("Congo-Brazzaville",),
    "COD": ("DR Congo", "DRC", "Congo-Kinshasa"),
    "CIV": ("Ivory Coast",),
    "CPV": ("Cape Verde",),
    "ARE": ("UAE",),
    "PSE": ("Palestine",),
    "BRN": ("Brunei",),
    "FSM": ("Micronesia",),
    "412": ("Kosovo", "XK", "XKX"),
}


def is_converted(revision: int) -> bool:
    return cache.is_converted(_cache_key(revision))


def is_ready(revision: int) -> bool:
    """Whether the revision loads without a download."""
    return is_converted(revision) or bool(_earlier_key(revision)) or sources.is_local(f"wpp{revision}")


@functools.cache
def countries(revision: int = DEFAULT_REVISION) -> tuple[Location, ...]:
    """The revision's real countries, by name."""
    arrays = _arrays(revision)
    rows = zip(*(arrays[name].tolist() for name in ("key", "name", "code", "region", "aliases")), strict=True)
    return tuple(
        Location(key, name, code, region, (*filter(None, aliases.split("|")), *EVERYDAY_NAMES.get(key, ())))
        for key, name, code, region, aliases in rows
    )


def find_country(name: str | int, revision: int = DEFAULT_REVISION) -> Location:
    """A country by its name, ISO code or UN code, in any case and with or without accents."""
    wanted = _plain(str(name))
    for example in EXAMPLES.values():
        if wanted in (_plain(example.key), _plain(example.name)):
            return example
    try:
        places = _by_plain_name(revision)
    except sources.DataUnavailable as error:
        raise sources.DataUnavailable(f"{error} Without the data, use {', '.join(EXAMPLES)}.", "country") from None
    if wanted in places:
        return places[wanted]
    names = [known for known in places if len(known) > 3]
    close = difflib.get_close_matches(wanted, names, 6, 0.5)
    containing = [known for known in names if len(wanted) > 2 and wanted in known]
    nearest = list(dict.fromkeys(places[known].name for known in containing + close))[:3]
    advice = f"Did you mean {' or '.join(nearest)}?" if nearest else "Give its English name, ISO code or UN code."
    raise InputError(f"WPP {revision} has no country called {str(name)[:60]!r}. {advice}", "country")


def load_country(name: str | int, revision: int = DEFAULT_REVISION) -> Country:
    place = find_country(name, revision)
    if place.generated:
        return example_country(place.key)
    return _real_country(place, revision)


@functools.lru_cache(maxsize=16)
def _real_country(place: Location, revision: int) -> Country:
    arrays, row = _arrays(revision), countries(revision).index(place)
    tables = {field.name: arrays[field.name][row] for field in fields(Country) if field.name in arrays}
    source = f"United Nations, World Population Prospects {revision} (CC BY 3.0 IGO)"
    return Country(place, source, _PROJECTION_START[revision], **tables)


def _cache_key(revision: int, version: int | None = None) -> str:
    return f"wpp{revision}:{sources.fingerprint(f'wpp{revision}')}:{version or _CONVERSION_VERSIONS[revision]}"


def _earlier_key(revision: int) -> str | None:
    return next(filter(cache.is_converted, (_cache_key(revision, version) for version in _RELEASED_VERSIONS)), None)


@functools.cache
def _arrays(revision: int) -> dict[str, np.ndarray]:
    if revision not in REVISIONS:
        raise InputError(f"There is no revision {revision}. Choose 2024 or 2019.", "revision")
    key = _cache_key(revision)
    if not cache.is_converted(key) and (earlier := _earlier_key(revision)) and not sources.is_local(f"wpp{revision}"):
        logger.warning("The files of WPP %d are gone, so years are only smoothed. Run `cohortia fetch`.", revision)
        key = earlier
    arrays = cache.converted(key, _CONVERTERS[revision])
    for values in arrays.values():
        values.setflags(write=False)
    return arrays


@functools.cache
def _by_plain_name(revision: int) -> dict[str, Location]:
    places = countries(revision)
    by_alias = {_plain(alias): place for place in places for alias in place.aliases}
    return by_alias | {_plain(name): place for place in places for name in (place.key, place.name, str(place.code))}


def _plain(name: str) -> str:
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "", letters.casefold()).lstrip("0")
