"""A history made ready for estimation: single ages, no gaps, and its breaks found."""

from dataclasses import dataclass, replace

import numpy as np

from engine.draws import Array
from engine.forecast.ages import single_ages
from engine.forecast.breaks import Breaks, find_breaks
from engine.forecast.history import History, Mask, Reference
from engine.forecast.past import Past, past_of

_MEMORY = 30  # years; older counts are left alone


@dataclass(frozen=True, eq=False)
class Evidence:
    history: History
    reference: Reference
    people: Array  # date, area, sex, age
    breaks: Breaks
    past: Past


def evidence_of(history: History, reference: Reference) -> Evidence:
    """Every area must have people at the last date, as after `History.until`."""
    first = max(int(np.searchsorted(history.years, history.launch - _MEMORY, side="right")) - 1, 0)
    history = replace(history, years=history.years[first:], people=history.people[first:])
    reference = replace(reference, people=reference.people[first:])
    counted = history.totals > 0
    people = _filled(single_ages(history, reference), counted)
    known = counted[1:] & counted[:-1]
    breaks = find_breaks(history.years, people.sum(axis=(2, 3)), known)
    leads = breaks.growth - breaks.whole_growth[:, None]
    past = past_of(history.years, people, people.sum(axis=1), known, leads, breaks.steps)
    return Evidence(history, reference, people, breaks, past)


def _filled(people: Array, counted: Mask) -> Array:
    """An area that was not counted is given its next share of each age, so that the whole has no false step."""
    for date in range(len(people) - 2, -1, -1):
        if not (there := counted[date]).all():
            change = (people[date, there].sum(axis=0) + 1.0) / (people[date + 1, there].sum(axis=0) + 1.0)
            people[date, ~there] = people[date + 1, ~there] * change
    return people
