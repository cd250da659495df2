import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.households import files

SMALL = "/households?input=example-households&agents=1500&runs=3&end=2035"
MARKUP = "<img src=x onerror=alert(1)>"


def upload(visit, **tables):
    chosen = [{"name": name, "mimeType": "text/csv", "buffer": content} for name, content in files(**tables).items()]
    visit.page.locator("#households-upload input").set_input_files(chosen)
    return visit.settle()


def test_projection_breakdown_story_and_person_file(visit):
    page = visit.open(SMALL).page
    expect(page.get_by_text("They describe no real place.").first).to_be_visible()
    assert visit.traces("population")["Median"]["y"][0] == pytest.approx(43_710)
    assert set(visit.traces("marital-pyramid")) == {"Never married", "Married", "Widowed", "Divorced"}
    assert "Lone parent" in visit.traces("household-types") and "Net migration" in visit.traces("change")

    visit.click("Breakdown").choose("Series", "Deaths").choose("By", "Education")
    visit.open(page.url.removeprefix(visit.address))
    assert "university (median, 80% chance band)" in visit.traces("breakdown")
    expect(page.get_by_role("heading", name="Deaths by education")).to_be_visible()

    assert set(visit.click("Homes").traces("homes")) == {"Urban", "Rural"}

    visit.click("Persons").click("Make the person file")
    expect(page.get_by_text("at home, in")).to_be_visible()
    expect(page.locator("#persons-status")).to_contain_class("finished")
    persons = pd.read_csv(io.BytesIO(visit.download(page.get_by_text("Persons as CSV"))[1]))
    assert 1500 < len(persons) < 1900 and persons.groupby("household")["relationship"].first().eq("head").all()


def test_a_rule_and_the_programme_are_saved_compared_and_reported(visit):
    page = visit.open(SMALL).click("Save").click("Save run").page
    visit.click("Change a rate").choose("Among", "Sex: male").click("Add this rule").finish()
    expect(visit.field("Rules, one a line")).to_have_value("mortality, sex=male, trend=-2%")
    page.get_by_role("switch", name="Test the obesity programme").check()
    visit.finish().click("Programme")
    assert visit.traces("effect-obese")["100% uptake (median, 80% chance band)"]["y"][-1] < -3
    report = visit.download(page.get_by_text("Report", exact=True))[1].decode()
    assert "The programme against no uptake, by 2035" in report and "--uptake 0,25,75,100" in report
    visit.click("Save").click("Save run").open("/compare", finished=False).settle()
    expect(page.get_by_text("mortality −2% a year for sex male").first).to_be_visible()
    expect(page.get_by_role("heading", name="Differences")).to_be_visible()


def test_an_upload_lists_its_problems_then_runs_and_its_text_stays_text(visitors):
    visit = visitors(390).open(SMALL)
    persons = f"household,sex,age,area,weight / 1,F,30,{MARKUP},40 / 2,M,70,=1+1,60"
    upload(visit, persons=persons, mortality="age,probability per year / 0+,3.4")
    expect(visit.page.get_by_text("The probability is 3.4")).to_be_visible()
    upload(visit, persons=persons, mortality="age,probability per year / 0+,0.01")
    expect(visit.status).to_contain_class("idle")
    visit.click("Run these tables").finish()
    assert visit.traces("population")["Median"]["y"][0] == 100
    visit.click("Breakdown")
    expect(visit.page.get_by_role("rowheader", name=MARKUP)).to_be_visible()
    visit.click("Persons").click("Inputs")
    expect(visit.page.get_by_role("rowheader", name="mortality.csv")).to_be_visible()
    assert visit.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_bad_value_gets_its_message_beside_the_field(visit):
    visit.open(SMALL).enter("To", 2000)
    expect(visit.page.locator(".sidebar").get_by_text("must come after the start")).to_be_visible()
