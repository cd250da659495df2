"""A plan's tables as the cells of an editing grid, and back."""

import csv
import io

import pandas as pd

from data.needs.services import USUAL
from data.plans.entries import years_across
from data.plans.files import COLUMNS, as_file, as_text, files_of, tables_of
from data.tables import read_table
from data.tables.headers import KNOWN_NAMES, bare, parse_header
from engine.errors import InputError

LABELS = {
    "dwellings": "Dwellings",
    "targets": "Targets",
    "adjustments": "Local knowledge",
    "special": "Special populations",
    "vacancy": "Empty homes",
    "household_size": "Household size",
    "households": "Known households",
    "headship": "Headship rates",
    "newcomers": "Newcomers' ages",
    "services": "Rates of services",
    "capacities": "Capacities",
}
HINTS = {
    "dwellings": "Net additions a year, from that year until the area's next row. A count of 0 stops building, and "
    "the word trend hands the area back. Areas without a row keep their trend.",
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
    "Without a row they are assumed.",
    "capacities": "How many a service, such as Primary pupils or Dwellings needed, has room for. "
    "Leave the area empty for the whole.",
}
_KEYS = ("service", "area", "year", "until", "sex", "age", "component")  # a row with only these is not finished


def cells_of(input: str, plan: str | None, name: str) -> pd.DataFrame:
    """The table as it was written, with the columns that it could have too."""
    if (table := tables_of(input, plan).get(name)) is None:
        return pd.DataFrame(columns=list(COLUMNS[name]), dtype=str)
    cells = as_text(table)
    if years_across(table):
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
        usual = [column for column in usual if column in cells or column in _KEYS[1:-1]]
    return cells.reindex(columns=list(dict.fromkeys([*usual, *cells.columns])), fill_value="")


def pasted_into(cells: pd.DataFrame, text: str, row: int, column: int) -> pd.DataFrame:
    """A block with a header takes the table's place. One without goes in at the cell, as in a spreadsheet."""
    block = list(csv.reader(io.StringIO(text.strip("\r\n")), delimiter="\t" if "\t" in text else ";"))
    names = KNOWN_NAMES - {"total", "region"} | {name for columns in COLUMNS.values() for name in columns}
    words = [part for cell in block[0] for part in cell.split(",") if any(map(str.isalpha, part))]  # 1000 is no unit
    if any(bare(parse_header(word)[0]) in names for word in words):
        return as_text(read_table(text.encode(), "The pasted table"))
    if column + (width := max(map(len, block))) > cells.shape[1]:
        raise InputError(
            f"The paste has {width} columns, but from that cell on there are {cells.shape[1] - column}. "
            "Paste it further left, or copy its header row too."
        )
    cells = cells.reindex(range(max(len(cells), row + len(block))), fill_value="")
    cells.iloc[row : row + len(block), column : column + width] = [
        [*line, *[""] * (width - len(line))] for line in block
    ]
    return cells


def with_table(input: str, plan: str | None, name: str, cells: pd.DataFrame) -> dict[str, bytes]:
    """The plan's files after an edit. Unfinished rows and empty columns are left out."""
    own = tables_of("", plan) if files_of(plan) else {}
    files = {f"{each}.tsv": as_file(as_text(table)) for each, table in own.items() if each != name}
    filled = cells.map(str.strip) != ""
    rows = filled[[column for column in cells if column not in _KEYS]].any(axis=1)
    if rows.any():
        files[f"{name}.tsv"] = as_file(cells.loc[rows, filled[rows].any()])
    # A table of the input's bundle that was emptied stays so.
    emptied = tables_of(input, None).keys() - (tables_of(input, plan).keys() - {name})
    return {f"{each}.tsv": b"" for each in emptied} | files
