"""Whole commands beside the second release's, in one run: wall time, processor time and peak memory.

The release is checked out from git into a temporary folder, unless --release names one that holds it. Each side has a
home of its own, and first does a small run that is not counted, to convert the data and compile the loops.
No command finds an estimate or a backtest that an earlier one kept.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.small_areas import write_counts
from data.sources import BESIDE_CHECKOUT

RELEASE = "9939f05"
ROOT = Path(__file__).resolve().parents[1]
LAUNCHES = {"us-counties": 2024, "france": 2021}  # the last years of the release's counts
_FURTHER_RUNS = """
from benchmarks.forecast.speed import further_run
for case in {}: further_run(*case)
"""
_WRITING = """
import sys, time, cohortia
run = cohortia.forecast(sys.argv[1], runs=int(sys.argv[2]), progress=False)
wall, processor = time.perf_counter(), time.process_time()
run.report(sys.argv[3], pages="each") if sys.argv[3].endswith("docx") else run.save(sys.argv[3])
print(time.perf_counter() - wall, time.process_time() - processor)
"""


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.processor_seconds:.1f} s of processor time), {self.megabytes:,.0f} MB"


class Side(NamedTuple):
    checkout: Path
    home: Path

    def python(self, *words: object) -> tuple[Cost, str]:
        shutil.rmtree(self.home / "computed", ignore_errors=True)
        environment = os.environ | {"COHORTIA_HOME": str(self.home), "PYTHONPATH": str(self.checkout)}
        environment.setdefault("COHORTIA_DATA", str(BESIDE_CHECKOUT))
        with tempfile.TemporaryFile("w+") as printed:
            start = time.perf_counter()
            command = [sys.executable, *map(str, words)]
            process = subprocess.Popen(command, cwd=self.checkout, env=environment, stdout=printed, stderr=printed)
            _, status, used = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, status
            printed.seek(0)
            if status:
                sys.exit(f"{' '.join(command)} failed in {self.checkout}:\n{printed.read()[-2000:]}")
            megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3 / 1.024)
            return Cost(seconds, used.ru_utime + used.ru_stime, megabytes), printed.read()

    def command(self, *words: object) -> Cost:
        return self.python("-m", "cli", *words)[0]


def compare(label: str, before: Cost, now: Cost, most: float) -> None:
    print(f"{label}\n  release: {before}\n  now:     {now}")
    ratios = [ours / theirs for ours, theirs in zip(now, before, strict=True)]
    print("  time {:.2f} (at most {most:.2f}), processor time {:.2f}, memory {:.2f}".format(*ratios, most=most))


def trivial(sides: list[Side], quick: bool, folder: Path) -> None:
    words = "country", "India", "--end", 1955, "--runs", 1
    repeats = [[side.command(*words) for side in sides] for _ in range(2 if quick else 6)]
    before, now = map(min, zip(*repeats, strict=True))
    compare("One short country run, the best of its repeats", before, now, 0.6)


def further_runs(sides: list[Side], quick: bool, folder: Path) -> None:
    cases = [("scotland", 1)] if quick else [("france", 1), ("norway", 1), ("us-counties", 31), ("us-counties", 3)]
    print("A further run, in NumPy's binomial draws (at most 0.45)")
    for label, side in zip(("release", "now"), sides, strict=True):
        for line in side.python("-c", _FURTHER_RUNS.format(cases))[1].splitlines():
            print(f"  {label}: {line.partition(' (at most')[0]}")


def forecast(sides: list[Side], place: str, runs: int, most: float) -> None:
    start = LAUNCHES[place]
    for side in sides:
        side.command("forecast", place, "--start", start, "--end", start + 1, "--runs", 2)
    words = "forecast", place, "--start", start, "--end", start + 30, "--runs", runs
    before, now = (side.command(*words) for side in sides)
    compare(f"{place}, {runs} runs over 30 years, with the backtest", before, now, most)


def written(sides: list[Side], areas: int, runs: int, path: Path) -> None:
    """The times are of the writing alone, and the memory of the whole process."""
    costs = []
    for side in sides:
        side.python("-c", _WRITING, write_counts(path.parent, 3), 2, path)
        cost, printed = side.python("-c", _WRITING, write_counts(path.parent, areas), runs, path)
        seconds, processor_seconds = map(float, printed.split()[-2:])
        costs.append(Cost(seconds, processor_seconds, cost.megabytes))
    compare(f"{path.name} for {areas:,} generated areas", costs[0], costs[1], 1 / 3)


def small_areas(sides: list[Side], quick: bool, folder: Path) -> None:
    """The release refuses the larger case."""
    costs, runs = [], 4 if quick else 50
    for areas in (3, 35, 350) if quick else (3, 3_500, 35_000):
        costs.append(sides[1].command("forecast", write_counts(folder, areas), "--end", 2044, "--runs", runs))
        if len(costs) > 1:
            print(f"{areas:,} generated areas, {runs} runs over 20 years, with the backtest: {costs[-1]}")
    print(f"  time {costs[2].seconds / costs[1].seconds:.1f} times (at most 12), in at most 4,000 MB")


CASES = {
    "trivial": trivial,
    "further-run": further_runs,
    "france": lambda sides, quick, folder: forecast(sides, "france", 10 if quick else 300, 0.6),
    "us-counties": lambda sides, quick, folder: forecast(sides, "us-counties", 2 if quick else 200, 0.45),
    "workbook": lambda sides, quick, folder: written(sides, 200 if quick else 3_000, 20, folder / "workbook.xlsx"),
    "report": lambda sides, quick, folder: written(sides, 20 if quick else 300, 100, folder / "report.docx"),
    "small-areas": small_areas,
}


def checked_out(folder: Path) -> Path:
    packed = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)} (default: all)")
    parser.add_argument("--release", type=Path, metavar="FOLDER", help="a checkout of the second release")
    parser.add_argument("--homes", type=Path, metavar="FOLDER", help="keep the converted data here for the next time")
    parser.add_argument("--quick", action="store_true", help="smaller cases, only to see that the script works")
    given = parser.parse_args()
    if unknown := set(given.cases) - CASES.keys():
        parser.error(f"no such case: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release, homes = (given.release or checked_out(folder / "release")).resolve(), (given.homes or folder).resolve()
        sides = [Side(release, homes / "home-release"), Side(ROOT, homes / "home-now")]
        for case in given.cases or CASES:
            CASES[case](sides, given.quick, folder)
            sys.stdout.flush()


if __name__ == "__main__":
    main()
