"""Users' files, named by a hash of their content so that settings can refer to them."""

import contextlib
import hashlib
import io
import os
import re
import zipfile
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from data.home import lasting_folder
from engine.errors import InputError

UPLOAD_ID = r"upload-[0-9a-f]{32}"

# Where else an upload may be: a worker on another machine gets it from the queue.
elsewhere: list[Callable[[str], bytes]] = []


def is_upload(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(UPLOAD_ID, text) is not None


def example_or_upload(name: str, examples: Collection[str]) -> str:
    if name.lower() not in examples and not is_upload(name):
        raise InputError(
            f"There is no example {name[:60]!r}. Choose one of {', '.join(examples)}, or give your own tables."
        )
    return name.lower()


def pack(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(files):
            # A bare ZipInfo has a fixed date, so the same files make the same bytes.
            entry = zipfile.ZipInfo(name.encode(errors="replace").decode().replace("\0", "?") or "file")
            archive.writestr(entry, files[name])
    return packed.getvalue()


def load(upload_id: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(packed_files(upload_id))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed_files(upload_id: str) -> bytes:
    path = path_of(upload_id)
    with contextlib.suppress(FileNotFoundError):
        if id_of(packed := path.read_bytes()) == upload_id:
            os.utime(path)
            return packed
    for fetch in elsewhere:
        if packed := fetch(upload_id):
            return packed
    raise InputError("The uploaded files are no longer here: unsaved ones are kept for a week. Upload them again.")


def id_of(packed: bytes) -> str:
    return f"upload-{hashlib.sha256(packed).hexdigest()[:32]}"


def path_of(upload_id: str) -> Path:
    if not is_upload(upload_id):
        raise InputError("That is not the id of an upload. Upload the files again.")
    return lasting_folder("uploads") / f"{upload_id}.zip"
