"""A user's files as a place: counts, and whatever stands beside them in a bundle."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from data.areas.boundaries import Boundaries
from data.areas.places import names_and_regions, read_map, shown_names
from data.areas.study import TableRead
from data.counts import Choices, Counts, read_counts
from data.counts.files import label_of
from data.counts.read import NO_CHOICES
from data.counts.refining import finest_table
from data.forecast.changes import Change, followed, read_changes
from data.forecast.history import history_of
from data.forecast.later_totals import carried_on
from data.forecast.own_rates import RATE_TABLES
from data.forecast.place import Place
from data.forecast.records import events_of, with_earlier_totals, with_records
from data.lexicon.words import is_total
from data.outlines import outline_files
from data.tables import Problems, read_bundle, unpack
from data.tables.bundles import TABLE_SUFFIXES, WORKBOOK_SUFFIXES, grids_if_named, table_key
from data.tables.grid import Grid
from data.tables.kinds import BIRTHS, DEATHS, KINDS, PEOPLE, RECORDED_MOVES
from data.tables.problems import listed
from data.tidy.answers import choices_for
from data.tidy.events import positions_of, read_events
from data.tidy.moves import read_moves
from data.tidy.naming import with_names
from data.tidy.table import Preview
from engine.areas.selection import UNNAMED_PLACE
from engine.errors import InputError
from engine.forecast.history import Events

_EVENTS = (BIRTHS.name, DEATHS.name)
_ABOUT_AREAS = ("areas", "changes")
_MOVES = tuple(kind.name for kind in RECORDED_MOVES)
_BESIDE = (*_EVENTS, *_MOVES, *_ABOUT_AREAS, *RATE_TABLES)


def read_place(files: Mapping[str, bytes], choices: Choices = NO_CHOICES) -> Place:
    """Raises a `Question` where a reading would be a guess."""
    files, problems = with_names(unpack(files), (BIRTHS, DEATHS, *RECORDED_MOVES)), Problems()
    counts = read_counts(files, choices_for(PEOPLE, choices))
    beside = _grids_beside(files, counts.sources)

    def files_with(names: Sequence[str]) -> dict[str, bytes]:
        return {file: files[file] for key, (file, _) in beside.items() if key in names}

    tables = read_bundle(files_with(_ABOUT_AREAS), problems, _ABOUT_AREAS)
    names, regions = names_and_regions(tables.get("areas"), counts.areas, problems)
    names = tuple(
        own or ("" if name == area else name) for own, name, area in zip(names, counts.names, counts.areas, strict=True)
    )
    changes = read_changes(tables["changes"], counts.areas) if "changes" in tables else []
    boundaries, map_read, map_notes = read_map(outline_files(files), counts.areas, names, problems)
    problems.raise_if_any()

    counts = replace(counts, names=shown_names(counts.areas, names, boundaries), regions=regions or counts.regions)
    events = {name: read_events(beside[name][1], KINDS[name], counts, choices) for name in _EVENTS if name in beside}
    events |= read_moves({name: grids for name, (_, grids) in beside.items()}, counts, choices)
    whole = set(counts.names if len(counts.areas) == 1 else counts.regions)  # such as the total that was left out
    title = (
        whole.pop() if len(whole) == 1 and whole.isdisjoint({"", "all"}) and not is_total(min(whole)) else UNNAMED_PLACE
    )
    place = place_of(counts, title, "Your own counts", changes, boundaries=boundaries, events=events)
    read = [TableRead(name, table.name, f"{len(table):,} rows") for name, table in tables.items()]
    return replace(
        place,
        tables=(*place.tables, *read, *map_read),
        notes=(*place.notes, *map_notes),
        rate_files=files_with(RATE_TABLES),
        counts=counts.to_show(),
        choices=choices,
    )


def place_of(
    counts: Counts,
    title: str,
    source: str,
    changes: Sequence[Change] = (),
    country: str | None = None,
    boundaries: Boundaries | None = None,
    events: Mapping[str, Counts] | None = None,
) -> Place:
    """`boundaries` are those of `counts.areas`. `events` go by the names that `ObservedCounts` has for them."""
    table, notes = finest_table(counts), [remark for remark in counts.remarks() if remark not in counts.warnings]
    warnings = list(counts.warnings)
    if not counts.years:
        today = datetime.date.today().year
        table = table.assign(year=today)
        warnings.append(f"The counts have no year, so {today} is assumed. Give the real one with --pick year=YEAR.")
    elif counts.projected and counts.projected < set(counts.years):
        table = table[~table["year"].isin(counts.projected)]
        notes.append(f"The years that the table marks as projected, from {min(counts.projected)}, are left out.")
    if "group" in table:
        notes.append("The groups are added up: a forecast from counts is by area, sex and age.")
    history, more_notes = history_of(table, counts.areas, counts.regions)
    given = {name: _events(name, each, counts, notes) for name, each in (events or {}).items()}
    for name, each in (events or {}).items():
        notes += [f"{name.capitalize()}: {remark}" for remark in each.remarks() if remark not in each.warnings]
        warnings += [f"{each.sources[0]}: {warning[0].lower()}{warning[1:]}" for warning in each.warnings]
    history = with_records(history, given)
    first, last = history.years[[0, -1]]
    dates = f"{len(history.years)} dates from {first} to {last}" if last > first else str(last)
    read = [
        TableRead(
            "population",
            listed(counts.sources, 3, str),
            f"{len(counts.areas):,} area{'s' * (len(counts.areas) > 1)}, {dates}",
        )
    ]
    read += [
        TableRead(name, each.sources[0], f"{each.years[0]} to {each.years[-1]}", Preview.of(each))
        for name, each in (events or {}).items()
    ]
    place = Place(title, source, history, counts.names, boundaries, country, tuple(read), (*notes, *more_notes))
    place = replace(place, warnings=tuple(warnings))
    if changes:
        place = replace(place, history=followed(history, changes))
        handed_on = np.isin(history.areas, [change.old for change in changes]) & ~place.history.totals.any(axis=0)
        place = place.of_areas(~handed_on)
    return carried_on(with_earlier_totals(place))


def _grids_beside(files: Mapping[str, bytes], used: Sequence[str]) -> dict[str, tuple[str, list[Grid]]]:
    """The other tables of a bundle by name, each with its file. Only a workbook has to be opened to tell."""
    found: dict[str, tuple[str, list[Grid]]] = {}
    for file, content in files.items():
        is_named = table_key(file) in _BESIDE and file.lower().endswith(TABLE_SUFFIXES)
        if is_named or file.lower().endswith(WORKBOOK_SUFFIXES):
            for grid in grids_if_named(_BESIDE, content, file).values():
                key = table_key(file if is_named else label_of(grid.name))
                if key in _BESIDE and grid.name not in used:
                    first, grids = found.setdefault(key, (file, []))
                    if first == file or key in _MOVES:  # such as those within the country, and those from abroad
                        grids.append(grid)
    return found


def _events(name: str, events: Counts, people: Counts, notes: list[str]) -> Events:
    if not events.years:
        raise InputError(f"{events.sources[0]}: the {name} have no years. Add a column year.")
    if (found := positions_of(events, people)) is None:
        return events_of(events.table, None, len(people.areas))
    if (found < 0).all():
        raise InputError(
            f"{events.sources[0]}: {listed(events.areas[:1])} is no area of the counts, nor is any other. "
            "Use the same labels in both."
        )
    if (found < 0).any():
        notes.append(
            f"The {name} of {listed(np.array(events.areas)[found < 0])} are left out: the counts have no such area."
        )
    positions = found[events.table["area"].cat.codes.to_numpy()]
    return events_of(events.table[positions >= 0], positions[positions >= 0], len(people.areas))
