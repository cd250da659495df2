"""A worker's side of the queue: claim one task, keep its heartbeat, store what it makes."""

import logging
import sqlite3
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import redis
import xarray as xr

from data.home import cache_folder
from engine.errors import InputError
from models.batches import Cancelled, checkpoint, on_checkpoint
from models.catalogue import model_for, parse_settings
from service import result_file
from service.broker import BROKER_ERRORS, NO_SPACE, MissingFile, broker, is_out_of_space
from service.local import combined, expected_course
from service.queued_run import EXPECTED_COURSE, QueuedRun, number_of

BEAT_SECONDS = 0.5
MOST_ATTEMPTS = 3
_WAIT_SECONDS = 0.05

logger = logging.getLogger("cohortia")


def perform(run_id: str, task: str | None, version: str) -> None:
    """Do a task, and then any combining that it makes due. A task that is done or taken is passed over."""
    while task is not None:
        claim = f"run/{run_id}/claim/{task}"
        if broker().read_mark(f"run/{run_id}/record") is None or not broker().mark_if_new(claim, _beat(0.0)):
            return
        try:
            # Read under the claim, so that a task which another worker has just finished is seen as done.
            run = QueuedRun.read(run_id)
            if not run.active or f"done/{task}" in run.marks:
                return
            _attempt_or_fail(run, task, version)
        except Cancelled:
            continue  # somebody may have asked for the run again meanwhile
        finally:
            broker().unmark(claim)
        run = QueuedRun.read(run_id)
        task = run.combine_due() if run.active else None


def _attempt_or_fail(run: QueuedRun, task: str, version: str) -> None:
    try:
        _admit(run, task, version)
        _attempt(run, task)
    except Cancelled:
        raise
    except (MissingFile, result_file.DamagedResult):
        if (run := QueuedRun.read(run.id)).active:
            run.start_over()
    except InputError as error:
        run.fail(str(error))
    except Exception as error:
        if is_out_of_space(error):
            run.fail(NO_SPACE)
        elif isinstance(error, redis.RedisError | sqlite3.Error):
            raise  # no fault of the task; the watchdog or the page queues it again
        else:
            logger.exception("Task %s of run %s crashed.", task, run.id[:8])
            run.fail(f"The run stopped on an internal error ({type(error).__name__}). The worker's log has details.")


def _admit(run: QueuedRun, task: str, version: str) -> None:
    if run.record["version"] != version:
        raise InputError(
            "A worker runs another version of Cohortia than this page, and could give other numbers. "
            "Ask the host to restart both on the same version, then run it again."
        )
    attempts = run.marks.get(f"attempts/{task}", 0)
    if attempts >= MOST_ATTEMPTS:
        raise InputError(
            f"The same part of this run was lost {attempts} times, so the run was given up. "
            "It may need more memory than a worker has: try a smaller run."
        )
    broker().mark(run.key(f"attempts/{task}"), attempts + 1)


def _attempt(run: QueuedRun, task: str) -> None:
    with _heartbeat(run, task), tempfile.TemporaryFile(dir=cache_folder("scratch")) as file:
        settings = parse_settings(run.record["settings"])
        if task.startswith("batch"):
            output = model_for(settings.kind).run(settings, run.batches[number_of(task)])
        elif task == EXPECTED_COURSE:
            output = expected_course(settings)
        else:
            output = combined(settings, _parts(run, number_of(task)), complete=task == run.last_task)
        result_file.write(output, file)
        if not _is_wanted(run):
            raise Cancelled
        broker().put_file(run.key(f"file/{task}"), file)
    if broker().mark_if_new(run.key(f"done/{task}"), True) and task == run.last_task:
        run.log("finished")
    if task.startswith("combine"):
        _drop_outdated(QueuedRun.read(run.id))


def _parts(run: QueuedRun, count: int) -> Iterator[xr.Dataset]:
    for number in range(count):
        checkpoint()
        while f"done/batch-{number}" not in run.marks:
            if not (run := QueuedRun.read(run.id)).active:
                raise Cancelled
            if f"done/batch-{number}" in run.marks:
                break
            if waiting := run.batches_waiting():  # no other worker may be free for it
                perform(run.id, waiting[0], run.record["version"])
            else:
                time.sleep(_WAIT_SECONDS)
        with tempfile.TemporaryFile(dir=cache_folder("scratch")) as file:  # mapped, since a part may be large
            broker().get_file(run.key(f"file/batch-{number}"), file)
            file.flush()
            yield result_file.read(file)


def _drop_outdated(run: QueuedRun) -> None:
    for task in run.under("file"):
        older_preview = task.startswith("combine") and number_of(task) < run.batches_combined
        if older_preview or (task.startswith("batch") and run.finished):
            broker().drop_file(run.key(f"file/{task}"))


def _is_wanted(run: QueuedRun) -> bool:
    return broker().read_mark(run.key("record")) is not None and broker().read_mark(run.key("failed")) is None


def _beat(fraction: float) -> dict[str, float]:
    return {"time": time.time(), "fraction": fraction}


@contextmanager
def _heartbeat(run: QueuedRun, task: str) -> Iterator[None]:
    ended = threading.Event()
    fraction_done, wanted = 0.0, True

    def listen(fraction: float) -> None:
        nonlocal fraction_done
        fraction_done = fraction
        if not wanted:
            raise Cancelled

    def beat() -> None:
        nonlocal wanted
        while not ended.wait(BEAT_SECONDS):
            with suppress(*BROKER_ERRORS):
                if wanted := _is_wanted(run):
                    broker().mark(run.key(f"claim/{task}"), _beat(fraction_done))

    token = on_checkpoint.set(listen)
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        on_checkpoint.reset(token)
