"""The way that docs/tutorial.md describes."""

import io
import re

import docx
from playwright.sync_api import expect

from tests.pages.test_plan_editor import paste


def test_from_an_offices_file_to_a_report_on_a_housing_plan(visit, shared_data):
    page = visit.open("/").page
    page.locator("#first-upload input").set_input_files(shared_data / "scotland/mid-year-population-estimates.xlsx")
    expect(page.locator("#forecast-reading")).to_contain_text("5,438,100", timeout=240_000)

    visit.click("Runs and age bands").enter("Runs", 40).enter("To", 2038)
    visit.click("Forecast").finish().choose("Areas", "Midlothian")
    page.keyboard.press("Escape")
    expect(visit.card("population")).to_contain_text("Midlothian")
    expect(visit.click("How good is it here?").page.locator("main")).to_contain_text("its 80% band held")

    paste(visit.click("Plan"), 0, 0, "Midlothian\t2020\t1000\nMidlothian\t2030\ttrend\n")
    visit.enter("Name of the plan", "Local plan").choose("Table", "Capacities")
    paste(visit, 0, 0, "Primary pupils\tMidlothian\t8000\n").finish()
    pupils = visit.click("Needs").page.get_by_role("row", name="Primary pupils")
    expect(pupils).to_contain_text(re.compile(r"8,000\s*20[23]\d"))

    page.get_by_role("tab", name="Report").click()
    name, content = visit.settle().download(page.get_by_role("button", name="Word file"))
    word = docx.Document(io.BytesIO(content))
    text = "\n".join(paragraph.text for paragraph in word.paragraphs)
    assert name.endswith(".docx") and len(word.inline_shapes) == 1
    assert re.search(r"Midlothian has 91,340 people in 2018.*Local plan: Midlothian has [\d,]+ .*more people", text)
    assert "10,000 net dwellings" in text and "the capacity of 8,000 is likely to be passed" in text
