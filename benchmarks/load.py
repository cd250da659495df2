"""Twenty visitors on loopback, round after round, against gunicorn, Redis and two workers.

python -m benchmarks.load [--quick]

Needs redis-server and Chromium. It ends with an error at the first failed request or lost run.
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.timing import is_quick
from tests.hosting import crowd
from tests.hosting.cluster import Cluster, copy_of_source
from tests.servers import launch_chromium

ROUNDS, QUICK_ROUNDS = 20, 5


def main() -> None:
    rounds = QUICK_ROUNDS if is_quick(__doc__) else ROUNDS
    with tempfile.TemporaryDirectory() as folder, Cluster(folder, copy_of_source(Path(folder) / "source")) as cluster:
        queue, web, workers = cluster.redis(), cluster.web(processes=2), [cluster.worker(), cluster.worker()]
        with sync_playwright() as playwright:
            script = crowd.record(launch_chromium(playwright), web.wait_until_ready(len(workers)).address)
        print(f"{crowd.VISITORS} visitors at once, each with {len(script.before + script.after)} callbacks a round.")
        print("round  seconds  median wait  longest wait  web MB  workers MB  Redis MB")
        for number in range(rounds):
            started = time.monotonic()
            waits = [seconds for _, seconds in crowd.one_round(web.address, script, number)]
            print(
                f"{number + 1:5}{time.monotonic() - started:9.1f}{statistics.median(waits):13.1f}{max(waits):14.1f}"
                f"{crowd.megabytes([web]):8.0f}{crowd.megabytes(workers):12.0f}{crowd.megabytes([queue]):10.0f}",
                flush=True,
            )
    print(f"{rounds * crowd.VISITORS} visits, no error and no lost run.")


if __name__ == "__main__":
    main()
