import json

import pytest
from playwright.sync_api import expect

from tests.pages.test_scenario_pages import upload

TAB = "/regions?kind=forecast&input=example-region&runs=20&end=2045&tab=assumptions"


def courses(visit, name):
    """The variant's, and the principal's."""
    plot = visit.page.locator(f"#forecast-scenario-{name}-sketch .js-plotly-plot")
    return plot.evaluate("plot => plot.data.map((trace) => trace.y)")


def test_a_variant_is_made_for_an_area_and_nothing_entered_is_lost(visit):
    expected = visit.open(TAB).page.locator("#forecast-scenario-expected")
    expect(expected).to_contain_text("This is the principal forecast")
    visit.choose("Preset", "High migration").enter("Holds for", "Island").finish()
    expect(expected).to_contain_text("more than in the principal forecast")
    visit.choose("Total fertility", "A target by a year").enter("Target", 2.5).finish()
    own, principal = courses(visit, "fertility")
    assert own[0] == principal[0] and own[-1] == pytest.approx(2.5)
    expect(visit.page.locator("#forecast-variant-card")).to_contain_text("The scenario holds for Island")

    visit.enter("Holds for", "Atlantis").finish("refused")
    expect(expected).to_contain_text('"Atlantis" is no area')
    expect(visit.page.locator("#forecast-scenario-fertility-course")).to_have_attribute("data-shows", "outdated")
    visit.field("Holds for").press("Backspace")
    visit.finish().click("Plan").click("Assumptions")
    assert courses(visit, "fertility")[0] == own

    visit.open(visit.page.url.removeprefix(visit.address))
    expect(visit.field("Target")).to_have_value("2.5")
    saved = json.loads(visit.download(visit.page.get_by_role("button", name="Download it"))[1])
    assert (saved["areas"], saved["migration"]) == (["Island"], {"kind": "high"})
    upload(visit, "forecast-scenario-file", "zero.json", b'{"start": 2031, "migration": {"kind": "zero"}}')
    own, principal = courses(visit.finish(), "migration")
    assert own == principal[:6] + [0] * 14
