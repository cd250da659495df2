"""Areas that merged, split or were renamed: their past counts are handed to the areas of today."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from data.tables import Table, match_labels
from data.tables.problems import quoted
from engine.draws import Array
from engine.errors import InputError
from engine.forecast.history import Events, Integers, ObservedCounts

_ROUNDING = 0.005  # by which shares that are meant to make a whole may miss it
_NOTHING = 1e-6  # of an area's people
_TINY = 1e-9  # people, so that empty areas share equally


class Change(NamedTuple):
    old: str
    new: str
    year: int | None = None  # of the first count after it. None: when the old area vanishes or the new one appears
    share: float | None = (
        None  # of the old area's people. None: all, or by the new areas' sizes where there are several
    )


def read_changes(table: Table, areas: Sequence[str]) -> list[Change]:
    """The table `changes`: from, to, [year], [share]."""
    ends = []
    for column in (table.require("from", "origin", "old"), table.require("to", "destination", "new")):
        written = [table.cell(column, row) for row in range(len(table))]
        found = match_labels(written, areas)
        ends.append([areas[at] if at >= 0 else label for at, label in zip(found, written, strict=True)])
    old, new = ends
    unknown = np.array([label not in areas and label not in old for label in new], dtype=bool)
    table.report(unknown, lambda row: f"{quoted(new[row])} is no area of the counts.")
    year, share = table.find("year"), table.find("share", "weight")
    years = table.years(year).tolist() if year else [None] * len(table)
    shares = table.numbers(share, minimum=0).tolist() if share else [None] * len(table)
    return list(map(Change, old, new, years, shares))


def followed(history: ObservedCounts, changes: Sequence[Change]) -> ObservedCounts:
    """The same people in the areas of today. Areas that are left with nobody stay in the list."""
    passing = sorted({label for change in changes for label in change[:2]} - set(history.areas))
    index = {area: position for position, area in enumerate([*history.areas, *passing])}
    people = _padded(history.people, len(passing), 0.0)
    steps: list[tuple[int, list[tuple[int, int, float]]]] = []
    counted = people.sum(axis=(2, 3)) > 0

    def year_of(change: Change) -> int:
        if change.year is not None:
            return change.year
        old, new = counted[:, index[change.old]], counted[:, index[change.new]]
        if not old[-1]:
            return int(history.years[old].max()) + 1 if old.any() else history.launch + 1
        return int(history.years[0] if new[0] or not new.any() else history.years[new].min())

    # A split's parts share the latest of their years, so that a row for the part that stays needs none of its own.
    latest = {change.old: 0 for change in changes}
    for change in changes:
        latest[change.old] = max(latest[change.old], year_of(change))
    dated = sorted(
        (change._replace(year=change.year or latest[change.old]) for change in changes), key=lambda c: (c.year, c.old)
    )
    for year, of_year in groupby(dated, key=lambda change: change.year or 0):
        after = people[min(np.searchsorted(history.years, year), len(people) - 1)].sum(axis=(1, 2))
        moves = [
            move
            for _, parts in groupby(of_year, key=lambda change: change.old)
            for move in _moves(list(parts), index, after)
        ]
        _hand_over(people, history.years < year, moves)
        steps.append((year, moves))
    areas = len(history.areas)

    def handed_over(events: Events) -> Events:
        def of(values: Array) -> Array:
            values = _padded(values, len(passing), np.nan)
            for year, moves in steps:
                _hand_over(values, events.years < year, moves)
            return values[:, :areas]

        return events.mapped(of) if events.counts.shape[1] == areas else events

    return replace(history, people=people[:, :areas]).with_events(handed_over)


def _moves(parts: list[Change], index: dict[str, int], sizes: Array) -> list[tuple[int, int, float]]:
    """Positions and shares. What is not handed on stays."""
    old, new = index[parts[0].old], [index[part.new] for part in parts]
    if parts[0].share is not None:
        shares = np.array([part.share for part in parts], dtype=float)
        if shares.sum() > 1 + _ROUNDING:
            raise InputError(
                f"changes: the shares of {quoted(parts[0].old)} sum to {shares.sum():g}. They can be 1 at most."
            )
        shares /= shares.sum() if shares.sum() > 1 - _ROUNDING else 1.0
    else:
        shares = sizes[new] + _TINY
        shares /= shares.sum() + (0.0 if old in new else sizes[old])
    return [(old, to, share) for to, share in zip(new, shares.tolist(), strict=True)]


def _hand_over(values: Array, dates: np.ndarray, moves: list[tuple[int, int, float]]) -> None:
    rows: Integers = np.flatnonzero(dates)
    before = {old: values[rows, old] for old, _, _ in moves}
    for old, held in before.items():
        kept = 1.0 - sum(share for giver, _, share in moves if giver == old)
        values[rows, old] = held * (kept if kept > _NOTHING else 0.0)
    for old, new, share in moves:
        held = values[rows, new]
        values[rows, new] = np.where(np.isnan(before[old]), held, np.nan_to_num(held) + share * before[old])


def _padded(values: Array, areas: int, fill: float) -> Array:
    return np.pad(values, [(0, 0), (0, areas), *[(0, 0)] * (values.ndim - 2)], constant_values=fill)
