"""A view that a script or a command asks for."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from components.areas.choice import token
from engine.errors import InputError
from models.model import Model
from models.outputs import view_of, viewed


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
            keys = {token(label.removeprefix("All of ")): key for key, label in options.items()} | {
                spelt: key for key in options for spelt in (key, token(key))
            }
            if lacking := [one for one in wanted if token(one) not in keys]:
                raise InputError(
                    f"{lacking[0]!r} is no choice of {choice.name}. Some are: {', '.join(list(options)[:20])}."
                )
            wanted = [keys[token(one)] for one in wanted]
        words[choice.name] = "true" if given is True else ",".join(wanted)
    return viewed(result, words)
