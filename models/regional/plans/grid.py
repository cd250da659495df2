"""A plan's tables as the cells of an editing grid, and back."""

import csv
import io
import itertools
from collections.abc import Mapping

import pandas as pd

from data import limits
from data.lexicon import words
from data.lexicon.periods import parse_period
from data.needs.services import USUAL
from data.plans import occupants
from data.plans.files import COLUMNS, as_file, as_text, files_of, own_tables, tables_of
from data.plans.jobs import USUAL_UNEMPLOYMENT
from data.tables import Problems, Table
from data.tables.delimited import text_grid
from data.tables.headers import KNOWN_NAMES, bare, parse_header
from data.tables.kinds import CATCHMENTS, KINDS
from data.tables.numerals import is_number
from data.tidy.flat import flat_table
from data.tidy.labels import across
from engine.errors import InputError

LABELS = {
    "dwellings": "Dwellings",
    "occupants": "Occupants by type",
    "lapse_rates": "Lapse rates",
    "jobs": "Jobs",
    "commuting": "Commuting",
    "unemployment": "Unemployment",
    "targets": "Targets",
    "adjustments": "Local knowledge",
    "special": "Special populations",
    "vacancy": "Empty homes",
    "household_size": "Household size",
    "households": "Known households",
    "headship": "Headship rates",
    "newcomers": "Newcomers' ages",
    "services": "Rates of services",
    "rolls": "School rolls",
    "catchments": "Catchments",
    "grades": "Ages of grades",
    "capacities": "Capacities",
}
HINTS = {
    "dwellings": "Net additions a year, from that year until the area's next row. A count of 0 stops building, and "
    "the word trend hands the area back. Areas without a row keep their trend. You can also paste or upload a "
    "trajectory of sites, each of which stops after its last row. "
    f"A type ({', '.join(occupants.USUAL)}, or your own) brings its own occupants, and has rows of its own. "
    "A status, such as permitted or allocated, can have a lapse rate.",
    "occupants": "People per occupied new dwelling, by type and age, such as flats, 0-4, 0.15. Without rows they are "
    f"assumed: {', '.join(f'{usual.people:g} in {name}' for name, usual in occupants.USUAL.items())}.",
    "lapse_rates": "The share of the dwellings of a status that are never built, such as allocated, 20%. "
    "Without a row, all are built.",
    "jobs": "The jobs to be filled in that year. Begin with today's, which set the commuting ratio. Migrants under 65 "
    "close the gap. Jobs win over dwellings, and targets over both. For your own activity rates, give Labour force "
    "under Rates of services.",
    "commuting": "Employed residents per job: below 1 where more commute in than out. Without a row it follows from "
    "today's jobs, or else is 1.",
    "unemployment": f"The share of the labour force without work. Without a row it is {USUAL_UNEMPLOYMENT:.0%}.",
    "targets": "People to meet. Leave the area empty for the whole, and the sex and age for a total.",
    "adjustments": "The component is fertility, mortality, migration, arrivals or departures. Give a factor (1.1 is "
    "10% more) or a count of people a year (−500 leave). It holds for that year, or up to the year under until.",
    "special": "Residents of barracks, prisons or halls, who keep their ages. Give a year only for a change.",
    "vacancy": "The share of dwellings that stand empty, such as 4%. Without a row it is 3%.",
    "household_size": "People per household. Without a row it follows from headship rates on each year's ages.",
    "households": "A counted total, to which the headship rates are scaled.",
    "headship": "Households per person, by age. Without a row they are assumed.",
    "newcomers": "The ages of those who move into new homes, such as 0-4 or 65+, with shares or counts.",
    "services": f"Users per person, by age, for {', '.join(USUAL)}, or a service of your own. "
    "Without a row they are assumed. Your own stages of school replace the assumed ones.",
    "rolls": "Pupils counted, by school or by area, such as Elm Primary, 2023/24, Reception, 58. Four years or more "
    "are best. You can paste a table with the grades or the years across. The forecast is on the tab Needs.",
    "catchments": "The areas that each school draws on. The share is that of the area's children who live in the "
    "catchment, and by default all. A name without a roll is a grouping, whose needs the workbook holds.",
    "grades": "The age of most pupils as a grade's year begins, such as Year 1, 5. One row sets all numbered grades. "
    "Without a row it follows from their names and the country.",
    "capacities": "How many a service, such as Primary pupils or Dwellings needed, has room for. "
    "Leave the area empty for the whole. For a school, write its name as the service, with a grade such as Reception "
    "or 7-11 if the places are those grades' alone.",
}
_NAMES = KNOWN_NAMES - {"total", "region"} | {"site", *(name for columns in COLUMNS.values() for name in columns)}
_HEADER_WITHIN = 6  # rows of a paste, which may begin with a title
_AXES = ("area", "year", "until", "sex", "age")
_KEYS = ("school", "grade", "service", "type", "status", *_AXES, "component")  # a row with only these is not finished


def cells_of(input: str, plan: str | None, name: str) -> pd.DataFrame:
    """The table as it was written, with the columns that it could have too."""
    return _cells(tables_of(input, plan).get(name), name)


def _cells(table: Table | None, name: str) -> pd.DataFrame:
    if table is None:
        return pd.DataFrame(columns=list(COLUMNS[name]), dtype=str)
    cells = as_text(table)
    if across(table, KINDS[name]).axes:
        return cells
    found = {column: table.find(column) for column in COLUMNS[name]}
    cells = cells.rename(
        columns={
            table.headers[own]: column
            for column, own in found.items()
            if table.headers.get(own or "", "").lower() == column and own
        }
    )
    usual = [column if column in cells or not own else table.headers[own] for column, own in found.items()]
    if not any(found[column] for column in found if column not in _KEYS):
        usual = [column for column in usual if column in cells or column in _AXES]
    return cells.reindex(columns=list(dict.fromkeys([*usual, *cells.columns])), fill_value="")


def pasted(text: str, name: str) -> pd.DataFrame | list[list[str]]:
    """A table with a header, which takes the place of the one named, or else a block of cells."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").strip("\n")
    separator = next((mark for mark in "\t;" if mark in lines), "," if _has_commas(lines) else "\t")
    try:
        block = list(csv.reader(io.StringIO(lines), delimiter=separator, skipinitialspace=True)) or [[""]]
    except csv.Error:
        raise InputError(
            "The paste holds no rows of cells. Copy them from a spreadsheet, or upload the file."
        ) from None
    if any(map(_is_header, block[:_HEADER_WITHIN])) and len(block) > 1:
        return as_text(flat_table([text_grid(lines, "The pasted table", [])], KINDS[name]))
    width = max(map(len, block))
    return [[*line, *[""] * (width - len(line))] for line in block]


def _has_commas(lines: str) -> bool:
    """Whether commas part cells, unlike those of 1,200, 2,5 and "Bristol, City of"."""
    cells = [line for line in lines.split("\n") if line.strip()]
    return any("," in line and not is_number(line.strip()) and any(map(str.isdigit, line)) for line in cells) or (
        bool(cells) and cells[0].count(",") > 1 and not is_number(cells[0].strip())
    )


def _is_header(row: list[str]) -> bool:
    """It has no value, and it names columns or has years across."""
    cells = [cell.strip() for cell in row if cell.strip()]
    if any(is_number(cell) and not parse_period(cell) for cell in cells):
        return False
    periods = [period for cell in cells if (period := parse_period(cell))]
    steps = {later.year - earlier.year for earlier, later in itertools.pairwise(periods)}
    is_run = (len(periods) > 2 and len(steps) == 1) or all(period.form for period in periods)
    names = [cell for cell in cells if not any(map(str.isdigit, cell))]
    return (
        (bool(steps) and min(steps) > 0 and is_run)
        or any(bare(parse_header(name)[0]) in _NAMES for name in names)
        or any(words.AREA.within(name) and words.OF_PLACES.make_up(name) for name in names)
        or (not periods and sum(bool(words.axis_named(name)) for name in names) > 1)
    )


def dropped(files: Mapping[str, bytes], name: str) -> dict[str, pd.DataFrame]:
    """The tables of files that were dropped while the table `name` was shown. They need no particular names."""
    limits.UPLOAD_MEGABYTES.check(sum(map(len, files.values())) / limits.MEGABYTE, "The plan")
    problems = Problems()
    tables = own_tables(files, problems, name)
    problems.raise_if_any()
    return {each: _cells(table, each) for each, table in tables.items()}


def finished_rows(cells: pd.DataFrame) -> pd.Series:
    if {column.lower() for column in cells} == set(CATCHMENTS.columns):  # whose shares may be left out
        return (cells[[column for column in cells if column.lower() in _KEYS]].map(str.strip) != "").all(axis=1)
    return (cells[[column for column in cells if column.lower() not in _KEYS]].map(str.strip) != "").any(axis=1)


def with_tables(input: str, plan: str | None, edited: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    """The plan's files after edits. Unfinished rows and empty columns are left out."""
    own = tables_of("", plan) if files_of(plan) else {}
    files = {f"{name}.tsv": as_file(as_text(table)) for name, table in own.items() if name not in edited}
    for name, cells in edited.items():
        if not (kept := cells[finished_rows(cells)]).empty:
            files[f"{name}.tsv"] = as_file(kept.loc[:, (kept.map(str.strip) != "").any()])
    # A table of the input's bundle that was emptied stays so.
    emptied = tables_of(input, None).keys() - (tables_of(input, plan).keys() - edited.keys())
    return {f"{name}.tsv": b"" for name in emptied} | files
