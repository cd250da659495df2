"""Census tables by the name that settings hold: an example's, or an upload's id."""

from typing import Annotated

from pydantic import AfterValidator, StringConstraints

from data.neighbourhoods.examples import EXAMPLES
from engine.errors import InputError
from jobs import uploads


def _known_input(name: str) -> str:
    if name not in EXAMPLES and not uploads.is_upload(name):
        raise InputError(f"There is no example {name[:60]!r}. Choose {' or '.join(EXAMPLES)}, or give your own files.")
    return name


CensusInput = Annotated[str, AfterValidator(_known_input)]
Name = Annotated[str, StringConstraints(min_length=1, max_length=300)]


def files_of(name: str) -> dict[str, bytes]:
    return EXAMPLES[name].files() if name in EXAMPLES else uploads.load(name)
