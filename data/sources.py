"""Find the public data files, or download them from their pinned addresses."""

import functools
import hashlib
import os
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from data.home import cache_folder
from engine.errors import InputError

BESIDE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data"


class DataUnavailable(InputError):
    """A public data file is neither on this machine nor to be downloaded."""


@dataclass(frozen=True)
class Source:
    url: str
    sha256: str


@functools.cache
def sources() -> dict[str, Source]:
    """Every file that Cohortia may download, by its name in a data folder."""
    listing = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        f"{origin['folder']}/{file}": Source(origin["address"] + file, checksum)
        for origin in listing["origin"]
        for file, checksum in origin["sha256"].items()
    }


def files_of(folder: str) -> list[str]:
    return [name for name in sources() if name.startswith(folder + "/")]


def fingerprint(folder: str) -> str:
    """Changes whenever a pinned file of the folder does; part of the key of anything made from them."""
    return hashlib.sha256("".join(sources()[name].sha256 for name in files_of(folder)).encode()).hexdigest()[:16]


def is_local(folder: str) -> bool:
    """Whether all of a folder's files are at hand without a download."""
    return all(_local_copy(name) for name in files_of(folder))


def find(name: str) -> Path:
    """The file's path: in COHORTIA_DATA, beside the checkout, in the user's cache, or freshly downloaded."""
    return _local_copy(name) or _download(name)


def _local_copy(name: str) -> Path | None:
    chosen = os.environ.get("COHORTIA_DATA")
    folders = [Path(chosen).expanduser()] if chosen else []
    for folder in (*folders, BESIDE_CHECKOUT, cache_folder("downloads")):
        path = folder / name
        if path.is_file():
            status = path.stat()
            if _checksum(path, status.st_size, status.st_mtime_ns) == sources()[name].sha256:
                return path
    return None


@functools.lru_cache(maxsize=512)
def _checksum(path: Path, size: int, modified: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _download(name: str) -> Path:
    advice = "Run `cohortia fetch` with a network, or set COHORTIA_DATA to a folder that holds the files."
    if os.environ.get("COHORTIA_OFFLINE", "") not in ("", "0"):
        raise DataUnavailable(f"No intact copy of {name} is on this machine, and COHORTIA_OFFLINE is set. {advice}")

    # Imported here because they add a quarter of a second to every start that downloads nothing.
    import pooch
    from tqdm import tqdm

    source = sources()[name]
    mirror = os.environ.get("COHORTIA_MIRROR")
    target = cache_folder("downloads") / name
    pooch.get_logger().setLevel("WARNING")
    try:
        with tqdm(desc=name, unit="B", unit_scale=True, file=sys.stderr, total=1) as progress:
            # pooch writes to a temporary file and moves it into place only once the checksum matches.
            pooch.retrieve(
                f"{mirror.rstrip('/')}/{name}" if mirror else source.url,
                known_hash=f"sha256:{source.sha256}",
                fname=target.name,
                path=target.parent,
                downloader=pooch.HTTPDownloader(progressbar=progress, timeout=(4, 30), chunk_size=1 << 16),
            )
    except ValueError:
        raise DataUnavailable(f"The download of {name} did not match its checksum and was dropped. {advice}") from None
    except OSError as error:
        raise DataUnavailable(f"{name} could not be downloaded ({type(error).__name__}). {advice}") from None
    return target
