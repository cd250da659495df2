"""A run to keep or to mail: its result's zip, compressed, with the user's inputs under `inputs/`."""

import contextlib
import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from typing import NamedTuple

import xarray as xr

from data import limits
from data.uploads import UPLOAD_ID, id_of, packed_files
from engine.errors import InputError
from models.catalogue import all_models, model_for, parse_settings
from models.outputs import view_of, viewed
from service import result_file, results, saved, uploads

SUFFIX = ".cohortia"
_AGAIN, _UPGRADE = f"Ask for the {SUFFIX} file again.", "If a later version made it, upgrade Cohortia."
_MARKS = ("place", "method", "source", "seed", "command", "engine_version", "format_version")
# What the report and the shared charts read of any result with a population.
_OF_A_PROJECTION = (
    "generated",
    "assumptions",
    "method_notes",
    "warnings",
    "year",
    "step",
    "pyramid_year",
    "sex",
    "age_group",
    "age",
)
_CORNER = slice(4)


class Run(NamedTuple):
    result: xr.Dataset
    inputs: Mapping[str, bytes]  # packed uploads by their ids


def inputs_of(result: xr.Dataset) -> dict[str, bytes]:
    return {name: packed_files(name) for name in re.findall(f'"({UPLOAD_ID})"', json.dumps(result.attrs["settings"]))}


def write(result: xr.Dataset, inputs: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    view = saved.view_alone(view_of(result), result.attrs.get("settings", ()))
    result_file.write(result.assign_attrs(view=view), file, compress=True)
    with zipfile.ZipFile(file, "a") as archive:
        for name, packed in inputs.items():
            archive.writestr(zipfile.ZipInfo(f"inputs/{name}.zip"), packed, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def read(content: bytes, name: str, limit: limits.Limit | None = None) -> Run:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if limit:
                limit.check(sum(entry.file_size for entry in archive.infolist()) / limits.MEGABYTE, name)
            result = result_file.read(io.BytesIO(content))
            inputs = [archive.read(entry) for entry in archive.namelist() if entry.startswith("inputs/")]
        _check_known(result.attrs["kind"], result.attrs["settings"], name)
        result = viewed(result, saved.view_alone(view_of(result), result.attrs["settings"]))
    except (zipfile.BadZipFile, zlib.error, result_file.DamagedResult, KeyError, TypeError, AttributeError):
        raise InputError(f"{name} is no saved run, or it is damaged. {_AGAIN}") from None
    if not _is_whole(viewed(result, {})):
        raise InputError(f"{name} is damaged: a part of its result is missing. {_AGAIN}")
    return Run(result, {id_of(packed): packed for packed in inputs})


def _check_known(kind: str, settings: Mapping[str, object], name: str) -> None:
    fields = {model.kind: model.settings.model_fields for model in all_models()}
    unknown = settings.keys() - fields[kind] if kind in fields else {kind}
    if unknown:
        what = f"{'the setting' if kind in fields else 'a run of the kind'} {min(unknown)[:60]!r}"
        raise InputError(f"{name} has {what}, which this Cohortia does not know. {_UPGRADE}")
    if settings["kind"] != kind:
        raise result_file.DamagedResult


def _is_whole(result: xr.Dataset) -> bool:
    """Whether it has all that its outputs read. They are the only full list of what that is."""
    needed = {*_MARKS, *_OF_A_PROJECTION} if "population" in result else {*_MARKS}
    # A corner of it draws sooner, but only the whole may be found wanting.
    corner = result.isel(run=_CORNER, paired_run=_CORNER, area=_CORNER, missing_dims="ignore")
    model = model_for(result.attrs["kind"])
    draws: list[Callable[[xr.Dataset], object]] = [model.describe]
    for output in model.outputs:
        if not _works(output.when, result):
            return False
        if output.when(result):
            draws += filter(None, (output.json, output.figure, output.card, None if output.flag else output.table))
    has_all = needed <= {*result.attrs, *result.coords}
    return has_all and all(_works(draw, corner) or _works(draw, result) for draw in draws)


def _works(draw: Callable[[xr.Dataset], object], result: xr.Dataset) -> bool:
    try:
        with contextlib.suppress(InputError):  # a view that this result has no answer to
            draw(result)
    except (LookupError, AttributeError, TypeError, ValueError):
        return False
    return True


def add_to_saved(content: bytes, name: str, visitor: str) -> saved.SavedRun:
    """Its id comes from its content and its link from its settings, so a file cannot pose as another's run."""
    result, inputs = read(content, name, limits.RESULT_MEGABYTES)
    try:
        settings, run = parse_settings(result.attrs["settings"]), hashlib.sha256(content).hexdigest()[:32]
    except InputError as error:
        raise InputError(f"{name} has a setting that cannot be used here. {error} {_UPGRADE}") from None
    for packed in inputs.values():
        uploads.keep(packed)
    file = io.BytesIO()
    result_file.write(result.assign_attrs(page=model_for(settings.kind).path, query=settings.query(), view={}), file)
    results.keep(run, file)
    title, view = name.removesuffix(SUFFIX)[: saved.LONGEST_NAME] or "Run", view_of(result)
    return saved.save_once(visitor, run, title, saved.view_alone(view, type(settings).model_fields))
