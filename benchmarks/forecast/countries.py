"""Where the benchmarks find their counts."""

import functools
import os
from pathlib import Path

from benchmarks.scored_places import scored_place
from data import sources

place = functools.cache(scored_place)


def checks_folder():
    return Path(os.environ.get("COHORTIA_DATA") or sources.BESIDE_CHECKOUT) / "checks"
