"""Examples and uploads, read once per process."""

from data import uploads
from data.areas.examples import EXAMPLES
from data.areas.read import read_study
from data.areas.study import Study
from data.counts import NO_CHOICES, Choices
from data.once import read_once
from engine.areas.inputs import Order


def study_of(name: str, order: Order | None = None, choices: Choices = NO_CHOICES, start: int | None = None) -> Study:
    """The order decides which of an upload's probabilities compete, and `start` picks among its years."""
    if name in EXAMPLES:
        return _study(name, None, NO_CHOICES, None)
    study = _study(name, order or "age-first", choices, None)
    if study.counts and start != study.start and start in study.counts.years:
        return _study(name, order or "age-first", choices, start)
    return study


@read_once(kept=3)
def _study(name: str, order: Order | None, choices: Choices, start: int | None) -> Study:
    return EXAMPLES[name]() if order is None else read_study(uploads.load(name), order, choices, start)
