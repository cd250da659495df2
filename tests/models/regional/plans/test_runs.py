"""What must hold of a plan in whole runs, from Python."""

import json
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cohortia
from cli.main import main
from components.areas.choice import token
from data.areas.examples import GENERATED
from data.needs.services import DWELLINGS, JOBS, LABOUR_FORCE
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection
from engine.plans.paired import TREND
from models.areas.model import MODEL
from models.outputs import viewed
from models.regional.plans.consequences import sentences
from tests.plans import plan_text
from tests.servers import ROOT

FORECAST = {"uncertainty": "forecast", "fertility_range": "0.8,1.2", "mortality_range": "0.9,1.1"}


def run(**settings):
    return cohortia.areas(GENERATED, **{"end": 2035, "runs": 8, "progress": False} | settings)


@pytest.fixture(scope="module")
def trend():
    return run().dataset


@pytest.fixture(scope="module")
def everything(trend):
    first, second, third = trend["area"].values[:3]
    people, children = int(trend["area_population"][0, 0, 1].sum() * 1.1), int(trend["people_by_age"][0, 0, :5].sum())
    return plan_text(
        dwellings=f"area,year,count,type|{first},2026,30,|{first},2026,20,flats|{first},2026,10,retirement homes",
        jobs=f"area,year,count|{third},2025,5000|{third},2032,5300",
        targets=f"area,year,age,count|{second},2033,,{people}|,2030,0-4,{children}",
        adjustments=f"area,year,component,factor,count|{third},2027-2030,migration,,-20|{third},2026+,fertility,1.2,|{first},2028,departures,2,",
        special=f"area,age,count|{third},20-24,15",
    )


@pytest.mark.parametrize(
    "plan",
    [
        plan_text(dwellings="area,year,count,type", jobs="area,year,count", occupants="type,age,rate"),
        plan_text(vacancy="rate|0.03", unemployment="rate|5%", commuting="ratio|1"),
        {},
    ],
)
def test_an_empty_plan_changes_no_number(trend, plan):
    xr.testing.assert_equal(run(plan=plan).dataset, trend)


def test_a_weight_of_nothing_changes_no_run(trend):
    planned = run(
        plan=plan_text(dwellings="year,count,type|2026,900,|2026,50,flats|2026,50,student rooms"), housing_weight=0
    ).dataset
    xr.testing.assert_equal(planned["area_segments"], trend["area_segments"])


@pytest.mark.parametrize(
    "settings",
    [{}, FORECAST, {"draws": "sorting"}, {"draws": "expected"}, {"order": "age-last"}, {"newcomers": "areas"}],
)
def test_the_accounts_close_in_every_run(everything, settings):
    result = run(plan=everything, **settings).dataset
    people, births, deaths, migrants = (
        result[f"area_{name}"].values.astype(float) for name in ("population", "births", "deaths", "net_migration")
    )
    assert np.diff(people, axis=1) == pytest.approx(births - deaths + migrants, abs=1e-6)
    assert result["cell_mean"].min() >= 0
    assert settings.get("draws") == "expected" or (people == people.round()).all()


def test_the_trend_beside_a_plan_is_the_run_without_it(trend, everything):
    paired = run(plan=everything).dataset[TREND]
    assert (paired.values == trend["area_segments"].sel(run=paired["paired_run"].values).values).all()


def test_batches_do_not_change_a_run(everything):
    settings = MODEL.resolve(MODEL.settings.parse({"input": GENERATED, "end": 2035, "runs": 12, "plan": everything}))
    whole, cut = (
        [MODEL.run(settings, runs) for runs in batches]
        for batches in ([range(12)], [range(1), range(1, 3), range(3, 7), range(7, 12)])
    )
    xr.testing.assert_equal(*(MODEL.combine(settings, iter(parts)) for parts in (whole, cut)))


def test_a_report_says_what_follows_in_its_own_area_alone(trend):
    first, second, third = trend["area"].values[:3]
    people = int(trend["area_population"][0, 0, 1].sum())
    planned = run(
        plan=plan_text(
            dwellings=f"area,year,count,type|{first},2026,100,retirement homes|{first},2028,trend,|{second},2026,200,",
            targets=f"area,year,count|{second},2035,{people}",
            jobs=f"area,year,count|{third},2025,5000|{third},2035,5500",
        )
    )
    retired, overruled, led = (
        " ".join(sentences(viewed(planned.dataset, {"areas": token(area)}))) for area in (first, second, third)
    )
    assert "200 retirement homes with 1.30 people each (assumed)" in retired and "add no pupils" in retired
    assert "left empty" in overruled and "left empty" not in retired + led
    assert "East suburb by 2035, against 5,000 in 2025" in led and "Jobs" not in retired + overruled
    assert planned.summary()["plan_consequences"]["homes_left_empty"][-1] > 1_000
    assert not [warning for warning in planned.dataset.attrs["warnings"] if "commut" in warning]
    homes = needs_of(AreaSelection(planned.dataset, [first])).sel(need=DWELLINGS).mean("run").values
    assert planned.dataset["plan_needed_dwellings"][:, 0].sum() == pytest.approx(homes[-1] - homes[0], rel=0.2)
    jobs = needs_of(AreaSelection(planned.dataset, [third])).sel(need=JOBS).median("run")
    assert jobs.values[[0, -1]] == pytest.approx([5_000, 5_500], rel=0.02)


def test_a_run_without_a_plan_has_the_jobs_that_it_could_fill(trend):
    needs = needs_of(AreaSelection(trend))
    assert needs.sel(need=JOBS).values == pytest.approx(0.95 * needs.sel(need=LABOUR_FORCE).values, rel=1e-5)


def test_the_difference_has_a_narrow_band(trend):
    area = trend["area"].values[0]
    result = run(plan=plan_text(dwellings=f"area,year,count|{area},2026,100"), runs=32, **FORECAST)
    own, change = (each["areas"][area]["quantiles"] for each in (result.summary(), result.summary()["plan"]))
    assert change["0.9"][-1] - change["0.1"][-1] < 0.3 * (own["0.9"][-1] - own["0.1"][-1])


@pytest.mark.parametrize("settings", [{}, FORECAST])
def test_the_median_meets_its_targets_and_the_band_stays_or_goes(trend, settings):
    region = trend["area_region"].values[0]
    free = run(runs=80, end=2030, **settings).dataset

    def people(result):
        areas = result["area_population"].sel(year=2030).sum("group", dtype=float).values
        return np.array([areas[:, 0], areas[:, result["area_region"].values == region].sum(axis=1), areas.sum(axis=1)])

    goals = (np.median(people(free), axis=1) * [1.05, 0.98, 1.02]).round()
    rows = "|".join(
        f"{place},2030,{goal:.0f}" for place, goal in zip((trend["area"].values[0], region, ""), goals, strict=True)
    )
    kept, removed = (
        people(
            run(
                plan=plan_text(targets=f"area,year,count|{rows}"), runs=80, end=2030, target_spread=spread, **settings
            ).dataset
        )
        for spread in ("keep", "remove")
    )
    assert np.median(kept, axis=1) == pytest.approx(goals, rel=1e-3)
    assert kept.std(axis=1) == pytest.approx(people(free).std(axis=1), rel=0.3)
    assert pytest.approx(np.tile(goals, (80, 1)), rel=1e-3) == removed.T


def test_a_plan_is_the_same_from_a_frame_a_bundle_its_command_and_its_workbook(trend, tmp_path, capsys):
    homes = pd.DataFrame({"area": trend["area_name"].values[:2], "year": 2027, "count": [80, 1.125]})
    planned = run(plan=homes, plan_name="=Option <b>A</b>")
    planned.save(tmp_path / "run.cohortia")
    assert cohortia.load(tmp_path / "run.cohortia").summary()["plan"] == planned.summary()["plan"]
    main([*shlex.split(planned.dataset.attrs["command"])[1:], "--json", "--out", str(tmp_path / "out.xlsx")])
    assert json.loads(capsys.readouterr().out)["plan"] == planned.summary()["plan"]
    xr.testing.assert_equal(run(plan=tmp_path / "out.xlsx").dataset, planned.dataset)

    cohortia.template("areas", tmp_path / "tables.zip")
    bundled, apart = (
        cohortia.areas(given, plan=plan, end=2035, runs=2, progress=False).dataset
        for given, plan in (([tmp_path / "tables.zip", {"dwellings": homes}], None), (tmp_path / "tables.zip", homes))
    )
    xr.testing.assert_equal(bundled, apart)
    assert TREND in bundled
    assert not [line for line in bundled.attrs["assumptions"] if "not read" in line]


def test_a_released_bundle_with_an_unrelated_table_of_a_plans_name_still_runs(tmp_path):
    region = shutil.copytree(ROOT / "tests/released/inputs/region", tmp_path / "region")
    before = cohortia.areas(region, runs=2).dataset
    (region / "targets.csv").write_text("department,goal\nRoads,fewer holes\n")
    after = cohortia.areas(region, runs=2).dataset
    xr.testing.assert_equal(before, after)
    assert any("No plan was taken" in warning and "targets.csv" in warning for warning in after.attrs["warnings"])
