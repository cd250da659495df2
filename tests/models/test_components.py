"""The fans of births, deaths, net migration, total fertility and life expectancy, and their scores."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cohortia
from components.forecast.component_fans import component_fan, component_table
from data.forecast.backtest import outcome_tables
from data.forecast.component_backtest import component_scores
from data.forecast.study import Specification, forecast_of
from engine.areas.projection import Year
from engine.areas.selection import AreaSelection
from engine.draws import Draws
from engine.forecast.components import COMPONENTS, past_of
from engine.forecast.history import Events
from engine.forecast.kept_components import past_in, runs_of
from engine.forecast.parameters import DEFAULTS
from engine.rates import life_expectancy
from models.forecast.inputs import forecast_in
from models.forecast.run import PLANNER
from models.forecast.settings import ForecastSettings
from tests.engine.forecast.on_paper import evenly, observed, reference
from tests.histories import COUNTRY, place_of, with_history
from tests.plans import plan_text

CAMPUS = "campus 0"
HISTORY = observed([2010, 2015], evenly([[20200, 40400], [20200, 42420]]))  # 100 and 200 people in each cell at first


def past(**events):
    known = reference(2, fertility=2.0 / 4, risk=0.01)
    found = past_of(replace(HISTORY, **events), known, DEFAULTS, (known.fertility, known.mortality))
    return found.pooled(np.array([[1, 0, 1], [0, 1, 1]]))


def test_without_records_the_past_is_what_the_rates_give_the_people_counted():
    (births, deaths, migration, fertility, _), recorded = past()
    assert not recorded.any()
    assert births[0] == approx([50, 100, 150]) and fertility == approx(0.5)
    assert deaths[0] == approx([202.5, 405, 607.5])  # 1% of the people and of the newborns
    assert (births - deaths + migration).sum(axis=0) == approx([0, 2020, 2020], abs=1e-6)


def test_records_take_the_place_of_estimates_where_there_are_any():
    (births, _, _, fertility, _), recorded = past(births=Events(np.array([2010]), np.array([[75, np.nan]])))
    assert births[0] == approx([75, 100, 175]) and fertility[0] == approx([0.75, 0.5, 175 / 300])
    assert recorded[:, 0, 0].tolist() == [True, False, False, True, False]
    assert not recorded[:, 1:].any() and not recorded[..., 1:].any()


def test_the_areas_meet_a_record_of_the_whole_and_only_the_whole_is_called_recorded():
    (births, *_), recorded = past(births=Events(np.array([2010]), np.array([[300.0]])))
    assert births[0] == approx([100, 200, 300]) and recorded[0, 0].tolist() == [False, False, True]


def test_a_year_without_deaths_has_no_life_expectancy_but_counts_in_a_sum():
    (*_, life), _ = past(deaths=Events(np.array([2010]), np.array([[0, 607.5]])))
    assert np.isnan(life[0, 0]) and life[0, 2] == approx(life[1, 2], abs=0.01)


@pytest.fixture(scope="module")
def counts():
    history = place_of(range(2010, 2021, 5), ("campus", "plain"), growth=0.005).history
    axes = {"year": history.years, "area": history.areas, "sex": ["F", "M"], "age": history.ages}
    return pd.DataFrame({"count": history.people.ravel()}, pd.MultiIndex.from_product(axes.values(), names=axes))


@pytest.fixture(scope="module")
def result(counts):
    plan = plan_text(adjustments=f"area,year,until,component,factor|{CAMPUS},2024,2030,fertility,1.5")
    return cohortia.forecast(counts, country=COUNTRY, end=2030, runs=6, scenario="high-life-expectancy", plan=plan)


def test_the_fans_are_of_each_runs_own_rates_under_the_scenario_and_the_plan(result):
    settings = ForecastSettings.parse(result.dataset.attrs["settings"])
    projection, paths = PLANNER.projection(settings), forecast_in(settings).paths(settings.seed, range(6))
    people = np.repeat(projection.inputs.population[None], 6, axis=0)
    year = Year(projection, projection.factors * paths, Draws("expected"), people, 2028)
    campus, at = AreaSelection(result.dataset, [CAMPUS]), projection.inputs.areas.index(CAMPUS)
    fertility, life = (runs_of(campus, name) for name in ("total_fertility", "life_expectancy"))
    assert fertility.sel(step=2028).values == approx(year.chance_of_birth()[:, at].sum(axis=(1, 2, 3)), rel=0.006)
    exact = life_expectancy(year.risk_of_death()[:, at, 0], at_year_end=True) @ [1 - projection.boys, projection.boys]
    assert life.sel(step=2028).values == approx(exact, abs=0.1) and np.ptp(exact) > 0.5
    assert fertility.sel(step=2024).median() / fertility.sel(step=2023).median() == approx(1.5, abs=0.1)


def test_the_past_runs_into_each_fan_and_says_that_it_is_estimated(result):
    for name in COMPONENTS:
        figure = component_fan(AreaSelection(result.dataset, [CAMPUS]), name)
        traces = {trace["name"]: trace for trace in figure.to_plotly_json()["data"]}
        assert traces["Estimated"]["x"] == list(range(2010, 2020)) and "estimated" in figure.layout.meta["subtitle"]
        assert (traces["Median"]["x"][0], traces["Median"]["y"][0]) == (2019, traces["Estimated"]["y"][-1])


def test_the_workbook_has_every_area_and_their_sums(result):
    table = result.table("components_by_year").query("component == 'births'").fillna(0)
    by_area = (table["past"] + table["mean"]).groupby([table["year"], table["area"] == ""]).sum().unstack()
    assert len(by_area) == 20 and by_area[True].values == approx(by_area[False].values, abs=0.2)


def test_a_result_stored_without_past_and_rates_draws_its_flows(result):
    added = [name for name in result.dataset.variables if name.startswith(("past_", "expected_", "area_rate"))]
    stored = AreaSelection(result.dataset.drop_vars(added), [CAMPUS])
    assert [component_fan(stored, name) is not None for name in COMPONENTS] == [True, True, True, False, False]
    assert set(component_table(stored, "births")["basis"]) == {"forecast"}


def test_one_date_has_past_births_but_no_past_migration(counts):
    whole = AreaSelection(cohortia.forecast(counts.loc[[2020]], country=COUNTRY, end=2022, runs=2).dataset)
    assert past_in(whole, "births")[0].tolist() == list(range(2015, 2020))
    assert "nothing of past migration" in component_fan(whole, "net_migration").layout.meta["note"]


def test_components_are_scored_in_their_own_units_beside_the_simple_methods():
    said = {"forecast": 110, "low_80": 105, "high_80": 115, "low_95": 95, "high_95": 125, "last_year": 80}
    keys = {"horizon": 1, "level": "area", "basis": "recorded", "size": 5000, "five_year_mean": np.nan}
    scores = component_scores(pd.DataFrame({"component": COMPONENTS[1:4], "observed": 100} | said | keys))
    own, simple = (scores[scores["method"] == method] for method in ("forecast", "last year"))
    assert own["bias"].tolist() == [10, 2, 10] and simple["error"].tolist() == [20, 4, 20] and len(scores) == 6
    assert (own["held_80"] == 0).all() and (own["held_95"] == 100).all()


def test_a_launch_is_scored_on_records_that_it_has_not_seen():
    place, years = place_of(range(2005, 2021, 5), ("plain",) * 2), np.arange(2005, 2020)

    def births_scored(later):
        births = Events(years, np.where(years < 2015, 200.0, later)[:, None] * np.ones(2))
        tables = outcome_tables(Specification(with_history(place, births=births)), 2015, 2020, 0, 6)
        rows = tables["component_outcomes"].query("level == 'whole'")
        assert set(rows.query("basis == 'recorded'")["component"]) == {"births", "total_fertility"}
        return rows.query("component == 'births'")

    same, more = births_scored(200), births_scored(300)
    assert more["year"].tolist() == [2015, 2019] and more["observed"].tolist() == [600, 600]
    assert more["last_year"].tolist() == [400, 400] and more["forecast"].tolist() == same["forecast"].tolist()
    assert more["forecast"].iloc[0] == approx(400, rel=0.1)


def test_a_backtest_prints_and_writes_its_components_but_none_from_totals_alone(counts):
    tried = cohortia.backtest(counts, country=COUNTRY, runs=4)
    assert {row["component"] for row in tried.summary()["scores"]["by_component"]} == set(COMPONENTS)
    assert "Life expectancy, years: areas, year 5 *" in repr(tried) and "Ages 0–4" in repr(tried)
    totals = cohortia.backtest(counts.groupby(["year", "area"]).sum(), country=COUNTRY, runs=4)
    assert "by_component" not in totals.summary()["scores"] and totals.table("component_outcomes").empty


def test_the_past_is_the_same_in_any_blocks_of_areas(monkeypatch):
    forecast = forecast_of(Specification(place_of([2015, 2020], ("campus", "plain", "retirement"), band=5), end=2021))
    together = past_of(forecast.history, forecast.reference, DEFAULTS)
    monkeypatch.setattr("engine.forecast.ages._AREAS_AT_ONCE", 2)
    apart = past_of(forecast.history, forecast.reference, DEFAULTS)
    assert apart.flows == approx(together.flows) and apart.fitted.values == approx(together.fitted.values)
