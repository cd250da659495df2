"""Runs from any year, and how results stand beside the UN's annual figures."""

import numpy as np
import pytest

import cohortia
from data.wpp import load_country
from engine.country.benchmark import project
from engine.errors import InputError
from tests.countries import run_country

BASE = {"ages": [0, 20, 60], "female": [2000, 4000, 1500], "male": [2100, 4000, 1400]}


@pytest.mark.parametrize("scenario", [None, "high", "zero-migration", {"population": BASE}])
def test_a_run_from_2028_has_a_short_first_period_and_meets_its_benchmark(scenario):
    run = cohortia.country("example-migration", start=2028, end=2045, draws="expected", scenario=scenario)
    result = run.dataset
    assert result["pyramid_year"].values.tolist() == [2028, 2030, 2035, 2040, 2045]
    assert result["divergence"].max() < 1e-4
    assert result["benchmark_births"][:2].sum() == pytest.approx(result["births"][0, :2].sum())
    assert run.figure("change").data[0].x[:2] == (2029, 2032.5)
    start = 15_000 if isinstance(scenario, dict) else result["un_annual"].sel(quantity="population", un_year=2028)
    assert result["population"][0, 0] == pytest.approx(float(start))


def test_five_year_steps_name_the_year_that_they_can_start_in():
    with pytest.raises(InputError, match="Start in 2025, or use a step of 1"):
        run_country(start=2027, step=5)


def test_a_planners_migrants_come_in_the_years_of_their_table():
    scenario = {"migration": {"kind": "table", "table": {2025: 1000, 2027: 9000, 2028: 0}}}
    result = run_country(start=2025, end=2035, draws="expected", scenario=scenario)
    assert result["net_migration"].values[0] == pytest.approx([1000, 1000, 9000, *[0] * 7], abs=40)


def test_the_past_runs_into_the_fan_unless_the_base_is_the_planners():
    def traces(**settings):
        run = cohortia.country("example-young", start=2026, end=2040, runs=4, uncertainty="forecast", **settings)
        return {trace.name: trace for trace in run.figure("population").data}

    drawn = traces()
    past, median = drawn["Example to 2026"], drawn["Median"]
    assert (past.x[0], past.x[-1], past.y[-1]) == pytest.approx((2001, 2026, median.y[0]))
    assert "Example to 2026" not in traces(scenario={"population": BASE})


def test_the_gap_to_the_uns_annual_deaths_is_shown_and_explained(shared_data):
    run = cohortia.country("Qatar", start=2025, end=2035, draws="expected")
    deaths = run.table("annual_gap").query("quantity == 'deaths'")
    assert deaths["un_medium"].to_numpy() == pytest.approx(run.dataset["deaths"].values[0], rel=1e-3)
    assert "in deaths" in run.figure("annual_gap").to_json()
    assert run.summary()["annual_gap"]["deaths"] == pytest.approx(14, abs=0.5)
    assert any("deaths are 14% above" in note for note in run.dataset.attrs["method_notes"])
    assert not any("UN's own" in note for note in run_country("NOR", start=2025, runs=1).attrs["method_notes"])


def test_emigrants_at_risk_are_most_of_that_gap(shared_data):
    for name, start in (("Qatar", 2025), ("Ukraine", 2020)):
        country = load_country(name)
        medium, published = country.assumptions(start, start + 5), country.published_between(start, start + 5)[1, 0]
        deaths = project(medium).deaths.item()
        of_migrants = np.sum(medium.migration / 2 * (1 - medium.survival[..., :-1]))
        assert (deaths + of_migrants) / published < 1.035 < 1.07 < deaths / published
