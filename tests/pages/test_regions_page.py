import io
import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

SMALL = "/regions?input=example-region&runs=40&end=2035"
HOSTILE = "<img src=x onerror=alert(1)>"
TABLES = {
    "population.csv": f'area,sex,age,count\n"{HOSTILE}",F,0-49,500\n"a,b",F,0-49,1000\n=1+1,M,0-49,70\n',
    "fertility.csv": "age,rate\n20-39,0.1\n",
    "mortality.csv": "year,age,rate\n2030,0-89,0.001\n2030,90+,0.2\n",
}


def upload(visit, tables):
    files = [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in tables.items()]
    visit.page.locator("#regions-upload input").set_input_files(files)
    return visit.settle()


def wait_for_title(visit, chart, words):
    expect(visit.card(chart)).to_have_attribute("aria-label", re.compile(re.escape(words)))
    visit.settle()


def click_on_map(visit, name, shift=False):
    label = visit.card("map").locator(".textpoint text", has_text=name)
    label.scroll_into_view_if_needed()
    box = label.bounding_box()
    if shift:
        visit.page.keyboard.down("Shift")
    visit.page.mouse.move(0, 0)
    visit.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    visit.hovers("map")
    visit.page.mouse.down()
    visit.page.mouse.up()
    visit.page.keyboard.up("Shift")
    visit.page.wait_for_timeout(400)  # or the next click would make a double one
    return visit.settle()


def test_areas_are_picked_on_the_map_and_kept_in_the_link(visit):
    visit.open(SMALL)
    expect(visit.page.get_by_text("They describe no real place.").first).to_be_visible()
    click_on_map(visit, "Island")
    wait_for_title(visit, "population", "Island: population, 2025–2035")
    assert {"80% chance band", "95% chance band", "Cohort-component benchmark"} <= set(visit.traces("childcare"))
    click_on_map(visit, "Forest", shift=True)
    wait_for_title(visit, "population", "Island + Forest")
    assert visit.traces("population")["Median"]["y"][0] == 240 + 2100

    visit.open(visit.page.url.removeprefix(visit.address))
    wait_for_title(visit, "pyramid", "Island + Forest")
    for place in ("Forest: ", "Generated example region: "):
        click_on_map(visit, "Forest")
        wait_for_title(visit, "pyramid", place + "population")
        expect(visit.card("pyramid")).not_to_contain_text("Island")
    assert visit.traces("population")["Median"]["y"][0] == 245_240


def test_every_map_and_its_download(visit):
    visit.open(SMALL)
    for option, words in (
        ("Ageing", "share aged 65+"),
        ("Interval width", "80% chance interval"),
        ("Divergence from the benchmark", "divergence"),
    ):
        visit.choose("Map of", option)
        wait_for_title(visit, "map", words)
    visit.choose("Map of", "Growth").enter("Year", 2030)
    wait_for_title(visit, "map", "growth, 2025–2030")
    assert visit.download(visit.card("map").get_by_text("SVG"))[1].count(b'class="js-fill"') == 12
    table = pd.read_csv(io.BytesIO(visit.download(visit.card("map").get_by_text("CSV"))[1]), index_col="name")
    assert table["growth_percent"]["City"] > 0 > table["growth_percent"]["Fishing village"]


def test_another_band_replays_the_same_seeds(visit):
    before = visit.open(SMALL).traces("population")["Median"]["y"]
    visit.enter("Any age band", "3-4").finish()
    wait_for_title(visit, "band", "ages 3–4")
    assert "bands=3-4" in visit.page.url
    assert visit.traces("population")["Median"]["y"] == before
    visit.enter("Any age band", "teens")
    expect(visit.page.get_by_text("is not an age band")).to_be_visible()


def test_forecast_bands_say_what_they_leave_out(visit):
    visit.open(SMALL + "&areas=A01")
    expect(visit.card("population")).to_contain_text("Chance bands hold every rate fixed")
    visit.click("Forecast").finish()
    expect(visit.card("population")).to_contain_text("Forecast bands vary")
    assert "80% forecast band" in visit.traces("population")
    visit.click("My own low and high").enter("Fertility, low", 1.2)
    expect(visit.page.locator(".sidebar").get_by_text("either side of 1")).to_be_visible()


def test_checks_answers_report_and_comparison_follow_the_chosen_areas(visit, tmp_path):
    visit.open(SMALL + "&areas=@Coast").click("Evidence")
    expect(visit.page.get_by_role("row", name="Population by area, sex and age group")).to_contain_text("96 cells")
    expect(visit.page.get_by_text("Coast: mean of the runs against the benchmark")).to_be_visible()
    expect(visit.card("convergence")).to_contain_text("Median area")

    visit.click("Needs").choose("Quantity", "School age, 6–15").enter("Chance of being above", 1)
    expect(visit.page.get_by_text("40 of 40 runs")).to_be_visible()
    wait_for_title(visit, "answers", "Coast: school-age")

    report = tmp_path / "report.html"
    report.write_bytes(visit.download(visit.page.get_by_role("button", name="Report"))[1])
    page = visit.page.context.new_page()
    page.goto(report.as_uri())
    expect(page.locator(".report-chart", has_text="growth, 2025–2035").locator(".js-fill")).to_have_count(12)
    expect(page.locator(".report-chart").first).to_contain_text("Coast: population")
    page.close()

    visit.click("Scenario")
    for name, fertility in (("Base", 1), ("More", 1.5)):
        visit.enter("Fertility", fertility).finish().click("Save").enter("Name", name)
        expect(visit.page.get_by_role("dialog")).to_have_count(0)
    visit.open("/compare", finished=False).settle().choose("Areas", "Island")
    wait_for_title(visit, "compare-fans", "Island: population")
    assert [trace["y"][0] for name, trace in visit.traces("compare-fans").items() if "median" in name] == [240, 240]


def test_an_upload_shows_its_problems_then_what_was_read_and_only_then_runs(visit):
    visit.open(SMALL.replace("&end=2035", ""))
    upload(
        visit,
        TABLES | {"fertility.csv": "area,age,rate\nnowhere,20,0.1\n", "mortality.csv": "age,rate\n0-39,7\n50+,0.1\n"},
    )
    problems = visit.page.get_by_role("group", name="Problems")
    expect(problems.get_by_role("row")).to_have_count(4)
    expect(problems).to_contain_text("no rate for people aged 40-49")

    upload(visit, TABLES)
    expect(visit.page.get_by_role("group", name="What was read")).to_contain_text(
        "3 areas, ages 0 to 49 in bands, 1,570 people"
    )
    expect(visit.status).to_contain_class("idle")
    visit.click("Run these tables").finish()
    wait_for_title(visit, "population", "Your tables: population, 2030–2060")
    visit.choose("Areas", "a,b").choose("Areas", HOSTILE)
    visit.open(visit.page.url.removeprefix(visit.address))
    assert visit.traces("population")["Median"]["y"][0] == 1500
    expect(visit.card("population")).to_contain_text("a,b + <img src=x")
    assert "'=1+1" in visit.download(visit.card("map").get_by_text("CSV"))[1].decode()


def test_a_countrys_template_comes_back_as_a_single_area(visit):
    visit.open(SMALL).click("Get a template").choose("Start from", "Generated example: young and growing")
    visit.enter("From the year", 1800).click("As CSV files")
    expect(visit.page.get_by_text("The UN's tables have no year 1800")).to_be_visible()
    visit.enter("From the year", 2040).enter("People", 9000)
    name, packed = visit.download(visit.page.get_by_role("button", name="As CSV files"))
    assert "README.txt" in zipfile.ZipFile(io.BytesIO(packed)).namelist()
    visit.page.locator("#regions-upload input").set_input_files(
        {"name": name, "mimeType": "application/zip", "buffer": packed}
    )
    visit.settle().click("Run these tables").finish()
    median = visit.traces("population")["Median"]
    assert (median["x"][0], median["y"][0]) == (2040, 9000)
    expect(visit.card("map")).to_be_hidden()


@pytest.mark.usefixtures("shared_data")
def test_norway_says_what_is_derived_and_shows_a_result_while_it_runs(visitors):
    visit = visitors(390).open("/regions?input=norway&runs=2000&areas=0301", finished=False)
    expect(visit.card("population")).to_contain_text("Preview from the first runs", timeout=240_000)
    visit.page.get_by_role("button", name="Cancel").click()
    visit.finish("cancelled")
    expect(visit.page.get_by_text("This is not Statistics Norway's projection").first).to_be_visible()
    expect(visit.card("map").locator(".js-fill")).to_have_count(356)
    assert visit.traces("population")["Cohort-component benchmark"]["y"][0] == 699_827
    assert visit.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_run_is_replayed_as_persons_who_move(visit):
    page = visit.open("/regions?input=example-region&runs=2&end=2028").click("Lives").click("Make the person file").page
    expect(page.locator("#area-lives-status")).to_contain_class("finished")
    assert visit.settle().traces("lexis")["Moved"]["x"]
    assert b",move" in visit.download(page.get_by_text("Persons as CSV"))[1]
