"""Finished runs as the input of something else: of a comparison, or of a forecast that says what changed."""

import contextlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path

import xarray as xr

from data.files import read_input
from data.uploads import is_upload, packed_files
from engine.errors import InputError
from models.catalogue import parse_settings
from service import run_file, uploads
from service.run_file import Run


def opened(given: object) -> Run:
    if isinstance(given, Run):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"A run is given as a {type(given).__name__}. Give a Result, or its {run_file.SUFFIX} file.")
    return run_file.read(read_input(Path(given)), str(given))


def stored_earlier(
    kept_of: Callable[[xr.Dataset, Mapping[str, bytes], str], dict[str, bytes]], given: object, name: str = ""
) -> str:
    """The setting `since`, from a run, its file, or the id that a run's command has."""
    if is_upload(given):
        return str(given)
    named = name or (str(given) if isinstance(given, str | os.PathLike) else "The earlier run")
    return uploads.store(kept_of(*opened(given), named))


def with_inputs_at_hand(result: xr.Dataset) -> Run:
    inputs = {}
    for upload_id in parse_settings(result.attrs["settings"]).uploads():
        with contextlib.suppress(InputError):
            inputs[upload_id] = packed_files(upload_id)
    return Run(result, inputs)
