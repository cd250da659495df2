from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.households.simulation import Setup, Simulation
from tests.households import START, advanced, town

AGENTS = 8_000


def following(steps_per_year=1, change=lambda targets: targets, **tables):
    study = town(**tables)
    scenario = Setup(study.sample, study.assumptions, START, steps_per_year, AGENTS)
    return Simulation(replace(scenario, targets=lambda run: change(study.targets)))


def people(simulated):
    return pd.Series(simulated.everyone["area"]).value_counts() * simulated.people_per_agent


@pytest.mark.parametrize("steps_per_year", [1, 4])
def test_each_area_meets_its_target_and_one_without_keeps_its_trend(steps_per_year):
    simulated = following(steps_per_year, targets="area,year,count / Centre,2029,500 / harbour,2027,120")
    start = people(simulated)
    advanced(simulated, 2)
    assert people(simulated)["Centre"] == pytest.approx((start["Centre"] + 500) / 2, abs=0.5)
    assert people(simulated)["Harbour"] == pytest.approx(120, abs=0.5) and start["Harbour"] > 180
    assert people(simulated)["Uplands"] == pytest.approx(start["Uplands"], rel=0.1)
    advanced(simulated, 2)
    assert people(simulated)["Centre"] == pytest.approx(500, abs=0.5)
    happened = advanced(simulated)
    assert (happened["immigrated"] - happened["emigrated"]) / len(simulated.population) == pytest.approx(0.01, abs=1e-3)


def test_a_region_is_counted_as_one_and_a_target_in_the_first_year_reweights_the_sample():
    simulated = following(
        areas="area,region / Centre,Coast / Harbour,Coast",
        targets="area,year,count / Coast,2025,9000 / Coast,2026,9100 / Uplands,2025,1000 / Uplands,2026,900",
    )
    assert people(simulated)["Uplands"] == pytest.approx(1_000, rel=0.03)
    advanced(simulated)
    assert people(simulated)["Uplands"] == pytest.approx(900, abs=5)
    assert people(simulated).sum() == pytest.approx(10_000, abs=10)


def test_ages_are_met_by_who_migrates_and_nobody_changes_age():
    rows = "2025,0-19,2000 / 2025,20-64,6000 / 2025,65+,2000 / 2030,0-19,1900 / 2030,20-64,5600 / 2030,65+,3500"
    simulated = following(targets=f"year,age,count / {rows}")
    born = pd.Series(simulated.everyone["born"], simulated.everyone["id"])
    advanced(simulated, 5)
    bands = np.bincount(np.searchsorted((20, 65), simulated.everyone["age"], "right")) * simulated.people_per_agent
    np.testing.assert_allclose(bands, (1_900, 5_600, 3_500), rtol=0.02)
    stayed = pd.Series(simulated.everyone["born"], simulated.everyone["id"]).reindex(born.index).dropna()
    assert len(stayed) > AGENTS / 2 and stayed.equals(born[stayed.index])


def test_births_and_deaths_take_the_targets_level():
    def with_events(targets):
        return replace(targets, births=np.full((2, 1), 400.0), deaths=np.full((2, 1), 300.0))

    simulated = following(change=with_events, targets="year,count / 2025,8000 / 2026,8000")
    happened = advanced(simulated)
    assert happened["was born"] == pytest.approx(400, rel=0.12) and happened["died"] == pytest.approx(300, rel=0.12)


def test_an_area_can_be_emptied():
    simulated = following(targets="area,year,count / Uplands,2026,0 / Uplands,2027,0")
    advanced(simulated, 2)
    assert people(simulated)["Uplands"] == 0


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ("area,year,count / Moon,2030,5", '"Moon" is no area or region'),
        ("area,year,count / Coast,2030,5 / Centre,2030,4", "hold the same people"),
        ("year,count / 2030,5 / 2030,6", "row 3: an earlier row"),
        ("year,age,count / 2030,0-9,5 / 2030,20+,6", "leave a gap"),
        ("year,age,count / 2030,0-9,5 / 2030,10-19,6", "leave a gap"),
        ("year,sex,count / 2030,F,5", "no row for male in 2030"),
        ("year,count / soon,5", "a year such as"),
    ],
)
def test_faulty_targets_are_refused(targets, message):
    with pytest.raises(InputError, match=message):
        town(20, targets=targets, areas="area,region / Centre,Coast")
