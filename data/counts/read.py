"""Files in, counts out: the steps in their order."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data.counts.auditing import audited
from data.counts.cells import Cells, CountsReading, distinct
from data.counts.checks import check_choices, check_subject, with_values, without_repeats
from data.counts.choices import Choices, Question
from data.counts.dates import with_ages_from_birth_years, with_coded_dates
from data.counts.files import grids_of, label_of
from data.counts.further import resolve
from data.counts.measures import OtherMeasure
from data.counts.names import NamedArea
from data.counts.overlaps import finest_cells, one_date_a_year, with_open_top
from data.counts.parents import without_parents
from data.counts.places import find_places, unique_labels
from data.counts.result import ColumnRole, Counts, LeftOut
from data.counts.sheets import CountsSheet, read_sheet
from data.counts.stacking import stack
from data.lexicon.ages import OPEN
from data.lexicon.periods import Period
from data.lexicon.sexes import SEXES
from data.lexicon.text import fold
from data.tables.grid import Cube, Grid
from data.tables.kinds import MIGRATION
from data.tables.labels import loose_label
from data.tables.layout import first_rows
from data.tables.problems import TableError, listed, quoted, refusal
from data.tables.reading import holds_numbers
from engine.errors import InputError

NO_CHOICES = Choices()


def read_counts(files: Mapping[str, bytes], choices: Choices = NO_CHOICES, of: str = "people") -> Counts:
    """`of` may name events too, such as "births". Raises a Question where a reading would be a guess."""
    return counts_from_grids(grids_of(files, of), choices, of)


def counts_from_grids(
    grids: Sequence[Grid],
    choices: Choices = NO_CHOICES,
    of: str = "people",
    bundled: bool = False,
    regions: Mapping[str, str] | None = None,
    prepared: Callable[[Cells, CountsReading], Cells] | None = None,
) -> Counts:
    """`regions` are those that another table states, by area. An area that it lists is no parent."""
    if not grids:
        raise InputError("There is no table to read.")
    stated = {loose_label(area): region for area, region in (regions or {}).items()}
    reading = CountsReading(choices, of, bundled, _name_of(grids), stated=stated)
    reading.geographic = {header for grid in grids if grid.cube for header in _geographic(grid.cube)}
    cells, sheets = stack(_sheets(grids, reading), reading)
    reading.name = _name_of([sheet.grid for sheet in sheets])
    cells = with_coded_dates(cells, reading)
    cells = _picked_years(prepared(cells, reading) if prepared else cells, reading)
    cells, names = resolve(with_ages_from_birth_years(cells, reading), reading)
    cells, places = find_places(cells, names, reading)
    cells, places = without_repeats(cells, places, sheets, reading)
    for at in np.flatnonzero((cells.value < 0) & (of != MIGRATION.name))[:1]:
        cause = f"the count is {cells.value[at]:,.10g}, but it can't be below 0."
        raise refusal(sheets[cells.source[at]].grid.name, cause, int(cells.row[at]))
    withheld = _wholly_withheld(cells, places)
    every_band = one_date_a_year(cells, reading)
    cells = finest_cells(every_band, reading)
    if not np.nansum(np.abs(cells.value)):
        raise refusal(reading.name, "every count is zero or withheld, so there is nobody to read.")
    every_place = cells
    cells, places = without_parents(cells, places, reading)
    check_choices(reading, places, sheets)
    cells = with_values(cells, reading)
    check_subject(cells, sheets, reading)
    cells = with_open_top(cells, reading)
    counts = _counts(cells, places, sheets, reading)
    counts = replace(counts, overlapping=_overlapping(every_band, every_place, cells, counts))
    left_out = _not_kept(every_place, cells, places, sheets, reading)
    return audited(counts, left_out, withheld, grids, reading, cells.derived)


def _geographic(cube: Cube) -> list[str]:
    named = [header for header, role in cube.roles.items() if role == "geo"]
    return [*named, *(cube.codes[header] for header in named if header in cube.codes)]


def _name_of(grids: Sequence[Grid]) -> str:
    files = list(dict.fromkeys(grid.name.partition(", sheet ")[0] for grid in grids))
    return grids[0].name if len(grids) == 1 else files[0] + f" and {len(files) - 1} more" * (len(files) > 1)


def _sheets(grids: Sequence[Grid], reading: CountsReading) -> list[CountsSheet]:
    """A file that can't be read stops the reading. A workbook's sheet does if it is like one that can be."""
    grids = _picked_sheets(grids, reading)
    sheets: list[CountsSheet] = []
    failed: list[tuple[Grid, InputError]] = []
    for grid in [grid for grid in grids if holds_numbers(grid)] or grids[:1]:
        try:
            sheets.append(read_sheet(grid, reading))
        except (TableError, Question) as raised:
            failed.append((grid, raised))
    for grid, error in sorted(failed, key=lambda pair: -_size(pair[0])):
        if not sheets or (not isinstance(error, OtherMeasure) and _is_needed(grid, [sheet.grid for sheet in sheets])):
            raise error
        reading.leave(quoted(label_of(grid.name)), f"no counts of {reading.of} were found in it")
    return sheets


def _picked_sheets(grids: Sequence[Grid], reading: CountsReading) -> Sequence[Grid]:
    if not (chosen := reading.choices.picked("sheet")):
        return grids
    reading.used_picks.add("sheet")
    named = [grid for grid in grids if any(name == fold(label_of(grid.name)) for name in chosen)]
    named = named or [grid for grid in grids if any(name in fold(label_of(grid.name)) for name in chosen)]
    if not named:
        sheets = listed((label_of(grid.name) for grid in grids), 12)
        raise refusal(reading.name, f"there is no sheet {listed(chosen)}. It has {sheets}.")
    return named


def _size(grid: Grid) -> int:
    return sum(len(column.codes) for column in grid.columns)


def _is_needed(grid: Grid, read: list[Grid]) -> bool:
    """Whether it is a file of its own, about the largest sheet, or shaped like a large one that was read."""
    largest = max(map(_size, read))
    alike = [other for other in read if len(other.columns) == len(grid.columns) and 2 * _size(other) >= largest]
    return ", sheet " not in grid.name or _size(grid) >= 0.8 * min([largest, *map(_size, alike)])


def _picked_years(cells: Cells, reading: CountsReading) -> Cells:
    columns = ["year", *(name for name, (role, _) in reading.columns.items() if role == "year")]
    coded = {fold(facet.name) for facet in cells.facets}  # such a column's codes are picked as any other labels are
    chosen = [
        year
        for column in columns
        for year in reading.choices.picked(column)
        if fold(column) not in coded or len(year) > 3
    ]
    if not chosen:
        return cells
    reading.used_picks |= set(map(fold, columns))
    years = [int(year) for year in chosen if year.isdecimal() and len(year) == 4]
    if not cells.year.any() and len(years) == 1:
        return cells.redated(lambda _: Period(years[0]))
    kept = np.isin(cells.year, years)
    if not kept.any():
        first, last = cells.year.min(), cells.year.max()
        raise refusal(reading.name, f"there is no year {listed(chosen)}. It has {first} to {last}.")
    return cells.where(kept)


def _wholly_withheld(cells: Cells, places: list[NamedArea]) -> list[str]:
    area, withheld = cells.facet("area"), np.isnan(cells.value)
    if not withheld.any():
        return []
    return [places[at].name or places[at].label for at in np.setdiff1d(area.used, distinct(area.codes[~withheld]))]


def _not_kept(
    every_place: Cells, kept: Cells, places: list[NamedArea], sheets: list[CountsSheet], reading: CountsReading
) -> Counts | None:
    """The counts of the places that were left out."""
    is_other = np.ones(len(places), bool)
    is_other[kept.facet("area").used] = False
    others = every_place.where(is_other[every_place.facet("area").codes] & ~np.isnan(every_place.value))
    return _counts(others, places, sheets, reading) if len(others) else None


def _overlapping(every_band: Cells, finest: Cells, kept: Cells, counts: Counts) -> pd.DataFrame | None:
    edges = {edge for first, last in finest.used_bands() for edge in (first, last + 1)} | {OPEN + 1}
    cuts_anew = np.array([not {first, last + 1} <= edges for first, last in every_band.bands])
    if not cuts_anew.any():
        return None
    area = pd.Index(kept.facet("area").used).get_indexer(pd.Index(every_band.facet("area").codes))
    rows = cuts_anew[every_band.band] & (area >= 0) & ~np.isnan(every_band.value)
    cells = every_band.where(rows)
    labels = {"area": np.array(counts.areas)[area[rows]], "year": cells.year, "sex": np.array(SEXES)[cells.sex]}
    return pd.DataFrame(labels | {"age": cells.age, "age_to": cells.age_to, "count": cells.value})


def _counts(cells: Cells, places: list[NamedArea], sheets: list[CountsSheet], reading: CountsReading) -> Counts:
    area = cells.facet("area")
    parents = [places[at] for at in np.setdiff1d(np.arange(len(places)), area.used)]
    places = [places[at] for at in area.used]
    labels = unique_labels(places)
    columns: dict[str, object] = {
        "area": pd.Categorical.from_codes(area.spread(np.arange(len(places))), pd.Index(labels, dtype=object))
    }
    for group in cells.facets[1:]:
        columns["group"] = pd.Categorical.from_codes(
            group.spread(np.arange(len(group.used))), pd.Index(group.labels, dtype=object)
        )
    year = cells.year
    columns |= {
        "year": year.astype(np.int64),
        "sex": pd.Categorical.from_codes(cells.sex, pd.Index(SEXES, dtype=object)),
        "age": cells.age.astype(np.int64),
        "age_to": cells.age_to.astype(np.int64),
        "count": cells.value,
    }
    dates = [period for period in cells.used_periods() if period.year]
    return Counts(
        table=pd.DataFrame(columns, copy=False),
        areas=tuple(labels),
        names=tuple(place.name or label for place, label in zip(places, labels, strict=True)),
        codes=tuple(place.code for place in places),
        regions=tuple(place.region for place in places),
        years=tuple(date.year for date in dates),
        projected=frozenset(distinct(year[cells.projected]).tolist()) - {0},
        dates={date.year: (date.month, date.day) for date in dates if date.day},
        notes=tuple(reading.notes),
        warnings=tuple(reading.warnings),
        parents=tuple(text for place in parents for text in sorted(place.spellings)),
        left_out=tuple(LeftOut(*entry) for entry in reading.left_out),
        columns=tuple(ColumnRole(name, role, tuple(examples)) for name, (role, examples) in reading.columns.items()),
        sources=tuple(sheet.grid.name for sheet in sheets),
        raw=first_rows(sheets[0].grid),
        rows=cells.row,
        sheets=cells.source,
        addends=cells.addends,
    )
