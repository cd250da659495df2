"""A place with a past, as read from a user's files or the catalogue."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from data.areas.boundaries import Boundaries
from data.areas.study import TableRead
from engine.forecast.history import History


@dataclass(frozen=True, eq=False)
class Place:
    title: str
    source: str
    history: History
    names: tuple[str, ...]  # of the history's areas
    boundaries: Boundaries | None = None
    country: str | None = None  # whose schedules suit it
    tables: tuple[TableRead, ...] = ()
    notes: tuple[str, ...] = ()
    projected: frozenset[int] = frozenset()  # years of the history that are no counts, and so are never scored
    rate_files: Mapping[str, bytes] = field(default_factory=dict)  # those that hold the user's own rate tables
