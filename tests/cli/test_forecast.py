import datetime
import json

import numpy as np
import pandas as pd
import pytest

import cohortia
from cli.main import main
from engine.errors import InputError
from models.backtest.launches import recent_launches
from tests.histories import place_of

QUICK = ["--runs", "20", "--end", "2030"]


def counts(years=range(2000, 2021, 5), **shape):
    history = place_of(years, ("plain", "campus", "retirement"), growth=[-0.03, 0.0, 0.03], band=5, **shape).history
    ages = [*(f"{age}-{age + 4}" for age in history.ages[:-1]), "85+"]
    axes = {"year": history.years, "area": ["Ash", "=Birch", "Côte"], "sex": ["female", "male"], "age": ages}
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return index.to_frame(index=False).assign(count=history.people.ravel().astype(int))


@pytest.fixture
def file(tmp_path):
    counts().to_csv(tmp_path / "counts.csv", index=False)
    return str(tmp_path / "counts.csv")


@pytest.fixture(scope="module")
def run():
    return cohortia.forecast(counts(), runs=40, end=2033)


def printed(capsys, *words):
    assert main([*words, "--json"]) == 0, capsys.readouterr().err
    return json.loads(capsys.readouterr().out)


def test_it_starts_from_the_last_counts_and_its_areas_add_up(file, capsys):
    found = printed(capsys, "forecast", file, *QUICK)
    last = counts().query("year == 2020").groupby("area")["count"].sum()
    assert found["population"]["years"] == list(range(2020, 2031)) and found["interval"] == "forecast"
    assert {area: series["mean"][0] for area, series in found["areas"].items()} == last.to_dict()
    people = np.array(found["population"]["mean"])
    assert np.sum([series["mean"] for series in found["areas"].values()], axis=0) == pytest.approx(people)
    births, deaths, migrants = (np.array(found[name]["mean"]) for name in ("births", "deaths", "net_migration"))
    assert np.diff(people) == pytest.approx(births - deaths + migrants)
    assert found.keys() >= printed(capsys, "areas", "example-region", "--runs", "2", "--end", "2026").keys()


def test_the_rates_run_again_to_the_same_course(file, capsys, tmp_path):
    rates, cells = str(tmp_path / "rates.zip"), tmp_path / "cells.csv"
    found = printed(capsys, "forecast", file, *QUICK, "--rates", rates, "--cells", str(cells))
    again = printed(capsys, "areas", rates, "--draws", "expected", "--end", "2030")
    for area, series in found["areas"].items():
        assert again["areas"][area]["mean"] == pytest.approx(series["benchmark"], rel=1e-3)
    assert pd.read_csv(cells).groupby("year")["mean"].sum().tolist() == pytest.approx(found["population"]["mean"])


def test_its_sentence_is_that_of_a_backtest_from_the_same_launch(capsys, tmp_path):
    counts(range(2000, 2021, 10)).to_csv(file := str(tmp_path / "counts.csv"), index=False)
    found = printed(capsys, "backtest", file, "--start", "2010", "--runs", "20", "--outcomes", file + ".csv")
    assert found["sentence"] == printed(capsys, "forecast", file, *QUICK)["track_record"]
    scores = {row["method"]: row["error"] for row in found["scores"]["by_horizon"]}
    totals = pd.read_csv(file + ".csv").query("level == 'area' and ages == 'all'")
    assert scores["forecast"] == pytest.approx(
        100 * (totals["forecast"] / totals["observed"] - 1).abs().median(), abs=0.01
    )
    assert scores["no change"] == pytest.approx(100 * (1 - np.exp(-0.3)), abs=0.2)


def test_a_backtest_takes_every_launch(file, capsys):
    assert printed(capsys, "backtest", file, "--runs", "5")["launches"] == [2005, 2010, 2015]
    assert main(["backtest", file, "--runs", "5", "--start", "2015"]) == 0
    assert "Launched in 2015" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("years", "last", "launches"),
    [
        (range(1990, 2021), 2020, [(2010, 2020), (2005, 2015), (2000, 2010), (1995, 2005)]),
        (range(1990, 2021), 2002, [(1996, 2002)]),
        ([2011, 2021], 2021, [(2011, 2021)]),
        ([2001, 2011, 2021], 2021, [(2011, 2021)]),
        ([2020], 2020, []),
    ],
)
def test_the_launches_that_go_with_a_forecast_end_by_its_start(years, last, launches):
    assert recent_launches(place_of(years), last) == launches


def test_unmarked_projections_get_a_question():
    today = datetime.date.today().year
    table = counts(range(today - 11, today + 10, 5))
    for function, flag in ((cohortia.forecast, "--start"), (cohortia.backtest, "--end")):
        with pytest.raises(InputError, match=flag):
            function(table)
    assert cohortia.forecast(table, start=today - 1, end=today + 1, runs=2).dataset["observed_year"][-1] == today - 1
    assert cohortia.backtest(table, end=today - 1, runs=2).summary()["launches"] == [today - 6]


def test_one_date_and_one_area_still_run_and_say_so():
    run = cohortia.forecast(counts([2020]).query("area == 'Ash'"), runs=5, end=2025)
    assert "no past to test" in run.summary()["track_record"] and "backtest_by_horizon" not in run.tables
    assert all(len(run.table(name).columns) for name in run.tables)


@pytest.mark.parametrize(("total", "title"), [("Wessex", "Wessex"), ("Total", "The whole area")])
def test_the_whole_has_the_name_of_its_total(total, title):
    table = counts([2020])
    whole = table.groupby(["year", "sex", "age"], sort=False)["count"].sum().reset_index().assign(area=total)
    assert cohortia.forecast(pd.concat([whole, table]), runs=1, end=2021).dataset.attrs["place"] == title


def test_the_past_runs_into_the_fan(run):
    for name, ages in (("population", "all"), ("children", ["0-4", "5-9", "10-14"])):
        traces = {trace.name: trace for trace in run.figure(name, areas=["Ash"]).data}
        rows = counts().query("area == 'Ash'" + " and age in @ages" * (ages != "all"))
        assert list(traces["Observed"].y) == rows.groupby("year")["count"].sum().tolist()
        assert traces["Median"].y[0] == traces["Observed"].y[-1]
        assert {"80% forecast band", "95% forecast band"} <= traces.keys()
    assert "Observed" not in [trace.name for trace in run.figure("band", band="6-15").data]  # cuts through the bands


@pytest.mark.parametrize("year", [2025, 2030, 2033])
def test_an_areas_pyramid_has_intervals_in_every_year(run, year):
    men, women, whiskers, _ = run.figure("pyramid", areas=["Côte"], year=year).data
    low, high = np.array(whiskers.x, dtype=float).reshape(-1, 3).T[:2]
    assert (np.abs(high) > np.abs(low))[:15].all()
    median = run.summary()["areas"]["Côte"]["quantiles"]["0.5"][year - 2020]
    assert sum(women.x) - sum(men.x) == pytest.approx(median, rel=0.02)


def test_the_ranking_is_counted_from_the_runs(run):
    table = run.table("ranking").set_index("name")
    assert table.index.tolist() == ["Côte", "=Birch", "Ash"]
    people = run.dataset["area_population"].sel(area="=Birch").values[..., 0].astype(float)
    assert table.loc["=Birch", "chance_of_decline_percent"] == 100 * np.mean(people[:, -1] < people[:, 0])
    assert table.loc["=Birch", "change_high"] == round(100 * (np.quantile(people[:, -1], 0.9) / people[0, 0] - 1), 2)
    assert run.table("ranking", rank_by="oldest")["name"][0] == "Côte"
    assert run.table("ranking", rank_by="risk")["name"][0] == "Ash"


def test_a_saved_forecast_keeps_every_table_and_figure(run, tmp_path):
    run.save(tmp_path / "run.cohortia")
    again = cohortia.load(tmp_path / "run.cohortia")
    for name in run.tables:
        pd.testing.assert_frame_equal(again.table(name), run.table(name))
    for name in run.figures:
        assert type(run.figure(name))(again.figure(name).to_dict()).data  # which validates it


def test_an_area_of_a_ready_place_is_picked_by_name(shared_data):
    run = cohortia.forecast("lapland", runs=2, end=2027)
    assert run.dataset.sizes["area"] == 19 and run.summary()["population"]["mean"][0] == 5_652_881
    assert "\n\nLapland\n" in repr(run) and run.figure().layout.title.subtitle.text.startswith("Lapland: ")
