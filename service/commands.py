"""A model's flags, and the way from their values to a result. The command line and Python both take it."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr
from tqdm import tqdm

from data.files import check_outputs, paths_in, write_output, write_template_file
from data.tables import write_tables
from engine.errors import InputError
from models.catalogue import model_for
from models.model import Model
from models.outputs import DOCUMENTS, Output
from models.settings import RunSettings, Setting
from service.exports import BUNDLES, SUFFIXES, export
from service.local import run_now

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

    @property
    def names_input(self) -> bool:
        """Whether its value may be the path of something to read."""
        may_be_path = Path in self.types or self.about.accepts == "Input" or "PathLike" in self.about.accepts
        return may_be_path and not self.suffixes

    @property
    def repeats(self) -> bool:
        """Whether it takes several values, and uses them all."""
        return tuple in self.types or self.about.accepts == "Input" or bool(self.suffixes)


def flags_of(model: Model[Any]) -> list[Flag]:
    def of_setting(kind: type[RunSettings], name: str) -> Flag:
        about, types = kind.shown()[name], kind.types(name)
        options = () if bool in types else tuple(kind.options(name))
        follows_others = "default" in about.help or kind is not model.settings
        return Flag(about.flag or name, name, about, types, None if follows_others else kind.default(name), options)

    def file(name: str, help: str, suffixes: tuple[str, ...] = _ONE_TABLE) -> Flag:
        about = Setting(
            name, ": ".join(filter(None, (help, ", ".join(suffixes)))), "FILE", read=_paths if suffixes else Path
        )
        return Flag(name, name, about, [Path], suffixes=suffixes)

    flags = [of_setting(model.settings, name) for name in model.settings.shown()]
    flags.sort(key=lambda flag: (not flag.about.positional, flag.name in ("runs", "seed")))
    if model.source and model.source.gather:
        flags.append(file("sample", "a seed sample: a row per person, or weights", ()))
    flags += [
        file(one.name, one.flag, DOCUMENTS if one.document else BUNDLES if one.bundle else _ONE_TABLE)
        for one in model.outputs
        if one.flag
    ]
    for name in (f"{one.name}_for" for one in model.outputs if one.document and model.planner):
        about = Setting(name, 'an area or region to report on, or "each" for a page on every area', "AREA")
        flags.append(Flag(name, name, about, [tuple]))
    for side in (side for side in model.side_runs if side.flag):
        flags += [file(side.name, side.flag), *(of_setting(side.settings, name) for name in side.own)]
    return [*flags, file("out", "write tidy tables, or the whole run", SUFFIXES)]


def _paths(given: Any) -> list[Path]:
    return [Path(one) for one in (given if isinstance(given, list | tuple) else [given])]


def input_paths(model: Model[Any], given: Mapping[str, Any]) -> list[Path]:
    return list(paths_in([given.get(flag.name) for flag in flags_of(model) if flag.names_input]))


def settings_from(model: Model[Any], given: Mapping[str, Any]) -> tuple[RunSettings, dict[str, Any]]:
    """The resolved settings, and all values by their fields. `given` is by flag, and None means the default."""
    flags = [flag for flag in flags_of(model) if given.get(flag.name) is not None]
    outputs = [(path, flag.suffixes) for flag in flags if flag.suffixes for path in _paths(given[flag.name])]
    check_outputs(outputs, input_paths(model, given))
    values = {flag.field: flag.about.read(given[flag.name]) if flag.about.read else given[flag.name] for flag in flags}
    for side in (side for side in model.side_runs if side.flag and side.name not in values):
        for name in side.own.keys() & values.keys():
            raise InputError(f"--{name.replace('_', '-')} chooses the run for --{side.name}. Add --{side.name} FILE.")
    for name in (one.name for one in model.outputs if one.document and one.name not in values):
        if values.get(f"{name}_for"):
            raise InputError(f"--{name}-for chooses the pages of --{name}. Add --{name} FILE.")
    if model.source or model.planner or model.further_sources:
        _store_inputs(model, values)
    return model.resolve(model.settings.from_typed(values)), values


def _store_inputs(model: Model[Any], values: dict[str, Any]) -> None:
    from service.inputs import given_plan, stored_input  # a model without tables need not wait for their readers

    if model.source:
        values["input"] = stored_input(model.source, values)
    if model.planner and "plan" in values:
        values["plan"] = given_plan(values["plan"])
    if model.earlier and values.get("since"):
        from service.other_runs import stored_earlier

        values["since"] = stored_earlier(model.earlier, values["since"])
    for name in model.further_sources.keys() & values.keys():
        values[name] = stored_input(model.further_sources[name], {"input": values[name]})


def check(model: Model[Any], settings: RunSettings, values: Mapping[str, Any]) -> None:
    """Raise whatever the run, its side runs or its report would be refused for."""
    for each in (settings, *(replay for replay, _ in _replays(model, settings, values))):
        model_for(each.kind).batches(each)
    for output in model.outputs:
        if output.document and values.get(output.name):
            _view(model, settings, output, values)


def run_and_write(
    model: Model[Any], settings: RunSettings, values: Mapping[str, Any], progress: bool = True
) -> xr.Dataset:
    check(model, settings, values)
    for replay, paths in _replays(model, settings, values):
        _export(_run(replay, progress), paths)
    result = _run(settings, progress)
    _export(result, values.get("out", ()))
    for output in model.outputs:
        for path in values.get(output.name, ()) if output.flag else ():
            if output.document:
                from service.views import strictly_viewed

                chosen = strictly_viewed(model, result, _view(model, settings, output, values))
                write_output(path, output.document(chosen, path.suffix.lower()))
            else:
                write_output(path, write_tables(output.tables(result), path.suffix))
    return result


def _replays(
    model: Model[Any], settings: RunSettings, values: Mapping[str, Any]
) -> Iterator[tuple[RunSettings, list[Path]]]:
    for side in (side for side in model.side_runs if side.flag and side.name in values):
        chosen = {name: values.get(name, first) for name, first in side.own.items()}
        yield side.settings.from_typed(settings.stored() | chosen), values[side.name]


def _export(result: xr.Dataset, paths: list[Path]) -> None:
    for path in paths:
        write_output(path, export(result, path.suffix.lower()))


def _view(model: Model[Any], settings: RunSettings, output: Output, values: Mapping[str, Any]) -> dict[str, Any]:
    if not model.planner:
        return {}
    from service.views import report_view  # it brings the regional engine and the places

    given = values.get(f"{output.name}_for", [])
    return report_view(model, settings, output, [given] if isinstance(given, str) else given)


def write_template(model: Model[Any], path: Path, values: Mapping[str, Any]) -> None:
    if not model.source or not model.source.template:
        raise InputError(f"{model.name} has no template.")
    check_outputs([(path, BUNDLES)], input_paths(model, values))
    write_template_file(path, model.source.template(path.suffix, values))


def _run(settings: RunSettings, shown: bool) -> xr.Dataset:
    shape, seconds = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}", 0.1 if sys.stderr.isatty() else 2
    with tqdm(
        total=1.0, bar_format=shape, delay=0.5, leave=False, mininterval=seconds, miniters=0, disable=not shown
    ) as bar:
        return run_now(settings, lambda fraction: bar.update(max(min(fraction, 1.0) - bar.n, 0.0)))
