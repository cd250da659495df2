"""Counts made ready for estimation: single ages, no gaps, and their breaks found."""

from typing import NamedTuple

import numpy as np

from engine.draws import Array
from engine.forecast.ages import single_ages
from engine.forecast.breaks import Breaks, find_breaks
from engine.forecast.history import Mask, ObservedCounts, Reference
from engine.forecast.parameters import Parameters
from engine.forecast.recorded_migration import corrections, recorded_change


class PreparedCounts(NamedTuple):
    history: ObservedCounts  # as far back as it is used
    reference: Reference
    people: Array  # date, area, sex, age
    known: Mask  # interval, area: counted at both ends
    breaks: Breaks

    def with_own_ages(self, p: Parameters) -> "PreparedCounts":
        """Borrowed ages say nothing of births, deaths or moves by age, so only the launch is kept with them."""
        dates = ~np.isin(self.history.years, list(self.history.ageless - {self.history.launch}))
        return self if dates.all() else prepare(self.history.at_dates(dates), self.reference.at_dates(dates), p)


def prepare(history: ObservedCounts, reference: Reference, p: Parameters) -> PreparedCounts:
    """Every area must have people at the last date, as after `ObservedCounts.until`."""
    first = max(int(np.searchsorted(history.base_dates, history.launch - p.max_history_years, side="right")) - 1, 0)
    history, reference = history.at_dates(slice(first, None)), reference.at_dates(slice(first, None))
    counted = history.totals > 0
    people, known = _filled(single_ages(history, reference, p), counted), counted[1:] & counted[:-1]
    # Earlier counts are put on the last one's base, so that only recorded change is growth.
    steps = corrections(history, p)
    to_come = np.cumsum(np.vstack([steps, np.zeros(len(history.areas))])[::-1], axis=0)[::-1]
    recorded = recorded_change(history, history.years).sum(axis=1) / history.totals[:-1].sum(axis=1)
    sizes = people.sum(axis=(2, 3)) * np.exp(to_come)
    breaks = find_breaks(history.years, sizes, known, p, recorded / np.diff(history.years))
    of_all = breaks.of_all | ((steps != 0).mean(axis=1) > 0.5)
    of_area = (breaks.of_area | (np.abs(steps) > p.break_min_step)) & ~of_all[:, None]
    breaks = breaks._replace(steps=breaks.steps + steps, of_area=of_area, of_all=of_all)
    return PreparedCounts(history, reference, people, known, breaks)


def _filled(people: Array, counted: Mask) -> Array:
    """An area that was not counted is given its next share of each age, so that the whole has no false step."""
    for date in range(len(people) - 2, -1, -1):
        if not (there := counted[date]).all():
            change = (people[date, there].sum(axis=0) + 1.0) / (people[date + 1, there].sum(axis=0) + 1.0)
            people[date, ~there] = people[date + 1, ~there] * change
    return people
