import json
import shlex

import pytest
from playwright.sync_api import expect

from cli.main import main


def test_a_preset_in_a_link_opens_and_the_shown_command_gives_the_same_run(visit, capsys):
    visit.open("/?country=example-ageing&scenario=low&runs=20")
    expect(visit.field("Preset")).to_have_value("UN low")
    expect(visit.page.get_by_role("alert").locator("visible=true")).to_have_count(0)
    command = visit.click("As a command").page.locator(".command").inner_text()
    assert all(word in command and word in visit.page.url for word in ("runs", "agents", "start"))
    assert main([*shlex.split(command)[1:], "--json"]) == 0
    median = json.loads(capsys.readouterr().out)["population"]["quantiles"]["0.5"]
    assert visit.traces("population")["Median"]["y"] == pytest.approx(median, rel=1e-6)


def test_on_a_phone_the_answer_comes_before_the_settings(visitors):
    visit = visitors(390).open("/?country=example-ageing&runs=20")
    chart, settings = (part.bounding_box() for part in (visit.card("population"), visit.page.locator("#settings")))
    assert chart["y"] < 700 < settings["y"] and visit.page.evaluate("document.body.scrollHeight") < 3200
    expect(visit.card("change")).to_be_hidden()
    expect(visit.click("Show the other charts").card("change")).to_contain_text("components of change")
