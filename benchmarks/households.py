"""Speed of the household model on one core: a step beside plain pandas, and a state of 9.5 million for 30 years."""

import resource
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np

from benchmarks.households_pandas import PandasModel
from benchmarks.timing import is_quick
from data.households.examples import EXAMPLES
from data.households.study import read_study
from engine.households.person_file import person_file
from engine.households.simulation import ORDER_OF_EVENTS, Setup, Simulation
from engine.households.tally import Tally

# Delaware's people move as whole households. This turns the one remaining event on.
PERSON_MOVES = {"person_moves.csv": b"age,probability per year\n18 to 34,0.01\n35+,0.002\n"}
YEARS = 4


def timed_steps(agents):
    """Seconds per annual step, counting and breakdowns included, and the first year's events."""
    files = EXAMPLES["delaware"].files() | PERSON_MOVES
    study = read_study(files)
    scenario = Setup(study.sample, study.assumptions, 2013, agents=agents)
    seconds = []
    for run in range(4):  # the first loads the compiled loops
        simulation = Simulation(scenario, run)
        assert simulation.events == list(ORDER_OF_EVENTS)
        tally, began = Tally(simulation, study.sample.own_columns, 2013 + YEARS), time.process_time()
        result = tally.run(lambda: None)
        seconds.append((time.process_time() - began) / YEARS)
    ours = {
        name: result[name][0].item() / simulation.people_per_agent for name in result if result[name].dims == ("step",)
    }

    plain = PandasModel(person_file(Simulation(replace(scenario, seed=1))), files)
    plain_seconds, theirs = [], None
    for _ in range(YEARS):
        began = time.process_time()
        plain.step()
        plain_seconds.append(time.process_time() - began)
        theirs = theirs or dict(plain.counts)
    return float(np.median(seconds[1:])), float(np.median(plain_seconds)), ours, theirs


def main():
    quick = is_quick(__doc__)
    agents = 30_000 if quick else 300_000
    ours, plain, our_events, their_events = timed_steps(agents)
    print(f"{agents:,} persons, all events: {ours:.3f} s a step (target for 300,000: 0.1 s; the paper: 27 s)")
    print(f"Plain pandas: {plain:.3f} s a step, {plain / ours:.1f} times as long")
    for name, count in their_events.items():
        print(f"  {name} in the first year: {our_events[name]:,.0f} here, {count:,} in pandas")

    agents = 100_000 if quick else 9_500_000
    command = [sys.executable, "-m", "cli", "households", "delaware", "--agents", str(agents), "--runs", "1"]
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(
        f"{agents:,} persons for 30 years, whole command: {time.perf_counter() - began:.0f} s, {peak / 1e9:.2f} GB "
        "(targets for 9.5 million: 300 s and 4 GB; the paper: 810 s on 30 nodes)"
    )


if __name__ == "__main__":
    main()
