"""Files in, counts out: the steps in their order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from data.counts.cells import ALL_AGES, BOTH, SEXES, Cells, Reading, count, distinct, firsts
from data.counts.choices import Choices, Question, listed
from data.counts.further import resolve
from data.counts.hierarchy import without_parents
from data.counts.overlaps import finest_cells, one_date_a_year, with_open_top
from data.counts.places import Place, find_places, unique_labels, with_namesakes
from data.counts.result import ColumnRole, Counts, LeftOut
from data.counts.sheets import Sheet, read_sheet
from data.counts.stacking import label_of, stack
from data.outlines import outline_files
from data.tables.ages import OPEN, age_label
from data.tables.archives import check_upload_size
from data.tables.bundles import table_key, unpack
from data.tables.grid import Grid
from data.tables.headers import fold
from data.tables.labels import loose_label
from data.tables.problems import Problem, TableError, quoted, refusal
from data.tables.reading import holds_numbers, read_grids
from engine.errors import InputError

# A bundle's other tables, and what comes with a download.
OTHER_TABLES = (
    *("fertility", "mortality", "emigration", "moves", "immigration", "emigration_totals", "destinations", "areas"),
    *("births", "deaths", "changes", "dwellings", "targets", "adjustments", "special", "headship"),
    *("readme", "read_me", "license", "licence"),
)
NOT_TABLES = (".rds", ".rda", ".rdata", ".pdf", ".md", ".html", ".png", ".jpg", ".docx", ".xml")
RAW_ROWS, RAW_COLUMNS = 14, 12
NO_CHOICES = Choices()


def read_counts(files: Mapping[str, bytes], choices: Choices = NO_CHOICES, of: str = "people") -> Counts:
    """`of` may be "births" or "deaths" too. Raises a Question where a reading would be a guess."""
    return counts_from_grids(grids_of(files, of), choices, of)


def grids_of(files: Mapping[str, bytes], of: str = "people") -> list[Grid]:
    """The files' sheets, without outlines and without the tables of a bundle that have another job."""
    files = unpack(files)
    maps = outline_files(files)
    tables = {
        name: content
        for name, content in files.items()
        if name not in maps and PurePosixPath(name.lower()).suffix not in NOT_TABLES
    } or files

    def is_wanted(name: str) -> bool:
        return table_key(name) == of or (table_key(name) not in OTHER_TABLES and "metadata" not in name.lower())

    grids: list[Grid] = []
    for name in list(filter(is_wanted, tables)) or tables:
        check_upload_size(name, len(tables[name]))
        grids += read_grids(tables[name], name).values()
    return [grid for grid in grids if is_wanted(label_of(grid.name))] or grids


def counts_from_grids(
    grids: Sequence[Grid],
    choices: Choices = NO_CHOICES,
    of: str = "people",
    bundled: bool = False,
    regions: Mapping[str, str] | None = None,
) -> Counts:
    """`regions` are those that another table states, by area. An area that it lists is no parent."""
    if not grids:
        raise InputError("There is no table to read.")
    stated = {loose_label(area): region for area, region in (regions or {}).items()}
    reading = Reading(choices, of, bundled, _name_of(grids), stated=stated)
    cells, sheets = stack(_sheets(grids, reading), reading)
    reading.name = _name_of([sheet.grid for sheet in sheets])
    cells, names, _ = resolve(_picked_years(cells, reading), reading)
    cells, places = find_places(cells, names, reading)
    cells, places = _without_repeats(cells, places, sheets, reading)
    for at in np.flatnonzero(cells.value < 0)[:1]:
        cause = f"the count is {cells.value[at]:,.10g}, but it can't be below 0."
        raise refusal(sheets[cells.source[at]].grid.name, cause, int(cells.row[at]))
    cells = finest_cells(one_date_a_year(cells, reading), reading)
    if not np.nansum(cells.value):
        raise refusal(reading.name, "every count is zero or withheld, so there is nobody to read.")
    cells, places = without_parents(cells, places, reading)
    _check_choices(reading, places)
    return _counts(with_open_top(_with_values(cells, reading), reading), places, sheets, reading)


def _name_of(grids: Sequence[Grid]) -> str:
    files = list(dict.fromkeys(grid.name.partition(", sheet ")[0] for grid in grids))
    return grids[0].name if len(grids) == 1 else files[0] + f" and {len(files) - 1} more" * (len(files) > 1)


def _sheets(grids: Sequence[Grid], reading: Reading) -> list[Sheet]:
    """A file that can't be read stops the reading. A workbook's sheet does if it is like one that can be."""
    if chosen := reading.choices.picked("sheet"):
        reading.used_picks.add("sheet")
        named = [grid for grid in grids if any(name == fold(label_of(grid.name)) for name in chosen)]
        named = named or [grid for grid in grids if any(name in fold(label_of(grid.name)) for name in chosen)]
        if not named:
            raise refusal(
                reading.name,
                f"there is no sheet {listed(chosen)}. It has {listed((label_of(grid.name) for grid in grids), 12)}.",
            )
        grids = named
    sheets: list[Sheet] = []
    failed: list[tuple[Grid, InputError]] = []
    for grid in [grid for grid in grids if holds_numbers(grid)] or grids[:1]:
        try:
            sheets.append(read_sheet(grid, reading))
        except (TableError, Question) as raised:
            failed.append((grid, raised))
    for grid, error in sorted(failed, key=lambda pair: -sum(len(column.codes) for column in pair[0].columns)):
        size = len(grid.columns) * len(grid.columns[0].codes) if grid.columns else 0
        largest = max((len(sheet.grid.columns) * len(sheet.grid.columns[0].codes) for sheet in sheets), default=0)
        is_other = isinstance(error, Question) and "not counts of" in error.text
        if not sheets or (
            not is_other
            and (
                ", sheet " not in grid.name
                or size >= 0.8 * largest
                or any(
                    len(sheet.grid.columns) == len(grid.columns)
                    and size >= 0.8 * len(grid.columns) * len(sheet.grid.columns[0].codes) >= 0.4 * largest
                    for sheet in sheets
                )
            )
        ):
            raise error
        reading.leave(quoted(label_of(grid.name)), f"no counts of {reading.of} were found in it")
    return sheets


def _picked_years(cells: Cells, reading: Reading) -> Cells:
    columns = ["year", *(name for name, (role, _) in reading.columns.items() if role == "year")]
    chosen = [year for column in columns for year in reading.choices.picked(column)]
    if not chosen:
        return cells
    reading.used_picks |= set(map(fold, columns))
    years = [int(year) for year in chosen if year.isdecimal() and len(year) == 4]
    if not cells.date.any() and len(years) == 1:
        return replace(cells, date=np.full(len(cells), years[0] * 10_000, np.int32))
    kept = np.isin(cells.date // 10_000, years)
    if not kept.any():
        first, last = cells.date.min() // 10_000, cells.date.max() // 10_000
        raise refusal(reading.name, f"there is no year {listed(chosen)}. It has {first} to {last}.")
    return cells.where(kept)


def _without_repeats(
    cells: Cells, places: list[Place], sheets: list[Sheet], reading: Reading
) -> tuple[Cells, list[Place]]:
    """Cells that come twice with the same number count once. With another number they are a fault."""
    key = cells.key(cells.facets)
    if count(key) == len(cells):
        return cells, places
    given = ~np.isnan(cells.value)
    cells = cells.where(given | (np.bincount(key, given)[key] == 0))
    key = cells.key(cells.facets)
    first = firsts(key)[key]
    again = first != np.arange(len(cells))
    differs = again & (np.nan_to_num(cells.value) != np.nan_to_num(cells.value[first]))
    area = cells.facet("area").codes
    copies = again & ~np.isin(area, area[differs])
    if (copies & (cells.band != ALL_AGES)).any() or (copies.any() and (cells.band == ALL_AGES).all()):
        names = [places[at].name for at in distinct(area[copies])] if len(places) > 1 else []
        reading.leave(
            f"Row {cells.row[copies][0]}" + f" and others of {listed(names, 3)}" * bool(names),
            "an exact copy of an earlier row",
        )
    cells = cells.where(~copies)
    if not differs.any():
        return cells, places
    cells, places = with_namesakes(cells, places, cells.key(cells.facets), reading)
    key = cells.key(cells.facets)
    first = firsts(key)[key]
    clashes = np.flatnonzero(np.nan_to_num(cells.value) != np.nan_to_num(cells.value[first]))
    problems = []
    for at in clashes[:5]:
        here, there = (sheets[cells.source[cell]].grid.name for cell in (at, first[at]))
        who = ("women", "men", "people")[
            cells.sex[at]
        ] + f" aged {age_label(*divmod(int(cells.band[at]), 1000))}" * bool(cells.band[at] != ALL_AGES)
        who += f" in {quoted(places[cells.facet('area').codes[at]].label)}" * (len(places) > 1)
        earlier = f"row {cells.row[first[at]]}" + f" of {there}" * (here != there)
        problems.append(
            Problem(
                here, int(cells.row[at]), f"{earlier} already covers {who}, with another number. Keep one of the two."
            )
        )
    if problems:
        raise TableError(problems)
    return cells, places


def _check_choices(reading: Reading, places: list[Place]) -> None:
    """A choice that names nothing is a slip, and must not pass for an answer."""
    columns = {fold(name) for name in reading.columns} | {
        fold(label) for _, labels in reading.columns.values() for label in labels
    }
    for pair in reading.choices.pick:
        if not any(fold(pair).startswith(f"{name}=") for name in reading.used_picks | columns):
            raise refusal(
                reading.name,
                f"there is no column {quoted(pair.partition('=')[0])}. It has {listed(reading.columns, 12)}.",
            )
    known = (
        {loose_label(text) for place in places for text in (place.label, place.code, place.name)}
        if reading.choices.parent + reading.choices.keep
        else set()
    )
    for name in reading.choices.parent + reading.choices.keep:
        if loose_label(name) not in known:
            raise refusal(
                reading.name, f"there is no area {quoted(name)}. It has {listed(place.name for place in places)}."
            )


def _with_values(cells: Cells, reading: Reading) -> Cells:
    """Without withheld cells and years of nobody, and with a word on what is missing."""
    withheld = np.isnan(cells.value)
    if withheld.any():
        reading.note(
            f"{withheld.sum():,} cells are empty or withheld, the first in row {cells.row[withheld][0]}. "
            "Any people in them are missing."
        )
    dates = distinct(cells.date)
    empty = np.setdiff1d(dates, distinct(cells.date[cells.value > 0]))
    if len(empty) and reading.of == "people":
        reading.leave(listed(empty // 10_000), "years without people")
        withheld |= np.isin(cells.date, empty)
    cells = cells.where(~withheld)
    if not len(cells):
        raise refusal(reading.name, "no area with people is left.")
    if reading.of != "people" or reading.bundled:
        return cells
    covered = np.zeros(OPEN + 1, bool)
    for band in distinct(cells.band[cells.date == cells.date.max()]).tolist():
        covered[band // 1000 : band % 1000 + 1] = True
    covered[100:] = covered[99]
    edges = np.flatnonzero(np.diff(np.concatenate([[True], covered, [True]]))).reshape(-1, 2).tolist()
    top = int((cells.band % 1000).max())
    if gaps := [age_label(first, end - 1) for first, end in edges if first <= top or top < 84]:
        reading.note(f"No row has the ages {', '.join(gaps[:8])}, so those people are missing.")
    if len(sexes := distinct(cells.sex)) == 1 and sexes[0] != BOTH:
        reading.note(f"The table has only {('women', 'men')[sexes[0]]}.")
    if (cells.value % 1 != 0).mean() > 0.5 and np.median(cells.value) < 5000 and not reading.choices.unit:
        reading.note("The counts are not whole, and are read as persons. If they are thousands, add --unit thousands.")
    return cells


def _counts(cells: Cells, places: list[Place], sheets: list[Sheet], reading: Reading) -> Counts:
    area = cells.facet("area")
    places = [places[at] for at in area.used]
    labels = unique_labels(places)
    columns: dict[str, object] = {
        "area": pd.Categorical.from_codes(area.spread(np.arange(len(places))), pd.Index(labels, dtype=object))
    }
    for group in cells.facets[1:]:
        columns["group"] = pd.Categorical.from_codes(
            group.spread(np.arange(len(group.used))), pd.Index(group.labels, dtype=object)
        )
    year = cells.date // 10_000
    columns |= {
        "year": year.astype(np.int64),
        "sex": pd.Categorical.from_codes(cells.sex, pd.Index(SEXES, dtype=object)),
        "age": (cells.band // 1000).astype(np.int64),
        "age_to": (cells.band % 1000).astype(np.int64),
        "count": cells.value,
    }
    dates = [date for date in distinct(cells.date).tolist() if date]
    grid = sheets[0].grid
    return Counts(
        table=pd.DataFrame(columns, copy=False),
        areas=tuple(labels),
        names=tuple(place.name or label for place, label in zip(places, labels, strict=True)),
        codes=tuple(place.code for place in places),
        regions=tuple(place.region for place in places),
        years=tuple(date // 10_000 for date in dates),
        projected=frozenset(distinct(year[cells.projected]).tolist()) - {0},
        dates={date // 10_000: (date // 100 % 100, date % 100) for date in dates if date % 100},
        notes=tuple(reading.notes),
        left_out=tuple(LeftOut(*entry) for entry in reading.left_out),
        columns=tuple(ColumnRole(name, role, tuple(examples)) for name, (role, examples) in reading.columns.items()),
        sources=tuple(sheet.grid.name for sheet in sheets),
        raw=tuple(tuple(grid.row(row)[:RAW_COLUMNS]) for row in range(min(RAW_ROWS, len(grid.columns[0].codes)))),
        rows=cells.row,
    )
