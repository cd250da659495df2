from dataclasses import replace

import numpy as np
import pytest

from data.areas.read import read_study
from data.forecast.estimates import estimate_tables, rate_tables
from data.forecast.study import Specification, forecast_of
from data.tables import write_tables
from engine.areas.projection import Projection
from engine.areas.results import combine
from engine.areas.simulate import benchmark
from engine.errors import InputError
from engine.forecast.history import Events
from tests.histories import expected_cells, place_of, runs_of, with_history

MIXED = ("campus", "retirement", "plain", "plain", "plain", "plain")
DATES = {"one": [2020], "two": [2010, 2020], "uneven": [1998, 2001, 2011, 2018, 2020], "yearly": range(2012, 2021)}


def share(cells, youngest, beyond):
    return cells[..., youngest:beyond].sum(axis=(-1, -2)) / cells.sum(axis=(-1, -2))


@pytest.mark.parametrize("band", [1, 5])
@pytest.mark.parametrize("dates", DATES)
def test_a_campus_stays_young_and_a_retirement_town_old(dates, band):
    cells = expected_cells(forecast_of(Specification(place_of(DATES[dates], MIXED, band=band), end=2070)))
    students, old = share(cells, 15, 25), share(cells, 65, 101)
    assert (students[:, 0] / students[:, 2]).min() > 0.8 * students[0, 0] / students[0, 2]
    assert (old[:, 1] / old[:, 2]).min() > 1.4


@pytest.mark.parametrize("band", [1, 5])
@pytest.mark.parametrize("dates", DATES)
def test_a_campus_stays_young_when_it_is_the_only_area(dates, band):
    students = share(
        expected_cells(forecast_of(Specification(place_of(DATES[dates], ["campus"], band=band), end=2070))), 15, 25
    )
    assert students.min() > 0.7 * students[0, 0]
    assert students.max() < 1.3 * students[0, 0]


@pytest.mark.parametrize("country", ["example-ageing", None])
def test_nothing_explodes_or_dies_out_in_fifty_years(country):
    place = place_of([2010, 2020], MIXED, [5_000, 5_000, 60, 2_000, 300_000, 40_000], [0.02, 0, -0.01, 0.12, 0, -0.05])
    totals = combine([runs_of(forecast_of(Specification(replace(place, country=country), end=2070)), range(40))], 40)[
        "area_population"
    ]
    change = (totals[:, -1] / totals[:, 0]).values[..., 0]
    assert np.median(change, axis=0).max() < 6
    assert np.median(change, axis=0).min() > 0.15
    assert change.min() > 0


def test_the_accounts_close_in_every_run_and_area():
    place = place_of(kinds=MIXED, sizes=[30, 300, 3_000, 30_000, 300_000, 3_000_000], band=5)
    result = combine([runs_of(forecast_of(Specification(place, end=2035)), range(6))], 6)
    people = result["area_population"].values.astype(float)
    flows = result["area_births"].astype(float) - result["area_deaths"] + result["area_net_migration"]
    assert np.array_equal(np.diff(people, axis=1), flows)
    assert np.array_equal(people.sum(axis=(2, 3)), result["population"])
    assert (people[:, 0, :, 0] == place.history.totals[-1]).all()
    assert result["cell_mean"].min() >= 0


def test_a_run_is_the_same_in_any_batch_and_with_any_end():
    place = place_of()
    among = runs_of(forecast_of(Specification(place, end=2040)), range(5))["area_segments"].values[3, :11]
    assert np.array_equal(
        runs_of(forecast_of(Specification(place, end=2030)), range(3, 4))["area_segments"].values[0], among
    )


@pytest.mark.parametrize("sexes", [True, False])
@pytest.mark.parametrize("band", [1, 5, 17])
def test_the_start_has_every_count_as_given(band, sexes):
    place = place_of(band=band, sexes=sexes, sizes=700)
    start = forecast_of(Specification(place, end=2021)).study.inputs.population[:, 0]
    start = start if sexes else start.sum(axis=1, keepdims=True)
    assert np.array_equal(np.add.reduceat(start, place.history.ages, axis=-1), place.history.people[-1])


def test_a_lead_goes_on_but_fades():
    totals = expected_cells(forecast_of(Specification(place_of(growth=[0.02, 0, 0, 0, 0, -0.01]), end=2050))).sum(
        axis=(2, 3)
    )
    leads = np.diff(np.log(totals / totals[:, 1:2]), axis=0)
    assert 0.012 < leads[0, 0] < 0.02
    assert 0 < leads[-1, 0] < leads[0, 0]
    assert -0.01 < leads[0, -1] < -0.005


@pytest.mark.parametrize("years", [range(2010, 2021), [2010, 2015, 2020]])
def test_a_new_prison_is_flagged_and_not_carried_on(years):
    place = place_of(years, sizes=8_000)
    people = place.history.people.copy()
    people[-1, 0, 1, 20:50] += 60
    forecast = forecast_of(Specification(with_history(place, people=people), end=2030))
    cells = expected_cells(forecast)
    assert "plain 0 (+2" in " ".join(forecast.study.warnings)
    assert estimate_tables(forecast)["breaks"][["area", "to"]].values.tolist() == [["plain 0", 2020]]
    change = cells[-1].sum(axis=(1, 2)) / cells[0].sum(axis=(1, 2))
    assert change[0] == pytest.approx(change[1], abs=0.06)
    assert cells[-1, 0, 1, 20:30].sum() > 1.5 * cells[-1, 0, 0, 20:30].sum()


@pytest.mark.parametrize("steps", [[1.04], [0.97] * 6, [1.03, 0.98, 1.02, 0.96, 1.05, 0.98]])
def test_a_new_census_base_is_flagged_and_not_carried_on(steps):
    place = place_of(range(2010, 2021), ["plain"] * len(steps), sizes=200_000)
    people = place.history.people.copy()
    people[-2:] *= np.array(steps)[:, None, None]
    rebased, smooth = (
        forecast_of(Specification(with_history(place, people=people), end=2030)),
        forecast_of(Specification(place, end=2030)),
    )
    assert "2018" in " ".join(rebased.study.warnings)
    assert not smooth.study.warnings
    changes = [cells[-1] / cells[0] for cells in (expected_cells(each).sum(axis=(2, 3)) for each in (rebased, smooth))]
    assert changes[0] == pytest.approx(changes[1], abs=0.005)


def test_recorded_births_and_deaths_set_the_levels():
    place = place_of(sizes=200_000)
    usual = benchmark(forecast_of(Specification(place, end=2021)).projection)
    factors = np.array([1.15, 1, 1, 1, 1, np.nan])
    births, deaths = (usual[name].values[0, :, :, 0] * factors for name in ("area_births", "area_deaths"))
    told = with_history(place, births=Events(np.array([2019]), births), deaths=Events(np.array([2019]), deaths))
    result = benchmark(forecast_of(Specification(told, end=2021)).projection)
    for name in ("area_births", "area_deaths"):
        assert (result[name] / usual[name]).values.ravel() == pytest.approx(np.nan_to_num(factors, nan=1), abs=0.03)


def test_the_estimates_are_those_that_made_the_counts():
    table = estimate_tables(forecast_of(Specification(place_of(sizes=500_000))))["estimates"]
    assert table["total_fertility"].tolist() == pytest.approx([1.32] * 6, abs=0.08)
    assert table["life_expectancy_female"].tolist() == pytest.approx([84.4] * 6, abs=1)


def test_the_written_rates_run_again_as_the_forecast():
    forecast = forecast_of(Specification(place_of(kinds=MIXED[:3], growth=[0.01, 0, -0.01]), end=2028))
    study = read_study({"rates.zip": write_tables(rate_tables(forecast), ".zip")})
    again = benchmark(Projection(study.inputs, study.start, 2028))["cell_sum"].values[:, :, 0]
    assert again == pytest.approx(expected_cells(forecast), rel=0.005, abs=0.01)


def test_own_rate_tables_take_the_place_of_estimates():
    place = place_of()
    files = {"fertility.csv": b"age,rate\n20-39,0.2\n"}
    table = estimate_tables(forecast_of(Specification(replace(place, rate_files=files))))["estimates"]
    assert table["total_fertility"].tolist() == [4.0] * 6
    files = {"immigration.csv": b"area,sex,age,count\nplain 0,F,30,100\n"}
    result = benchmark(forecast_of(Specification(replace(place, rate_files=files), end=2022)).projection)
    assert result["area_net_migration"].values[0, :, :, 0].tolist() == [[100, 0, 0, 0, 0, 0]] * 2


def test_one_date_deserves_wider_bands_than_many():
    def width(years):
        totals = combine([runs_of(forecast_of(Specification(place_of(years), end=2030)), range(60))], 60)[
            "area_population"
        ]
        return np.log(totals[:, -1].astype(float)).std("run").mean()

    assert width([2020]) > 1.5 * width(range(2000, 2021, 5))


def test_a_start_without_counts_names_the_nearest():
    with pytest.raises(InputError, match=r"no counts for 2012.*2005, 2010 and 2015"):
        forecast_of(Specification(place_of(), start=2012))


def test_growth_that_came_in_bursts_is_carried_on_less_far():
    place = place_of(range(1990, 2021, 10), ["plain"] * 40, sizes=5_000)
    growth = np.random.default_rng(0).exponential(0.1, (4, 40))
    bursts, steady = (
        forecast_of(
            Specification(
                with_history(place, people=place.history.people * np.exp(logs.cumsum(axis=0))[..., None, None])
            )
        )
        for logs in (growth, growth[[0, 0, 0, 0]])
    )
    assert bursts.estimate.corrections.differentials < 0.9 < 1 == steady.estimate.corrections.differentials
    assert bursts.estimate.corrections.errors > 1.1 * steady.estimate.corrections.errors
