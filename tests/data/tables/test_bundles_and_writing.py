import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from data.tables import OPEN, Problems, read_bundle, read_files, read_table, unpack, write_tables
from data.tables.bundles import grids_if_named
from engine.errors import InputError

PEOPLE = pd.DataFrame(
    {
        "area": ["0301", "NA", "=1+1", "Bærum, øst", "'@x"],
        "age": ["0-4", "5-9", "10-14", "15", "85+"],
        "count": [1.234, 2.5, -3, 1e-7, 1234567.0],
    }
)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet", ".zip"])
def test_what_is_written_is_read_back(suffix):
    table = read_bundle({f"population{suffix}": write_tables({"population": PEOPLE}, suffix)})["population"]
    assert list(table.labels("area")) == list(PEOPLE.area)
    assert table.ages("age")[1].tolist() == [4, 9, 14, 15, OPEN]
    assert table.numbers("count").tolist() == list(PEOPLE["count"])


def test_a_spreadsheet_finds_no_formula_and_no_date_in_our_files():
    lines = write_tables({"population": PEOPLE}, ".csv").decode("utf-8-sig").splitlines()
    assert lines[2:4] == ["NA,5 to 9,2.5", "'=1+1,10 to 14,-3.0"]
    book = openpyxl.load_workbook(io.BytesIO(write_tables({"a/b": PEOPLE, "A:B": PEOPLE}, ".XLSX")))
    assert book.sheetnames == ["a b", "A B 2"]
    assert [(cell.value, cell.data_type) for cell in book.active["A"][1:4]] == [(a, "s") for a in PEOPLE.area[:3]]


def test_an_unknown_suffix_is_refused():
    with pytest.raises(InputError, match=r"\.csv, \.xlsx"):
        write_tables({"population": PEOPLE}, ".pdf")


def test_a_folder_a_zip_and_a_workbook_name_their_tables_alike(tmp_path):
    files = {"Population.CSV": b"age,count\n0,5", "emigration totals (1).csv": b"year,count\n2020,3"}
    for name, content in (files | {".hidden.csv": b"", "notes.docx": b"PK\x03\x04"}).items():
        (tmp_path / name).write_bytes(content)
    archive = zipped({f"in/{name}": content for name, content in files.items()} | {"__MACOSX/in/._x.csv": b"\0"})
    sheets = {"Read me": pd.DataFrame({"About": ["text"]}), "POPULATION": PEOPLE, "Emigration totals": PEOPLE}
    for bundle in (read_files(tmp_path), {"in.zip": archive}, {"in.xlsx": write_tables(sheets, ".xlsx")}):
        assert set(read_bundle(bundle)) == {"population", "emigration_totals"}


def test_a_bundle_reports_every_bad_file_and_says_what_it_skipped():
    problems = Problems()
    files = {"a.csv": b"", "b.csv": b"age,count\n", "c.csv": b"age,count\n1,2", "fertilty.csv": b""}
    tables = read_bundle(files, problems, wanted=["a", "b", "c"])
    assert [problem.file for problem in problems.found] == ["a.csv", "b.csv"]
    assert list(tables) == ["c"] and problems.passed_over[0].startswith("fertilty.csv: not read")


def test_a_wanted_sheet_needs_no_numbers():
    sheets = {"population": PEOPLE, "areas": pd.DataFrame({"area": ["A"], "name": ["North"]})}
    assert read_bundle({"in.xlsx": write_tables(sheets, ".xlsx")}, wanted=sheets)["areas"].cell("name", 0) == "North"


def test_limits_are_refused_with_the_figure(monkeypatch):
    monkeypatch.setenv("COHORTIA_MAX_UNPACKED_MB", "2")
    monkeypatch.setenv("COHORTIA_MAX_UPLOAD_MB", "1")
    large = b"1" * 3_000_000
    with pytest.raises(InputError, match=r"a\.zip comes to 3 MB unpacked, and the limit is 2"):
        unpack({"a.zip": zipped({"a.csv": large})})
    with pytest.raises(InputError, match="3 MB unpacked"):
        read_table(gzip.compress(large))
    with pytest.raises(InputError, match="3 MB, and the limit is 1"):
        read_table(large)


@pytest.mark.parametrize(
    ("file", "title", "is_read"),
    [("town.xlsx", "2020", False), ("town.xlsx", "Births (1)", True), ("Births.xlsx", "2020", True)],
)
def test_a_workbook_is_opened_for_a_table_only_if_it_or_a_sheet_has_that_name(file, title, is_read):
    table = pd.DataFrame({"year": [2020], "count": [7]})
    workbook = write_tables({"people": table, title: table}, ".xlsx")
    assert list(grids_if_named(["births"], workbook, file)) == ["people", title] * is_read
    with pytest.raises(InputError, match="damaged"):
        grids_if_named(["births"], workbook[:200], file)
