"""A run's state in the queue, as marks under `run/<id>/`. Its tasks are `batch-<n>` and `combine-<batches>`."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from models.batches import Backtest, Batch
from service.broker import Lane, broker

EXPECTED_COURSE = "combine-0"
_BACKTESTS_TURN = (
    2  # among the batches: after the first previews' own, but not last, where one worker would be left with it
)

logger = logging.getLogger("cohortia")


@dataclass(frozen=True)
class QueuedRun:
    """A snapshot of one run's marks.

    record           settings, batches, lane, uploads, code version and time of submission
    watcher/<who>    when a visitor who wants the result last asked for it
    claim/<task>     the heartbeat of the worker that has the task, with the share done
    attempts/<task>  how often the task was started
    done/<task>      the task has finished
    file/<task>      the task's output
    failed           the message
    collected        a web process has taken the result
    """

    id: str
    marks: dict[str, Any]

    @classmethod
    def read(cls, run_id: str) -> "QueuedRun":
        return cls(run_id, broker().marks(f"run/{run_id}/"))

    @classmethod
    def all(cls) -> list["QueuedRun"]:
        by_run: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, value in broker().marks("run/").items():
            run_id, _, name = key.partition("/")
            by_run[run_id][name] = value
        return [cls(run_id, marks) for run_id, marks in by_run.items()]

    def key(self, name: str) -> str:
        return f"run/{self.id}/{name}"

    def under(self, prefix: str) -> dict[str, Any]:
        return {name.partition("/")[2]: value for name, value in self.marks.items() if name.startswith(prefix + "/")}

    @property
    def exists(self) -> bool:
        return "record" in self.marks

    @property
    def record(self) -> dict[str, Any]:
        return self.marks["record"]

    @property
    def batches(self) -> list[Batch]:
        backtests = self.record.get("backtests", ())
        return [(Backtest if at in backtests else range)(*ends) for at, ends in enumerate(self.record["batches"])]

    @property
    def lane(self) -> Lane:
        return self.record["lane"]

    @property
    def last_task(self) -> str:
        return f"combine-{len(self.record['batches'])}"

    @property
    def finished(self) -> bool:
        return self.exists and f"done/{self.last_task}" in self.marks

    @property
    def active(self) -> bool:
        return self.exists and not self.finished and "failed" not in self.marks

    @property
    def batches_combined(self) -> int:
        """How many batches the newest preview, or the result, holds."""
        return max((number_of(task) for task in self.under("done") if task.startswith("combine")), default=0)

    @property
    def has_output(self) -> bool:
        return any(task.startswith("combine") for task in self.under("done"))

    @property
    def fraction_done(self) -> float:
        shares = {task: claim["fraction"] for task, claim in self.under("claim").items()}
        shares |= dict.fromkeys(self.under("done"), 1.0)
        return sum(share for task, share in shares.items() if task.startswith("batch")) / len(self.batches)

    def batches_due(self) -> list[str]:
        tasks = (f"batch-{number}" for number in range(len(self.batches)))
        return [task for task in tasks if f"done/{task}" not in self.marks]

    def batches_waiting(self) -> list[str]:
        return [task for task in self.batches_due() if f"claim/{task}" not in self.marks]

    def combine_due(self) -> str | None:
        """Previews come after 0, 1, 4, 16 ... batches, so together they cost less than the result does.

        After them the result is begun, while other workers still make batches, and takes those in as they come.
        """
        total, waiting = len(self.batches), len(self.batches_waiting())
        if self.lane == "long" and self.has_output and waiting < len(self.batches_due()) and waiting <= total / 3:
            return self.last_task
        ready = min((number_of(task) for task in self.batches_due()), default=total)
        if ready < total:
            wanted = ready and 4 ** ((ready.bit_length() - 1) // 2)
            ready = wanted if self.lane == "long" and wanted <= total * 2 / 3 else 0
        if ready > self.batches_combined:
            return f"combine-{ready}"
        return EXPECTED_COURSE if self.record.get("expected_course") and not self.has_output else None

    def enqueue(self, task: str) -> None:
        # Early batches go first, so runs take turns and a new one need not wait for an old one to end.
        turn = number_of(task) if task.startswith("batch") else -1
        if turn in self.record.get("backtests", ()):
            turn = min(turn, _BACKTESTS_TURN)
        broker().enqueue(self.lane, (self.id, task), -turn)

    def enqueue_all(self) -> None:
        if self.record.get("expected_course"):
            self.enqueue(EXPECTED_COURSE)
        for number in range(len(self.batches)):
            self.enqueue(f"batch-{number}")

    def start_over(self) -> None:
        """After a part was lost. The attempts stand, so a run that keeps losing its parts is given up in the end."""
        for name in ("collected", *(f"done/{task}" for task in self.under("done"))):
            broker().unmark(self.key(name))
        self.drop_files()
        self.enqueue_all()

    def fail(self, message: str) -> None:
        # Dropping the parts first makes room for the message on a full disk.
        QueuedRun.read(self.id).drop_files()
        if broker().mark_if_new(self.key("failed"), message):
            self.log("failed")

    def stop(self, outcome: str) -> None:
        """End a run that is under way."""
        if self.forget():
            self.log(outcome)

    def forget(self) -> bool:
        """Take the run off the queue, and say whether it was there. Workers stop when they find its record gone."""
        was_there = self.exists and broker().unmark(self.key("record"))
        for name in self.marks:
            if name != "record" and not name.startswith("file/"):
                broker().unmark(self.key(name))
        self.drop_files()
        return was_there

    def drop_files(self) -> None:
        for task in self.under("file"):
            broker().drop_file(self.key(f"file/{task}"))

    def log(self, outcome: str) -> None:
        """The run's one line in the log."""
        logger.info(
            "run=%s kind=%s runs=%d batches=%d seconds=%.2f outcome=%s",
            self.id[:8],  # the whole id would open the result to whoever reads the log
            self.record["settings"]["kind"],
            self.record["settings"]["runs"],
            len(self.batches),
            broker().now() - self.record["submitted"],
            outcome,
        )


def batch_record(batches: Sequence[Batch]) -> dict[str, Any]:
    """The types stand apart from the bounds, so that versions which share a queue can read each other's records."""
    return {
        "batches": [[batch.start, batch.stop] for batch in batches],
        "backtests": [at for at, batch in enumerate(batches) if isinstance(batch, Backtest)],
    }


def number_of(task: str) -> int:
    return int(task.partition("-")[2])
