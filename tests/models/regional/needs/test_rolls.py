"""Nobody is born, dies or moves, so every roll can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import cohortia
from engine.errors import InputError

# Ash has 100, 120, 140... children aged 4, 3, 2..., and 100 of each older age. Birch has 50 of every age.
ASH = {age: 100 + 20 * max(4 - age, 0) for age in range(20)}
TOWN = {
    "population": "area,sex,age,count\n"
    + "".join(f"Ash,F,{age},{count}\nBirch,M,{age},50\n" for age, count in ASH.items())
    + "Ash,F,40,2000\nBirch,M,40,1000\n",
    "fertility": "age,rate\n20,0\n",
    "mortality": "age,rate\n0-99,0\n100+,0.5\n",
}
ELM = "school,year,R,1,2|Elm,2028/29,40,40,40|Elm,2029/30,50,42,38|Elm,2030/31,60,57,44"
CATCHMENTS = "school,area|Elm,Ash"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    town = tmp_path_factory.mktemp("town")
    for name, text in TOWN.items():
        (town / f"{name}.csv").write_text(text)

    def run(draws="expected", runs=1, **tables):
        plan = tmp_path_factory.mktemp("plan")
        for name, text in tables.items():
            (plan / f"{name}.csv").write_text(text.replace("|", "\n"))
        return cohortia.areas(town, start=2030, end=2034, runs=runs, draws=draws, seed=1, plan=plan if tables else None)

    return run


def rolls(result, school="Elm", column="mean"):
    rows = result.table("rolls").query("school == @school and basis == 'forecast'")
    return {grade: own[column].tolist() for grade, own in rows.groupby("grade")}


def said(result):
    return " ".join(result.summary()["rolls"]["assumptions"])


def test_entry_is_a_share_and_later_grades_follow_by_their_ratios(run, tmp_path):
    result = run(rolls=ELM, catchments=CATCHMENTS, capacities="service,grade,count|Elm,,200|Elm,Reception,85")
    found = rolls(result)
    # 150 of 300 entered; 99 followed 90, and 82 followed 82.
    assert found["R"] == pytest.approx([60, 70, 80, 90])
    assert found["1"] == pytest.approx([66, 66, 77, 88])
    assert found["2"] == pytest.approx([57, 66, 66, 77])
    assert found["All"] == pytest.approx([183, 202, 223, 255])
    summary = result.summary()
    assert [(row["need"], row["likely_passed_in"]) for row in summary["capacities"]] == [
        ("School roll", 2032),
        ("School roll, Reception", 2034),
    ]
    entry = summary["rolls"]["schools"]["Elm"]["grades"]["R"]
    assert (entry["age"], entry["rate"], entry["mean"][:4]) == (4, 0.5, [40, 50, 60, 60])
    assert result.figure("roll").data[-2].y[0] == 200
    result.save(tmp_path / "run.xlsx")
    result.save(tmp_path / "run.cohortia")
    assert cohortia.load(tmp_path / "run.cohortia").summary()["rolls"] == summary["rolls"]
    assert pd.read_excel(tmp_path / "run.xlsx", "rolls")["mean"].iloc[-1] == pytest.approx(255)


@pytest.mark.parametrize(
    "text",
    [
        "School name,Academic year,Year,Pupils|"
        + "|".join(
            f"Elm,{year},{grade},{count}"
            for year, *counts in (("202829", 40, 40, 40), ("202930", 50, 42, 38), ("203031", 60, 57, 44))
            for grade, count in zip(("Reception", "Year 1", "Year 2"), counts, strict=True)
        ),
        "Pupils on roll||School;Year group;2028-29;2029-30;2030-31|Elm;YR;40;50;60|Elm;Y1;40;42;57|Elm;Y2;40;38;44"
        "|Elm;Total;120;130;161",
        "area,year,Reception,Year 1,Year 2,Total|Ash,2028,40,40,40,120|Ash,2029,50,42,38,130|Ash,2030,60,57,44,161",
        ",,Grade,,|School,Year,R,1,2|Elm,2028,40,40,40|,2029,50,42,38|,2030,60,57,44",
    ],
)
def test_every_layout_gives_the_same_rolls(run, text):
    result = run(rolls=text, catchments=CATCHMENTS)
    (school,) = result.summary()["rolls"]["schools"].values()
    assert school["mean"] == pytest.approx([120, 130, 161, 183, 202, 223, 255])
    assert not [line for line in result.dataset.attrs["warnings"] if line.startswith(("rolls", "catchments"))]


@pytest.mark.parametrize(
    ("grades", "own", "ages"),
    [
        ("P1,P2,S1", {}, [5, 6, 12]),
        ("K,1st,Grade 12", {}, [5, 6, 17]),
        ("CP,CE1,6ème", {}, [6, 7, 11]),
        ("1,2,3", {"grades": "grade,age|1,7"}, [7, 8, 9]),
        ("Owls,Foxes,Bears", {"grades": "grade,age|Owls,4|Foxes,5|Bears,6"}, [4, 5, 6]),
    ],
)
def test_a_grade_has_its_age_from_its_name_or_from_the_user(run, grades, own, ages):
    text = "|".join(["area,year,grade,count", *(f"Ash,2030,{grade},30" for grade in grades.split(","))])
    assert run(rolls=text, **own).table("roll_rates")["age"].tolist() == ages


def test_one_year_of_a_secondary_school_with_a_shared_catchment(run):
    text = "school,year,grade,count|" + "|".join(
        f"Oak,2030,{grade},{count}" for grade, count in enumerate([90, 80, 70], 7)
    )
    result = run(
        rolls=text,
        grades="grade,age|7,4",
        catchments="school,area,share|Oak,Ash,50%|Oak,Birch,|North,Ash,0.25",
    )
    assert rolls(result, "Oak")["7"] == pytest.approx([0.9 * (50 + ash / 2) for ash in (120, 140, 160, 180)])
    assert rolls(result, "Oak")["9"] == pytest.approx([80, 90, 99, 108])
    assert "without counts in two years in a row" in said(result)
    north = result.table("needs").query("name == 'North' and need == 'Primary pupils'")
    assert north["q0.5"].tolist() == pytest.approx([150, 150, 150, 155, 165])


def test_rolls_may_be_newer_or_older_than_the_counts(run):
    newer = run(rolls="area,year,R,1|Ash,2032,70,60")
    assert rolls(newer, "Ash")["R"] == pytest.approx([80, 90])
    older = run(rolls="area,year,R,1|Ash,2028,30,20")
    assert rolls(older, "Ash")["All"] == pytest.approx([60, 60, 66, 78, 90, 102])
    assert "newer than the counts" in said(newer) and "forecast from 2028/29 on" in said(older)


def test_a_closed_school_ends_and_a_new_one_fills(run):
    result = run(
        rolls=f"{ELM}|Old,2028/29,9,9,9|New,2029/30,10,,|New,2030/31,10,10,", catchments=f"{CATCHMENTS}|New,Birch"
    )
    assert list(result.summary()["rolls"]["schools"]) == ["Elm", "New"]
    assert rolls(result, "New")["All"] == pytest.approx([30] * 4)
    assert '"Old" in 2030/31' in " ".join(result.dataset.attrs["warnings"])


def test_a_plans_children_join_every_grade(run):
    moves = "area,year,age,component,count|Ash,2030,0-9,migration,0|Ash,2031,6,migration,10"
    plain, planned = (run(rolls=ELM, catchments=CATCHMENTS, **more) for more in ({}, {"adjustments": moves}))
    gain = np.array(rolls(planned)["All"]) - rolls(plain)["All"]
    assert gain == pytest.approx([0, 6.6, 0, 0])  # a tenth more children, in a grade of 66


def test_past_errors_widen_the_band_around_the_expected_roll(run):
    def band(entries):
        text = "area,year,R|" + "|".join(f"Ash,{year},{count}" for year, count in enumerate(entries, 2025))
        found = run("random", 200, rolls=text).table("rolls").query("year == 2031 and grade == 'R'").iloc[0]
        assert found["q0.5"] == pytest.approx(60, abs=4)
        return found["q0.9"] - found["q0.1"]

    assert band([20, 80, 30, 70, 20, 60]) > 3 * band([50] * 6) > 0


def test_rolls_change_no_other_number_and_an_empty_table_none(run):
    plain, empty, given = (
        run("random", 3, **tables).summary() for tables in ({}, {"rolls": "school,year,grade,count"}, {"rolls": ELM})
    )
    assert "rolls" not in empty and "rolls" in given
    for other in (empty, given):
        assert other["areas"] == plain["areas"]
        assert other["needs"]["Primary pupils"] == plain["needs"]["Primary pupils"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"rolls": "area,year,grade,count|Ash,2030,Owls,30"}, '"Owls" is no grade'),
        ({"rolls": "area,year,grade,count|Ash,2030,1,-3"}, "can't be below 0"),
        ({"rolls": "area,year,grade,count|Ash,2030,1,3|Ash,2030,Year 1,4"}, "same school, year and grade"),
        ({"rolls": "area,year,count|Ash,2030,30"}, 'no column "grade"'),
        ({"rolls": "area,year,grade,count|Ash,2040,1,30"}, "the run ends in 2034"),
        ({"rolls": "area,year,grade,count|Ash,2010,1,30"}, "Give newer rolls"),
        ({"rolls": ELM, "catchments": "school,area|Elm,Ashe"}, 'Did you mean "Ash"'),
        ({"rolls": ELM, "catchments": "school,area,share|Elm,Ash,50"}, "can't be above 1"),
        ({"rolls": ELM, "capacities": "school,capacity|Elk,200"}, 'nor a school of the rolls, such as "Elm"'),
        ({"rolls": ELM, "capacities": "service,grade,count|Elm,7-11,200"}, '"Elm" has no grade "7-11"'),
    ],
)
def test_bad_input_gets_a_message(run, tables, message):
    with pytest.raises(InputError, match=message):
        run(**tables)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("area,year,R,1,Total|Ash,2030,30,30,90", "a total of 90, but its grades add up to 60"),
        ("area,year,grade,count|Ash,2030,R,30|Ash,2030,Total,90", "a total of 90, but its grades add up to 30"),
        ("area,year,R,Mixed 1/2,3|Ash,2030,30,30,30", '"Mixed 1/2" (no grade is named above it)'),
        ("area,year,R,1|Birch,2030,300,300", "only 100 children of their ages"),
    ],
)
def test_a_doubtful_roll_gets_a_warning(run, text, warning):
    assert warning in " ".join(run(rolls=text).dataset.attrs["warnings"])


def test_a_scenario_reaches_grades_that_entered_before_it(tmp_path):
    (plan := tmp_path / "rolls.csv").write_text("year,1,2,3\n2024,2000,2000,2000\n2025,2000,2000,2000\n")
    usual, high = (
        cohortia.forecast("example-region", end=2027, runs=2, seed=1, plan=plan, **more)
        for more in ({}, {"scenario": "high-migration"})
    )
    children, pupils = [], []
    for result in (usual, high):
        children.append(float(result.dataset["benchmark_cells"].sel(year=2027, age=8).sum()))
        pupils.append(rolls(result, "the whole")["3"][1])
    assert pupils[1] > pupils[0]
    # The errors by chance grow more slowly than the grade, so the gains are not quite alike.
    assert pupils[1] / pupils[0] - 1 == pytest.approx(children[1] / children[0] - 1, rel=0.02)


def test_own_stages_replace_the_assumed_ones_but_other_services_do_not(run):
    homes = {"dwellings": "area,year,count,type|Ash,2030,100,family houses"}
    own = run(services="service,age,rate|Elementary,5-10,1|High school,11-17,0.9", **homes)
    summary = own.summary()
    assert [name for name in summary["needs"] if "pupils" in name] == []
    assert {"elementary_added_by_new_homes", "high_school_added_by_new_homes"} <= summary["plan_consequences"].keys()
    assert " elementary in " in " ".join(summary["plan_consequences"]["sentences"])
    other = run(services="service,age,rate|School meals,5-10,0.8|Primary care,0+,1").summary()["needs"]
    assert other["Primary pupils"]["mean"][0] == 900
    partly = run(services="service,area,age,rate|Elementary,Ash,5-10,1").summary()["needs"]
    assert (partly["Elementary"]["mean"][0], partly["Primary pupils"]["mean"][0]) == (600, 300)


def test_needs_are_exported_for_every_area_and_year(run, monkeypatch):
    def years(table):
        return table.query("area == 'Birch' and need == 'Households'")["year"].tolist()

    result = run()
    assert years(result.table("needs")) == [2030, 2031, 2032, 2033, 2034]
    monkeypatch.setattr("models.regional.needs.outputs.MOST_ROWS", 10)
    assert years(result.table("needs")) == [2030, 2034]
    assert years(result.table("area_needs")) == [2030, 2031, 2032, 2033, 2034]
