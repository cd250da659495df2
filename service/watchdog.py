"""Queue again what dead workers took with them, and clear away what nobody needs."""

import logging
import time
from typing import Any

from service.broker import broker
from service.queued_run import QueuedRun

LOST_SECONDS = 8.0
UNCOLLECTED_SECONDS = 24 * 3600
SETTLED_SECONDS = 60

logger = logging.getLogger("cohortia")


class Watchdog:
    """It goes by how long a mark has stood still on its own clock, so machines' clocks need not agree."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[Any, float]] = {}
        self._seen_before: dict[str, tuple[Any, float]] = {}

    def sweep(self) -> None:
        self._seen_before, self._seen = self._seen, {}
        waiting = broker().waiting()
        files = {key: value for kind in ("upload/", "draft/") for key, value in _keyed_marks(kind).items()}
        for run in QueuedRun.all():
            try:
                self._tend(run, waiting)
                for upload_id in run.record["uploads"] if run.active else ():
                    files.pop(f"upload/{upload_id}", None)
            except (KeyError, TypeError, ValueError):
                logger.exception("Run %s is not in a form that this version knows, and is dropped.", run.id[:8])
                run.forget()
        for key, listing in files.items():
            if self._unchanged_for(key, listing) > SETTLED_SECONDS:
                broker().drop_file(key)
        for key, beat in _keyed_marks("worker/").items():
            if self._unchanged_for(key, beat) > SETTLED_SECONDS:
                broker().unmark(key)

    def _tend(self, run: QueuedRun, waiting: set[tuple[str, str]]) -> None:
        if run.active:
            self._requeue_lost(run, waiting)
        elif self._unchanged_for(run.id, run.marks) > _kept_seconds(run):
            run.forget()

    def _requeue_lost(self, run: QueuedRun, waiting: set[tuple[str, str]]) -> None:
        for task in filter(None, [*run.batches_due(), run.combine_due()]):
            # With no claim and no place in the queue, the worker died before its first heartbeat.
            claim = run.key(f"claim/{task}")
            heartbeat = run.marks.get(f"claim/{task}")
            if (run.id, task) not in waiting and self._unchanged_for(claim, heartbeat) > LOST_SECONDS:
                broker().unmark(claim)
                run.enqueue(task)
                del self._seen[claim]

    def _unchanged_for(self, key: str, value: Any) -> float:
        now = time.monotonic()
        earlier = self._seen_before.get(key)
        self._seen[key] = earlier if earlier is not None and earlier[0] == value else (value, now)
        return now - self._seen[key][1]


def _keyed_marks(prefix: str) -> dict[str, Any]:
    return {prefix + name: value for name, value in broker().marks(prefix).items()}


def _kept_seconds(run: QueuedRun) -> float:
    """A result waits a day for a web process to take it. Failures and leftovers go soon."""
    return UNCOLLECTED_SECONDS if run.finished and "collected" not in run.marks else SETTLED_SECONDS
