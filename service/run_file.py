"""A run to keep or to mail: its result's zip, compressed, with the user's inputs under `inputs/`."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Mapping

import xarray as xr

from data import limits
from data.uploads import UPLOAD_ID, id_of, packed_files
from engine.errors import InputError
from models.catalogue import model_for, parse_settings
from service import result_file, results, saved, uploads

SUFFIX = ".cohortia"


def inputs_of(result: xr.Dataset) -> dict[str, bytes]:
    return {name: packed_files(name) for name in re.findall(f'"({UPLOAD_ID})"', json.dumps(result.attrs["settings"]))}


def write(result: xr.Dataset, inputs: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    result_file.write(result.assign_attrs(view={}), file, compress=True)
    with zipfile.ZipFile(file, "a") as archive:
        for name, packed in inputs.items():
            archive.writestr(zipfile.ZipInfo(f"inputs/{name}.zip"), packed, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def read(content: bytes, name: str, limit: limits.Limit | None = None) -> tuple[xr.Dataset, dict[str, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if limit:
                limit.check(sum(entry.file_size for entry in archive.infolist()) / limits.MEGABYTE, name)
            result = result_file.read(io.BytesIO(content))
            inputs = [archive.read(entry) for entry in archive.namelist() if entry.startswith("inputs/")]
        model_for(result.attrs["kind"])
    except (zipfile.BadZipFile, result_file.DamagedResult, KeyError, TypeError):
        raise InputError(f"{name} is no saved run, or it is damaged. Ask for the {SUFFIX} file again.") from None
    return result, {id_of(packed): packed for packed in inputs}


def add_to_saved(content: bytes, name: str, visitor: str) -> saved.SavedRun:
    """Its id comes from its content and its link from its settings, so a file cannot pose as another's run."""
    result, inputs = read(content, name, limits.RESULT_MEGABYTES)
    settings, run = parse_settings(result.attrs["settings"]), hashlib.sha256(content).hexdigest()[:32]
    for packed in inputs.values():
        uploads.keep(packed)
    file = io.BytesIO()
    result_file.write(result.assign_attrs(page=model_for(settings.kind).path, query=settings.query()), file)
    results.keep(run, file)
    known = [entry for entry in saved.saved_runs(visitor) if entry.run == run]
    return known[0] if known else saved.save(visitor, run, name.removesuffix(SUFFIX)[: saved.LONGEST_NAME] or "Run")
