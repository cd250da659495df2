"""A function for each command. `python -m cohortia._functions` writes their signatures to `__init__.pyi`."""

import importlib
import inspect
import logging
import re
import textwrap
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from cohortia._result import Result, load
from engine.errors import InputError
from models.catalogue import command_named, commands
from models.model import Model
from service.commands import Flag, flags_of, input_paths, run_and_write, settings_from, write_template
from service.run_file import inputs_of

_STUB_HEAD = """# Written from the models' declarations by `python -m cohortia._functions`.
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

from pandas import DataFrame

from cohortia._comparing import compare as compare
from cohortia._fetching import fetch as fetch
from cohortia._functions import template as template
from cohortia._places import places as places
from cohortia._reading import read as read
from cohortia._result import Result as Result, load as load
from engine.errors import InputError as InputError
from engine.households.interface import OutsideModel as OutsideModel, Persons as Persons, Rate as Rate

Table: TypeAlias = str | PathLike[str] | DataFrame
Input: TypeAlias = Table | Sequence[Table] | Mapping[str, Table]
"""


def template(command: str, path: str | PathLike[str], **flags: Any) -> None:
    """Write tables to start from, as `cohortia <command> --template` does: .xlsx or .zip.

    For "areas", the flags `country`, `start` and `people` give one area with that country's UN rates.
    """
    if command not in commands():
        raise InputError(f"There is no command {command!r}. Choose one of {', '.join(commands())}.")
    write_template(commands()[command], Path(path), flags)


_FIXED = {"InputError": InputError, "Result": Result, "load": load, "template": template}
# Imported when first used.
_MODULES = {"compare": "._comparing", "fetch": "._fetching", "places": "._places", "read": "._reading"}


def public_names() -> list[str]:
    return [*_FIXED, *_MODULES, *commands()]


def public(name: str) -> Any:
    """What a public name stands for, or None. Only what it needs is imported."""
    if name in _MODULES:
        return getattr(importlib.import_module(_MODULES[name], "cohortia"), name)
    return _FIXED.get(name) or ((model := command_named(name)) and function_of(model))


def function_of(model: Model[Any]) -> Callable[..., Result]:
    flags, keyword = flags_of(model), inspect.Parameter.KEYWORD_ONLY
    progress = inspect.Parameter("progress", keyword, default=True, annotation=_Source("bool"))
    signature = inspect.Signature([*map(_parameter, flags), progress], return_annotation=_Source("Result"))

    def function(*arguments: Any, **keywords: Any) -> Result:
        given = signature.bind(*arguments, **keywords).arguments
        given |= {name: value._run for name, value in given.items() if isinstance(value, Result)}
        dataset = run_and_write(model, *settings_from(model, given), given.get("progress", True))
        for warning in dataset.attrs.get("warnings", ()):
            logging.getLogger("cohortia").warning("%s", warning)
        return Result(dataset, inputs_of(dataset), input_paths(model, given))

    lines = [f"{flag.name}: {flag.help}" for flag in flags]
    function.__doc__ = (
        f"{model.purpose[0].upper()}{model.purpose[1:]}. Long runs show their `progress`.\n\nArgs:\n    "
        + "\n    ".join(lines)
    )
    function.__name__ = function.__qualname__ = model.name
    function.__module__, function.__signature__ = "cohortia", signature  # type: ignore[attr-defined]
    return function


class _Source(str):
    """An annotation that a signature shows without quotes."""

    __repr__ = str.__str__


def _parameter(flag: Flag) -> inspect.Parameter:
    names: dict[Any, str] = {tuple: "str | Sequence[str]", Path: "str | PathLike[str]"}
    words = [kind for kind in flag.types if isinstance(kind, str)]
    kinds = [names.get(kind, kind.__name__) for kind in flag.types if kind not in (*words, type(None))]
    annotation = flag.about.accepts or " | ".join([*kinds, *[f"Literal{words}"] * bool(words)])
    if flag.about.positional:
        return inspect.Parameter(flag.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=_Source(annotation))
    annotation += " | None" * (flag.default is None)
    return inspect.Parameter(
        flag.name, inspect.Parameter.KEYWORD_ONLY, default=flag.default, annotation=_Source(annotation)
    )


def stub() -> str:
    parts = [_STUB_HEAD]
    for name, function in zip(commands(), map(function_of, commands().values()), strict=True):
        head = f"def {name}{inspect.signature(function)}:".replace(" ", "\0")
        head = re.sub(r",\0(?!')", ", ", head)  # so that lines break only between parameters
        lines = textwrap.wrap(head, 120, subsequent_indent=" " * 8, break_long_words=False, break_on_hyphens=False)
        parts.append(
            "\n".join(lines).replace("\0", " ") + "\n" + textwrap.indent(f'"""{function.__doc__}"""\n', "    ")
        )
    return "\n".join(parts)


if __name__ == "__main__":
    Path(__file__).with_name("__init__.pyi").write_text(stub(), encoding="utf-8")
