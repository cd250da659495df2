"""Norway's 356 municipalities, 1,000 full-count runs to 2050: time, memory, agreement with the cohort-component
benchmark, and the cost of a run beside a person-by-person NumPy baseline."""

import resource
import sys
import time

import numpy as np

from benchmarks.areas_persons import project_persons
from benchmarks.timing import is_quick
from engine.areas.comparison import differences_by_area, standard_scores
from models.areas.inputs import projection_of
from models.areas.settings import AreaSettings
from service.local import run_now

THREADS = 2


def peak_megabytes():
    """Pages of the results' files count too, though the system can drop them at will."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3 / 1.024)


def main():
    runs = 40 if is_quick(__doc__) else 1_000
    run_now(AreaSettings.parse({"input": "example-region", "runs": 1}))  # compiles the loops
    settings = AreaSettings.parse({"input": "norway", "runs": runs})
    projection = projection_of(settings)

    wall, processor = time.perf_counter(), time.process_time()
    result = run_now(settings, threads=THREADS)
    wall, per_run = time.perf_counter() - wall, (time.process_time() - processor) / runs
    print(f"{runs:,} runs on {THREADS} threads: {wall:.0f} s (at most 300), {peak_megabytes():,.0f} MB (at most 2,000)")
    print(f"The result holds {result.nbytes / 1e6:,.0f} MB")

    national = result["population"].values[:, -1].mean() / result["benchmark_population"].values[-1] - 1
    print(f"Mean against the benchmark in 2050, nationally: {national:+.4%} (within 0.01%)")
    scores = standard_scores(result, 2050)
    print(
        f"By municipality, in standard errors: spread {scores.std():.2f} (chance: 1), "
        f"{np.mean(np.abs(scores) < 1.96):.1%} within 1.96 (chance: 95%), "
        f"furthest {np.abs(scores).max():.2f} (chance: under 3.8 in 19 seeds of 20)"
    )
    print(differences_by_area(result).query("year == 2050").to_string(index=False, float_format="{:.4f}".format))

    processor = time.process_time()
    persons = project_persons(projection, np.random.default_rng(1))[-1].sum()
    baseline = time.process_time() - processor
    last = result["population"].values[:, -1]
    print(f"Person by person: {persons:,.0f} people in 2050; the runs have {last.mean():,.0f} ± {last.std():,.0f}")
    print(
        f"Processor time per run: {per_run:.3f} s against {baseline:.1f} s, "
        f"{baseline / per_run:.0f} times less (at least 25)"
    )


if __name__ == "__main__":
    main()
