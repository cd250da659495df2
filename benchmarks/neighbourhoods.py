"""Tower Hamlets for ten years, 1,000 times with a fresh synthesis each, and the cost of ten times the areas."""

import time

from benchmarks.timing import is_quick
from data.neighbourhoods.generated import generated_files
from models.neighbourhoods.settings import NeighbourhoodSettings
from service import uploads
from service.local import run_now

THREADS = 2


def timed(**values):
    """The result, and the wall and CPU seconds from reading the tables to it, sensitivity included."""
    wall, processor = time.perf_counter(), time.process_time()
    result = run_now(NeighbourhoodSettings.parse(values), threads=THREADS)
    return result, time.perf_counter() - wall, time.process_time() - processor


def main():
    quick = is_quick(__doc__)
    timed(input="example-town", runs=2)  # loads the compiled loops

    runs = 50 if quick else 1_000
    result, wall, processor = timed(input="tower-hamlets", runs=runs)
    final = result["population"].sel(year=2021).values
    print(f"Tower Hamlets, {runs:,} runs on {THREADS} threads: {wall:.1f} s, {processor:.1f} s of CPU")
    print(
        f"  2021: expected {float(result['benchmark_population'][-1]):,.1f}, "
        f"mean of the runs {final.mean():,.1f}, standard deviation {final.std(ddof=1):,.1f}"
    )

    runs = 10 if quick else 30
    print(f"Generated towns with migration, {runs} runs")
    before = None
    for areas in (30, 300) if quick else (30, 300, 3_000):
        _, wall, processor = timed(input=uploads.store(generated_files(areas)), runs=runs)
        ratio = f", {processor / before:.1f} times" if before else ""
        print(f"  {areas:>5,} areas: {wall:.1f} s, {processor:.1f} s of CPU{ratio}")
        before = processor


if __name__ == "__main__":
    main()
