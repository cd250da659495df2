"""Edits in the grid, as changes to the plan's files."""

import numpy as np
import pytest

from data.plans.files import inline, tables_of
from data.plans.read import read_plan
from data.tables import Problems
from models.regional.plans import grid
from service import uploads
from service.inputs import stored_plan
from tests.plans import plan_text, towns


def edited(plan, name, text, row=0, column=0, place=""):
    """After a paste, which the browser lays into the table."""
    cells = read = grid.pasted(text, name)
    if isinstance(read, list):
        cells = grid.cells_of(place, plan, name)
        cells = cells.reindex(range(max(len(cells), row + len(read))), fill_value="")
        cells.iloc[row : row + len(read), column : column + len(read[0])] = read
    return stored_plan(grid.with_tables(place, plan, {name: cells}))


def rows(plan, name, place=""):
    return grid.cells_of(place, plan, name).to_numpy().tolist()


def test_a_capacity_is_pasted_as_three_cells():
    plan = edited(None, "capacities", "Primary pupils\tNorth\t800")
    assert rows(plan, "capacities") == [["Primary pupils", "North", "800", ""]]


def test_a_block_goes_in_at_its_cell_and_leaves_the_other_tables_alone():
    plan = plan_text(dwellings="Year,Area,Count|2025,0301,1.125", targets="year,count|2030,500")
    plan = edited(plan, "dwellings", "B\t2026\t7\r\nunfinished\t2027\r\n", row=1)
    assert rows(plan, "dwellings") == [["0301", "2025", "1.1250", "", ""], ["B", "2026", "7", "", ""]]
    assert rows(edited(plan, "dwellings", "8\tflats\n9", column=2), "dwellings") == [
        ["0301", "2025", "8", "flats", ""],
        ["B", "2026", "9", "", ""],
    ]
    assert rows(plan, "targets") == [["", "2030", "", "", "500"]]


def test_a_block_with_a_header_takes_the_tables_place():
    plan = edited(plan_text(dwellings="area,year,count|A,2025,1"), "dwellings", "Ward\t2030\t2031\nB\t5\t6", 3, 2)
    assert grid.cells_of("", plan, "dwellings").to_dict("records") == [{"Ward": "B", "2030": "5", "2031": "6"}]


def test_a_bundles_table_can_be_edited_and_stays_emptied():
    place = uploads.store({"dwellings.csv": b"area,year,count\nA,2025,1"})
    assert rows(edited(None, "dwellings", "2\n", column=2, place=place), "dwellings", place) == [
        ["A", "2025", "2", "", ""]
    ]
    emptied = edited(None, "dwellings", "\t\t", place=place)
    assert list(tables_of(place, edited(emptied, "targets", "\t2030\t\t\t5", place=place))) == ["targets"]


def test_a_pasted_thousand_is_no_header():
    block = grid.pasted("Elm\t2020\t1000\nElm\t2030\ttrend\n", "dwellings")
    assert block == [["Elm", "2020", "1000"], ["Elm", "2030", "trend"]]


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("A\t2030\t5\rB\t2031\t6", [["A", "2030", "5"], ["B", "2031", "6"]]),
        ("Moray, 2023, 480\nFife,2024,2000\n", [["Moray", "2023", "480"], ["Fife", "2024", "2000"]]),
        ('"Bristol, City of",2023,480', [["Bristol, City of", "2023", "480"]]),
        ("Bristol, City of\nBath", [["Bristol, City of"], ["Bath"]]),
        ("1,200\n2,5", [["1,200"], ["2,5"]]),
        ("Ward 5;2023;2050\nWard 6;2023;2100", [["Ward 5", "2023", "2050"], ["Ward 6", "2023", "2100"]]),
        ("\n", [[""]]),
    ],
)
def test_pasted_rows_are_cut_into_cells(text, block):
    assert grid.pasted(text, "dwellings") == block


@pytest.mark.parametrize(
    "text",
    [
        "Council, 2020/21, 2021/22\nA, 5, 6",
        "Housing trajectory\r\rLocal authority\t2020\t2021\rA\t5\t6",
        "Parish;Jahr;Wohnungen\nA;2020;5\nA;2021;6\nA;2022;trend",
        "\t2020-21\t2021-22\nA\t5\t6",
    ],
)
def test_a_pasted_table_is_read_whatever_its_headers(text):
    assert homes(edited(None, "dwellings", text)) == 11


def homes(plan):
    problems = Problems()
    read = read_plan(tables_of("", plan, problems=problems), problems, towns(), range(2020, 2030))
    return np.nansum(read.dwellings.values)


def test_a_dropped_file_needs_no_name_and_reads_back_the_same_from_the_grid():
    text = b"Trajectory (in thousands)\nSite,2020,2021\nA\nMill,0.1,0.2\nDock,0.05,\nB\nFarm,,0.4\n"
    tables = grid.dropped({"Local Plan 2024.csv": text}, "dwellings")
    assert homes(stored_plan(grid.with_tables("", None, tables))) == homes(inline({"x.csv": text})) == 750
    assert list(grid.dropped({"Local Plan 2024.csv": b"area,year,count\nA,2030,5"}, "targets")) == ["targets"]
    assert list(grid.dropped({"vacancy.csv": b"rate\n0.1"}, "targets")) == ["vacancy"]
