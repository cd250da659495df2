"""Real models that note each batch they start, and on cue wait or crash in it.

The tests add this to a copy of the source, so the product has no switch for it. Cues are files named for a run's seed.
"""

import dataclasses
import os
import signal
import time
from pathlib import Path

from models.batches import checkpoint


def with_faults(model):
    def run_batch(settings, batch):
        cues = Cues(Path(os.environ["FAULTS_FOLDER"]), settings.seed)
        with cues.path("starts").open("a") as starts:
            starts.write(f"{batch.start} {os.getpid()}\n")
        if batch.start:
            if cues.path("kill").exists():
                os.kill(os.getpid(), signal.SIGKILL)
            if cues.path("raise").exists():
                raise ZeroDivisionError("a secret of the server's")
            while cues.path("hold").exists():
                checkpoint(0.5)
                time.sleep(0.02)
        return model.run(settings, batch)

    return dataclasses.replace(model, run=run_batch)


@dataclasses.dataclass(frozen=True)
class Cues:
    """They spare a run's first batch, so that a fault strikes when part of the work is done."""

    folder: Path
    seed: int

    def path(self, name):
        return self.folder / f"{name}-{self.seed}"

    def give(self, name):
        self.path(name).touch()

    def lift(self, name):
        self.path(name).unlink(missing_ok=True)

    def starts(self):
        """Each start of a batch, as its first run and its process."""
        lines = self.path("starts").read_text().splitlines() if self.path("starts").exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def workers_in(self, first_run):
        return [process for first, process in self.starts() if first == first_run]
