"""Run ids: the same for the same settings, data and code, and not to be guessed without the server's secret."""

import functools
import hmac
import os
import re
import secrets
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from data.computed import code_version
from data.home import atomic_file, lasting_folder

if TYPE_CHECKING:  # the supervisor needs no model
    from models.settings import RunSettings


def is_id(text: object) -> bool:
    """Whether this is the form of a run's or a visitor's id, and so safe in a file name or a key."""
    return isinstance(text, str) and re.fullmatch(r"[0-9a-f]{32}", text) is not None


def run_id(settings: "RunSettings") -> str:
    return keyed_hash(f"{engine_version()} {settings.model_dump_json()}")


def keyed_hash(message: str) -> str:
    return hmac.new(_secret(lasting_folder("keys")), message.encode(), "sha256").hexdigest()[:32]


def engine_version() -> str:
    return code_version("engine", "data", "models", "service")


@functools.cache
def _secret(folder: Path) -> bytes:
    if chosen := os.environ.get("COHORTIA_SECRET"):
        return chosen.encode()
    path = folder / "secret"
    with FileLock(folder / "secret.lock"):
        if not path.exists() or not path.stat().st_size:
            folder.chmod(0o700)
            with atomic_file(path) as file:
                file.write(secrets.token_hex(32).encode())
    return path.read_bytes()
