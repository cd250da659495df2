"""Short lists of rates, in which one misread row is much of the table."""

import pytest

from data.plans.entries import Places
from data.plans.files import tables_of
from data.plans.housing import rates_by_area
from data.plans.read import read_plan
from data.tables import Problems
from engine.errors import InputError
from tests.plans import plan_text, towns

OTHERWISE = -1.0


def read(name, rows):
    problems = Problems()
    tables = tables_of("", plan_text(**{name: rows}), problems=problems)
    read_plan(tables, problems, towns(), range(2020, 2030))
    tables[name].numbers(tables[name].kind.value)
    problems.raise_if_any()
    return tables[name]


def by_area(table):
    rates = rates_by_area(table, table.numbers(table.kind.value), Places(towns()), towns(), OTHERWISE)
    return rates.at(2020).ravel().tolist()


@pytest.mark.parametrize("bad", [",abc", ",", "", ",0.1 approx", ",#REF!", ",0,1"])
@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("lapse_rates", "status,rate|permitted{}|allocated,0.2"),
        ("unemployment", "area,rate|A{}|B,0.05"),
        ("household_size", "area,size|A{}|B,2"),
    ],
)
def test_a_bad_first_row_is_reported(name, rows, bad):
    with pytest.raises(InputError, match="row 2: "):
        read(name, rows.format(bad))


def test_a_first_row_of_data_is_no_header():
    with pytest.raises(InputError, match="Add a first row that names the columns"):
        read("lapse_rates", "permitted,0.1|allocated,0.2")


@pytest.mark.parametrize("name", ["commuting", "unemployment", "vacancy"])
@pytest.mark.parametrize(
    ("total", "third", "note"),
    [(0.09, OTHERWISE, "the sum of the other rows"), (0.045, 0.045, "every area without a row")],
)
def test_a_total_is_the_wholes_rate_unless_it_is_a_sum(name, total, third, note):
    table = read(name, f"area,rate|A,0.04|B,0.05|Total,{total}")
    assert by_area(table) == [0.04, 0.05, third] and note in " ".join(table.notes)


@pytest.mark.parametrize(
    "rows",
    [
        "area,rate|,-|A,0.04|B,0.05",
        "area,rate|,%|A,4|B,5",
        "area,year,rate|,-,-|A,2020,0.04|B,2020,0.05",
        "area,year,rate (%)|,-,%|A,2020,4|B,2020,5",
    ],
)
def test_a_row_of_units_is_no_rate(rows):
    table = read("unemployment", rows)
    assert by_area(table) == pytest.approx([0.04, 0.05, OTHERWISE]) and "Row 2 was taken for the units." in table.notes


def test_types_of_the_users_own_may_head_the_columns():
    table = read("occupants", "Ward name,age,Mews,Lofts|A,0-19,1,0.5|B,0-19,1,0.4")
    assert table.preview().read[1:3] == [["Mews", "A", "0-19", "1"], ["Lofts", "A", "0-19", "0.5"]]
