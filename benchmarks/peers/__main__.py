"""Time 100 runs of 100,000 agents in Cohortia, neworder, starsim and vivarium, and check that their results agree.

python -m benchmarks.peers [--quick] [--python PYTHON]

The first call installs the peers into .venv-peers. Each tool has one process and one thread, and is timed by processor
time after a first run that is not counted.

It needs Python 3.12, and fails if any tool's mean or spread is more than four standard errors off.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import numpy as np

from benchmarks.peers import in_cohortia
from benchmarks.peers.model import MEASURES, Inputs

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = ROOT / ".venv-peers"
REQUIREMENTS = Path(__file__).with_name("requirements.txt")
PEERS = ("neworder", "starsim", "vivarium")
AGENTS, RUNS, QUICK_RUNS = 100_000, 100, 3
MOST_STANDARD_ERRORS = 4.0
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "NUMEXPR_MAX_THREADS"), "1"
)


def peers_python(chosen: str | None) -> Path:
    python, stamp = ENVIRONMENT / "bin" / "python", ENVIRONMENT / REQUIREMENTS.name
    if not python.exists():
        base = chosen or (sys.executable if sys.version_info >= (3, 12) else shutil.which("python3.12"))
        if not base or subprocess.call([base, "-m", "venv", ENVIRONMENT]):
            sys.exit("neworder needs Python 3.12 or later. Name one with --python.")
    if not stamp.exists() or stamp.read_bytes() != REQUIREMENTS.read_bytes():
        subprocess.run([python, "-m", "pip", "install", "--quiet", "-r", REQUIREMENTS], check=True)
        shutil.copy(REQUIREMENTS, stamp)
    return python


def time_peer(python: Path, name: str, inputs: Inputs, runs: int) -> tuple[float, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "inputs.npz", **asdict(inputs))
        command = [str(python), "-m", f"benchmarks.peers.in_{name}", str(path), str(runs)]
        printed = subprocess.check_output(command, cwd=ROOT, env=os.environ | _ONE_THREAD, text=True)
    report = json.loads(printed.splitlines()[-1])
    return report["seconds"], np.array(report["outcomes"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help=f"time {QUICK_RUNS} runs of each peer, and scale them up")
    parser.add_argument("--python", help="Python 3.12 or later, to make the peers' environment from")
    arguments = parser.parse_args()
    python, peer_runs = peers_python(arguments.python), QUICK_RUNS if arguments.quick else RUNS

    inputs = in_cohortia.inputs_for_peers(in_cohortia.assumptions(AGENTS))
    expected = in_cohortia.expectation(inputs)
    _, *repeats = (in_cohortia.timed(AGENTS, RUNS) for _ in range(10))
    own_seconds = statistics.median(seconds for seconds, _ in repeats)
    spread = repeats[0][1].std(axis=0, ddof=1)

    print(f"{RUNS} runs of {AGENTS:,} agents over {inputs.years} years. Means ± standard deviations of the runs.")
    print(f"{'':10}{'runs':>5}{'seconds':>10}{'ratio':>8}" + "".join(f"{measure:>17}" for measure in MEASURES))
    print(f"{'expected':33}" + "".join(f"{count:>11,.0f}{'':6}" for count in expected))
    ratios, strays = {}, []
    for name in ("Cohortia", *PEERS):
        seconds, outcomes = (
            time_peer(python, name, inputs, peer_runs) if name in PEERS else (own_seconds, repeats[0][1])
        )
        seconds *= RUNS / len(outcomes)
        ratios[name] = seconds / own_seconds
        means, deviations = outcomes.mean(axis=0), outcomes.std(axis=0, ddof=1)
        cells = "".join(f"{mean:>11,.0f} ±{sd:>4.0f}" for mean, sd in zip(means, deviations, strict=True))
        print(f"{name:10}{len(outcomes):>5}{seconds:>10.3f}{ratios[name]:>8,.0f}{cells}", flush=True)
        # The standard error of a mean is sd / √n, and that of the log of an sd about 1 / √2n for each of two samples.
        mean_errors = (means - expected) / spread * np.sqrt(len(outcomes))
        spread_errors = np.log(deviations / spread) * np.sqrt(RUNS) if len(outcomes) == RUNS else 0
        if max(np.abs(mean_errors).max(), np.abs(spread_errors).max()) > MOST_STANDARD_ERRORS:
            strays.append(name)
    if strays:
        sys.exit(f"The results do not match: {', '.join(strays)} is over {MOST_STANDARD_ERRORS:g} standard errors off.")
    fastest = min(PEERS, key=ratios.__getitem__)
    print(f"All agree within {MOST_STANDARD_ERRORS:g} standard errors.")
    print(f"Cohortia is {ratios[fastest]:,.0f} times as fast as {fastest}, the fastest peer.")


if __name__ == "__main__":
    main()
