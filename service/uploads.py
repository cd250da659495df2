"""Users' files, kept under a hash of their content so that settings can name them and workers can fetch them."""

import contextlib
import hashlib
import io
import os
import re
import time
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path

from filelock import FileLock

from data import limits
from data.home import atomic_file, lasting_folder
from engine.errors import InputError
from models.settings import UPLOAD_ID
from service import saved
from service.broker import MissingFile, broker

KEPT_SECONDS = 7 * 24 * 3600  # since last used, unless a saved run needs them
IN_USE_SECONDS = 3600


def is_upload(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(UPLOAD_ID, text) is not None


def example_or_upload(name: str, examples: Collection[str]) -> str:
    """A run's input in its one spelling. It is never a path."""
    if name.lower() not in examples and not is_upload(name):
        raise InputError(
            f"There is no example {name[:60]!r}. Choose one of {', '.join(examples)}, or give your own tables."
        )
    return name.lower()


def store(files: Mapping[str, bytes]) -> str:
    """Keep files, by name, and return their id. The caller has checked the upload limits."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(files):
            # A bare ZipInfo has a fixed date, so the same files make the same bytes.
            entry = zipfile.ZipInfo(name.encode(errors="replace").decode().replace("\0", "?") or "file")
            archive.writestr(entry, files[name])
    upload_id = _id_of(packed.getvalue())
    try:
        with FileLock(lasting_folder("uploads") / "lock"):
            _make_room(upload_id, packed.tell())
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
    key = f"upload/{upload_id}"
    if listing := broker().read_mark(key):
        broker().mark(key, listing | {"wanted": time.time()})  # the watchdog drops only what has stood still
    else:
        broker().put_file(key, io.BytesIO(_packed(upload_id)))


def expire() -> None:
    """Drop the uploads that nobody has used for a week and no saved run needs."""
    for path, status in _unsaved():
        if time.time() - status.st_mtime > KEPT_SECONDS:
            path.unlink(missing_ok=True)


def _make_room(upload_id: str, size: int) -> None:
    """Beyond the limit the least recently used go early, but not from under a visitor who is working with them."""
    expire()
    others = [(path, status) for path, status in _stored() if path.stem != upload_id]
    total = size + sum(status.st_size for _, status in others)
    for path, status in _unsaved():
        fits = total <= limits.ALL_UPLOADS_MEGABYTES.value * limits.MEGABYTE
        if not fits and path.stem != upload_id and time.time() - status.st_mtime > IN_USE_SECONDS:
            path.unlink(missing_ok=True)
            total -= status.st_size
    limits.ALL_UPLOADS_MEGABYTES.check(total / limits.MEGABYTE, "With these files, what this server holds")


def _stored() -> list[tuple[Path, os.stat_result]]:
    """Least recently used first."""
    found = []
    for path in lasting_folder("uploads").glob("upload-*.zip"):
        with contextlib.suppress(FileNotFoundError):
            found.append((path, path.stat()))
    return sorted(found, key=lambda entry: entry[1].st_mtime)


def _unsaved() -> list[tuple[Path, os.stat_result]]:
    needed = saved.needed_uploads()
    return [(path, status) for path, status in _stored() if path.stem not in needed]


def _id_of(packed: bytes) -> str:
    return f"upload-{hashlib.sha256(packed).hexdigest()[:32]}"


def _path(upload_id: str) -> Path:
    if not is_upload(upload_id):
        raise InputError("That is not the id of an upload. Upload the files again.")
    return lasting_folder("uploads") / f"{upload_id}.zip"


def _packed(upload_id: str) -> bytes:
    path = _path(upload_id)
    with contextlib.suppress(FileNotFoundError):
        if _id_of(packed := path.read_bytes()) == upload_id:
            os.utime(path)
            return packed
    fetched = io.BytesIO()
    with contextlib.suppress(MissingFile):
        broker().get_file(f"upload/{upload_id}", fetched)
    if _id_of(fetched.getvalue()) != upload_id:
        broker().drop_file(f"upload/{upload_id}")  # so that a damaged copy is published afresh
        raise InputError("The uploaded files are no longer here: unsaved ones are kept for a week. Upload them again.")
    return fetched.getvalue()
