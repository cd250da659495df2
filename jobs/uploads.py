"""Users' files, kept under a hash of their content so that settings can name them and workers can fetch them."""

import contextlib
import hashlib
import io
import re
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path

from data.home import atomic_file, lasting_folder
from engine.errors import InputError
from jobs.broker import MissingFile, broker
from jobs.settings import UPLOAD_ID

KEPT_SECONDS = 7 * 24 * 3600  # since last used, unless a saved run needs them


def is_upload(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(UPLOAD_ID, text) is not None


def store(files: Mapping[str, bytes]) -> str:
    """Keep files, by name, and return their id. The caller has checked the upload limits."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(files):
            # A bare ZipInfo has a fixed date, so the same files make the same bytes.
            archive.writestr(zipfile.ZipInfo(name), files[name])
    upload_id = _id_of(packed.getvalue())
    try:
        with atomic_file(_path(upload_id)) as file:
            file.write(packed.getbuffer())
    except OSError as error:
        raise InputError(
            f"The files could not be kept: {error.strerror}. Free some disk space and try again."
        ) from None
    return upload_id


def load(upload_id: str) -> dict[str, bytes]:
    """The files, from this machine's disk or, on a worker elsewhere, from the queue."""
    with zipfile.ZipFile(io.BytesIO(_packed(upload_id))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def publish(upload_id: str) -> None:
    """Put the files where any worker can fetch them."""
    if not broker().has_file(f"upload/{upload_id}"):
        broker().put_file(f"upload/{upload_id}", io.BytesIO(_packed(upload_id)))


def expire(needed: set[str]) -> None:
    for path in lasting_folder("uploads").iterdir():
        with contextlib.suppress(FileNotFoundError):
            if path.stem not in needed and time.time() - path.stat().st_mtime > KEPT_SECONDS:
                path.unlink()


def _id_of(packed: bytes) -> str:
    return f"upload-{hashlib.sha256(packed).hexdigest()[:32]}"


def _path(upload_id: str) -> Path:
    if not is_upload(upload_id):
        raise InputError("That is not the id of an upload. Upload the files again.")
    return lasting_folder("uploads") / f"{upload_id}.zip"


def _packed(upload_id: str) -> bytes:
    path = _path(upload_id)
    fetched = io.BytesIO()
    if path.is_file():
        path.touch()
        fetched.write(path.read_bytes())
    else:
        with contextlib.suppress(MissingFile):
            broker().get_file(f"upload/{upload_id}", fetched)
    if _id_of(fetched.getvalue()) != upload_id:
        raise InputError("The uploaded files are no longer here: unsaved ones are kept for a week. Upload them again.")
    return fetched.getvalue()
