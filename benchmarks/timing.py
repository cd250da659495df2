"""What the benchmarks share."""

import argparse
import time


def is_quick(description):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="a smaller case, only to see that the script works")
    return parser.parse_args().quick


def best_seconds(work, repeats=3, clock=time.perf_counter, pick=min):
    """The shortest of several wall times, after one call that loads the compiled loops."""
    work()
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return pick(times)
