import numpy as np
import pytest

from engine.households.person_file import person_file
from tests.households import START, advanced, simulation

HEADER = "household,weight,relationship,sex,age"
ALWAYS = "age,probability per year / 0+,1"


def family(weight=1):
    return f"{HEADER} / 1,{weight},head,M,40 / 1,{weight},spouse,F,35 / 1,{weight},child,F,8 / 1,{weight},child,M,5"


def dying(ages):
    return f"age,probability per year / {ages},1 / any,0"


def test_a_dead_head_leaves_a_widow_who_becomes_head():
    simulated = simulation(persons=family() + " / 1,1,other,F,70 / 2,1,head,M,40", mortality=dying("40-41"))
    advanced(simulated)
    persons = person_file(simulated)
    assert persons["household"].nunique() == 1
    assert persons.iloc[0][["relationship", "age", "marital_status"]].tolist() == ["head", 36, "widowed"]
    assert persons["spouse"].isna().all() and set(persons["household_type"]) == {"lone parent"}


def test_orphans_stay_together_in_a_home_in_their_area():
    rows = [
        "1,A,head,F,35",
        "1,A,child,F,8",
        "1,A,child,M,5",
        "2,A,head,F,50",
        *(f"{n},B,head,M,50" for n in range(3, 30)),
    ]
    simulated = simulation(
        persons="household,area,relationship,sex,age / " + " / ".join(rows), mortality=dying("35-36")
    )
    advanced(simulated)
    assert person_file(simulated).query("area == 'A'")[["age", "household"]].nunique().tolist() == [3, 1]


def test_orphans_in_a_large_population_are_spread_over_many_homes():
    persons = f"{HEADER} / 1,100,head,F,35 / 1,100,child,F,8 / 2,30000,head,M,50"
    simulated = simulation(persons=persons, mortality=dying("35-36"))
    advanced(simulated)
    assert (simulated.population.households["size"] > 1).sum() > 80


def test_an_orphan_goes_to_the_parent_who_lives_elsewhere():
    others = " / ".join(f"{n},{n},F,50,," for n in range(4, 30))
    persons = f"household,person,sex,age,mother,father / 1,1,F,35,, / 1,2,M,5,1,3 / 3,3,M,70,, / {others}"
    simulated = simulation(persons=persons, mortality=dying("35-36"))
    advanced(simulated)
    households = person_file(simulated).set_index("age")["household"]
    assert households[6] == households[71]


def test_nobody_outlives_age_100():
    simulated = simulation(persons=f"{HEADER} / 1,50,head,F,99", mortality="age,rate per year / 0+,0")
    assert [advanced(simulated)["died"] for _ in range(2)] == [0, 50]


@pytest.mark.parametrize("steps_per_year", [1, 12])
@pytest.mark.parametrize(
    ("column", "value", "dead"),
    [
        ("rate per year", 0.4, 1 - np.exp(-0.4)),
        ("rate per 1000 per day", 1, 1 - np.exp(-0.36525)),
        ("probability per year", 0.4, 0.4),
        ("probability per month", 0.05, 1 - 0.95**12),
        ("probability per 5 years", 0.9, 1 - 0.1**0.2),
    ],
)
def test_a_rate_means_the_same_in_any_step(steps_per_year, column, value, dead):
    simulated = simulation(
        steps_per_year, persons=f"{HEADER} / 1,20000,head,F,50", mortality=f"sex,{column} / F,{value}"
    )
    assert advanced(simulated)["died"] / 20000 == pytest.approx(dead, abs=0.011)


@pytest.mark.parametrize("steps_per_year", [1, 4, 12])
def test_twins_spacing_and_the_cap_leave_the_total_of_births_alone(steps_per_year):
    simulated = simulation(
        steps_per_year,
        persons=f"{HEADER},parity / 1,6000,head,F,25,0 / 2,3000,head,F,25,4 / 3,3000,head,F,25,5",
        fertility="age,rate per year / 15-44,0.3",
        multiple_births="babies,share / 1,0.7 / 2,0.2 / 3,0.1",
    )
    assert advanced(simulated, 4)["was born"] == pytest.approx(12000 * 0.3 * 4, rel=0.025)
    assert simulated.population.persons["parity"].max() == 5


def test_births_keep_to_ages_spacing_sex_ratio_and_inheritance():
    women = " / ".join(f"{age},1500,head,F,{age},r{age % 2}" for age in (18, 19, 30, 43, 44, 50))
    simulated = simulation(
        persons=f"{HEADER},race / {women} / 18,1500,child,F,13,r0", fertility="age,rate per year / 15-44,0.6"
    )
    advanced(simulated, 4)
    persons = simulated.population.persons
    babies = np.flatnonzero(persons["born"] > START)
    mothers, born = persons["mother"][babies], persons["born"][babies]
    mothers_age = born - persons["born"][mothers]
    assert 15 <= mothers_age.min() < 15.2 and 44.8 < mothers_age.max() < 45
    order = np.lexsort((born, mothers))
    gaps = np.diff(born[order])[np.diff(mothers[order]) == 0]
    assert 0.75 <= gaps[gaps > 0].min() < 0.76
    assert (gaps == 0).sum() / len(babies) == pytest.approx(0.0174, abs=0.005)
    assert persons["sex"][babies].mean() == pytest.approx(105 / 205, abs=0.011)
    assert np.histogram(born[born < START + 1], 4)[0] / (born < START + 1).sum() == pytest.approx(0.25, abs=0.04)
    race = simulated.population.extra("race")
    assert (race[babies] == race[mothers]).all() and (persons["home"][babies] == persons["home"][mothers]).all()


def test_weights_move_births_between_women_and_parity_rates_are_kept():
    persons = f"{HEADER},parity / 1,10000,head,F,25,0 / 2,10000,head,F,25,2"
    by_weight = {"fertility": "age,rate per year / 15-44,0.2", "fertility_weights": "parity,weight / 0,3 / 1+,1"}
    for tables in (by_weight, {"fertility": "parity,rate per year / 0,0.3 / 1+,0.1"}):
        simulated = simulation(persons=persons, **tables)
        assert advanced(simulated)["was born"] == pytest.approx(4000, rel=0.04)
        mothers = simulated.population.persons["mother"][20000:]
        assert (mothers < 10000).mean() == pytest.approx(0.75, abs=0.025)


def test_marriage_follows_the_tables_of_age_gap_race_and_education():
    kinds = [(sex, age, race, level) for sex in "FM" for age in range(25, 40) for race in "ab" for level in "xy"]
    rows = " / ".join(f"{n},200,head," + ",".join(map(str, kind)) for n, kind in enumerate(kinds))
    simulated = simulation(
        persons=f"{HEADER},race,education / {rows}",
        marriage="age,probability per year / 15+,0.2",
        partner_age="sex,gap,share / F,2 to 4,1 / M,-4 to -2,1",
        partner_race="race,partner_race,share / a,a,0.8 / a,b,0.2 / b,b,0.8 / b,a,0.2",
        partner_education="education,partner_education,share / x,y,1 / y,x,1",
    )
    advanced(simulated)
    everyone, spouse = simulated.everyone, simulated.population.persons["spouse"]
    wives = np.flatnonzero((spouse >= 0) & (everyone["sex"] == "female"))
    age = np.floor(START + 0.5 - everyone["born"])
    assert set(age[spouse[wives]] - age[wives]) == {2, 3, 4} and (everyone["sex"][spouse[wives]] == "male").all()
    assert (everyone["race"][wives] == everyone["race"][spouse[wives]]).mean() == pytest.approx(0.8, abs=0.03)
    assert (everyone["education"][wives] != everyone["education"][spouse[wives]]).all()
    assert (everyone["household_type"][wives] == "couple").all()


@pytest.mark.parametrize("steps_per_year", [1, 12])
def test_as_many_marry_as_the_rate_says(steps_per_year):
    rows = " / ".join(f"{sex}{age},400,head,{sex},{age}" for sex in "FM" for age in range(20, 60))
    simulated = simulation(steps_per_year, persons=f"{HEADER} / {rows}", marriage="age,probability per year / 15+,0.1")
    assert advanced(simulated)["married"] == pytest.approx(3200, rel=0.07)


@pytest.mark.parametrize(
    ("relatives", "marriages"),
    [
        ("1,1,F,30,5 / 2,2,M,30,5 / 5,5,F,70,", 0),  # sister and brother
        ("1,1,F,30,3 / 2,2,M,30,4 / 3,3,F,70,5 / 4,4,F,70,5 / 5,5,F,90,", 0),  # cousins
        ("1,1,F,30,3 / 2,2,M,30,5 / 3,3,F,70,5 / 5,5,F,90,", 0),  # niece and uncle
        ("1,1,F,30,3 / 2,2,M,30,4 / 3,3,F,70, / 4,4,F,70,", 2),
    ],
)
def test_kin_never_marry_even_after_their_ancestors_died(relatives, marriages):
    simulated = simulation(
        persons=f"household,person,sex,age,mother / {relatives}",
        mortality=dying("70+"),
        marriage=ALWAYS,
        partner_age="gap,share / -1 to 1,1",
    )
    assert advanced(simulated, 5)["married"] == marriages


def test_children_born_in_the_run_do_not_marry_their_siblings():
    simulated = simulation(
        persons=f"{HEADER} / 1,1,head,F,20",
        fertility="age,rate per year / 15-44,0",
        rules="event,age,end,factor / marriage,0-17,,0",
        marriage=ALWAYS,
        leaving_home=ALWAYS,
    )
    simulated.step.assumptions.numbers["fertility"].values[:] = 1
    advanced(simulated, 8)
    simulated.step.assumptions.numbers["fertility"].values[:] = 0
    happened = advanced(simulated, 30)
    assert set(person_file(simulated)["sex"][1:]) == {"female", "male"} and happened["left home"] == 5
    assert happened["married"] == 0


def test_the_unmatched_try_again():
    # The men come of age a year later, and by then hardly anyone is drawn anew.
    simulated = simulation(
        persons=f"{HEADER} / 1,200,head,F,30 / 2,20000,head,M,30",
        marriage="year,sex,probability per year / 2025,F,1 / 2025,M,0 / 2026,F,0.000001 / 2026,M,0.002",
        partner_age="gap,share / -1 to 1,1",
    )
    assert advanced(simulated)["married"] == 0
    assert advanced(simulated)["married"] > 300


def test_after_a_divorce_nine_in_ten_children_stay_with_the_mother():
    simulated = simulation(persons=family(3000), divorce=ALWAYS)
    assert advanced(simulated)["divorced"] == 6000
    persons = person_file(simulated).set_index("person")
    children = persons[persons["age"] < 18]
    with_mother, with_father = (
        children["household"].to_numpy() == persons["household"][children[link]].to_numpy()
        for link in ("mother", "father")
    )
    assert with_mother.mean() == pytest.approx(0.9, abs=0.02) and (with_mother != with_father).all()
    assert persons["household"].nunique() == 6000 and set(persons["marital_status"][persons["age"] > 18]) == {
        "divorced"
    }


def test_a_stepchild_stays_with_its_own_parent():
    persons = "household,weight,person,sex,age,spouse,father / 1,200,1,M,40,2, / 1,200,2,F,35,1, / 1,200,3,F,8,,1"
    simulated = simulation(persons=persons, divorce=ALWAYS)
    advanced(simulated)
    assert set(person_file(simulated).query("age == 36")["household_type"]) == {"one person"}


def test_a_spouse_may_live_elsewhere():
    simulated = simulation(persons=f"{HEADER},marital_status / 1,10,head,F,40,married", divorce=ALWAYS)
    assert advanced(simulated)["divorced"] == 10 and len(simulated.population.households) == 10


def test_adults_leave_home_with_their_children_and_may_move_back():
    persons = "household,person,sex,age,mother / 1,1,F,50, / 1,2,F,22,1 / 1,3,M,1,2 / 1,4,M,12,1 / 1,5,M,20,1"
    simulated = simulation(
        persons=persons, leaving_home=ALWAYS, moving_in="year,probability per year / 2025,0 / 2026,1"
    )
    advanced(simulated)
    assert sorted(person_file(simulated).groupby("household")["age"].agg(tuple)) == [(21,), (23, 2), (51, 13)]
    advanced(simulated)
    assert sorted(person_file(simulated).groupby("household")["age"].agg(tuple)) == [(24, 3), (52, 22, 14)]


@pytest.mark.parametrize("event", ["household_moves", "person_moves"])
def test_movers_go_where_the_table_says_and_arrivals_make_up_for_departures(event):
    rows = ["1,5000,head,M,40,A", "1,5000,spouse,F,35,A", "1,5000,child,F,8,A", "2,1,head,F,80,B"]
    simulated = simulation(
        net_migration=0.01,
        persons=f"{HEADER},area / " + " / ".join(rows),
        destinations="origin,destination,share / any,B,0.75 / any,abroad,0.25",
        **{event: "age,probability per year / 18-64,0.4 / 65+,0"},
    )
    happened = advanced(simulated)
    assert happened["entered the area"] == pytest.approx(15000 * 0.3, rel=0.06)
    assert happened["emigrated"] == pytest.approx(15000 * 0.1, rel=0.12)
    assert len(simulated.population) == pytest.approx(15001 * 1.01, abs=2)
    assert set(simulated.population.households["size"]) == {1, 3}


def test_a_small_population_in_short_steps_still_gains_its_one_percent():
    simulated = simulation(52, net_migration=0.01, persons=family(250))
    advanced(simulated, 2)
    assert len(simulated.population) == pytest.approx(1000 * 1.01**2, abs=2)


def test_group_quarters_keep_their_share_and_count_as_no_household():
    simulated = simulation(
        persons=f"{HEADER},group_quarters / 1,4000,head,F,79,no / 2,1000,head,M,21,yes",
        group_quarters="age,share / 18-21,1 / 22-79,0 / 80+,0.25",
    )
    advanced(simulated)
    inside = person_file(simulated).query("household_type == 'group quarters'")
    assert set(inside["age"]) == {80} and len(inside) == pytest.approx(1000, rel=0.08)
