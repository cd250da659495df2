"""Find the open age group of a table of persons. Surveys hide the oldest under one age, often without saying so."""

import numpy as np

from data.tables import OPEN, Table
from engine.households.population import OLDEST_AGE, Column

_LOWEST_TOP_CODE = 65
_WIDEST_GAP = 10  # between the last true age and the code, which may be the group's mean age
_FEWEST_ROWS = 10
_HEAP = 2.0  # times as many as at each of the ages just below
_AGES_COMPARED = 3


def with_open_group(table: Table, lower: Column, upper: Column, weight: Column) -> tuple[Column, Column]:
    """Each person's lowest possible age, and whether they may be older."""
    is_open = (upper == OPEN) & (lower < OLDEST_AGE)
    if (upper == OPEN).any() or not _LOWEST_TOP_CODE <= lower.max() < OLDEST_AGE or lower.min() < 0:
        return lower, is_open
    people, at_top = np.bincount(lower, np.nan_to_num(weight)), lower == lower.max()
    first = int(lower[~at_top].max(initial=0)) + 1
    below = people[max(first - _AGES_COMPARED, 0) : first]
    is_heap = at_top.sum() >= _FEWEST_ROWS and below.all() and people[-1] > _HEAP * below.mean()
    if not is_heap or lower.max() - first > _WIDEST_GAP:
        return lower, is_open
    table.notes.append(
        f"The highest age, {lower.max()}, holds {people[-1] / below.mean():.1f} times as many people as the ages just "
        f"below, so it was read as {first}+ and is spread over single ages by survival."
    )
    return np.where(at_top, first, lower), at_top
