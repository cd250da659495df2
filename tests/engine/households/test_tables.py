import numpy as np
import pytest

from engine.errors import InputError
from tests.households import simulation

PERSONS = "household,sex,age,race,income / 1,F,30,Black,12.5 / 2,M,47,White,80 / 3,M,70,Black,24.95"


def rates(years=0, **tables):
    simulated = simulation(persons=PERSONS, **tables)
    simulated.events = []
    for _ in range(years + 1):
        simulated.advance()
    return simulated.step.rate("mortality", simulated.step.select(None)).tolist()


def test_a_table_may_use_any_column_and_the_more_specific_row_wins():
    table = "race,income,rate per year / any,any,0.1 / black,under 20,0.2 / BLACK,20-24.9,0.3"
    assert rates(mortality=table) == [0.2, 0.1, 0.3]


def test_a_rate_holds_from_its_year_until_the_next():
    table = "year,rate per year / 2020,0.1 / 2027,0.2"
    assert [rates(years, mortality=table)[0] for years in (0, 1, 2, 3)] == [0.1, 0.1, 0.2, 0.2]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            "sex,age,rate per year / F,0+,0.1 / M,0-39,0.1 / M,60+,0.1",
            r"mortality.csv has no row for sex = male, age = 4[78]",
        ),
        ("race,rate per year / White,0.1", "no row for race = Black, which is needed in 2025"),
        ("year,rate per year / 2030,0.1", "no row for year = 2025"),
        ("age,rate per year / 0-50,0.1 / 50+,0.1", "rows 2 and 3 both hold for the same persons"),
        ("smoker,rate per year / yes,0.1", 'mortality.csv: Persons have no attribute "smoker". They have: age'),
        ("income,rate per year / high,0.1", 'income is a number, so "high" should read like'),
    ],
)
def test_a_table_that_cannot_answer_says_why(table, message):
    with pytest.raises(InputError, match=message):
        rates(mortality=table)


def test_a_rule_changes_its_subgroup_in_its_years():
    tables = {
        "mortality": "age,rate per year / 0+,0.1",
        "rules": "event,race,age,start,end,factor,trend / mortality,black,,,,,-2% / mortality,,40-64,2027,2029,3,",
    }
    for years, factor in ((0, 1), (2, 3), (3, 3), (4, 1)):
        falling = 0.1 * 0.98 ** (years + 0.5)
        np.testing.assert_allclose(rates(years, **tables), [falling, 0.1 * factor, falling])


@pytest.mark.parametrize("cell", ["blak", "__import__('os').abort()"])
def test_a_rule_for_nobody_is_an_error_and_never_code(cell):
    with pytest.raises(InputError, match=r"rules.csv, row 2: nobody has race .* Use one of: Black, White"):
        rates(mortality="age,rate per year / 0+,0.1", rules=f"event,race,factor / mortality,{cell},2")
