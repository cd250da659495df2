import io
import re
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

FORECAST = "/regions?kind=forecast&input=example-region&runs=10&end=2035"
STORED = Path(__file__).parents[1] / "stored" / "release-2"


def test_one_click_compares_a_countrys_low_principal_and_high(visit):
    visit.open("/?country=example-young&uncertainty=forecast&start=2025&end=2040&runs=10")
    visit.page.get_by_role("button", name="Compare low, principal and high").click()
    visit.page.wait_for_url(re.compile("/compare"))
    ends = {
        fan["meta"].split()[0]: fan["y"][-1] for fan in visit.settle().traces("compare-fans").values() if "meta" in fan
    }
    assert ends["Low"] < ends["Principal"] < ends["High"]
    expect(visit.page.locator("main")).to_contain_text("are paired with the baseline")
    _, workbook = visit.download(visit.page.get_by_role("link", name="Workbook"))
    assert workbook.startswith(b"PK") and len(pd.read_excel(io.BytesIO(workbook), None)) > 1


def test_the_variants_open_on_the_chosen_area(visit):
    visit.open(FORECAST + "&tab=assumptions").choose("Areas", "Island")
    visit.page.get_by_role("button", name="Compare low, principal and high").click()
    expect(visit.card("compare-differences")).to_contain_text("Island: difference in population")


def test_a_saved_run_or_a_file_is_the_earlier_one(visit):
    visit.open(FORECAST + "&start=2020&tab=evidence").click("Save").enter("Name", "Last year")
    visit.enter("From", "").finish().field("Take a saved run").click()
    visit.page.get_by_role("option", name="Last year").click()
    expect(visit.card("revision")).to_contain_text("than in the earlier forecast")
    expect(visit.finish().page.locator("main")).to_contain_text("the earlier forecast, from 2020, was")
    visit.page.locator("#forecast-since-file input").set_input_files(STORED / "forecast.cohortia")
    expect(visit.status).to_contain_text("The earlier run is of another place")
