"""Recorded migration: net, or arrivals and departures, in tables of their own or side by side in one."""

from collections.abc import Mapping, Sequence

from data.counts import Choices, Counts
from data.lexicon import moves
from data.lexicon.text import fold
from data.tables.grid import Grid
from data.tables.kinds import ARRIVALS, DEPARTURES, MIGRATION, RECORDED_MOVES
from data.tables.layout import first_rows
from data.tables.problems import refusal
from data.tidy.events import read_events

_PAIRS = ({"from", "to"}, {"origin", "destination"})
_LONGEST_LABEL = 60  # characters; a longer text is a title or a note


def read_moves(tables: Mapping[str, Sequence[Grid]], people: Counts, choices: Choices) -> dict[str, Counts]:
    """By kind. The table `migration` is net, unless its headers or labels name arrivals or departures."""
    grids = {kind: tables[kind.name] for kind in RECORDED_MOVES if kind.name in tables}
    for grid in (grid for own in grids.values() for grid in own):
        if any(ends <= set(map(fold, _labels(grid))) for ends in _PAIRS):
            cause = "it has moves from one area to another. Give each area's sums, in columns arrivals and departures."
            raise refusal(grid.name, cause)
    if MIGRATION in grids:
        named = {moves.direction_of(label) for grid in grids[MIGRATION] for label in _labels(grid)}
        gross = {kind: grids[MIGRATION] for kind in (ARRIVALS, DEPARTURES) if kind.name in named}
        if len(gross) == 2 or (gross and "net" not in named):
            del grids[MIGRATION]
        grids = gross | grids
    return {kind.name: read_events(own, kind, people, choices) for kind, own in grids.items()}


def _labels(grid: Grid) -> set[str]:
    """Those of its rows of several cells, and of the columns that have only a few."""
    texts = {cell for row in first_rows(grid) if sum(map(bool, row)) > 1 for cell in row}
    texts |= {text for column in grid.columns[1:] if len(column.texts) < 20 for text in column.texts}
    return {text for text in texts if len(text) <= _LONGEST_LABEL}
