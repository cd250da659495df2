"""A result is never shown, saved or sent under settings that are not its own."""

import io
import json
from urllib.parse import quote

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.pages.test_files import upload
from tests.pages.test_regions_page import wait_for_title

COUNTRY = "/?country=example-ageing&runs=20&end=2050"
REGION = "/regions?kind=forecast&input=example-region&end=2035"


def shown(visit, state):
    return visit.page.locator(f"[data-shows={state}]:visible")


def without_network_errors(visit):
    visit.faults[:] = [fault for fault in visit.faults if "Failed to load resource" not in fault]


def test_an_unfinished_run_says_so_has_no_files_and_is_covered_under_other_settings(visit):
    page = visit.open(REGION + "&runs=5000&seed=77&tab=report", finished=False).page
    word = page.get_by_role("button", name="Word file")
    expect(word).to_be_disabled(timeout=240_000)
    page.wait_for_selector('.verdict[data-badge$="of 5,000 runs"]', timeout=240_000)  # the expected course comes first
    page.get_by_role("button", name="Cancel").click()
    card = visit.finish("cancelled").page.locator(".verdict")
    assert card.get_attribute("data-badge").startswith("Unfinished: ") and "of 5,000 runs" in card.get_attribute(
        "data-badge"
    )
    expect(word).to_be_disabled()
    preview = page.evaluate("cohortiaRuns.main().result")
    for file in ("documents/report.docx", "tables.xlsx", "report.html", "tables.cohortia"):
        refusal = page.request.get(f"{visit.address}/_runs/{preview}/{file}")
        assert (refusal.status, "not finished" in refusal.text()) == (400, True)

    page.route("**/_runs", lambda route: route.fulfill(json={"state": "running", "fraction": 0}))
    try:
        visit.enter("To", 2040).finish("running")
        expect(card).to_have_attribute("data-shows", "outdated")
        expect(card).to_have_css("opacity", "0.08")
    finally:
        page.unroute_all()


def test_a_choice_made_without_a_network_gets_a_message_and_then_its_run(visit):
    medium = visit.open(COUNTRY).click("Assumptions").traces("population")["Median"]["y"][-1]
    visit.page.context.set_offline(True)
    visit.field("Preset").click()
    visit.page.get_by_role("option", name="UN low").click()
    expect(visit.status).to_contain_text("The server cannot be reached")
    expect(shown(visit, "finished")).to_have_count(0)
    expect(visit.page.get_by_role("button", name="Save", exact=True)).to_be_hidden()
    visit.page.context.set_offline(False)
    assert visit.finish().traces("population")["Median"]["y"][-1] < 0.97 * medium
    without_network_errors(visit)


def test_a_county_stays_picked_when_a_tab_is_opened_before_its_first_result(visit, shared_data):
    visit.open(REGION + "&runs=2").field("Place").fill("Travis")
    visit.page.get_by_role("option", name="Travis County, Texas").click()
    visit.page.get_by_role("tab", name="Needs").click()
    wait_for_title(visit, "answers", "Travis County")


def test_a_series_goes_with_its_place_and_into_the_charts_numbers(visit):
    older = json.dumps({"population": {"name": "=Office", "years": [2030, 2060], "values": [7e6, 6e6]}})
    card = visit.open(f"{COUNTRY}&overlays={quote(older)}").card("population")
    table = pd.read_csv(io.BytesIO(visit.download(card.get_by_role("button", name="CSV"))[1]), index_col="year")
    assert table["'=Office"].dropna().to_dict() == {2030: 7e6, 2060: 6e6} and table["median"][2030] > 0
    assert "=Office" not in visit.choose("Which place?", "Generated example: high migration").finish().traces(
        "population"
    )
    assert "=Office" in visit.choose("Which place?", "Generated example: ageing").finish().traces("population")


def test_a_run_file_opens_on_its_senders_view_and_each_bad_file_gets_its_message(visit, shared_data):
    visit.open("/regions?input=scotland/Glasgow City&runs=2&end=2022")
    wait_for_title(visit, "population", "Glasgow City")
    visit.page.locator(".mantine-Pill-root button").click()
    visit.choose("Areas", "City of Edinburgh").page.keyboard.press("Escape")
    name, content = visit.download(visit.page.get_by_role("button", name="Run file", exact=True))
    visit.open("/compare", finished=False).settle()
    for bad in ("one.cohortia", "two.cohortia"):
        expect(upload(visit, "run-file", {bad: content[:-99]}).page.get_by_text(f"{bad} is ")).to_be_visible()
    wait_for_title(upload(visit, "run-file", {name: content}), "population", "City of Edinburgh: population")


@pytest.mark.parametrize("revision", [2019, 2024])
def test_peru_has_its_table_pyramid_and_fan_in_both_steps(visit, shared_data, revision):
    visit.open("/?runs=20").choose("Which place?", "Peru").click("More").choose("Revision", f"WPP {revision}")
    for step in ("1 year", "5 years"):
        expect(visit.click(step).finish().page.get_by_role("heading", name="Peru: divergence")).to_be_visible()
        for chart in ("population", "pyramid"):
            expect(visit.card(chart)).to_contain_text("Peru: population")
            expect(visit.card(chart)).to_contain_text(f"Prospects {revision}")
        assert f"step={step[0]}" in visit.page.url and not shown(visit, "outdated").count()
