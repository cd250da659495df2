import json

import numpy as np
import pandas as pd
import pytest

from cli.main import main

BY_GROUP = """Ward;Sex;Age band;Ethnicity;Persons
0301;F;0-1;A;3
0301;F;0-1;B;1
0301;F;2+;A;5
0301;M;2+;B;2
NA;M;0-1;=1+1;4
"""
BY_AGE = """area,gender,age,count
301,Female,0,2
301,Female,1,2
301,Female,2,5
301,Male,2,2
NA,Male,0,1
NA,Male,1,3
"""


@pytest.fixture
def synthesise(tmp_path, monkeypatch, capsys):
    """Gives the population and what was printed, or else the message."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, sample=None, **tables):
        for name, text in {**tables, "survey": sample or ""}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        flags = (*flags, "--sample", "survey.csv") if sample else flags
        status = main(["synthesise", *(f"{name}.csv" for name in tables), "--out", "out.csv", *flags])
        printed = capsys.readouterr()
        if status:
            assert status == 2 and not printed.out
            return printed.err
        population = pd.read_csv("out.csv", dtype=str, keep_default_na=False)
        return population.astype({"count": int} if "count" in population else {}), printed.out + printed.err

    return run


def totals(population, *columns):
    return population.groupby(list(columns))["count"].sum().to_dict()


def test_columns_labels_and_ages_are_matched_across_tables(synthesise):
    population, printed = synthesise(a=BY_GROUP, b=BY_AGE)
    assert list(population) == ["area", "group", "sex", "age", "count"]
    assert totals(population, "area", "group") == {("0301", "A"): 8, ("0301", "B"): 3, ("NA", "'=1+1"): 4}
    assert totals(population, "age") == {"0": 3, "1": 5, "2+": 7}
    assert "a.csv: all 5 cells met exactly" in printed


def test_a_row_for_each_person_is_the_same_population(synthesise):
    cells, _ = synthesise(a=BY_GROUP, b=BY_AGE)
    persons, _ = synthesise("--persons", a=BY_GROUP, b=BY_AGE)
    assert list(persons["person"]) == [str(number) for number in range(1, 16)]
    assert totals(persons.assign(count=1), "area", "group", "sex", "age") == totals(
        cells, "area", "group", "sex", "age"
    )


def test_one_person_too_many_is_named_and_can_be_reconciled(synthesise):
    perturbed = BY_AGE.replace("301,Female,1,2", "301,Female,1,3")
    message = synthesise(a=BY_GROUP, b=perturbed)
    assert 'a.csv and b.csv: they disagree on area "0301", female, age 0-1: 4 against 5, a difference of 1.' in message
    assert "--reconcile-to" in message
    for trusted, other, people, change in (("a.csv", "b", 15, "0; removed: 1"), ("b", "a", 16, "1; removed: 0")):
        population, printed = synthesise("--reconcile-to", trusted, a=BY_GROUP, b=perturbed)
        assert population["count"].sum() == people
        assert f"People added: {change}" in printed and f"{other}.csv: 1 of " in printed


def test_reconciling_fills_a_cell_that_one_table_leaves_empty(synthesise):
    population, _ = synthesise("--reconcile-to", "b.csv", a=BY_GROUP, b=BY_AGE + "NA,Male,2,1\n")
    assert totals(population, "area", "sex", "age", "group")["NA", "male", "2+", "B"] == 1


@pytest.mark.parametrize(
    ("second", "flags", "message"),
    [
        (BY_AGE.replace(",5", ",500"), ("--reconcile-to", "a"), "too large to reconcile"),
        (BY_AGE.replace("NA,Male,1,3", "North,Male,1,30"), (), 'a.csv: there is no row for the area "North"'),
        (BY_AGE, ("--reconcile-to", "c.csv"), "Choose one of a.csv, b.csv"),
        (BY_AGE + "NA,M,1,3\n", (), "b.csv, row 8: row 7 counts the same people"),
        (BY_AGE + "NA,M,0-1,3\n", (), "overlap"),
        (BY_AGE.replace(",5", ",-5"), (), 'b.csv, row 4: "count" is -5, but it can\'t be below 0'),
        (BY_AGE.replace(",5", ",4.5"), (), "must be a whole number"),
        ("area,sex\nNA,M\n", (), 'no column "count"'),
        (BY_AGE, ("--group", "religion"), 'no column is named "religion"'),
    ],
)
def test_bad_tables_get_a_message(synthesise, second, flags, message):
    assert message in synthesise(*flags, a=BY_GROUP, b=second)


def test_one_table_is_not_enough(synthesise):
    assert "two or more" in synthesise(a=BY_GROUP)


def test_bands_that_cross_are_met_if_they_can_be(synthesise):
    first = "age,tenure,count\n0-4,own,4\n0-4,rent,2\n5-9,own,4\n"
    population, _ = synthesise(a=first, b="age,car,count\n0-2,yes,5\n3-9,no,5\n")
    assert totals(population, "age", "car") == {("0 to 2", "yes"): 5, ("3 to 4", "no"): 1, ("5 to 9", "no"): 4}
    assert "none exists" in synthesise(a=first, b="age,car,count\n0-2,yes,7\n3-9,no,3\n")


def test_a_cycle_without_a_solution_says_so(synthesise):
    alike = "{},{},count\nx,x,1\ny,y,1\n"
    message = synthesise(a=alike.format("p", "q"), b=alike.format("q", "r"), c="p,r,count\nx,y,1\ny,x,1\n")
    assert "No population that meets every table was found" in message


def test_a_seed_sample_shapes_the_population_and_brings_its_own_attributes(synthesise):
    tables = {"a": "area,sex,count\nX,F,50\nX,M,50\n", "b": "area,job,count\nX,nurse,50\nX,miner,50\n"}
    rows = ["F,nurse,own"] * 4 + ["F,miner,rent", "M,nurse,rent"] + ["M,miner,own"] * 4
    population, _ = synthesise(
        **tables, sample="id,sex,job,tenure\n" + "".join(f"{n},{row}\n" for n, row in enumerate(rows))
    )
    assert totals(population, "sex", "job")["female", "nurse"] == 40
    assert totals(population, "tenure") == {"own": 80, "rent": 20}
    message = synthesise(**tables, sample="sex,job,weight\nF,nurse,2.5\nM,nurse,1\n")
    assert 'job "miner": none exists' in message


def test_codes_beside_labels_and_wider_regions_are_understood(synthesise):
    population, _ = synthesise(
        "--group",
        "religion",
        a="Area code,Area name,Region,Sex (2 categories) Code,Sex (2 categories),Observation\n"
        "E1,North,R,1,Female,6\nE2,South,R,2,Male,4\nE3,Moor,S,2,Male,0\n",
        b="Region,Religion,Residents\nR,None,7\nR,Other,3\n",
    )
    assert list(population) == ["area", "group", "sex", "region", "count"]
    assert totals(population, "area") == {"E1": 6, "E2": 4, "E3": 0}


def test_tower_hamlets_is_met_in_every_cell_and_feeds_the_regional_projection(shared_data, tmp_path, capsys):
    folder = shared_data / "tower-hamlets"
    paths = [str(folder / name) for name in ("sexAgeEth.csv", "sexAgeYear.csv")]
    assert main(["synthesise", *paths, "--out", str(tmp_path / "population.csv")]) == 0
    people = pd.read_csv(tmp_path / "population.csv")
    assert people["count"].sum() == 254_096
    by_group, by_age = (pd.read_csv(path, sep=";").query("Persons > 0") for path in paths)
    people = people.assign(sex=people.sex.str[0].str.upper(), age=people.age.str.rstrip("+").astype(int))
    bands = {int(label.rstrip("+").partition("-")[0]): label for label in by_group.AgeBand.unique()}
    firsts = np.array(sorted(bands))
    people["band"] = [bands[first] for first in firsts[np.searchsorted(firsts, people.age, "right") - 1]]
    for table, columns in ((by_group, ("area", "sex", "band", "group")), (by_age, ("area", "sex", "age"))):
        assert totals(people, *columns) == table.set_index(list(table)[:-1])["Persons"].to_dict()

    for name in ("Fertility", "Mortality"):
        (tmp_path / f"{name}.csv").write_bytes((folder / f"TowerHamlets{name}.csv").read_bytes())
    capsys.readouterr()
    for source in ([str(tmp_path), "--order", "age-last", "--start", "2011", "--end", "2021"], ["tower-hamlets"]):
        assert main(["areas", *source, "--draws", "expected", "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["population"]["mean"][-1] == pytest.approx(293_594, rel=1e-3)
