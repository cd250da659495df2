"""The country engine's speed and memory, beside a person-by-person NumPy simulation of the same design."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import best_seconds, is_quick
from data.wpp import load_country
from engine.country.assumptions import spread_evenly
from engine.country.designs import DESIGNS
from engine.draws import whole_people
from models.country.settings import CountrySettings
from service.local import run_now

AGENTS = 100_000
AGES = 102  # the newborn, then 0 ... 100+


def person_by_person(assumptions, random):
    """One run of the one-year intuitive design: a compact array of persons, table look-ups, no loop over people."""
    start = np.pad(whole_people(spread_evenly(assumptions.population), AGENTS), ((0, 0), (1, 0))).astype(int)
    cell = np.repeat(np.arange(2 * AGES, dtype=np.uint8), start.ravel())
    older = (np.arange(2 * AGES) + (np.arange(2 * AGES) % AGES < AGES - 1)).astype(np.uint8)
    scale = AGENTS / assumptions.population.sum()
    for interval in range(assumptions.intervals):
        fertility = np.zeros(2 * AGES, dtype=np.float32)
        fertility[16:51] = np.repeat(assumptions.fertility[0, interval], 5)
        survival = (assumptions.survival[0, interval][:, np.arange(-1, 101) // 5 + 1].ravel() ** 0.2).astype(np.float32)
        net = np.pad(spread_evenly(assumptions.migration[0, interval]), ((0, 0), (1, 0))).ravel() * scale / 5
        for _ in range(5):
            women = cell[(cell >= 16) & (cell < 51)]
            babies = np.count_nonzero(random.random(women.size, dtype=np.float32) < fertility.take(women))
            newborn = (random.random(babies) < assumptions.boys[interval]).astype(np.uint8) * np.uint8(AGES)
            cell = np.concatenate([cell, newborn])
            cell = older.take(cell[random.random(cell.size, dtype=np.float32) < survival.take(cell)])
            leaving = (-net / np.maximum(np.bincount(cell, minlength=2 * AGES), 1)).astype(np.float32)
            arriving = np.repeat(
                np.arange(2 * AGES, dtype=np.uint8), (np.maximum(net, 0) + random.random(2 * AGES)).astype(int)
            )
            cell = np.concatenate([cell[random.random(cell.size, dtype=np.float32) >= leaving.take(cell)], arriving])
    return cell.size / scale


def seconds_of(**settings):
    """On one core, from settings to the finished result."""
    return best_seconds(lambda: run_now(CountrySettings.parse(settings), threads=1))


def command(*words):
    """A whole command's wall seconds and peak megabytes, start-up included."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "cli", *words, "--json"], stdout=output, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        assert status == 0, words
        return seconds, usage.ru_maxrss / 1000


def main():
    baseline_runs = 2 if is_quick(__doc__) else 100
    for country in ("Norway", "India"):
        assumptions, random = load_country(country).assumptions(), np.random.default_rng(1)
        start = time.perf_counter()
        ends = [person_by_person(assumptions, random) for _ in range(baseline_runs)]
        baseline = (time.perf_counter() - start) * 100 / baseline_runs
        ours = (
            run_now(CountrySettings.parse({"country": country, "design": "intuitive"}))["population"][:, -1]
            .mean()
            .item()
        )
        print(f"{country}, 100 runs of {AGENTS:,} agents over 150 years. Person by person: {baseline:.1f} s", end="")
        print(f" (its population in 2100 is {np.mean(ends) / ours:.4f} of Cohortia's)")
        for design in DESIGNS:
            sample, everyone = (seconds_of(country=country, design=design, agents=agents) for agents in (AGENTS, "all"))
            print(
                f"  {design}: {sample:.3f} s, {baseline / sample:.0f} times faster; "
                f"full count {everyone / sample:.2f} times the cost"
            )

    with tempfile.TemporaryDirectory() as folder:
        for label, words in {
            "One short run, which is mostly start-up": ["country", "India", "--end", "1955", "--runs", "1"],
            "1,000 runs of India, 1950-2100": ["country", "India", "--runs", "1000"],
            "1,000 forecast runs, 2025-2100": [
                "country",
                "Norway",
                "--uncertainty",
                "forecast",
                "--start",
                "2025",
                "--runs",
                "1000",
            ],
            "Life histories of 100,000 agents, Norway": [
                "country",
                "Norway",
                "--runs",
                "1",
                "--lives",
                str(Path(folder, "a.csv")),
            ],
            "Life histories of 100,000 agents, India": [
                "country",
                "India",
                "--runs",
                "1",
                "--lives",
                str(Path(folder, "a.csv")),
            ],
            **{f"Atlas of {design}": ["atlas", "--design", design] for design in DESIGNS},
        }.items():
            seconds, megabytes = command(*words)
            print(f"{label}: {seconds:.1f} s, {megabytes:.0f} MB")
    load = "import time, data.wpp; t = time.time(); data.wpp.load_country('India'); print(time.time() - t)"
    seconds = float(subprocess.check_output([sys.executable, "-c", load]))
    print(f"First load of a country in a new process: {seconds:.3f} s")


if __name__ == "__main__":
    main()
