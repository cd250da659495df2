"""Open ages, sites and labels that change."""

import numpy as np
import pandas as pd
import pytest

from data.households.study import as_files, read_study
from engine.errors import InputError
from engine.households.interface import OutsideModel
from engine.households.person_file import person_file
from tests.households import advanced, files, simulation

OLD = "household,sex,age,weight / 1,F,90+,20000 / 2,M,90+,20000"
TOWN = "household,sex,age,area,weight / 1,F,30,North,4000 / 1,M,32,North,4000 / 2,F,50,South,1000"
SITES = (
    "area,lon,lat,households,radius,urban_rural / North,10,60,3,1,urban / North,11,60,1,0,rural / South,10,50,7,0,rural"
)


def test_an_open_age_thins_out_by_each_persons_own_mortality():
    everyone = simulation(persons=OLD, mortality="sex,rate per year / F,0.2 / M,0.5").everyone
    for sex, hazard in (("female", 0.2), ("male", 0.5)):
        alive = np.exp(-hazard * np.arange(11))
        people = np.bincount(everyone["age"][everyone["sex"] == sex], minlength=101)[90:]
        np.testing.assert_allclose(people / 20_000, alive / alive.sum(), atol=0.008)


def test_an_open_age_is_spread_without_a_table_of_mortality_too():
    people = np.bincount(simulation(persons=OLD).everyone["age"])[90:]
    assert len(people) == 11 and (np.diff(people) < 0).all()


@pytest.mark.parametrize(("at_top", "top", "lowest"), [(40, 93, 86), (40, 86, 86), (12, 86, None), (40, 99, None)])
def test_a_heap_at_the_highest_age_is_a_top_code(at_top, top, lowest):
    ages = [*np.repeat(np.arange(70, 86), 10), *[top] * at_top]
    study = read_study(as_files({"persons": pd.DataFrame({"household": range(len(ages)), "sex": "F", "age": ages})}))
    persons = study.sample.persons
    assert persons["open_age"].sum() == (at_top if lowest else 0) and persons["age"].max() == (lowest or top)
    assert any(f"read as {lowest}+" in note for note in study.notes) == bool(lowest)


def test_homes_are_dealt_to_their_areas_sites_by_weight():
    persons = person_file(simulation(persons=TOWN, sites=SITES))
    assert (persons.groupby("household")[["longitude", "latitude", "urban_rural"]].nunique() == 1).all().all()
    urban = persons[persons["urban_rural"] == "urban"]
    assert (urban["area"] == "North").all() and len(urban) == pytest.approx(6_000, rel=0.03)
    km = 111.2 * np.hypot((urban["longitude"] - 10) / 2, urban["latitude"] - 60)
    assert km.max() < 1.002 and (km < 0.5).mean() == pytest.approx(0.25, abs=0.03)
    assert (persons.loc[persons["area"] == "South", "latitude"] == 50).all()


def test_a_home_stays_where_it_is_until_it_moves_and_tables_can_use_its_site():
    simulated = simulation(
        persons=TOWN,
        sites=SITES,
        household_moves="urban_rural,probability per year / urban,0.5 / rural,0",
        destinations="destination,share / South,1",
    )

    def homes():
        everyone = simulated.everyone
        return pd.DataFrame({name: everyone[name] for name in ("area", "latitude", "urban_rural")}, everyone["id"])

    before, _, after = homes(), advanced(simulated), homes()
    moved = before["area"] != after["area"]
    assert before[~moved].equals(after[~moved]) and moved.sum() == pytest.approx(3_000, rel=0.07)
    assert (before["urban_rural"][moved] == "urban").all() and (after["latitude"][moved] == 50).all()


def test_outside_models_read_a_site_and_may_hide_its_attribute():
    class Country(OutsideModel):
        def add_columns(self, persons):
            return {"far": persons["urban_rural"] == "rural", "latitude": 1.0}

    everyone = simulation(persons=TOWN, sites=SITES, models=[Country()]).everyone
    assert everyone["far"].sum() == pytest.approx(3_000, rel=0.06) and (everyone["latitude"] == 1).all()


def test_a_person_file_starts_another_run_with_the_same_sites():
    persons = as_files({"persons": person_file(simulation(persons=TOWN, sites=SITES, agents=50))})
    sample = read_study(persons | files(sites=SITES)).sample
    assert not sample.extras and sample.labels["urban_rural"] == ("urban", "rural")


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ("area,lon,lat / North,10,60", '"South" has no site'),
        ("area,lon,lat / North,10,60 / South,512000,6650000", "can't be above 180"),
        ("area,x,y / North,10,60", 'no column "longitude"'),
    ],
)
def test_faulty_sites_are_refused(sites, message):
    with pytest.raises(InputError, match=message):
        simulation(persons=TOWN, sites=sites)


@pytest.mark.parametrize("steps_per_year", [1, 12])
def test_a_label_changes_once_a_year_however_long_a_step(steps_per_year):
    simulated = simulation(
        steps_per_year,
        persons="household,sex,age,job,weight / 1,F,30,yes,10000 / 2,F,30,no,1",
        becomes_job="job,becomes_job,share / yes,yes,0.7 / yes,no,0.3 / no,no,1",
    )
    advanced(simulated, 2)
    assert (simulated.everyone["job"] == "yes").mean() == pytest.approx(0.49, abs=0.015)
