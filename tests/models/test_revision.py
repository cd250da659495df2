"""`forecast --since`, on three invented areas."""

import functools
import json
from pathlib import Path

import pandas as pd
import pytest

import cohortia
from cli.main import main
from components.forecast.revision import Revision, record
from engine.areas.selection import AreaSelection
from models.forecast.revision import match_areas
from models.forecast.revision_outputs import revision_of

TESTS = Path(__file__).parents[1]
COUNTS, STORED = pd.read_csv(TESTS / "released/inputs/counts.csv"), TESTS / "stored/release-2"
HOMES = pd.DataFrame({"area": ["Ash"], "year": [2021], "count": [400]})


def forecast(counts=COUNTS, **settings):
    return cohortia.forecast(counts, **{"runs": 2, "end": 2026, "country": "example-ageing"} | settings)


@functools.cache
def earlier(start=2020, planned=False, scenario=None):
    return forecast(start=start, plan=HOMES if planned else None, scenario=scenario)


def causes(old, new):
    """The parts that are not nothing, once they are seen to lead from one run's own figure to the other's."""
    found = new.summary()["revision"]
    ends = [run.dataset["benchmark_population"].sel(year=found["year"]).item() for run in (old, new)]
    assert [found["old"], found["new"]] == pytest.approx(ends, abs=1e-5)
    assert list(found["parts"]) == ["base", "fertility", "mortality", "migration", "plan", "method"]
    table = new.table("revision")
    assert (table["old"] + table[list(found["parts"])].sum(axis=1) - table["new"]).abs().max() < 1e-4
    return {name for name, people in found["parts"].items() if people}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ({}, {"seed": 2}, set()),
        ({}, {"plan": HOMES}, {"plan"}),
        ({}, {"scenario": "high-life-expectancy"}, {"mortality"}),
        ({"scenario": "low-migration"}, {}, {"migration"}),
        ({"planned": True}, {"plan": HOMES, "scenario": "high"}, {"fertility"}),
        ({"planned": True}, {"scenario": "high"}, {"fertility", "plan"}),
        ({"start": 2015, "planned": True}, {"plan": HOMES}, {"base", "fertility", "mortality", "migration"}),
    ],
)
def test_each_part_means_what_its_name_says(old, new, expected):
    assert causes(earlier(**old), forecast(since=earlier(**old), **new)) == expected


def test_a_run_of_the_second_release_differs_by_the_method_alone(capsys, tmp_path):
    old, out = STORED / "forecast.cohortia", tmp_path / "new.cohortia"
    words = ["forecast", TESTS / "released/inputs/counts.csv", "--runs", 2, "--since", old, "--json", "--out", out]
    assert main(list(map(str, words))) == 0
    printed = json.loads(capsys.readouterr().out)["revision"]
    assert list(printed) == ["year", "old", "new", "parts"] and printed["year"] == 2024
    assert causes(cohortia.load(old), cohortia.load(out)) == {"method"}
    assert "what changed" in cohortia.load(out).figure("revision", areas=["Cove"]).layout.title.subtitle.text


def test_a_revision_with_no_count_since_has_a_report(tmp_path):
    forecast(since=earlier(), plan=HOMES).report(tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "has no count after 2020" in text and "The plan adds" in text


def test_an_old_plan_and_the_method_are_told_apart_without_the_old_inputs():
    old = cohortia.load(STORED / "forecast-plan.cohortia")
    lost = old.dataset.assign_attrs(settings=old.dataset.attrs["settings"] | {"input": "upload-" + "0" * 32})
    whole, bare = (forecast(since=run, end=2027) for run in (old, cohortia.Result(lost)))
    assert causes(old, whole) == {"plan", "method"} and not whole.dataset.attrs["earlier"]["notes"]
    assert bare.summary()["revision"]["parts"] == pytest.approx(whole.summary()["revision"]["parts"], abs=25)
    assert "not at hand" in repr(bare)


def test_an_area_that_went_stays_in_its_regions_revision():
    new = forecast(COUNTS.replace({"area": {"Birch": "Beech"}}), since=earlier())
    assert causes(earlier(), new) <= {"base"} and new.summary()["revision"]["parts"]["base"] == pytest.approx(
        0, abs=1e-4
    )
    inland, beech = (revision_of(AreaSelection(new.dataset, areas)) for areas in (["Ash", "Beech"], ["Beech"]))
    assert inland.change == 0 and beech.old == 0 and beech.parts["base"] == pytest.approx(beech.new)
    assert 'Only the earlier one has "Birch"' in repr(new)


def test_the_earlier_run_is_scored_on_the_counts_since():
    old = earlier(2015)
    rows = forecast(since=old).table("earlier_outcomes").set_index("name")
    counted = COUNTS.query("year == 2020 and area == 'Cove'").iloc[:, 4:].sum(axis=None)
    median = old.dataset["area_population"].sel(year=2020, area="Cove").median().item()
    assert set(rows["year"]) == {2020} and rows.loc["Cove", "observed"] == rows.loc["Coast", "observed"] == counted
    assert rows.loc["Cove", "error_percent"] == pytest.approx(100 * (median / counted - 1))


FLAT = COUNTS.drop(columns="region")
DALE = COUNTS.query("area == 'Cove'").assign(area="Dale")
DALE.iloc[:, 4:] //= 3


@pytest.mark.parametrize(
    ("counts", "scored"),
    [
        (FLAT.query("area != 'Birch'"), {"Ash", "Cove"}),
        (pd.concat([COUNTS, DALE]), {"Inland", "Ash", "Birch", "Cove"}),
        (FLAT.replace("Birch", "Ash").groupby(["year", "area", "sex"]).sum(), {"The whole area", "Cove"}),
        (COUNTS.replace({"area": {"Birch": "Beech"}}), {"The whole area", "Inland", "Coast", "Ash", "Cove"}),
    ],
)
def test_the_earlier_run_is_scored_only_within_its_own_boundaries(counts, scored):
    new = forecast(counts, since=earlier(2015))
    assert set(new.table("earlier_outcomes")["name"]) == scored
    assert ("is not scored" in repr(new)) == (len(scored) < 5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (STORED / "country.cohortia", {}, "no forecast from counts"),
        (STORED / "forecast.cohortia", {"counts": "example-region", "end": 2030}, "of another place"),
        (
            STORED / "forecast.cohortia",
            {"counts": pd.concat([COUNTS.iloc[:, :4], 3 * COUNTS.iloc[:, 4:]], axis=1)},
            "of another place",
        ),
        (STORED / "forecast.cohortia", {"start": 2010, "end": 2015}, "share no year"),
        (STORED / "forecast.cohortia", {"start": 2015}, "older start"),
        (TESTS / "released/inputs/counts.csv", {}, "no saved run"),
    ],
)
def test_an_earlier_run_that_does_not_fit_is_refused_before_the_run(old, new, message, monkeypatch):
    monkeypatch.delattr("service.commands.run_now")
    with pytest.raises(cohortia.InputError, match=message):
        forecast(since=old, **new)


def test_areas_are_found_under_a_new_code_or_a_new_name():
    old, new = (
        (["1", "2", "3", "4"], ["Ash", "Elm", "Oak", "Yew"]),
        (["2", "1", "3", "9"], ["Ash", "Elm", "Holm", "Fir"]),
    )
    match = match_areas(*old, *new)
    assert match.earlier.tolist() == [0, 1, 2, -1] and match.gone.tolist() == [3]


def test_a_reader_can_add_up_the_sentence():
    sentence = Revision(
        "Ash", 2040, 1000.2, 1011.4, {"base": 20.45, "fertility": 0.0, "plan": -9.65, "method": 0.4}
    ).sentence
    assert sentence == (
        "Ash has 11 more people in 2040 than in the earlier forecast: 1,011 against 1,000 on the expected course. "
        "The base population adds 21 and the plan takes away 10."
    )


def test_the_record_in_words():
    columns = ["year", "forecast", "observed", "low_80", "high_80"]
    areas = pd.DataFrame(
        [[2025, 110, 100, 105, 115], [2025, 196, 200, 190, 205], [2025, 303, 300, 290, 310]], columns=columns
    )
    assert record("Vale", 2020, pd.DataFrame([[2025, 609, 600, 595, 620]], columns=columns), areas) == (
        "Vale: the earlier forecast, from 2020, was 1.5% too high in 2025: it gave 609, and 600 were counted, inside "
        "its 80% band. It missed the typical area by 2.0%, and its 80% bands held 2 of 3 areas."
    )
