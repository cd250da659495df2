"""A worker's side of the queue: claim one task, keep its heartbeat, store what it makes."""

import errno
import io
import logging
import sqlite3
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import redis
import xarray as xr

from data.home import cache_folder
from engine.errors import InputError
from jobs import result_file
from jobs.broker import BROKER_ERRORS, MissingFile, broker
from jobs.local import combined
from jobs.model import Cancelled, checkpoint, model_for, on_checkpoint, parse_settings
from jobs.queued_run import QueuedRun, number_of

BEAT_SECONDS = 0.5
MOST_ATTEMPTS = 3
NO_SPACE = "The server has run out of storage space. Saved runs are safe. Ask the host to free some, then try again."

logger = logging.getLogger("cohortia")


def is_out_of_space(error: BaseException) -> bool:
    return (
        (isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG))
        or getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)
        or isinstance(error, redis.exceptions.OutOfMemoryError)
    )


def perform(run_id: str, task: str | None) -> None:
    """Do a task, and then any combining that it makes due. A task that is done or taken is passed over."""
    while task is not None:
        run = QueuedRun.read(run_id)
        if not run.active or f"done/{task}" in run.marks:
            return
        if not broker().mark_if_new(run.key(f"claim/{task}"), {"time": time.time(), "fraction": 0.0}):
            return
        try:
            _attempt(run, task)
        except Cancelled:
            return
        except (MissingFile, result_file.DamagedResult):
            # A part is lost. The page's next poll starts the run afresh.
            if (run := QueuedRun.read(run_id)).active:
                run.forget()
            return
        except InputError as error:
            _fail(run, str(error))
        except (redis.ConnectionError, redis.TimeoutError):
            raise  # no fault of the task; the watchdog or the page queues it again
        except Exception as error:
            logger.exception("run=%s task=%s crashed", run.id[:8], task)
            crashed = (
                f"The run stopped on an internal error ({type(error).__name__}). The worker's log has the details."
            )
            _fail(run, NO_SPACE if is_out_of_space(error) else crashed)
        finally:
            broker().unmark(run.key(f"claim/{task}"))
        run = QueuedRun.read(run_id)
        task = run.combine_due() if run.active else None


def _attempt(run: QueuedRun, task: str) -> None:
    attempts = run.marks.get(f"attempts/{task}", 0)
    if attempts >= MOST_ATTEMPTS:
        raise InputError(
            f"A worker died {attempts} times on the same part of this run, so it was given up. "
            "It may need more memory than the worker has: try a smaller run."
        )
    broker().mark(run.key(f"attempts/{task}"), attempts + 1)
    settings = parse_settings(run.record["settings"])
    with _heartbeat(run, task), tempfile.TemporaryFile(dir=cache_folder("scratch")) as file:
        if task.startswith("batch"):
            output = model_for(settings.kind).run_batch(settings, run.batches[number_of(task)])
        else:
            output = combined(settings, _parts(run, number_of(task)), complete=task == run.last_task)
        result_file.write(output, file)
        if not _is_wanted(run):
            raise Cancelled
        broker().put_file(run.key(f"file/{task}"), file)
    broker().mark(run.key(f"done/{task}"), time.time())
    if task.startswith("combine"):
        _drop_outdated(QueuedRun.read(run.id))
    if task == run.last_task:
        _log(run, "finished")


def _parts(run: QueuedRun, count: int) -> Iterator[xr.Dataset]:
    for number in range(count):
        checkpoint()
        file = io.BytesIO()
        broker().get_file(run.key(f"file/batch-{number}"), file)
        yield result_file.read(file)


def _drop_outdated(run: QueuedRun) -> None:
    for task in run.under("file"):
        older_preview = task.startswith("combine") and number_of(task) < run.batches_combined
        if older_preview or (task.startswith("batch") and run.finished):
            broker().drop_file(run.key(f"file/{task}"))


def _is_wanted(run: QueuedRun) -> bool:
    return broker().read_mark(run.key("record")) is not None and broker().read_mark(run.key("failed")) is None


@contextmanager
def _heartbeat(run: QueuedRun, task: str) -> Iterator[None]:
    ended, cancelled = threading.Event(), threading.Event()
    fraction_done = 0.0

    def listen(fraction: float) -> None:
        nonlocal fraction_done
        fraction_done = fraction
        if cancelled.is_set():
            raise Cancelled

    def beat() -> None:
        while not ended.wait(BEAT_SECONDS):
            with suppress(*BROKER_ERRORS):
                if not _is_wanted(run):
                    cancelled.set()
                    return
                broker().mark(run.key(f"claim/{task}"), {"time": time.time(), "fraction": fraction_done})

    listener: Callable[[float], None] = listen
    token = on_checkpoint.set(listener)
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        on_checkpoint.reset(token)


def _fail(run: QueuedRun, message: str) -> None:
    # Dropping the parts first makes room for the message on a full disk.
    for task in QueuedRun.read(run.id).under("file"):
        with suppress(*BROKER_ERRORS):
            broker().drop_file(run.key(f"file/{task}"))
    run.fail(message)
    _log(run, "failed")


def _log(run: QueuedRun, outcome: str) -> None:
    settings = run.record["settings"]
    logger.info(
        "run=%s kind=%s runs=%d batches=%d seconds=%.2f outcome=%s",
        run.id[:8],  # the whole id would open the result to whoever reads the log
        settings["kind"],
        settings["runs"],
        len(run.batches),
        time.time() - run.record["submitted"],
        outcome,
    )
