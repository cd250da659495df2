"""Each person is counted once."""

import pytest

from data.neighbourhoods.read import Bundle
from engine.errors import InputError

PARTS = "Ashby,F,112\nAshby,M,131\nBrill,F,205\nBrill,M,198\n"
WHOLE = "Wexshire,F,317\nWexshire,M,329\n"


def census(table, **others):
    return Bundle.of({f"{name}.csv": text.encode() for name, text in {"a": table, **others}.items()}).read_census()


def people(table, **others):
    return census(table, **others).tables[0].values.sum()


@pytest.mark.parametrize("column", ["area", "group", "tenure"])
def test_a_sum_beside_its_parts_is_left_out_by_name(column):
    found = census(f"{column},sex,count\n{WHOLE}{PARTS}")
    assert found.tables[0].values.sum() == 646 and found.labels[column] == ["Ashby", "Brill"]
    assert '"Wexshire"' in found.notes[0]


def test_an_area_that_the_user_lists_is_no_parent():
    assert people(f"area,sex,count\n{WHOLE}{PARTS}", areas="area,region\nWexshire,North\nAshby,North") == 1292


def test_both_is_an_answer_and_not_a_total():
    assert people("language,count\nEnglish,70\nFrench,20\nBoth,15") == 105


@pytest.mark.parametrize("rows", ["year,sex,count\n2011,F,50\n2021,F,60", "variant,sex,count\nlow,F,50\nhigh,F,60"])
def test_years_and_variants_are_never_added_up(rows):
    with pytest.raises(InputError, match="count the same people again"):
        census(rows)
    assert people("year of arrival,sex,count\n2011,F,50\n2021,F,60") == 110


def test_a_unit_in_a_column_and_a_samples_weight_of_another_name():
    found = census("sex,unit,count\nF,thousands,1.5\nM,thousands,2", sample="sex,perwt,care\nF,30,both\nM,20,all")
    assert found.tables[0].values.tolist() == [1500, 2000] and found.sample.values.sum() == 50
