"""Queue again what dead workers took with them, and clear away what nobody needs."""

import time
from typing import Any

from jobs.broker import broker
from jobs.queued_run import QueuedRun

LOST_SECONDS = 8.0
UNCOLLECTED_SECONDS = 24 * 3600
SETTLED_SECONDS = 60


class Watchdog:
    """It goes by how long a mark has stood still on its own clock, so machines' clocks need not agree."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[Any, float]] = {}
        self._seen_before: dict[str, tuple[Any, float]] = {}

    def sweep(self) -> None:
        self._seen_before, self._seen = self._seen, {}
        waiting = broker().waiting()
        runs = QueuedRun.all()
        for run in runs:
            if run.active:
                self._requeue_lost(run, waiting)
            elif self._unchanged_for(run.id, run.marks) > _kept_seconds(run):
                run.forget()
        needed = {upload_id for run in runs if run.active for upload_id in run.record["uploads"]}
        for upload_id, listing in broker().marks("upload/").items():
            if upload_id not in needed and self._unchanged_for(upload_id, listing) > SETTLED_SECONDS:
                broker().drop_file(f"upload/{upload_id}")
        for worker, beat in broker().marks("worker/").items():
            if self._unchanged_for(worker, beat) > SETTLED_SECONDS:
                broker().unmark(f"worker/{worker}")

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


def _kept_seconds(run: QueuedRun) -> float:
    """A result waits a day for its visitor to come back. Failures and leftovers go soon."""
    return UNCOLLECTED_SECONDS if run.finished and "collected" not in run.marks else SETTLED_SECONDS
