"""A view that a script or a command asks for."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from components.areas.choice import area_labels, places_of, region_labels, token
from data.places.search import plain
from engine.errors import InputError
from models.model import Model
from models.outputs import Output, view_of, viewed
from models.settings import RunSettings

_MOST_LISTED = 20


def strictly_viewed(model: Model[Any], result: xr.Dataset, view: Mapping[str, Any]) -> xr.Dataset:
    """A page passes over what an old link asks for in vain. A script must hear of it."""
    words = dict(view_of(result))
    choices = [
        *(model.page.choices if model.page else ()),
        *(one for each in model.outputs for one in each.choices),
    ]
    if unknown := view.keys() - {choice.name for choice in choices}:
        raise InputError(f"There is no view {min(unknown)!r}. There are: {', '.join(one.name for one in choices)}.")
    for choice in (choice for choice in choices if view.get(choice.name) is not None):
        given = view[choice.name]
        wanted = [str(one) for one in (given if isinstance(given, list | tuple) else [given])]
        options = choice.offer(viewed(result, words)) if choice.offer else choice.options
        if choice.kind in ("one", "several") and options is not None:
            wanted = [key_of(one, options, choice.name) for one in wanted]
        words[choice.name] = "true" if given is True else ",".join(wanted)
    return viewed(result, words)


def report_view(model: Model[Any], settings: RunSettings, output: Output, names: Sequence[str]) -> dict[str, Any]:
    """The view of a report on these areas or "each". It needs only the input, so a slip is refused before the run."""
    assert model.planner
    places = places_of(model.planner.trend_of(settings).study)
    options = region_labels(places) | area_labels(places)
    areas = [key_of(str(name), options, "areas") for name in names if name != "each"]
    pages = "each" if "each" in names or len(areas) > 1 else None
    chosen = ",".join(areas) or token(getattr(settings, "picked", ""))
    output.pages(viewed(places, {"areas": chosen, "pages": pages or ""}))
    return {"areas": areas or None, "pages": pages}


def key_of(wanted: str, options: Mapping[str, str], choice: str) -> str:
    """By its key or its label, and failing those in any case and without accents."""
    labels = {key: label.removeprefix("All of ") for key, label in options.items()}
    keys = {token(label): key for key, label in labels.items()}
    keys |= {spelt: key for key in options for spelt in (key, token(key))}
    alike = [key for key, label in labels.items() if plain(label) == plain(wanted)]
    if token(wanted) in keys or len(alike) == 1:
        return keys.get(token(wanted)) or alike[0]
    by_plain = {plain(label): label for label in labels.values()}
    near = [name for name in by_plain if plain(wanted) and name.startswith(plain(wanted))]
    near = near or difflib.get_close_matches(plain(wanted), by_plain)
    advice = (
        f"Did you mean {' or '.join(repr(by_plain[name]) for name in near[:_MOST_LISTED])}?"
        if near
        else f"Some are: {', '.join(map(repr, list(labels.values())[:_MOST_LISTED]))}."
    )
    raise InputError(f"{wanted!r} is no choice of {choice}. {advice}")
