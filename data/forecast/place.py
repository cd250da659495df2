"""A place with a past, as read from a user's files or the catalogue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Self

import numpy as np

from data.areas.boundaries import Boundaries
from data.areas.study import TableRead
from data.counts import NO_CHOICES, Choices, Counts
from data.tables import match_labels
from data.tables.problems import listed
from engine.areas.inputs import AreaInputs
from engine.forecast.history import Events, Mask, ObservedCounts

STAND_IN = 0.01  # of the whole's people: too few to move its rates, and enough to be given them; assumed


@dataclass(frozen=True, eq=False)
class Place:
    title: str
    source: str
    history: ObservedCounts
    names: tuple[str, ...]  # of the history's areas
    boundaries: Boundaries | None = None
    country: str | None = None  # whose schedules suit it
    tables: tuple[TableRead, ...] = ()
    notes: tuple[str, ...] = ()
    projected: frozenset[int] = frozenset()  # years of the history that are no counts, and so are never scored
    rate_files: Mapping[str, bytes] = field(default_factory=dict)  # those that hold the user's own rate tables
    counts: Counts | None = None  # a user's table as it was read
    warnings: tuple[str, ...] = ()  # of the readings of its tables
    choices: Choices = NO_CHOICES  # the user's answers, some of which may be about the rate tables
    provenance: tuple[str, ...] = ()  # those of the notes that even the shortest report gives
    known_growth: tuple[float, ...] = ()  # the log's, of the whole, in each year after the last counts: the UN's

    def known_after(self, start: int) -> tuple[float, ...]:
        """A forecast from an earlier date, such as a backtest, may know nothing of what came later."""
        return self.known_growth if start == self.history.launch else ()

    def of_areas(self, kept: Mask) -> Self:
        if kept.all():
            return self
        boundaries = self.boundaries and replace(
            self.boundaries,
            outlines=tuple(compress(self.boundaries.outlines, kept)),
            centres=self.boundaries.centres[kept],
            sizes=self.boundaries.sizes[kept],
            names=tuple(compress(self.boundaries.names, kept)),
        )
        names = tuple(compress(self.names, kept))
        return replace(self, history=self.history.of_areas(kept), names=names, boundaries=boundaries)

    def empty_among(self, labels: Sequence[str]) -> tuple[str, ...]:
        """The areas that never had anybody, of those with these codes or names."""
        empty = np.flatnonzero(~self.history.totals.any(axis=0))
        areas, names = ([every[at] for at in empty] for every in (self.history.areas, self.names))
        return tuple(compress(areas, (match_labels(areas, labels) >= 0) | (match_labels(names, labels) >= 0)))

    def with_stand_ins(self, areas: Sequence[str]) -> Self:
        """Areas with nobody yet as small copies of the whole, so that they are given its rates. See `emptied`."""
        if not areas:
            return self
        history, is_new = self.history, np.isin(self.history.areas, areas)
        people = history.people.copy()
        people[:, is_new] = STAND_IN * people.sum(axis=1, keepdims=True)

        def widened(events: Events) -> Events:
            if events.counts.shape[1] < len(is_new):
                return events.mapped(lambda values: values * (1 + STAND_IN * len(areas)))
            return events.mapped(lambda values: np.where(is_new.reshape(-1, *[1] * (values.ndim - 2)), np.nan, values))

        history = replace(history, people=people).with_events(widened)
        names = listed(list(compress(self.names, is_new)))
        note = f"Nobody lives in {names} yet. The plan's dwellings bring its people, who then have the whole's rates."
        return replace(self, history=history, notes=(*self.notes, note))


def emptied(history: ObservedCounts, inputs: AreaInputs, areas: Sequence[str]) -> tuple[ObservedCounts, AreaInputs]:
    """Without the people who stood in for those of new areas."""
    if not areas:
        return history, inputs
    is_old = ~np.isin(history.areas, areas)
    people, population = history.people * is_old[:, None, None], inputs.population * is_old[:, None, None, None]
    return replace(history, people=people), replace(inputs, population=population)
