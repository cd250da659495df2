"""Ready places and their areas by name. An area's key is its place's and its own id, as in texas/48453."""

import contextlib
import difflib
import json
import re
import unicodedata
from collections.abc import Callable, Iterator

import numpy as np

from data import sources
from data.cache import converted, is_converted
from data.places import norway, us
from data.places.catalogue import PLACES, STATE_KEYS
from data.waiting import NotYet
from engine.errors import InputError

_ALIASES = {"us": "us-counties", "usa": "us-counties", "united states": "us-counties"}
_KIND = re.compile(r" (county|counties|parish|city and borough|borough|census area|municipality|planning region)\b")
_MOST_LISTED = 8


def _counted(key: str) -> dict[str, str]:
    history, names = PLACES[key].counted()
    return dict(zip(history.areas, names, strict=True))


def _departements() -> dict[str, str]:
    features = json.loads(sources.find(PLACES["france"].map).read_bytes())["features"]
    return {feature["properties"]["code"]: feature["properties"]["nom"] for feature in features}


# The names of a large place come from one small file, so that a search need not download its counts.
_DIRECTORIES: dict[str, tuple[list[str], Callable[[], dict[str, str]]]] = {
    "us-counties": ([us.TOTALS], us.directory),
    "norway": ([norway.MAP], norway.directory),
    "france": ([PLACES["france"].map], _departements),
}


def areas(download: bool = True) -> dict[str, str]:
    """Keys and labels of all areas, as far as their names can be had."""
    found: dict[str, str] = {}
    for key, ready in PLACES.items():
        if not ready.generated and (ready.folders != us.COUNTIES.folders or ready is us.COUNTIES):
            with contextlib.suppress(sources.DataUnavailable, NotYet):
                found |= _areas_of(key, download)
    return found


def _areas_of(key: str, download: bool) -> Iterator[tuple[str, str]]:
    files, read = _DIRECTORIES.get(key, (PLACES[key].files, lambda: _counted(key)))
    stored = f"the names in {PLACES[key].title}:{sources.fingerprint(PLACES[key].folders[0])}:1"
    if download or is_converted(stored) or all(map(sources.is_here, files)):
        for area, name in converted(stored, lambda: {"names": np.array(list(read().items()))})["names"].tolist():
            place = STATE_KEYS[area[:2]] if key == "us-counties" else key
            yield f"{place}/{area}", f"{name}, {PLACES[place].title}"


def is_area(text: str) -> bool:
    """Whether it could be the id of a ready place's area."""
    return re.fullmatch(r"[\w -]{1,40}", text) is not None


def find(text: str) -> str:
    """The key of a place or an area, from its name in any case and with or without accents."""
    place, slash, area = text.partition("/")
    wanted = plain(text)
    whole = {plain(name): key for key, ready in PLACES.items() for name in (ready.label, ready.title, key)} | _ALIASES
    if wanted in whole:
        return whole[wanted]
    if slash and is_area(area) and place.lower() in PLACES:
        return f"{place.lower()}/{area}"
    labels = {} if re.search(r"[/\\]|\.\w{2,8}$", text) else areas()  # a mistyped path is worth no download
    found = [key for key, label in labels.items() if wanted == plain(label)]
    found = found or [key for key, label in labels.items() if wanted in _spellings(label)]
    found = found or [key for key, label in labels.items() if f" {wanted} " in f" {plain(label.rpartition(',')[0])} "]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"{len(found)} areas have the name {text[:60]}. Give one in full: {_listed(labels, found)}.")
    labels |= {key: ready.title for key, ready in PLACES.items()}
    short = {_KIND.sub("", plain(label.rpartition(",")[0] or label)): key for key, label in labels.items()}
    near = [short[name] for name in difflib.get_close_matches(wanted, short, cutoff=0.8)]
    advice = (
        f"Did you mean {_listed(labels, near)}?"
        if near
        else "Ready are the US states and counties, and Scotland, Finland, France and Norway with their areas."
    )
    raise InputError(f"{text[:200]} is no file, folder or ready place. {advice}")


def _spellings(label: str) -> set[str]:
    name, _, place = label.rpartition(", ")
    names = re.split(", | and ", name) if name.endswith(" counties") else name.split(" - ")
    short = {_KIND.sub("", plain(one)) for one in (name, *names)}
    full = {f"{one} county" for one in short} if name.endswith(" counties") else {plain(name)}
    return {one + end for one in short | full for end in ("", f" {plain(place)}")}


def plain(text: str) -> str:
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold().replace("ø", "o").replace("æ", "ae")))


def _listed(labels: dict[str, str], keys: list[str]) -> str:
    # Two areas of one place may share a name, and then only their keys tell them apart.
    shown = [labels[key] for key in keys]
    named = [f'"{labels[key]}"' if shown.count(labels[key]) == 1 else key for key in keys[:_MOST_LISTED]]
    return " or ".join(named) + f", or one of {len(keys) - _MOST_LISTED} more" * (len(keys) > _MOST_LISTED)
