"""Examples and uploads, read once per process."""

from data import uploads
from data.areas.examples import EXAMPLES
from data.areas.read import read_study
from data.areas.study import Study
from data.once import read_once
from engine.areas.inputs import Order


def study_of(name: str, order: Order | None = None) -> Study:
    """The order decides which of an upload's probabilities compete."""
    return _study(name, None if name in EXAMPLES else order or "age-first")


@read_once(kept=3)
def _study(name: str, order: Order | None) -> Study:
    return EXAMPLES[name]() if order is None else read_study(uploads.load(name), order)
