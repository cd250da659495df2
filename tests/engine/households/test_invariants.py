from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.households import homes, simulation
from engine.households.person_file import person_file
from engine.households.simulation import Setup, Simulation
from engine.households.tables import EVENTS, RATED_EVENTS, Rule
from engine.households.tally import FLOWS, STOCKS, Tally
from tests.households import START, advanced, check, town

# With marriage from 15, so that couples of minors are among the cases.
TOWN = town(marriage="age,probability per year / 15-49,0.08 / 50+,0.01")


@given(
    seed=st.integers(0, 2**32 - 1),
    agents=st.sampled_from([1, 4, 30, 600]),
    steps_per_year=st.sampled_from([1, 4, 12]),
    off=st.sets(st.sampled_from(EVENTS), max_size=3),
    factors=st.lists(st.sampled_from([0, 1, 5, 40]), min_size=len(RATED_EVENTS), max_size=len(RATED_EVENTS)),
    net_migration=st.sampled_from([-0.05, 0, 0.01, 0.2]),
)
def test_households_stay_whole_after_every_step(seed, agents, steps_per_year, off, factors, net_migration):
    assumptions = replace(
        TOWN.assumptions,
        rules=tuple(Rule("", event, {}, factor=factor) for event, factor in zip(RATED_EVENTS, factors, strict=True)),
        events=tuple(event for event in EVENTS if event not in off),
        net_migration=net_migration,
    )
    simulated = Simulation(Setup(TOWN.sample, assumptions, START, steps_per_year, agents, seed))
    check(simulated)
    advanced(simulated, 20 / steps_per_year)

    # Only the households that an event touched were brought up to date: doing all of them must change nothing.
    before = person_file(simulated)
    homes.settle(simulated.step, np.arange(len(simulated.population.households)))
    pd.testing.assert_frame_equal(person_file(simulated), before)


def test_a_century_has_every_event_and_daily_steps_work():
    scenario = Setup(TOWN.sample, TOWN.assumptions, START)
    happened = advanced(Simulation(scenario), 100)
    assert {"was born", "died", "married", "divorced", "left home", "moved", "emigrated", "immigrated"} < set(happened)
    assert advanced(Simulation(replace(scenario, steps_per_year=365)), 1)["immigrated"] > 0


def tallied(run=0, years=12, **changes):
    scenario = Setup(TOWN.sample, TOWN.assumptions, START, agents=3000, **changes)
    return Tally(Simulation(scenario, run), ["education"], START + years).run(lambda: None)


@pytest.mark.parametrize("steps_per_year", [1, 4])
def test_the_accounts_balance_in_total_and_in_every_area(steps_per_year):
    result = tallied(steps_per_year=steps_per_year)
    change = result["births"] - result["deaths"] + result["net_migration"]
    np.testing.assert_allclose(np.diff(result["population"]), change, atol=1e-6)
    areas = result.isel(group=result["group_attribute"] == "area")
    flows = areas["group_flows"].sel
    change = flows(flow="births") - flows(flow="deaths") + flows(flow="net_migration")
    np.testing.assert_allclose(np.diff(areas["group_stocks"].sel(stock="population"), axis=0), change, atol=1e-3)


def test_every_breakdown_adds_up_to_the_total():
    result = tallied()
    for name in (*STOCKS, *FLOWS):
        kind = "stock" if name in STOCKS else "flow"
        sums = result[f"group_{kind}s"].sel({kind: name}).groupby("group_attribute").sum()
        assert sums.sizes["group_attribute"] == 11
        np.testing.assert_allclose(sums - result[name], 0, atol=1e-3)
    np.testing.assert_allclose(
        result["marital_pyramid"].sum(("sex", "age_group", "marital_status")), result["population"], rtol=1e-6
    )


def test_a_run_depends_on_seed_and_number_but_not_on_the_order_of_rows(monkeypatch):
    first = tallied()
    monkeypatch.setattr(simulation, "_FEWEST_WORTH_SORTING", 0)
    assert tallied().drop_vars("births_short").identical(first.drop_vars("births_short"))
    assert not tallied(run=1)["births"].equals(first["births"])
    assert not tallied(seed=5)["births"].equals(first["births"])
