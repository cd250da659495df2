import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cohortia
from cli.main import main

STORED = Path(__file__).parents[1] / "stored" / "release-2"
TREND, PLAN = STORED / "forecast.cohortia", STORED / "forecast-plan.cohortia"


@pytest.fixture(scope="module")
def by_hand():
    """Four runs, and the same with 10, 20, 30 and 40 more people in Cove."""
    base = cohortia.load(TREND)
    more, data = 10.0 * np.arange(1, 5)[:, None], base.dataset
    in_cove = more[..., None, None] * (data["area"] == "Cove").values[:, None]
    other = data.assign(population=data["population"] + more, area_population=data["area_population"] + in_cove)
    return base, cohortia.Result(other.assign_attrs(place="Renamed", assumptions=["More in Cove."]))


def test_differences_are_taken_run_by_run_for_any_area(by_hand):
    compared = cohortia.compare({"Base": by_hand[0], "More": by_hand[1]})
    rows = compared.table().query("run == 'More' and year == 2024 and quantity == 'population'").set_index("name")
    found = rows[["difference_low_80", "difference_median", "difference_high_80"]]
    for name in ("Renamed", "Coast", "Cove"):
        assert found.loc[name].tolist() == pytest.approx([13, 25, 37])
    assert found.loc["Ash"].tolist() == [0, 0, 0] and set(rows["paired"]) == {"yes"}
    assert "and run by run 25 more (13 to 37)." in repr(compared) and "More in Cove." in repr(compared)
    assert compared.summary(areas="cove")["runs"][1]["difference"]["quantiles"]["0.5"][-1] == 25
    assert "not paired" not in compared.figure("differences", areas="Ash").layout.title.subtitle.text


@pytest.mark.parametrize("change", [{"seed": 2}, {"method_version": 99}])
def test_runs_that_share_no_random_numbers_are_not_called_paired(by_hand, change):
    compared = cohortia.compare(by_hand[0], cohortia.Result(by_hand[1].dataset.assign_attrs(change)))
    assert compared.summary()["runs"][1]["paired"] is False and "not paired" in repr(compared)


def test_one_place_has_one_name_which_is_no_assumption(by_hand):
    compared = cohortia.compare(*by_hand)
    assert compared.summary()["place"] == "Renamed" and "The whole area" not in repr(compared)
    assert "The whole area" not in compared.figure().to_json()
    assert compared.summary()["runs"][1]["assumptions"] == ["More in Cove."]


def test_pairs_that_leave_runs_over_say_so(by_hand):
    fewer = cohortia.Result(by_hand[0].dataset.isel(run=[0, 1]))
    assert "numbers of runs differ" in repr(cohortia.compare(by_hand[0], fewer))
    assert "numbers of runs differ" not in repr(cohortia.compare(*by_hand))


def test_a_difference_without_pairs_rests_on_all_the_runs_of_both(by_hand):
    data = by_hand[0].dataset
    flat = data.assign(population=data["population"] * 0 + 56_000.0)
    other = flat.assign(population=flat["population"] + np.array([[-10], [-10], [30], [50]])).assign_attrs(seed=2)
    runs = cohortia.Result(flat.isel(run=[0, 1])), cohortia.Result(other)
    assert cohortia.compare(*runs).summary()["runs"][1]["difference"]["mean"][-1] == 15
    assert cohortia.compare(*runs[::-1]).summary()["runs"][1]["difference"]["mean"][-1] == -15


def test_the_command_compares_files_of_the_second_release(tmp_path, capsys):
    out, report = tmp_path / "all.csv", tmp_path / "cove.html"
    words = ["compare", TREND, PLAN, "--out", out, "--report", report, "--report-for", "Cove", "--json"]
    assert main(list(map(str, words))) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["place"], printed["year"], printed["baseline"]) == ("Cove", 2024, "forecast")
    assert any("Housing" in line for line in printed["runs"][1]["assumptions"])
    assert set(pd.read_csv(out)["level"]) == {"whole", "region", "area"} and "Cove" in report.read_text("utf-8")


def test_six_runs_of_a_country_compare(tmp_path):
    compared = cohortia.compare(*[STORED / "country.cohortia"] * 6, report=tmp_path / "six.html")
    assert [run["name"] for run in compared.summary()["runs"]][-1] == "country (6)"
    assert not compared.table()["difference_high_95"].fillna(0).any()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([TREND], "takes 2 to 6 runs"),
        ([TREND] * 7, "this has 7"),
        ([TREND, STORED / "country.cohortia"], "of another place"),
        ([TREND, STORED / "atlas.cohortia"], "no projection"),
        ([TREND, "nowhere.cohortia"], "could not be read"),
        ([TREND, PLAN, "--report-for", "Cave"], "Did you mean 'Cove'"),
        ([TREND, PLAN, "--report", "report.pdf"], "no known suffix"),
    ],
)
def test_bad_input_gets_a_message(words, message, capsys):
    assert main(["compare", *map(str, words)]) == 2
    assert message in capsys.readouterr().err
