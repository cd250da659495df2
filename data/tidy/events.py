"""Births, deaths and moves: read as counts are, for the areas of a place and the years between its counts."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data.counts import Choices, Counts, Option, Question, counts_from_grids
from data.counts.auditing import beside_people
from data.counts.cells import Cells, CountsReading, Facet, distinct
from data.lexicon import words
from data.lexicon.periods import Period
from data.tables.grid import Column, Grid
from data.tables.kinds import BIRTHS, Kind
from data.tables.layout import first_rows
from data.tables.problems import listed
from data.tidy.answers import asked_of, choices_for
from data.tidy.areas import UNKNOWN, KnownAreas, may_name_areas

ROLLING = re.compile(r"\b(?:annual|rolling|moving|(?:12|twelve)[ -]months?|year (?:end(?:ing|ed)|to))\b", re.IGNORECASE)
PER_THOUSAND = re.compile(r"\b(?:per|pro|pour|por|je) (?:1[ ,.']?000|thousand|mille)\b|‰|\bcrude\b", re.IGNORECASE)
AS_ROLLING = Option("No: each number is the total of twelve months", "pick", "periods=rolling")
AS_RATES = Option("No: they are rates per 1,000 people", "pick", "numbers=per-1000")
A_MONTH = 0.1  # of a year, with some slack
YOUNG = 5  # years of age


def read_events(grids: Sequence[Grid], kind: Kind, people: Counts, choices: Choices) -> Counts:
    """Raises a Question where a reading would be a guess, or is not possible for these people."""
    own = choices_for(kind, choices)
    top = " ".join(",".join(row) for grid in grids for row in first_rows(grid)[:4]).replace("_", " ")
    is_rolling = bool(own.picked("periods") or ROLLING.search(top))
    are_rates = bool(own.picked("numbers"))
    own = replace(own, pick=tuple(pick for pick in own.pick if pick not in (AS_ROLLING.value, AS_RATES.value)))
    own = replace(own, unit=own.unit or "persons" * bool(are_rates or PER_THOUSAND.search(top)))  # not thousands
    areas = KnownAreas(people.areas, people.names, people.codes)
    month = people.dates.get(people.start_year(), (1, 1))
    is_split: list[bool] = []

    def prepared(cells: Cells, reading: CountsReading) -> Cells:
        cells = _of_the_place(cells, areas, reading, kind.signed)
        is_split.append(_are_several_a_year(cells))
        return _rolling(cells, month, reading) if is_rolling and any(p.month for p in cells.used_periods()) else cells

    try:
        # One area's net number may well be the sum of others', without holding them.
        plain = dict.fromkeys([*people.areas, *people.names, *people.codes], "") if kind.signed else None
        events = counts_from_grids(grids, own, kind.name, bundled=True, regions=plain, prepared=prepared)
        positions = positions_of(events, people)
        events = events if own.pick else _with_unread_areas(events, positions, areas, grids, kind)
        if are_rates or (PER_THOUSAND.search(top) and _may_be_rates(events, kind)):
            events = _from_rates(events, positions, people, kind)
        return _audited(events, positions, people, kind, own)
    except Question as question:
        is_audit = any(option.flag == "accept" for option in question.options)
        others = [AS_ROLLING] * (any(is_split) and not is_rolling) + [AS_RATES] * (not are_rates)
        options = [*others * is_audit, *question.options]
        raise asked_of(kind, Question(question.file, question.text, options)) from None


def _of_the_place(cells: Cells, areas: KnownAreas, reading: CountsReading, signed: bool) -> Cells:
    """Without the rows of other places, which may hold these or overlap them."""
    columns = {
        facet.name: Column(facet.codes, facet.texts).take(np.arange(len(cells)))
        for facet in cells.facets
        if may_name_areas(facet.labels) or (len(facet.used) > 1 and words.axis_named(facet.name) == "area")
    }
    if (matched := areas.matched(columns)) is None:
        return cells
    name, labels = matched
    reading.geographic = {*reading.geographic, name}
    found = areas.find(labels.texts)
    strangers = (found == UNKNOWN) & ~np.array([words.is_total(text) for text in labels.texts])
    if signed and (found >= 0).any():  # a total of gains and losses may be less than its parts, and so pass for one
        found = np.where(found < 0, UNKNOWN, found)
        strangers = found == UNKNOWN
    if not strangers.any():
        return cells
    reading.leave(listed(labels.texts[strangers]), "the counts have no such area")
    reading.set_aside.update(cells.facet(name).texts[cells.facet(name).codes[strangers[labels.codes]]])
    facet = Facet(name, cells.facet(name).origin, labels.codes.astype(np.int32), labels.texts)
    return cells.with_facet(facet).where((found != UNKNOWN)[labels.codes])


def _are_several_a_year(cells: Cells) -> bool:
    periods = cells.used_periods()
    return len({period.year for period in periods}) < len(periods)


def _rolling(cells: Cells, day: tuple[int, int], reading: CountsReading) -> Cells:
    """Of the totals of twelve months, for each year the one that ends nearest to the next year's count."""
    predicted = np.any(
        [cells.projected, *(facet.spread(list(map(words.PROJECTED.within, facet.labels))) for facet in cells.facets)],
        axis=0,
    )
    if predicted.any() and not predicted.all():
        reading.leave("The predicted totals", f"they are no counts of {reading.of}")
        cells = cells.where(~predicted)
    # Counts of 31 December go with calendar years, as a table by year does.
    counted = (day[0] - 1 + day[1] / 31) / 12 if day[0] < 10 else 0.0
    nearest: dict[int, tuple[float, int]] = {}
    for at in distinct(cells.date[~np.isnan(cells.value)]).tolist():
        period = cells.periods[at]
        end = period.year + ((period.month - 1 + (period.day or 31) / 31) / 12 if period.month else 1)
        year = round(end - counted - 0.01) - 1
        nearest[year] = min(nearest.get(year, (1, at)), (abs(end - counted - year - 1), at))
    # The first and the last year may be covered only in part.
    for edge, within in ((min(nearest), min(nearest) + 1), (max(nearest), max(nearest) - 1)):
        if within in nearest and edge in nearest and nearest[edge][0] > nearest[within][0] + A_MONTH:
            del nearest[edge]
    years = {cells.periods[at]: year for year, (_, at) in nearest.items()}
    latest = max(years)
    reading.note(
        f"The {reading.of} are totals of twelve months, so each year takes one: {years[latest]} has the one "
        f"that ends in {calendar.month_name[latest.month or 12]} {latest.year}."
    )
    cells = cells.where(np.isin(cells.date, [at for _, at in nearest.values()]))
    return cells.redated(lambda period: Period(years.get(period, period.year)))


def positions_of(events: Counts, people: Counts) -> np.ndarray | None:
    """Of the events' areas among the people's, or less than 0. None if the events are those of the whole."""
    areas = KnownAreas(people.areas, people.names, people.codes)
    found = areas.find(events.areas)
    for labels in (events.codes, events.names):
        found = np.where(found < 0, areas.find(labels), found)
    return None if len(events.areas) == 1 and found[0] < 0 else found


def _with_unread_areas(
    events: Counts, positions: np.ndarray | None, areas: KnownAreas, grids: Sequence[Grid], kind: Kind
) -> Counts:
    """A first row that has no number looks like a title or a header, unless its area is known."""
    tops = [row[0] for grid in grids for row in first_rows(grid) if any(row[1:]) and may_name_areas(row[:1] * 2)]
    found = areas.find(tops)
    unread = [
        label
        for label, at in zip(tops, found, strict=True)
        if at >= 0 and positions is not None and at not in positions
    ]
    if not unread or events.warnings or set(unread) <= set(events.parents):
        return events
    text = f"The file lists {listed(dict.fromkeys(unread), 3)}, but no number of its {kind.name} could be read."
    return replace(events, notes=(*events.notes, text), warnings=(text,), confirmed=())


def _may_be_rates(events: Counts, kind: Kind) -> bool:
    """A table that speaks of rates may have the counts beside them."""
    is_small = kind.per_head is not None and events.table["count"].median() <= 1000 * kind.per_head[1]
    return is_small and not any(PER_THOUSAND.search(what) for what, _ in events.left_out)


def _sizes(people: Counts, positions: np.ndarray | None, rows: pd.DataFrame) -> np.ndarray:
    sizes = np.bincount(rows["area"].cat.codes, rows["count"], len(people.areas))
    return sizes.sum(keepdims=True) if positions is None else np.where(positions < 0, np.nan, sizes[positions])


def _from_rates(events: Counts, positions: np.ndarray | None, people: Counts, kind: Kind) -> Counts:
    """Each rate times its area's people in the middle of that year, between the counts."""
    years, sizes = zip(
        *((year, _sizes(people, positions, rows)) for year, rows in people.table.groupby("year")), strict=True
    )
    table, by_area = events.table, np.array(sizes).T
    among = [
        np.interp(year + 0.5, years, by_area[area])
        for area, year in zip(table["area"].cat.codes, table["year"], strict=True)
    ]
    note = f"The numbers are {kind.name} per 1,000 people, and were multiplied by each area's people."
    return replace(events, table=table.assign(count=table["count"] * among / 1000), notes=(*events.notes, note))


def _audited(events: Counts, positions: np.ndarray | None, people: Counts, kind: Kind, choices: Choices) -> Counts:
    """Beside the count that is nearest to their last year."""
    year = min(people.years or [0], key=lambda year: abs(year - max(events.years, default=0) - 1))
    rows = people.table[people.table["year"] == year]
    children = rows[rows["age"] < YOUNG]
    width = int(children["age_to"].max()) + 1 if len(children) else 0
    young = _sizes(people, positions, children) / width if kind is BIRTHS and 0 < width <= 4 * YOUNG else None
    return beside_people(events, kind, _sizes(people, positions, rows), choices, young)
