import io
import json
import re

import docx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cohortia
from cli.main import main
from components.answers import passing
from data.places.catalogue import GENERATED

MARKUP = "<b>Elm</b> & $x^$"
# Nobody is born or dies, so every cohort simply ages.
TABLES = {
    "population": f"area,sex,age,count\nAsh,F,4,100\nAsh,M,10,30\nAsh,F,40,200\n{MARKUP},M,5,50\n{MARKUP},M,84,100\n",
    "fertility": "age,rate\n20,0\n",
    "mortality": "age,rate\n0-99,0\n100+,0.5\n",
    "headship": "age,rate\n20-79,0.5\n80+,0.8\n",
    "vacancy": "rate\n0.1\n",
    "services": "service,sex,age,rate\ncare PLACES,,85+,0.2\nScreening,F,40-41,2\n",
    "capacities": f"service,area,count\nPrimary pupils,Ash,90\nPrimary pupils,{MARKUP},500\n",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture(scope="module")
def town(folder):
    return cohortia.areas(folder, start=2030, end=2035, runs=2)


def test_needs_are_rates_times_the_people_of_each_age(town):
    needs = {name: series["mean"] for name, series in town.summary()["needs"].items()}
    assert needs["Primary pupils"] == pytest.approx([30, 80, 150, 150, 150, 150])
    assert needs["Lower secondary pupils"] == pytest.approx([0, 0, 30, 30, 30, 0])
    assert needs["Households"] == pytest.approx([200 * 0.5 + 100 * 0.8] * 6)
    assert needs["Dwellings needed"] == pytest.approx([180 / 0.9] * 6)
    assert needs["Care places"] == pytest.approx([0] + [20] * 5)
    assert needs["Screening"] == pytest.approx([400, 400, 0, 0, 0, 0])
    rows = town.table("needs").query("need == 'Households' and year == 2035").set_index("area")["q0.5"]
    assert rows.to_dict() == pytest.approx({"": 180, "Ash": 100, MARKUP: 80})


def test_a_capacity_is_passed_in_the_year_that_the_cohort_arrives(town):
    assert [(row["likely_passed_in"], row["chance_by_the_end"]) for row in town.summary()["capacities"]] == [
        (2032, 1),
        (None, 0),
    ]
    assert town.figure("need", need="Primary pupils").data[-1].y[0] == 590
    assert town.figure("need", need="Primary pupils", areas="Ash").data[-1].y[0] == 90


def test_the_chance_of_passing_counts_the_runs():
    runs = xr.DataArray(np.arange(10)[:, None] * np.arange(4), {"year": range(2030, 2034)}, ("run", "year"))
    assert passing(runs, 8.5) == ("2032", "70% chance by 2033")
    assert passing(runs, 20) == ("Not by 2033", "30% chance by 2033")
    assert passing(runs, -1) == ("Already", "")


def test_the_band_of_a_stage_is_that_of_its_ages_and_a_known_total_is_met():
    households = {"households": pd.DataFrame({"count": [100_000]})}
    run = cohortia.areas("example-region", end=2035, runs=20, bands="6-11", plan=households)
    assert run.summary()["needs"]["Households"]["mean"][0] == pytest.approx(100_000, rel=1e-5)
    assert run.dataset.attrs["need_basis"]["Households"] == "assumed rates, fitted to your households"
    pupils, children = (
        run.figure("need", need="Primary pupils", areas="City"),
        run.figure("band", band="6-11", areas="City"),
    )
    assert pupils.data[0].y == pytest.approx(children.data[0].y, rel=1e-5) and np.ptp(pupils.data[0].y) > 0


@pytest.mark.parametrize(
    ("table", "rows", "message"),
    [
        ("capacities", {"service": ["Pupils"], "count": [5]}, '"Pupils" is none of Households'),
        ("services", {"service": ["Households"], "age": ["20+"], "rate": [0.5]}, "follow from the tables headship"),
        ("services", {"service": ["Beds"], "area": ["Atlantis"], "age": ["20+"], "rate": [0.5]}, "no area or region"),
    ],
)
def test_a_bad_table_names_its_fault(table, rows, message):
    with pytest.raises(cohortia.InputError, match=message):
        cohortia.areas("example-region", end=2026, runs=1, plan={table: pd.DataFrame(rows)})


def test_the_report_has_a_page_for_each_area_in_word_and_html_and_its_numbers(town, tmp_path):
    for suffix in ("docx", "html", "xlsx"):
        town.report(tmp_path / f"report.{suffix}", pages="each")
    word = docx.Document(tmp_path / "report.docx")
    assert [paragraph.style.name for paragraph in word.paragraphs].count("Heading 1") == 3
    text = "\n".join(paragraph.text for paragraph in word.paragraphs)
    assert f"{MARKUP} has 150 people in 2030" in text and "the capacity of 90 is likely to be passed in 2032" in text
    assert "was not tested on the past" in text and "Labour force: assumed rates" in text
    assert ["Households", "100", "100"] in [[cell.text for cell in row.cells[:3]] for row in word.tables[-2].rows]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<h1") == 3 and "<b>" not in page
    numbers = pd.read_excel(io.BytesIO((tmp_path / "report.xlsx").read_bytes()))
    assert numbers.query("place == 'Ash' and quantity == 'Primary pupils'")["q0.5"].tolist() == pytest.approx(
        [30, 30] + [100] * 4
    )


def test_the_command_reports_on_one_area_of_a_forecast(tmp_path, capsys):
    run = ["forecast", GENERATED, "--runs", "20", "--end", "2035", "--report", str(tmp_path / "report.html")]
    assert main([*run, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert main([*run, "--report-for", next(iter(printed["areas"]))]) == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.search(r"an 80% chance of [\d,]+ to", page) and "describe no real place" in page
    assert printed["track_record"][:30] in page and page.count("<h1") == 1
    assert main([*run, "--report-for", "Atlantis"]) == 2
