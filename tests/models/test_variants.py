"""A forecast under a scenario: by hand in three still towns, and then through its runs."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cohortia
from engine.areas.inputs import Exchange, Schedule
from engine.areas.simulate import benchmark, steered
from engine.errors import InputError
from models.country.inputs import courses_of, inputs_of
from models.country.scenario import PRESETS, Scenario
from models.country.settings import CountrySettings
from models.forecast.settings import ForecastSettings
from models.forecast.variant import variant_of
from service.exports import json_text
from tests.histories import COUNTRY, place_of
from tests.plans import AGES, plan_text, towns, trend_of

ONE_CHILD = Schedule.constant(0.05 * np.isin(np.arange(AGES), range(20, 40)))
EVEN = np.ones((3, 1, 2, AGES))
# 500 people of each town's 10,000 would come and go, but it loses 1% a year.
SHRINKING = Exchange(0.05 * EVEN, 0.05 * EVEN / 200, EVEN[0, 0], 0 * EVEN[0, 0], Schedule.constant(-0.01))


def varied(scenario, **rates):
    study = towns(**rates)
    return variant_of(SimpleNamespace(study=study, projection=trend_of(study)), Scenario.parse(scenario)).own


def flow(variant, name):
    """By year and area."""
    return benchmark(variant.projection)[f"area_{name}"].values[0, :, :, 0]


def test_a_target_for_fertility_opens_from_todays_level_in_the_chosen_region():
    variant = varied(
        {"areas": ["North"], "fertility": {"kind": "target", "value": 2, "year": 2025}}, fertility=ONE_CHILD
    )
    assert variant.courses.fertility == pytest.approx([1, 1.2, 1.4, 1.6, 1.8, 2, 2, 2, 2, 2])
    # Each town has 1,000 women aged 20 to 39.
    assert flow(variant, "births")[[0, 1, 5]] == pytest.approx(np.array([[50, 50, 50], [60, 60, 50], [100, 100, 50]]))


def test_replacement_is_two_children_and_the_extra_boys_where_nobody_dies():
    variant = varied({"start": 2010, "fertility": {"kind": "replacement"}}, fertility=ONE_CHILD)
    assert variant.courses.fertility[5] == pytest.approx((1 + 1 / (1 - 0.51369)) / 2)


def test_a_life_expectancy_gives_the_deaths_of_its_life_table():
    # At one risk q for all ages, it is (1 - q) / q: 49 years at 2%, and 79 at 1.25%.
    mortality = Schedule.constant(np.full((2, AGES), 0.02))
    variant = varied({"areas": "b", "life_expectancy": {"kind": "change", "value": 30}}, mortality=mortality)
    assert variant.courses.life_expectancy == pytest.approx(79)
    assert flow(variant, "deaths")[0] == pytest.approx([200, 125, 200])


def test_a_count_of_migrants_is_shared_by_people_and_holds_from_its_year():
    variant = varied({"areas": ["A", "03"], "migration": {"kind": "table", "table": {2021: 400}}}, exchange=SHRINKING)
    assert flow(variant, "net_migration")[:2] == pytest.approx(np.array([[-100, -100, -100], [200, -99, 200]]))


@pytest.mark.parametrize(
    ("migration", "year", "net"),
    [
        ({"kind": "factor", "value": 1.5}, 0, -150),
        ({"kind": "factor", "value": 0.5}, 0, -450),
        ({"kind": "high"}, 0, -300),
        ({"kind": "high"}, 5, 30_000 * 0.99**5 * (-0.01 + 0.002)),
        ({"kind": "low"}, 1, 30_000 * 0.99 * (-0.01 - 0.0004)),
    ],
)
def test_higher_migration_is_higher_in_a_shrinking_place(migration, year, net):
    assert flow(varied({"migration": migration}, exchange=SHRINKING), "net_migration")[year].sum() == pytest.approx(net)


def test_high_migration_has_more_arrivals_and_fewer_departures():
    usual, high = (
        list(steered(varied({"migration": {"kind": kind}}, exchange=SHRINKING).projection))[1][2]
        for kind in ("un", "high")
    )
    assert (high.arriving > usual.arriving).all() and (high.leaving < usual.leaving).all()


def test_zero_migration_closes_every_age():
    cells = benchmark(varied({"migration": {"kind": "zero"}}, exchange=SHRINKING).projection)["cell_sum"].values
    assert (cells[-1, ..., 10:-1] == 50).all() and not cells[-1, ..., :10].any()


@pytest.mark.parametrize(("kind", "net"), [({"kind": "zero"}, 0), ({"kind": "count", "value": 60}, 20)])
def test_a_scenario_holds_on_top_of_the_users_own_tables_of_migration(kind, net):
    variant = varied({"migration": kind}, emigration=Schedule.constant(np.full(AGES, 0.01)))
    assert flow(variant, "net_migration") == pytest.approx(net, abs=1e-6)


def test_the_presets_move_a_country_of_emigration_the_right_way_and_a_factor_multiplies():
    def courses(scenario):
        settings = CountrySettings.parse({"country": "example-young", "start": 2025, "scenario": scenario})
        return courses_of(inputs_of(settings).central)

    medium, longer, more = courses(None), courses("high-life-expectancy"), courses("high-migration")
    assert (medium[2] < 0).all()
    assert courses({"migration": {"kind": "factor", "value": 1.5}})[2] == pytest.approx(medium[2] * 1.5)
    assert (more[2] > medium[2]).all() and more[2] + courses("low-migration")[2] == pytest.approx(2 * medium[2])
    assert (longer - medium)[1, [0, -1]] == pytest.approx([0.16, 2], abs=0.01)


@pytest.mark.parametrize(
    ("scenario", "field", "message"),
    [
        ({"areas": ["Nort"]}, "areas", '"Nort" is no area or region of this place. Did you mean "North"'),
        ({"start": 2030, "fertility": {"kind": "low"}}, "start", "the forecast ends by then"),
        ({"fertility": {"kind": "target", "value": 2, "year": 2019}}, "fertility.year", "changes begin in 2020"),
        ({"migration": {"kind": "count", "value": -5000}}, "migration", "-5,000 is out of reach in 2022"),
        ({"fertility": {"kind": "table", "table": {2022: 2}}}, "fertility", "2.00 is out of reach in 2022"),
    ],
)
def test_an_impossible_scenario_names_its_field(scenario, field, message):
    with pytest.raises(InputError, match=message) as refusal:
        varied(scenario)
    assert refusal.value.field == f"scenario.{field}"


def test_each_model_refuses_what_only_the_other_has():
    with pytest.raises(InputError, match="A country has no areas"):
        CountrySettings.parse({"country": COUNTRY, "scenario": {"areas": ["A"]}})
    base = {"ages": [0, 40], "female": [1, 1], "male": [1, 1]}
    with pytest.raises(InputError, match="starts from its counts"):
        ForecastSettings.parse({"input": "example-region", "scenario": {"population": base}})
    with pytest.raises(InputError, match=r"no preset 'hihg-migration'. Choose one of .*high-migration"):
        cohortia.forecast("example-region", scenario="hihg-migration")


@pytest.fixture(scope="module")
def run():
    history = place_of(range(2010, 2021, 5), ("plain",) * 3, growth=-0.005).history
    axes = {"year": history.years, "area": history.areas, "sex": ["F", "M"], "age": history.ages}
    counts = pd.DataFrame({"count": history.people.ravel()}, pd.MultiIndex.from_product(axes.values(), names=axes))
    usual = {"country": COUNTRY, "end": 2035, "runs": 12, "progress": False}
    return lambda **settings: cohortia.forecast(counts, **usual | settings).dataset


def test_an_empty_scenario_changes_no_number(run):
    principal = run()
    for scenario in ("medium", {}, {"name": "Named", "areas": ["plain 0"]}):
        xr.testing.assert_equal(run(scenario=scenario), principal)


@pytest.mark.parametrize("preset", [key for key in PRESETS if key.startswith(("high", "low"))])
def test_a_variant_moves_every_run_its_own_way_and_the_accounts_close(run, preset):
    principal, variant = run(), run(scenario=preset)
    gaps = (variant["population"][:, -1].astype(float) - principal["population"][:, -1]).values
    expected = float(variant["benchmark_population"][-1] - principal["benchmark_population"][-1])
    assert (np.sign(gaps) == (1 if preset.startswith("high") else -1)).all()
    assert gaps.mean() == pytest.approx(expected, rel=0.15)
    births, deaths, migrants = (
        variant[f"area_{name}"].values.astype(int) for name in ("births", "deaths", "net_migration")
    )
    assert (np.diff(variant["area_population"].values.astype(int), axis=1) == births - deaths + migrants).all()


def test_without_migration_no_run_has_any(run):
    assert not run(scenario="zero-migration")["area_net_migration"].any()


def test_a_variant_is_placed_among_the_very_runs_of_the_principal(run):
    variant, principal = run(scenario="high-population", seed=5), run(seed=5)
    ends, found = principal["population"].values[:, -1], json.loads(json_text(variant))["variant"]
    assert (variant["principal_runs"].sum("area") == ends).all()
    assert found["principal_runs_below"] == (ends < variant["benchmark_population"].values[-1]).sum()
    assert found["principal_expected"] == pytest.approx(principal["benchmark_population"][-1])
    assert variant.attrs["scenario"] == "High" and "0.5 children above" in variant.attrs["assumptions"][0]


def test_a_further_scenario_costs_only_its_runs(run, monkeypatch):
    principal = run(seed=6)
    for name in (
        "data.forecast.study.estimate",
        "data.forecast.backtest.backtest",
        "models.forecast.principal_runs.simulate",
    ):
        monkeypatch.setattr(name, lambda *given: pytest.fail("It was worked out again"))
    assert run(scenario="low", seed=6).attrs["track_record"] == principal.attrs["track_record"]


def test_a_plan_stands_on_top_of_the_scenario(run):
    plan = plan_text(adjustments="area,year,component,count|plain 0,2034,migration,500")
    alone, both = run(scenario="low-population"), run(scenario="low-population", plan=plan)
    assert float(both["benchmark_population"][-1] - alone["benchmark_population"][-1]) == pytest.approx(500, abs=0.1)
    assert both.attrs["scenario"] == "Your plan, Low"
