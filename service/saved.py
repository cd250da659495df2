"""Runs that visitors saved: plain files, written atomically, which no cache evicts.

saved/visitors/<visitor>/<entry>.json   the name, and what the list shows
saved/results/<run>.zip                 the result, shared by all entries of that run
"""

import contextlib
import datetime
import json
import os
import secrets
import shutil
import time
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from urllib.parse import urlencode

from filelock import FileLock

from data import limits
from data.home import atomic_file, lasting_folder
from engine.errors import InputError
from models.catalogue import parse_settings
from models.outputs import View
from service import result_file, results, shares
from service.identity import is_id

FORMAT_VERSION = 1
LONGEST_NAME = 80


@dataclass(frozen=True)
class SavedRun:
    id: str
    name: str
    run: str
    page: str
    query: str
    method: str
    saved: str  # an ISO time
    uploads: list[str]
    format_version: int = FORMAT_VERSION

    @property
    def link(self) -> str:
        return f"{self.page}?{self.query}&run={self.run}"


def save(visitor: str, run_id: str, name: str, view: View | None = None) -> SavedRun:
    """Its link opens on `view`."""
    if not is_id(run_id):
        raise InputError("Only a finished run can be saved. Wait for it to finish.")
    result = results.load(run_id)
    attrs = result.attrs
    now = datetime.datetime.now(datetime.UTC).isoformat()
    uploads = parse_settings(attrs["settings"]).uploads()
    method = f"{attrs['place']}: {attrs['method']}"
    query = "&".join(filter(None, (attrs["query"], urlencode(view_alone(view or {}, attrs["settings"])))))
    entry = SavedRun(secrets.token_hex(16), _checked_name(name), run_id, attrs["page"], query, method, now, uploads)
    with _writing():
        paths = {results.saved_path(other.run) for other in saved_runs(visitor) if other.run != run_id}
        size = result.nbytes + sum(path.stat().st_size for path in paths if path.exists())
        limits.SAVED_MEGABYTES.check(size / limits.MEGABYTE, "With this run, your list")
        added = 0 if results.saved_path(run_id).exists() else result.nbytes
        held = sum(path.stat().st_size for path in lasting_folder("saved").rglob("*.*"))
        limits.ALL_SAVED_MEGABYTES.check((held + added) / limits.MEGABYTE, "With this run, what this server holds")
        if who := shares.asker.get():
            from_there = shares.held(who.address, "saved", results.saved_path) | {
                run_id: result.nbytes / limits.MEGABYTE
            }
            who.check_address(limits.SAVED_MEGABYTES, sum(from_there.values()))
            shares.hold(who, "saved", run_id)
        with atomic_file(results.saved_path(run_id)) as file:
            result_file.write(result, file)
        _write(visitor, entry)
    return entry


def save_once(visitor: str, run_id: str, name: str, view: View | None = None, any_name: bool = True) -> SavedRun:
    """The visitor's entry for the run, if they have one already."""
    with FileLock(lasting_folder("saved") / "once.lock"):
        known = [entry for entry in saved_runs(visitor) if entry.run == run_id and (any_name or entry.name == name)]
        return known[0] if known else save(visitor, run_id, name, view)


def view_alone(link: Mapping[str, object], settings: Collection[str]) -> View:
    """Those of a link's parameters that choose neither a setting nor a run."""
    return {name: text for name, text in link.items() if name not in (*settings, "run") and isinstance(text, str)}


def saved_runs(visitor: str) -> list[SavedRun]:
    """Oldest first."""
    return sorted(filter(None, map(_read, _folder(visitor).glob("*.json"))), key=lambda entry: entry.saved)


def rename(visitor: str, entry_id: str, name: str) -> None:
    with _writing():
        _write(visitor, replace(own_run(visitor, entry_id), name=_checked_name(name)))


def delete(visitor: str, entry_id: str) -> None:
    with _writing():
        entry = own_run(visitor, entry_id)
        (_folder(visitor) / f"{entry.id}.json").unlink()
        if all(other.run != entry.run for other in _everyones()):
            results.saved_path(entry.run).unlink(missing_ok=True)


def note_visit(visitor: str) -> None:
    """The time of the visitor's folder says when they were last here."""
    with contextlib.suppress(OSError):
        os.utime(_folder(visitor))


def prune(days: float, really: bool = True) -> tuple[int, int, int]:
    """Drop the saved runs of visitors who have not come for so long. Gives the visitors, runs and bytes."""
    with _writing():
        folders = list(lasting_folder("saved/visitors").iterdir())
        gone = [folder for folder in folders if time.time() - folder.stat().st_mtime > days * 24 * 3600]
        runs = {folder: {one.run for one in map(_read, folder.glob("*.json")) if one} for folder in folders}
        kept = {run for folder in folders if folder not in gone for run in runs[folder]}
        files = [
            path
            for run in {run for folder in gone for run in runs[folder]} - kept
            if (path := results.saved_path(run)).exists()
        ]
        counts = len(gone), sum(len(runs[folder]) for folder in gone), sum(path.stat().st_size for path in files)
        if really:
            for folder in gone:
                shutil.rmtree(folder)
            for path in files:
                path.unlink()
            shares.forget_the_gone("saved", results.saved_path)
    return counts


def needed_uploads() -> set[str]:
    return {upload_id for entry in _everyones() for upload_id in entry.uploads}


@contextlib.contextmanager
def _writing() -> Iterator[None]:
    try:
        with FileLock(lasting_folder("saved") / "lock"):
            yield
    except OSError as error:
        raise InputError(f"That could not be stored: {error.strerror}. Your saved runs are as they were.") from None


def _checked_name(name: str) -> str:
    name = " ".join((name or "").split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"The name has {len(name)} characters. Give it 1 to {LONGEST_NAME}.")
    return name


def _folder(visitor: str) -> Path:
    if not is_id(visitor):
        raise ValueError("not a visitor's id")
    return lasting_folder("saved/visitors") / visitor


def own_run(visitor: str, entry_id: str) -> SavedRun:
    entry = _read(_folder(visitor) / f"{entry_id}.json") if is_id(entry_id) else None
    if entry is None:
        raise InputError("That run is not among your saved runs. Reload the list.")
    return entry


def _everyones() -> Iterator[SavedRun]:
    return filter(None, map(_read, lasting_folder("saved/visitors").glob("*/*.json")))


def _read(path: Path) -> SavedRun | None:
    """A damaged entry stays on disk, and does not take the list down with it."""
    try:
        stored = json.loads(path.read_bytes())
        return SavedRun(**{field.name: stored[field.name] for field in fields(SavedRun)})
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _write(visitor: str, entry: SavedRun) -> None:
    _folder(visitor).mkdir(exist_ok=True)
    with atomic_file(_folder(visitor) / f"{entry.id}.json") as file:
        file.write(json.dumps(asdict(entry), indent=1).encode())
