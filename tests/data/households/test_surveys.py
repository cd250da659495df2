"""Persons as surveys hand them out."""

import re

import pytest

from data.households.study import read_study
from engine.errors import InputError


def read(persons, **tables):
    tables["persons"] = persons
    return read_study({f"{name}.csv": text.replace(" / ", "\n").encode() for name, text in tables.items()})


def counted(study):
    return study.sample.people, study.sample.households["weight"].sum()


@pytest.mark.parametrize("place", ["county", "area", "Cluster ID", "year"])
def test_ids_that_start_again_in_each_place_are_different_households(place):
    study = read(f"{place},household,sex,age / 2011,1,F,30 / 2011,2,F,35 / 2012,1,M,40 / 2012,2,M,45 / 2012,2,F,44")
    assert counted(study) == (5, 4) and not study.warnings


@pytest.mark.parametrize(
    ("persons", "warning"),
    [
        ("county,household,sex,age / A,1,F,30 / B,1,M,40 / A,2,M,45", 'row 2 has more than one "county"'),
        ("sogn,household,sex,age / A,1,F,30 / A,2,F,35 / B,1,M,40 / B,2,M,45", 'again under each "sogn"'),
        ("household,sex,age,fac_wt2 / 1,F,30,80", 'If "fac_wt2" holds them'),
        ("household,sex,age" + " / 1,F,30" * 60, "60 members"),
    ],
)
def test_what_may_be_misread_gets_a_warning(persons, warning):
    (found,) = read(persons).warnings
    assert re.match(f"persons.csv: .*{warning}", found)


def test_ids_that_a_spreadsheet_rounded_are_refused():
    with pytest.raises(InputError, match=r'row 2: "2.013E\+12" .* a spreadsheet has rounded it'):
        read("household,sex,age / 2.013E+12,F,30 / 2.013E+12,M,40 / 2.014E+12,F,41")
    assert counted(read("household,sex,age / 1e+05,F,30 / 100001,M,40")) == (2, 2)


@pytest.mark.parametrize("word", ["both", "all", "Total"])
def test_a_person_is_never_a_total(word):
    study = read(f"household,sex,age,care / 1,F,40,none / 1,F,7,{word} / 1,M,5,{word} / Total,,52,")
    assert counted(study) == (3, 1) and study.sample.labels["care"] == ("none", word)


@pytest.mark.parametrize("name", ["weight", "household weight", "HHWT", "WGTP", "survey_weight", "Gewicht"])
def test_weights_are_found_under_their_usual_names(name):
    assert counted(read(f"household,sex,age,{name} / 1,F,30,100 / 1,M,40,100 / 2,F,70,50")) == (250, 150)


def test_a_bad_cell_does_not_hide_the_weights():
    with pytest.raises(InputError, match=r'"n/a" under "hhwt" is not a number'):
        read("household,sex,age,hhwt / 1,F,30,100 / 2,F,70,n/a")


def test_a_households_own_weight_comes_before_its_members_and_a_body_is_no_weight():
    assert counted(read("household,sex,age,PWGTP,WGTP / 1,F,30,90,70 / 1,M,40,110,70")) == (140, 70)
    assert counted(read("household,sex,age,PWGTP / 1,F,30,90 / 1,M,40,110")) == (200, 100)
    assert counted(read("household,sex,age,weight (kg) / 1,F,30,60 / 2,M,40,80")) == (2, 2)


def test_rates_show_what_they_imply():
    study = read(
        "household,sex,age,smoker / 1,F,30,yes / 2,F,30,no",
        fertility="age,rate per year / any,0 / 20-39,0.1",
        mortality="smoker,unit,rate per year / no,per 1000,12.5 / yes,per 1000,20",
        divorce="rate per year / 0.02",
    )
    notes = " ".join(study.notes)
    assert "total fertility of 2.00 children" in notes and "life expectancy of 50.0 to 80.0 years" in notes
    assert not study.warnings
    (warning,) = read("household,sex,age / 1,F,30", mortality="age,rate per year / any,12.5").warnings
    assert warning.startswith("mortality.csv: no population has had a life expectancy of 0.5 years")
