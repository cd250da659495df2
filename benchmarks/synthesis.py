"""The synthesis beside humanleague on the same tables, and its cost as areas are added.

humanleague is no dependency. Install it in an environment of its own, and name that environment's Python:

    python -m venv .venv-humanleague && .venv-humanleague/bin/pip install humanleague
    python -m benchmarks.synthesis --peer .venv-humanleague/bin/python

Both sides are timed in CPU seconds, from tables in memory to a population in memory, after a first call to warm up.
"""

import argparse
import json
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import best_seconds
from data.neighbourhoods.census import Census
from data.neighbourhoods.examples import EXAMPLES, TOWER_HAMLETS
from data.neighbourhoods.generated import generated_files
from data.neighbourhoods.read import Bundle
from data.neighbourhoods.synthesiser import Synthesiser
from engine.areas.synthesis.counts import CellCounts

cpu_seconds = partial(best_seconds, clock=time.process_time, pick=np.median)


def dense(census: Census, counts: CellCounts) -> tuple[np.ndarray, np.ndarray]:
    """Area × (group) × sex × age band, and the first age of each band."""
    firsts, bands = np.unique(census.bandings.bounds(counts.codes)[0], return_inverse=True)
    index = (*(counts.codes[name] for name in ("area", "group", "sex") if name in counts.codes), bands)
    cells = np.zeros([codes.max() + 1 for codes in index])
    cells[index] = counts.values
    return cells, firsts


def beside_the_peer(python: str | None, repeats: int) -> None:
    census = Bundle.of(EXAMPLES[TOWER_HAMLETS].files()).read_census()
    ours = cpu_seconds(lambda: Synthesiser(census).draw(1), repeats)
    synthesiser = Synthesiser(census)
    expected = dense(census, synthesiser.expected)[0]
    (by_group, firsts), (by_age, _) = (dense(census, table) for table in census.tables)

    def show(name: str, seconds: float, people: np.ndarray) -> None:
        off = (np.add.reduceat(people, firsts, axis=-1) != by_group).sum() + (people.sum(axis=1) != by_age).sum()
        gaps = np.abs(people - expected)
        print(
            f"  {name:<18} {seconds * 1000:7.1f} ms   {off} cells off   from independence: largest gap "
            f"{gaps.max():.2f} people, mean {gaps[expected > 0].mean():.3f}"
        )

    print(f"Tower Hamlets, {by_age.sum():,.0f} people")
    show("Cohortia", ours, dense(census, synthesiser.draw(1))[0])
    if python is None:
        print("  humanleague was not measured: give --peer PYTHON")
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tables.npz")
        np.savez(path, by_group=by_group.astype(np.int64), by_age=by_age.astype(np.int64), firsts=firsts)
        command = [python, str(Path(__file__).with_name("synthesis_peer.py")), str(path), str(repeats)]
        peer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        show(f"humanleague {peer['version']}", peer["seconds"], np.load(Path(folder, "tables-people.npy")))
    print(f"  humanleague takes {peer['seconds'] / ours:.1f} times as long")


def as_areas_are_added(sizes: tuple[int, ...], repeats: int) -> None:
    print("Generated towns")
    before = None
    for areas in sizes:
        census = Bundle.of(generated_files(areas)).read_census()
        seconds = cpu_seconds(lambda census=census: Synthesiser(census).draw(1), repeats)
        print(f"  {areas:>5,} areas {seconds * 1000:8.1f} ms" + (f"   {seconds / before:.1f} times" if before else ""))
        before = seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that can import humanleague")
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    repeats = 3 if arguments.quick else 9
    beside_the_peer(arguments.peer, repeats)
    as_areas_are_added((30, 300) if arguments.quick else (30, 300, 3000), repeats)


if __name__ == "__main__":
    main()
