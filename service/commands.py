"""A model's flags, and the way from their values to a result. The command line and Python both take it."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr
from tqdm import tqdm

from data.files import check_output, write_output
from data.tables import write_tables
from engine.errors import InputError
from models.model import Model
from models.settings import RunSettings, Setting
from service.exports import BUNDLES, SUFFIXES, export
from service.inputs import given_plan, stored_input
from service.local import run_now
from service.views import strictly_viewed

_ONE_TABLE = (".csv", ".parquet")


@dataclass(frozen=True)
class Flag:
    name: str  # as a keyword
    field: str  # the setting's, where it is one
    about: Setting
    types: list[Any]
    default: Any = None
    options: tuple[Any, ...] = ()
    suffixes: tuple[str, ...] = ()  # of a file to write

    @property
    def help(self) -> str:
        return self.about.help or self.about.label.lower()


def flags_of(model: Model[Any]) -> list[Flag]:
    def of_setting(kind: type[RunSettings], name: str) -> Flag:
        about, types = kind.shown()[name], kind.types(name)
        options = () if bool in types else tuple(kind.options(name))
        follows_others = "default" in about.help or kind is not model.settings
        return Flag(about.flag or name, name, about, types, None if follows_others else kind.default(name), options)

    def file(name: str, help: str, suffixes: tuple[str, ...] = _ONE_TABLE) -> Flag:
        about = Setting(name, ": ".join(filter(None, (help, ", ".join(suffixes)))), "FILE", read=Path)
        return Flag(name, name, about, [Path], suffixes=suffixes)

    flags = [of_setting(model.settings, name) for name in model.settings.shown()]
    flags.sort(key=lambda flag: (not flag.about.positional, flag.name in ("runs", "seed")))
    flags += [file(name, help, ()) for name, help in (model.source.files.items() if model.source else ())]
    flags += [
        file(one.name, one.flag, one.suffixes or (BUNDLES if one.bundle else _ONE_TABLE))
        for one in model.outputs
        if one.flag
    ]
    for name in (f"{one.name}_for" for one in model.outputs if one.document):
        about = Setting(name, 'an area or region to give a page, or "each" (default: one page for all)', "AREA")
        flags.append(Flag(name, name, about, [tuple]))
    for side in (side for side in model.side_runs if side.flag):
        flags += [file(side.name, side.flag), *(of_setting(side.settings, name) for name in side.own)]
    return [*flags, file("out", "write tidy tables, or the whole run", SUFFIXES)]


def settings_from(model: Model[Any], given: Mapping[str, Any]) -> tuple[RunSettings, dict[str, Any]]:
    """The resolved settings, and all values by their fields. `given` is by flag, and None means the default."""
    values = {}
    for flag in flags_of(model):
        if (value := given.get(flag.name)) is not None:
            values[flag.field] = flag.about.read(value) if flag.about.read else value
            if flag.suffixes:
                check_output(Path(value), flag.suffixes)
    if model.source:
        values["input"] = stored_input(model.source, values)
    if model.planner and "plan" in values:
        values["plan"] = given_plan(values["plan"])
    for name in model.further_sources.keys() & values.keys():
        values[name] = stored_input(model.further_sources[name], {"input": values[name]})
    for side in (side for side in model.side_runs if side.flag and side.name not in values):
        for name in side.own.keys() & values.keys():
            raise InputError(f"--{name.replace('_', '-')} chooses the run for --{side.name}. Add --{side.name} FILE.")
    return model.resolve(model.settings.from_typed(values)), values


def run_and_write(
    model: Model[Any], settings: RunSettings, values: Mapping[str, Any], progress: bool = True
) -> xr.Dataset:
    for side in (side for side in model.side_runs if side.flag and side.name in values):
        chosen = {name: values.get(name, first) for name, first in side.own.items()}
        replay = side.settings.from_typed(settings.stored() | chosen)
        write_output(values[side.name], export(_run(replay, progress), values[side.name].suffix.lower()))
    result = _run(settings, progress)
    if "out" in values:
        write_output(values["out"], export(result, values["out"].suffix.lower()))
    for output in model.outputs:
        if output.flag and (path := values.get(output.name)):
            if output.document:
                view = _report_view(values.get(f"{output.name}_for", []))
                write_output(path, output.document(strictly_viewed(model, result, view), path.suffix.lower()))
            else:
                write_output(path, write_tables(output.tables(result), path.suffix))
    return result


def _report_view(given: str | list[str]) -> dict[str, Any]:
    names = [given] if isinstance(given, str) else given
    areas = [name for name in names if name != "each"]
    return {"areas": areas or None, "pages": "each" if "each" in names or len(areas) > 1 else None}


def write_template(model: Model[Any], path: Path, values: Mapping[str, Any]) -> None:
    if not model.source or not model.source.template:
        raise InputError(f"{model.name} has no template.")
    check_output(path, BUNDLES)
    write_output(path, model.source.template(path.suffix, values))


def _run(settings: RunSettings, shown: bool) -> xr.Dataset:
    shape, seconds = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}", 0.1 if sys.stderr.isatty() else 2
    with tqdm(
        total=1.0, bar_format=shape, delay=0.5, leave=False, mininterval=seconds, miniters=0, disable=not shown
    ) as bar:
        return run_now(settings, lambda fraction: bar.update(max(min(fraction, 1.0) - bar.n, 0.0)))
