"""The Report tab of a named forecast and of a country."""

import io

import docx
from playwright.sync_api import expect

NAME = "Vale <b>of</b> Ash"


def first_line(visit):
    name, content = visit.download(visit.page.get_by_role("button", name="Word file"))
    return name, docx.Document(io.BytesIO(content)).paragraphs[0].text


def test_a_named_place_and_a_country_have_a_report(visit):
    page = visit.open("/regions?kind=forecast&input=example-region&end=2028&runs=2&tab=report").page
    page.get_by_label("Name of the place").fill(NAME)
    page.keyboard.press("Enter")
    expect(page.locator(".verdict h2:visible")).to_contain_text(NAME, timeout=60_000)
    name, title = first_line(visit.finish())
    assert name == "cohortia-vale-b-of-b-ash-committee.docx" and title.startswith(NAME)
    visit.open("/?country=example-ageing&runs=20&end=2050&tab=report")
    assert first_line(visit)[1] == visit.page.locator(".verdict h2:visible").inner_text()
