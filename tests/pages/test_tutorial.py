"""The way that docs/tutorial.md describes."""

import io
import re

import docx
from playwright.sync_api import expect

from data.places import search
from tests.pages.test_plan_editor import paste


def test_from_a_places_name_to_a_report_on_a_housing_plan(visit, shared_data):
    search.prepare()  # as a server does when it starts
    page = visit.open("/").page
    visit.field("Which place?").fill("Midlothian")
    page.get_by_role("option", name=re.compile("^Midlothian, Scotland")).first.click()
    page.wait_for_url("**/regions?*")
    expect(visit.click("Evidence").page.locator("#forecast-reading")).to_contain_text("1998 to 2024", timeout=240_000)

    visit.click("Runs and age bands").enter("Runs", 40).enter("To", 2044)
    visit.click("Forecast").finish()
    expect(visit.card("population")).to_contain_text("Midlothian")
    expect(visit.click("Evidence").page.locator("main")).to_contain_text("its 80% band held")

    paste(visit.click("Plan"), 0, 0, "Midlothian\t2025\t1000\nMidlothian\t2035\ttrend\n")
    visit.enter("Name of the plan", "Local plan").choose("Table", "Capacities")
    paste(visit, 0, 0, "Primary pupils\tMidlothian\t7500\n").finish()
    pupils = visit.click("Needs").page.get_by_role("row", name="Primary pupils")
    expect(pupils).to_contain_text(re.compile(r"7,500\s*20[234]\d"))

    page.get_by_role("tab", name="Report").click()
    name, content = visit.settle().download(page.get_by_role("button", name="Word file"))
    word = docx.Document(io.BytesIO(content))
    text = "\n".join(paragraph.text for paragraph in word.paragraphs)
    assert name.endswith(".docx") and len(word.inline_shapes) == 5
    assert re.search(r"Midlothian has 99,880 people in 2024.*\nLocal plan: Midlothian has [\d,]+ .*more people", text)
    assert "10,000 net dwellings" in text and "the capacity of 7,500 is likely to be passed" in text
