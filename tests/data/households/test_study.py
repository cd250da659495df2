import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data.households import generated
from data.households.examples import EXAMPLES, surveyed_bodies, template_file
from data.households.rules import parse_rule
from data.households.study import as_files, read_study
from engine.errors import InputError
from engine.households.person_file import person_file
from engine.households.simulation import Setup, Simulation
from tests.households import advanced, check, files, town

PERSONS = "household,sex,age,race / 1,F,30,Black"


def same_study(one, other):
    for part in ("persons", "households", "extras"):
        np.testing.assert_equal(getattr(one.sample, part), getattr(other.sample, part))
    assert one.sample.labels == other.sample.labels
    for name, table in one.assumptions.numbers.items():
        np.testing.assert_allclose(table.values, other.assumptions.numbers[name].values)


def test_the_template_reads_alike_as_workbook_zip_and_european_csv():
    plain = read_study(as_files(generated.template()))
    european = {
        f"{name.upper()}.csv": frame.to_csv(sep=";", decimal=",", index=False).encode("utf-16")
        for name, frame in generated.template().items()
    }
    for saved in ({"t.xlsx": template_file(".xlsx")}, {"t.zip": template_file(".zip")}, european):
        same_study(plain, read_study(saved))
    assert all("rates imply" in note for note in plain.notes) and not plain.warnings
    assert len(plain.assumptions.rules) == 1


def test_a_person_file_starts_another_run_with_the_same_people():
    study = town()
    first = Simulation(Setup(study.sample, study.assumptions, 2025))
    advanced(first, 20)
    written = person_file(first)
    again = Simulation(Setup(read_study(as_files({"persons": written})).sample, study.assumptions, 2045))

    def members(persons):
        return sorted(
            persons.groupby("household").apply(
                lambda rows: sorted(
                    map(
                        str,
                        rows[
                            [
                                "area",
                                "relationship",
                                "sex",
                                "age",
                                "marital_status",
                                "parity",
                                "household_type",
                                "education",
                            ]
                        ].values.tolist(),
                    )
                )
            )
        )

    assert members(person_file(again)) == members(written)


def test_persons_may_be_numbered_within_households_and_codes_stay_text():
    rows = "a,1,F,30,2,0301,NA,1.5 / b,1,M,70,,301a,,2 / a,2,M,31,1,0301,na,NA"
    sample = read_study(files(persons=f"household,person,sex,age,spouse,area,origin country,Income / {rows}")).sample
    assert sample.persons["spouse"].tolist() == [1, 0, -1] and sample.persons["age"].tolist() == [30, 31, 70]
    assert sample.labels == {"area": ("0301", "301a"), "origin_country": ("NA", "not given")}
    np.testing.assert_equal(sample.extras["income"], [1.5, np.nan, 2])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"persons": "household,sex / 1,F"}, 'there is no column "age"'),
        ({"persons": "household,sex,age / 1,F,20-24"}, "row 2: a person's age is a single year"),
        ({"persons": "household,sex,age,area / 1,F,30,A / 1,M,30,B"}, "row 3: area differs from row 2"),
        ({"persons": "household,sex,age,weight / 1,F,30,0"}, "every weight is 0"),
        ({"persons": "household,sex,age,relationship / 1,F,30,head / 1,M,30,head"}, "row 3: this household has a head"),
        ({"persons": "household,sex,age,marital status / 1,F,30,engaged"}, "never married, married, widowed, divorced"),
        ({"persons": "household,person,sex,age,spouse / 1,1,F,30,2 / 1,2,M,30,"}, "row 2: the spouse, in row 3, must"),
        ({"persons": "household,person,sex,age,mother / 1,1,F,30,9"}, 'the mother "9" is no person'),
        ({"persons": "household,person,sex,age,mother / 1,1,F,30,2 / 1,2,F,5,"}, "mother must be older"),
        ({"mortality": "age,rate / 0+,0.1"}, 'name their unit, such as "rate per year"'),
        (
            {"mortality": "age,probability per year / 0+,3.4"},
            'row 2: the probability is 3.4.*"probability per 1000 per',
        ),
        ({"mortality": "age,rate per year / 0+,-1"}, "can't be below 0"),
        ({"mortality": "race,age,rate per year / Black,0-9,0.1 / ,10+,0.1"}, 'row 3: the cell under "race" is empty'),
        ({"mortality": "sex,rate per year / any,0.1 / femal,0.2"}, 'row 3: "femal" is no sex'),
        ({"fertility": "age,rate per year / 15-44,62"}, "62 babies per woman"),
        ({"destinations": "origin,destination,share / A,B,0.5 / A,abroad,0.3"}, "sum to 0.8"),
        ({"multiple_births": "babies,share / 1,0.5 / 0,0.5"}, "row 3: babies must be"),
        ({"rules": "event,factor / dying,2"}, '"dying" is no event'),
        ({"rules": "event,trend / mortality,-2"}, "Write 2% a year as 2% or 0.02"),
    ],
)
def test_a_faulty_table_is_refused_with_its_row_and_cause(tables, message):
    with pytest.raises(InputError, match=message):
        read_study(files(**{"persons": PERSONS, **tables}))


def test_problems_in_several_tables_are_reported_together():
    with pytest.raises(InputError) as refusal:
        read_study(files(persons=PERSONS, mortality="age,rate / 0+,1", divorce="age,rate per year / old,0.1"))
    assert [problem.file for problem in refusal.value.problems] == ["mortality.csv", "divorce.csv"]


def test_a_label_that_nobody_has_is_noted():
    study = read_study(files(persons=PERSONS, mortality="race,rate per year,remarks / any,0.1,x / Blak,0.2,y"))
    assert 'mortality.csv: Nobody has race "Blak", so those rows are not used.' in study.notes


def test_a_rule_as_a_line_of_text():
    sample = read_study(files(persons=PERSONS)).sample
    rule = parse_rule("Leaving home, race = black, sex=M, age=65+, start=2030, factor=1.250, trend=-2%", sample)
    assert (rule.event, rule.start, rule.end, rule.factor, rule.trend) == ("leaving_home", 2030, None, 1.25, 0.98)
    assert [(cell.text, cell.high) for cell in rule.subgroup.values()][2] == ("65+", np.inf)
    assert [cell.text for cell in rule.subgroup.values()][:2] == ["Black", "male"]
    for text in ("mortality", "mortality, factor", "mortality, race=black", "mortality, factor=2*3", ",=,"):
        with pytest.raises(InputError, match="The rule"):
            parse_rule(text, sample)


@pytest.fixture(scope="module")
def delaware(shared_data):
    return read_study(EXAMPLES["delaware"].files())


def test_delaware_starts_as_the_survey_says(delaware):
    simulated = Simulation(Setup(delaware.sample, delaware.assumptions, 2013))
    check(simulated)
    everyone, population = simulated.everyone, simulated.population
    assert len(everyone) == pytest.approx(925_749, rel=0.0005) and len(population.labels["area"]) == 6
    assert (everyone["household_type"] == "group quarters").sum() == pytest.approx(25_204, rel=0.001)
    assert (everyone["area"] == "Sussex").sum() == pytest.approx(207_195, rel=0.002)
    assert ((everyone["marital_status"] == "married") & (population.persons["spouse"] < 0)).sum() > 20_000


def test_delawares_people_are_the_surveys_by_size_type_age_and_area(delaware):
    """The figures are sums of the survey's person weights."""
    persons = person_file(Simulation(Setup(delaware.sample, delaware.assumptions, 2013)))
    private = persons["group_quarters"] == "no"
    size = persons.groupby("household")["age"].transform("size").clip(upper=6)[private]
    for groups, surveyed in (
        (size, (87_110, 268_176, 162_344, 192_698, 103_780, 86_437)),
        (persons["household_type"], (87_110, 184_596, 382_189, 142_854, 103_796, 25_204)),
        (persons["age"] // 15, (170_335, 184_520, 171_429, 193_380, 145_932, 54_310, 5_843)),
        (persons["area"].astype(str), (169_016, 104_795, 151_450, 143_065, 150_228, 207_195)),
    ):
        np.testing.assert_allclose(groups.value_counts().sort_index(), surveyed, rtol=0.005)
    urban = (persons["urban_rural"] == "urban").groupby(persons["area"]).mean()
    assert urban["New Castle 101"] == 1 and urban["Sussex"] == pytest.approx(0.5, abs=0.02)
    assert persons["latitude"].between(38.45, 39.84).all() and persons["longitude"].between(-75.79, -74.98).all()


def test_delawares_households_are_the_surveys_wherever_its_two_weights_agree(delaware):
    """The figures are sums of the survey's household weights. Two heads are minors, so the eldest member counts."""
    persons = person_file(Simulation(Setup(delaware.sample, delaware.assumptions, 2013)))
    persons["size"] = persons.groupby("household")["age"].transform("size")
    heads = persons.query("relationship == 'head' and group_quarters == 'no'")
    alone = heads.loc[heads["size"] == 1, "sex"].value_counts()
    counted = alone["female"], alone["male"], heads["spouse"].notna().sum(), (heads["size"] >= 6).sum()
    np.testing.assert_allclose(counted, (51_586, 35_546, 163_995, 12_022), rtol=0.02)
    for groups, surveyed in (
        (heads["area"].astype(str), (62_054, 40_927, 57_215, 51_591, 49_435, 77_851)),
        (((heads["age"] - 15) // 10).clip(0, 7), (10_238, 45_860, 55_951, 70_613, 65_437, 52_782, 28_369, 9_823)),
    ):
        shares = groups.value_counts(normalize=True).sort_index()
        np.testing.assert_allclose(shares, np.array(surveyed) / 339_073, rtol=0.005)


def test_delawares_oldest_thin_out_in_every_year(delaware):
    assumptions = replace(delaware.assumptions, events=("mortality",))
    simulated = Simulation(Setup(delaware.sample, assumptions, 2013, agents=300_000))
    for _ in range(10):
        people = np.bincount(simulated.everyone["age"], minlength=101) * simulated.people_per_agent
        assert 40 < people[100] < 160 and people[100] < people[97] < people[94]
        simulated.advance()


def test_delaware_keeps_its_published_rates(delaware):
    tables = {name: pd.read_csv(io.BytesIO(content)) for name, content in EXAMPLES["delaware"].files().items()}
    fertility = tables["fertility.csv"].query("year == 2019 and race == 'any'").iloc[:, -1]
    assert fertility @ [3, 2, 5, 5, 5, 5, 5] / 1000 == pytest.approx(1.706, abs=0.003)
    hazard = tables["mortality.csv"].query("year == 2019 and race == 'any' and sex == 'female'").iloc[:, -1] * 365.25
    assert 0.5 + np.exp(-hazard.cumsum()).sum() == pytest.approx(81.39, abs=0.1)


def test_delawares_first_years_are_like_the_surveys_last_and_homes_stay_shared(delaware):
    simulated = Simulation(Setup(delaware.sample, delaware.assumptions, 2013, agents=100_000))

    def sharing():
        everyone = simulated.everyone
        bands = np.searchsorted((25, 35, 45, 65), everyone["age"], "right")
        return pd.Series(everyone["relationship"].isin(["child", "other"])).groupby(bands).mean()

    def in_work():
        everyone = simulated.everyone
        bands = np.searchsorted((16, 20, 25, 35, 55, 62, 67, 75), everyone["age"], "right")
        return pd.Series(everyone["employment_status"] == "employed").groupby(bands).mean()

    at_start, working, happened = sharing(), in_work(), advanced(simulated, 3)
    for happening, surveyed in (("married", 14_644), ("divorced", 5_354), ("immigrated", 43_959)):
        assert happened[happening] / 3 * simulated.people_per_agent == pytest.approx(surveyed, rel=0.15)
    advanced(simulated, 7)
    np.testing.assert_allclose(sharing(), at_start, atol=0.03)
    np.testing.assert_allclose(in_work(), working, atol=0.04)
    assert (simulated.population.households["size"] >= 6).mean() == pytest.approx(0.032, abs=0.004)


def test_bmi_is_that_of_the_weighted_survey(shared_data):
    adults = surveyed_bodies().bmi[:, 20:80]
    assert adults.mean() == pytest.approx(28.73, abs=0.3) and (adults >= 30).mean() == pytest.approx(0.355, abs=0.015)
