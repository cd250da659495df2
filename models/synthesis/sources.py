"""Census tables by the name that settings hold: an example's, or an upload's id."""

import functools
from typing import Annotated

from pydantic import AfterValidator, StringConstraints

from data.neighbourhoods.census import Census
from data.neighbourhoods.examples import EXAMPLES
from data.neighbourhoods.read import Bundle
from data.neighbourhoods.synthesiser import Synthesiser
from engine.errors import InputError
from service import uploads


def known_input(name: str) -> str:
    return uploads.example_or_upload(name, EXAMPLES)


CensusInput = Annotated[str, AfterValidator(known_input)]
Name = Annotated[str, StringConstraints(min_length=1, max_length=300)]


def _bundle(name: str) -> Bundle:
    return Bundle.of(EXAMPLES[name].files() if name in EXAMPLES else uploads.load(name))


@functools.lru_cache(maxsize=2)
def census_of(name: str, group: str | None) -> Census:
    return _bundle(name).read_census(group)


@functools.lru_cache(maxsize=2)
def synthesiser_of(name: str, reconcile_to: str | None, group: str | None) -> Synthesiser:
    return Synthesiser(census_of(name, group), reconcile_to)


@functools.lru_cache(maxsize=32)
def has_rates(name: str) -> bool:
    """False if the files hold nothing to project with. Files that can't be read are left to fail with their message."""
    try:
        return name in EXAMPLES or bool(_bundle(name).rates)
    except InputError:
        return True
