"""The web process's side of the queue: ask for a run, see how it stands, withdraw."""

import tempfile
import time
from dataclasses import dataclass
from typing import Literal

from data import limits
from data.home import cache_folder
from jobs import results, uploads
from jobs.broker import MissingFile, broker
from jobs.identity import run_id
from jobs.model import model_for
from jobs.queued_run import QueuedRun
from jobs.settings import RunSettings

WORKER_SILENT_SECONDS = 10

State = Literal["waiting", "no-worker", "running", "finished", "failed"]


@dataclass(frozen=True)
class Status:
    run: str
    state: State
    fraction: float = 0.0
    result: str | None = None  # the id under which `results.load` finds the result, or the newest preview
    message: str = ""


def request(settings: RunSettings, visitor: str) -> Status:
    """Queue the run unless it is stored or queued, and say how it stands.

    Polling is asking again, so a run that the queue or the cache has lost simply starts afresh.
    """
    wanted = run_id(settings)
    if results.exists(wanted):
        return Status(wanted, "finished", 1.0, wanted)
    run = QueuedRun.read(wanted)
    if not run.exists:
        run = _submit(run, settings)
    if f"watcher/{visitor}" not in run.marks:
        broker().mark(run.key(f"watcher/{visitor}"), True)
    if not run.exists:
        return Status(wanted, "waiting")
    if "failed" in run.marks:
        return Status(wanted, "failed", message=run.marks["failed"]["message"])
    result = _collect(run)
    if result == wanted:
        return Status(wanted, "finished", 1.0, wanted)
    if not live_workers():
        return Status(wanted, "no-worker", run.fraction_done, result)
    return Status(wanted, "running" if run.under("attempts") else "waiting", run.fraction_done, result)


def withdraw(wanted: str, visitor: str) -> None:
    """The run stops only when the last visitor who wants it has withdrawn. A failed one is cleared for a new try."""
    broker().unmark(f"run/{wanted}/watcher/{visitor}")
    run = QueuedRun.read(wanted)
    if "failed" in run.marks or (run.active and not run.under("watcher")):
        run.forget()


def live_workers() -> int:
    return sum(time.time() - beat < WORKER_SILENT_SECONDS for beat in broker().marks("worker/").values())


def _submit(run: QueuedRun, settings: RunSettings) -> QueuedRun:
    model = model_for(settings.kind)
    batches = model.plan(settings)
    lane = "quick" if model.is_quick(settings) else "long"
    # Each lane has its own bound, so a queue full of long runs still takes quick ones.
    queued = sum(other.active and other.lane == lane for other in QueuedRun.all())
    limits.QUEUED_RUNS.check(queued + 1, "The queue is full just now. With this run it")
    record = {
        "settings": settings.stored(),
        "batches": [[batch.start, batch.stop] for batch in batches],
        "lane": lane,
        "uploads": settings.uploads(),
        "submitted": time.time(),
    }
    for upload_id in settings.uploads():
        uploads.publish(upload_id)
    if broker().mark_if_new(run.key("record"), record):
        fresh = QueuedRun(run.id, {"record": record})
        for task in fresh.batches_due():
            fresh.enqueue(task)
    return QueuedRun.read(run.id)


def _collect(run: QueuedRun) -> str | None:
    """Bring the result, or the newest preview, from the queue to this disk, and return its id."""
    if not run.batches_combined:
        return None
    result_id = run.id if run.finished else results.preview_id(run.id, run.batches_combined)
    if results.exists(result_id):
        return result_id
    try:
        with tempfile.TemporaryFile(dir=cache_folder("scratch")) as file:
            broker().get_file(run.key(f"file/combine-{run.batches_combined}"), file)
            results.keep(result_id, file)
    except MissingFile:
        pass  # a newer preview has replaced it, or it is damaged
    if not results.exists(result_id):
        if run.finished:
            run.forget()
        return None
    if run.finished:
        broker().mark(run.key("collected"), time.time())
    return result_id
