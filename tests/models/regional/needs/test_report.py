"""Each page of a committee's report is about its own place, and says what it rests on."""

import datetime
import io
import re

import docx
import numpy as np
import pandas as pd
import pytest

import cohortia
from components.report import markup
from models.catalogue import model_for
from models.outputs import viewed
from models.regional.plans.effect import is_noise
from models.report import documents, regional
from models.report.outputs import file_name
from models.report.regional import summary

AREAS = {"Ash": 0.0, "Birch": 0.0, "서울": 0.02}  # the yearly growth that sets in after 2010


def counts():
    rows = [
        (area, year, sex, age, round(300 * (1 + growth) ** max(year - 2010, 0) * (1 - age / 100)))
        for area, growth in AREAS.items()
        for year in (2000, 2005, 2010, 2015, 2020)
        for sex in ("female", "male")
        for age in range(91)
    ]
    return pd.DataFrame(rows, columns=["area", "year", "sex", "age", "count"])


@pytest.fixture(scope="module")
def run():
    plan = {
        "dwellings": pd.DataFrame({"area": "Ash", "year": [2021, 2022, 2023], "count": [400, 600, 0]}),
        "capacities": pd.DataFrame({"service": ["Households"], "area": ["Birch"], "count": [10]}),
    }
    return cohortia.forecast(counts(), end=2030, runs=14, plan=plan).dataset


def document(result, suffix):
    return documents.document(regional.report(result), suffix)


def card(result, name, **view):
    draw = next(one.card for one in model_for("forecast").outputs if one.name == name and one.card)
    return markup(draw(viewed(result, view)))


def test_an_areas_own_record_comes_before_that_of_all(run):
    record = summary(viewed(run, {"areas": "서울"})).record[0]
    own = re.match(r"서울: after 10 years, its own forecast was .*?([\d.]+)% too low from 2010", record)
    assert float(own[1]) == pytest.approx(100 * (1 - 1.02**-10), abs=6)
    assert record.endswith(run.attrs["track_record"]) and record in card(run, "verdict", areas="서울")


def test_a_page_has_its_own_dwellings_and_no_effect_of_chance(run):
    built, other = (summary(viewed(run, {"areas": area})) for area in ("Ash", "Birch"))
    assert "1,000 net dwellings in Ash" in built.assumptions[0] and "people in 2030 than on trend" in built.findings[1]
    assert "no dwellings for Birch" in other.assumptions[0] and "1,000" not in " ".join(other.assumptions)
    assert "Birch has about as many people in 2030 as on trend" in other.findings[1]


@pytest.mark.parametrize(
    ("gaps", "noise"),
    [([-2, -3], True), ([60], True), ([20, 90, 55, -10], True), ([60, 62, 58, 61, 59], False), ([-900, 3000], False)],
)
def test_a_difference_is_noise_if_it_is_small_and_uncertain(gaps, noise):
    assert is_noise(np.array(gaps, float), 100_000) == noise


def test_every_file_begins_with_all_warnings(run):
    warned = run.assign_attrs(warnings=["Age 37 is missing.", "A total is not met."])
    word = docx.Document(io.BytesIO(document(warned, ".docx")))
    assert [paragraph.text for paragraph in word.paragraphs[1:3]] == warned.attrs["warnings"]
    page = document(warned, ".html").decode()
    assert page.index("Age 37") < page.index("A total is") < page.index("people in 2020")
    sheets = pd.read_excel(io.BytesIO(document(warned, ".xlsx")), None)
    assert sheets["notes"]["note"].tolist()[:2] == warned.attrs["warnings"]


def test_the_numbers_have_the_plans_effect_and_the_year_a_capacity_is_passed(run):
    sheets = pd.read_excel(io.BytesIO(document(run, ".xlsx")), None)
    assert sheets["capacities"].values.tolist() == [["Households", "Birch", 10, 2020, 1]]
    effect = sheets["plan_effect"].set_index("year")["q0.5"]
    assert effect[2020] == 0 and effect[2023] > 1000 and effect[2030] > 0  # later the trend builds on, and the plan not
    assert "Households, Birch" in card(run, "needs") and "Households, Birch" not in card(run, "needs", areas="Ash")


def test_a_word_file_is_of_today_and_named_for_its_area(run):
    chosen = viewed(run, {"areas": "서울"})
    word = docx.Document(io.BytesIO(document(chosen, ".docx")))
    assert abs(word.core_properties.created - datetime.datetime.now(datetime.UTC)) < datetime.timedelta(hours=1)
    assert word.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']/@w:val") == ["15"]
    assert [len(row._tr.xpath("w:trPr/w:tblHeader")) for row in word.tables[0].rows[:2]] == [1, 0]
    assert file_name(chosen) == "cohortia-서울-your-plan-committee"


@pytest.mark.parametrize("name", ["headline", "answer", "needs", "plan", "report"])
def test_the_pages_year_holds_in_every_tab_or_a_message_says_that_it_cannot(run, name):
    within, beyond = card(run, name, map_year="2027"), card(run, name, map_year="2045")
    assert "2027" in within and "no projected figures" not in within
    assert "no projected figures for 2045. These are for 2030" in beyond


def test_a_preview_is_not_called_untested(run):
    assert "not finished" in summary(run.assign_attrs(complete=False, track_record="")).record[0]


def test_ages_that_the_counts_lack_are_marked_in_rows_charts_and_assumptions():
    totals = counts().groupby(["area", "year"], as_index=False)["count"].sum()
    page = summary(cohortia.forecast(totals, end=2025, runs=2).dataset)
    assert [row[0] for row in page.rows if "(ages assumed)" not in row[0]] == ["People"]
    assert "All ages are assumed" in page.picture[0].charts["By age and sex"]["layout"]["meta"]["subtitle"]
    assert "are assumed" in page.assumptions[0] and "own past counts" not in page.assumptions[0]


def test_a_start_with_only_totals_has_assumed_ages():
    people = counts()
    totals = people.query("year == 2020").groupby(["area", "year", "sex"], as_index=False)["count"].sum()
    both = pd.concat([people.query("year == 2015"), totals.assign(age="Total")])
    assert cohortia.forecast(both, end=2025, runs=2).dataset.attrs["assumed"] == ["ages"]


def test_a_forecast_whose_areas_have_no_past_says_that_it_is_untested():
    people = counts().query("year >= 2015")
    people.loc[people["year"] == 2015, "area"] += " (old)"
    run = cohortia.forecast(people, end=2025, runs=2).dataset
    assert "test" in card(run, "untested") and not card(run, "further_tests")


def test_counts_without_a_year_are_not_stated_as_this_years():
    page = summary(cohortia.forecast(counts().query("year == 2020").drop(columns="year"), runs=2).dataset)
    year = datetime.date.today().year
    assert f"people in counts of no stated year, taken as {year}," in page.findings[0]
    assert page.header[1] == f"{year} (assumed)" and any("no year" in warning for warning in page.warnings)
    assert "The year of the counts is assumed" in page.picture[0].charts["People"]["layout"]["meta"]["subtitle"]
