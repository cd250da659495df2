import io
import re
import zipfile

import pytest
from playwright.sync_api import expect

from data.places import search
from data.places.catalogue import PLACES
from pages.site import PAGES
from tests.cli.test_forecast import counts
from tests.pages.test_regions_page import HOSTILE, wait_for_title

SMALL = "/regions?kind=forecast&input=example-region&runs=20&end=2035"


def ranked_names(visit):
    return visit.page.locator(".ranking .pick").locator("visible=true")


@pytest.mark.parametrize(
    ("link", "page"),
    [
        ({}, "forecast"),
        ({"utm_source": "mail", "tab": "answers"}, "forecast"),
        ({"input": "texas/48453"}, "forecast"),
        ({"kind": "forecast", "input": "norway"}, "forecast"),
        ({"kind": "backtest"}, "backtest"),
        ({"input": "norway"}, "regions"),
        ({"input": "upload-" + "0" * 32, "runs": "5"}, "regions"),
        ({"uncertainty": "forecast", "kind": "nonsense"}, "regions"),
    ],
)
def test_a_link_finds_its_model(link, page):
    from app import server

    with server.test_request_context():
        assert f"{page}-tabs" in PAGES["/regions"].layout(link)


def test_areas_are_found_and_picked_in_the_ranking(visit):
    visit.open(SMALL)
    expect(ranked_names(visit)).to_have_count(10)
    visit.choose("Rank by", "Size")
    expect(ranked_names(visit).first).to_have_text("City")
    visit.enter("Find an area", "coast is")
    expect(ranked_names(visit)).to_have_text(["Fishing village", "Island"])
    ranked_names(visit).last.click()
    wait_for_title(visit, "population", "Island: population")
    traces = visit.traces("population")
    assert traces["Observed"]["x"] == list(range(2005, 2026)) and traces["Observed"]["y"][0] == 240

    visit.open(visit.page.url.removeprefix(visit.address))
    expect(visit.page.locator(".picked").first).to_contain_text("Island")
    rates = visit.download(visit.page.get_by_role("button", name="Rates"))[1]
    assert "fertility.csv" in zipfile.ZipFile(io.BytesIO(rates)).namelist()


def test_dropped_counts_give_a_forecast_whose_verdict_is_in_the_report(visit):
    table = counts().replace("Ash", HOSTILE).to_csv(index=False)
    file = {"name": "office.csv", "mimeType": "text/csv", "buffer": table.encode()}
    visit.open(SMALL).page.locator("#forecast-upload input").set_input_files(file)
    visit.page.locator("#forecast-run-tables").click()
    wait_for_title(visit.finish(), "population", "population, 2020–2050")
    expect(ranked_names(visit)).to_have_text(["Côte", "=Birch", HOSTILE])
    verdict = visit.click("Evidence").page.locator(".verdict")
    expect(verdict).to_contain_text("after 10 years")
    report = visit.download(visit.page.get_by_role("button", name="Report"))[1].decode()
    assert verdict.inner_text() in report and HOSTILE not in report

    visit.page.get_by_role("link", name="Launch from every date").click()
    expect(visit.page.locator(".verdict")).to_contain_text(re.compile("Over 2 launches from 2005 to 2010"))
    visit.finish().choose("Method", "Forecast from counts")
    wait_for_title(visit, "population", "population, 2020–2050")
    visit.choose("Method", "Projection from your own rates")
    expect(visit.page.get_by_role("tab", name="Lives")).to_be_visible()


def test_a_county_opens_within_its_state(visit, shared_data):
    PLACES["delaware"].place()
    search.areas()  # as a server does when it starts
    visit.open(SMALL.replace("runs=20", "runs=2"))
    visit.field("Place").click()
    visit.page.keyboard.type("sussex del")
    expect(visit.page.get_by_role("option")).to_contain_text(["Sussex County, Delaware"])
    visit.page.keyboard.press("Enter")
    wait_for_title(visit, "population", "Sussex County: population, 2024–2054")
    expect(visit.field("Place")).to_have_value("Delaware, counties")
    expect(ranked_names(visit)).to_have_count(3)
