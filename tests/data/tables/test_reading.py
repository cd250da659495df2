import datetime
import gzip
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.tables import OPEN, Problems, match_labels, read_table
from engine.errors import InputError

CLEAN = "area,sex,age,count\n0301,F,0-4,1234.5\nNA,M,85+,7\nTromsø,F,20,0.25\n"
EXPECTED = [("0301", 0, 0, 4, 1234.5), ("NA", 1, 85, OPEN, 7), ("Tromsø", 0, 20, 20, 0.25)]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def rows_of(content):
    table = read_table(content, "people.csv")
    area, sex, age, count = map(table.require, ("area", "sex", "age", "count"))
    return list(zip(table.labels(area), table.sexes(sex), *table.ages(age), table.numbers(count), strict=True))


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SAVED_AS = {
    "pasted": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode()),
    "tabs and Windows line ends": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "separator line": "sep=;\n" + EUROPEAN,
    "title": "Population, by area, sex, age and year\nExported,2024\n\n" + CLEAN,
    "empty rows and columns": "\n" + CLEAN.replace("\n", ",\n,,,\n  \n"),
    "totals": CLEAN + "0301,Both sexes,0-4,9\nTOTAL,,,1241.75\n",
    "footnotes": CLEAN + "\nProvisional\nSource: the census, 2011\n",
    "header again": CLEAN.replace("NA,", "area,sex,age,count\nNA,"),
    "synonyms": CLEAN.replace("area,sex,age,count", "MSOA, GENDER, Age_Band, Persons 2011"),
    "words": CLEAN.replace(",F,", ",FEMALE,").replace(",M,85+", ",Males,85 years or older"),
    "row numbers": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    "workbook": workbook(
        [["Notes on the table"]],
        [["Census"], [], *([None, *row.split(",")] for row in CLEAN.splitlines()[:3]), [None, "Tromsø", "f", 20, 0.25]],
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_way_of_saving_reads_the_same(form):
    assert rows_of(SAVED_AS[form]) == EXPECTED


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("age;count\n1;1.234\n2;12.345.678", {}, [1234, 12345678]),
        ("age;count\n1;1.234\n2;0.5", {}, [1.234, 0.5]),
        ("age;count\n1;1,230\n2;95", {}, [1230, 95]),
        ("age;count\n1;1,234", {"whole": True}, [1234]),
        ("age\tcount\n1\t1,750", {"maximum": 15}, [1.75]),
        ("age;count;rate\n1;1.234;0,5", {}, [1234]),
        ("age,count\n1,1.234", {}, [1.234]),
        ('age,count\n1,"1,234"\n2,"12,34,567"', {}, [1234, 1234567]),
        ("age,count\n1,−5\n2,1.5E+03\n3,１２\n4,12%\n5,1'000", {}, [-5, 1500, 12, 0.12, 1000]),
        ("age,Count (thousands)\n1,1.5", {}, [1500]),
        ("age,Population ('000)\n1,2", {}, [2000]),
        ("age,count per 1000\n1,3.4", {}, [0.0034]),
        ('age,"count per 100,000"\n1,5', {}, [0.00005]),
        ("In thousands\nage,count (unscaled)\n1,5", {}, [5]),
        (workbook([["age", "count"], [1, 1.234]]), {}, [1.234]),
    ],
)
def test_numbers(text, options, expected):
    table = read_table(text)
    assert table.numbers(table.require("count"), **options).tolist() == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        ("area,sex,age,count\n", "no rows below the header"),
        ("area,sex,age\nA,F,1", 'no column "count"'),
        ("area,sex,age,count,Count\nA,F,1,2,3", "two columns are named"),
        ("area,sex,age,Persons 2020,Persons 2021\nA,F,1,2,3", "could each be"),
        ("area;sex;age;count\nA;F;1;1.234", "row 2: .1.234. could have three decimals or a thousands separator"),
        ("area;sex;age;count\nA;F;1;1,5\nA;F;2;2,5\nA;F;3;1.5", "row 4: .*decimal mark"),
        ("area,sex,age,count\nA,F,1,1,5\nA,F,2,2,5", "row 2: this row has more cells than the header"),
        (CLEAN + "A,F,1,2\n" * 400 + "A,F,1,1,5\n", "row 405: this row has more cells"),
        ('area,sex,age,count\nA,F,1,2\n"B,F,1,2\n', "row 3: a quotation mark"),
        ("area,sex,age,count\nA,1,1,2", "not a sex"),
        ("area,sex,age,count\nA,F,45421,2", "turned a band into a date"),
        ("area,sex,age,count\nA,F,1,inf", "not a number"),
        (CLEAN + "Oslo", "row 5: the cell under .sex. is empty"),
        ("Population (thousands)\n" + CLEAN, r'Name it "count \(thousands\)"'),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
        (workbook([[1]])[:-30], "damaged"),
        (b"PAR1 and no more", "damaged"),
    ],
)
def test_what_cannot_be_read_names_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        rows_of(content)


@pytest.mark.parametrize(
    "dates",
    [
        ("4-Jan", "9-May", "14-Oct"),
        ("01.apr", "05.sep", "okt.14"),
        ("01/04/2026", "05/09/2026", "01/10/2014"),
        ("1/4/26", "5/9/26", "10/14/26"),
        (datetime.date(2026, 4, 1), datetime.date(2026, 9, 5), datetime.date(2014, 10, 1)),
    ],
)
def test_bands_that_became_dates_are_restored(dates):
    rows = [["age", "count"], *([label, 1] for label in ("Under 1", *dates, "15 to 19", "20 and over"))]
    for content in (workbook(rows), "\n".join(f"{age};{count}" for age, count in rows)):
        table = read_table(content)
        lower, upper = table.ages("age")
        assert (lower.tolist(), upper.tolist()) == ([0, 1, 5, 10, 15, 20], [0, 4, 9, 14, 19, OPEN])
        assert "read as the ages 10-14" in table.notes[-1]


@pytest.mark.parametrize(
    "paste",
    [
        "2030\t1,6\n2040\t1,75",
        "2030;1,6\n2040;1,75\n",
        "2030,1.6\n2040,1.75",
        "2030 1.6\n2040  1.75",
        "Year\tTFR\n2030\t1.6\n2040\t1.75",
        "year\t2030\t2040\nTFR\t1.6\t1.75",
        "2030\t2040\n1.6\t1.75",
    ],
)
def test_a_pasted_series_needs_no_header(paste):
    table = read_table(paste, unheaded=("year", "value"))
    year, value = table.columns
    assert (table.years(year).tolist(), table.numbers(value).tolist()) == ([2030, 2040], [1.6, 1.75])


def test_every_problem_is_collected_with_its_row_in_the_file():
    problems = Problems()
    table = read_table("Title\n\nsex,age,rate\nF,1,0.1\n\nX,2,3.4\nM,old,n/a\n", "mortality.csv", problems)
    table.sexes("sex"), table.ages("age"), table.numbers("rate", maximum=1)
    assert sorted(problem.row for problem in problems.found) == [6, 6, 7, 7]
    with pytest.raises(InputError, match=r'mortality.csv, row 6: "rate" is 3.4, but it can.t be above 1'):
        problems.raise_if_any()


def test_a_fault_in_many_rows_is_counted_rather_than_listed():
    with pytest.raises(InputError, match="likewise in 990 more of the rows from 12 to 1001"):
        read_table("age,count\n" + "1,x\n" * 1000).numbers("count")


def test_a_column_of_nothing_but_totals_is_dropped_and_its_rows_are_kept():
    table = read_table("sex,age,rate\nBoth sexes,0,0.1\nBoth sexes,1,0.2")
    assert (table.columns, len(table)) == (["age", "rate"], 2)


def test_codes_match_without_their_leading_zeros_unless_that_is_ambiguous():
    assert match_labels(["301", "na", "07", "7", "x"], ["0301", "NA", "07", "007"]).tolist() == [0, 1, 2, -1, -1]


@given(st.lists(st.lists(st.text('01.,-"; \tFa=', max_size=5), max_size=4), max_size=5), st.sampled_from(",;\t"))
def test_any_text_is_read_or_refused_with_a_message(rows, separator):
    try:
        table = read_table("\n".join(separator.join(row) for row in rows), problems=Problems(), unheaded=("a", "b"))
    except InputError as error:
        assert str(error).startswith("pasted table")
    else:
        assert all(len(table.numbers(column)) == len(table.ages(column)[0]) == len(table) for column in table.columns)


def test_statistics_norway_is_read_as_published(shared_data):
    table = read_table((shared_data / "norway/norway_population_by_age_sex_2022.csv").read_bytes())
    assert table.numbers(table.require("count"), whole=True).sum() == 5_425_270
    assert np.unique(table.ages("age")[1]).tolist() == [*range(105), OPEN]
    assert "K-5401 Tromsø" in table.labels(table.require("area")).categories
