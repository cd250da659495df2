"""One regional run through gunicorn and Redis with one worker and with two, and what would limit more of them.

python -m benchmarks.scale_out [--quick]

Needs redis-server and Norway's data. All processes are on this machine, each with a home of its own.
"""

import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import diskcache
import xarray as xr

from benchmarks.timing import is_quick
from data import sources
from tests.hosting.cluster import Client, Cluster, Service, copy_of_source

RUNS, QUICK_RUNS, WARMING_RUNS = 1000, 200, 20
_GIGABIT_BYTES = 125e6


@dataclass(frozen=True)
class Measurement:
    seconds: float
    serial_seconds: float  # from the last batch to the stored result: combining, and moving it to the web process
    worker_seconds: float  # processor time
    redis_seconds: float
    redis_bytes: float  # in and out
    result: xr.Dataset


def measure(queue: Service, web: Service, workers: list[Service], settings: dict) -> Measurement:
    def meters() -> tuple[float, float, float]:
        info = queue.client.info()
        times = [process.cpu_times() for worker in workers for process in worker.family()]
        return (
            sum(used.user + used.system for used in times),
            info["used_cpu_user"] + info["used_cpu_sys"],
            info["total_net_input_bytes"] + info["total_net_output_bytes"],
        )

    with Client(web.wait_until_ready(len(workers)).address) as client:
        for seed in range(len(workers) + 1):  # until every worker has read the inputs and loaded its loops
            client.finish(settings | {"runs": WARMING_RUNS, "seed": 100 * len(workers) + seed})
        before, started = meters(), time.monotonic()
        client.follow(settings, until=lambda status: status["state"] == "failed" or status["fraction"] == 1)
        batches_ended = time.monotonic()
        run = client.finish(settings)
        ended = time.monotonic()
    used = (after - first for first, after in zip(before, meters(), strict=True))
    measurement = Measurement(ended - started, ended - batches_ended, *used, web.result(run))
    queue.client.flushall()
    with diskcache.Cache(web.home / "results") as results:
        results.clear()
    return measurement


def main() -> None:
    settings = {"kind": "areas", "input": "norway", "runs": QUICK_RUNS if is_quick(__doc__) else RUNS}
    data = str(sources.find(sources.files_of("norway")[0]).parents[1])
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(folder, copy_of_source(Path(folder) / "source"), COHORTIA_DATA=data) as cluster,
    ):
        queue, web, workers = cluster.redis(), cluster.web(), [cluster.worker()]
        one = measure(queue, web, workers, settings)
        two = measure(queue, web, [*workers, cluster.worker()], settings)
        peak_bytes = queue.client.info()["used_memory_peak"]
        xr.testing.assert_identical(one.result, two.result)

    print(f"Norway's municipalities, {settings['runs']:,} runs, on {os.cpu_count()} cores. The results are identical.")
    for name, each in (("one worker", one), ("two workers", two)):
        print(
            f"{name:12}{each.seconds:7.1f} s, {each.serial_seconds:.1f} s of them after the last batch. "
            f"Processor time: workers {each.worker_seconds:.1f} s, Redis {each.redis_seconds:.2f} s."
        )
    print(f"Speed-up: {one.seconds / two.seconds:.2f}")
    serial = one.serial_seconds / one.seconds
    expected = ", ".join(f"{count}: {1 / (serial + (1 - serial) / count):.1f}" for count in (2, 4, 8, 16))
    print(f"Serial share {serial:.1%}, so one run speeds up at most {1 / serial:.0f} times (by workers, {expected}).")
    print(f"Redis's one thread would be busy with {one.worker_seconds / one.redis_seconds:.0f} workers.")
    print(
        f"{one.redis_bytes / 1e6:,.0f} MB went into and out of Redis; "
        f"{_GIGABIT_BYTES * one.worker_seconds / one.redis_bytes:.0f} workers would move a gigabit a second."
    )
    print(f"Redis held at most {peak_bytes / 1e6:,.0f} MB, for a result of {one.result.nbytes / 1e6:,.0f} MB.")


if __name__ == "__main__":
    main()
