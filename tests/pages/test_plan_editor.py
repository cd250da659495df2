import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.pages.test_regions_page import HOSTILE

PAGE = "/regions?kind=areas&input=example-region&runs=16&end=2035&tab=plan"
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def cell(visit, row, column):
    return visit.page.locator(f'.plan [row-index="{row}"] [col-id="{column}"]')


def paste(visit, row, column, text):
    cell(visit, row, column).click()
    visit.page.evaluate(PASTE, text)
    return visit.settle()


def pick(visit, name):
    label = visit.card("plan-map").locator(".textpoint text", has_text=name)
    label.scroll_into_view_if_needed()
    label.hover(force=True)
    visit.hovers("plan-map")
    label.click(force=True)
    return visit.settle()


def test_a_plan_is_typed_for_a_picked_area_pasted_linked_and_downloaded(visit, visitors):
    visit.open(PAGE)
    said = visit.page.locator(".plan [role=status]")
    expect(said).to_contain_text("There is no plan yet. The trend implies")

    pick(visit, "Island")
    expect(cell(visit, 0, 0)).to_have_value("Island")
    cell(visit, 0, 2).click()
    visit.page.keyboard.type("40", delay=40)
    visit.page.keyboard.press("Enter")
    expect(said).to_contain_text("more people in 2035 than on trend")
    visit.enter("Name of the plan", HOSTILE).finish()
    expect(visit.page.get_by_role("heading", name=f"{HOSTILE}: Island has")).to_be_visible()
    assert visit.traces("trend-dwellings")["Plan"]["y"] == [40] * 10
    assert visit.traces("plan-effect")["Median"]["y"][-1] > 500

    paste(visit, 1, 0, "Forrest\t2027\t1,200\r\nIsland\t2030\t0\r\n")
    expect(said).to_contain_text('Did you mean "Forest"?')
    paste(visit, 1, 0, "Forest\t2027\r\n").finish()
    visit.choose("Table", "Targets")
    paste(visit, 0, 0, "Area\t2030\t2035\nIsland\t900\t1000\n").finish()
    assert visit.traces("plan-and-trend")["Median"]["y"][-1] == 1000

    colleague = visitors().open(visit.page.url.removeprefix(visit.address))
    expect(cell(colleague, 1, 2)).to_have_value("1,200")
    _, workbook = colleague.download(colleague.page.get_by_role("button", name="Download the plan"))
    assert pd.read_excel(io.BytesIO(workbook), None).keys() == {"dwellings", "targets"}
    colleague.click("Empty this table").finish()
    assert "Plan" not in colleague.traces("trend-dwellings")
    upload = {"name": "mine.xlsx", "mimeType": "application/octet-stream", "buffer": workbook}
    colleague.page.locator(".plan input[type=file]").set_input_files(upload)
    assert colleague.finish().traces("trend-dwellings")["Plan"]["y"] == [40] * 5 + [0] * 5


def test_a_plan_is_saved_under_its_name_compared_with_the_trend_and_opened_again(visit):
    visit.open(PAGE).click("Save").enter("Name", "Trend")
    paste(visit, 0, 0, "Island\t2025\t40\n").enter("Name of the plan", "Harbour").finish()
    planned = visit.click("Projection").traces("population")["Median"]["y"]
    assert "Harbour" in visit.click("Save").field("Name").input_value()
    visit.enter("Name", "Harbour").open("/compare", finished=False).settle()
    medians = {fan.get("meta"): fan["y"] for fan in visit.traces("compare-fans").values()}
    assert (
        medians["Harbour"] == pytest.approx(planned) and medians["Harbour"][-1] > medians["Trend (baseline)"][-1] + 500
    )
    visit.page.locator(".saved-run", has_text="Harbour").get_by_role("link", name="Open").click()
    expect(cell(visit.finish().click("Plan"), 0, 2)).to_have_value("40")


def sheet(visit):
    rows = visit.page.locator(".plan tbody tr")
    cells = rows.evaluate_all("all => all.map((row) => [...row.querySelectorAll('input')].map((cell) => cell.value))")
    return [row for row in cells if any(row)]


def test_typing_on_a_busy_page_during_a_run_loses_nothing(visit):
    rows = [
        [area, str(2026 + at), str(480 + at), "flats", "built"]
        for at, area in enumerate(["Island", "Forest", "City"] * 2)
    ]
    visit.open(PAGE.replace("runs=16", "runs=4000"), finished=False)
    expect(visit.status).to_contain_class("running")
    browser = visit.page.context.new_cdp_session(visit.page)
    cell(visit, 0, 0).click()
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 3})
    try:
        visit.type("".join(f"{text}\t" for row in rows for text in row) + "Isl", delay=40)
    finally:
        browser.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    assert sheet(visit.settle()) == [*rows, ["Isl", "", "", "", ""]]
    visit.page.reload()
    assert sheet(visit.settle()) == [*rows, ["Isl", "", "", "", ""]]
    assert all("%5Ct".join(row) in visit.page.url.replace("%5C%5C%5C", "").replace("%5C%5C", "%5C") for row in rows)


def test_a_plan_outlasts_a_refusal_an_upload_another_page_and_another_place(visit, shared_data):
    rows = [["Islnad", "2026", "many", "", ""], ["Forest", "2026", "7", "", ""]]
    paste(visit.open(PAGE), 0, 0, "Islnad\t2026\tmany\nForest\t2026\t7\n").finish("refused")
    expect(visit.status).to_contain_text("“Dwellings”, row 1")
    visit.page.reload()
    assert sheet(visit.finish("refused")) == rows
    paste(visit, 0, 4, "1\t2\n")
    expect(visit.page.get_by_text("Paste it further left")).to_be_visible()

    paste(visit.choose("Table", "Capacities"), 0, 0, "Primary pupils\tCity\t8000\n")
    file = {"name": "dwellings.csv", "mimeType": "text/csv", "buffer": b"area,year,count\nIsland,2026,5\n"}
    visit.page.locator(".plan input[type=file]").set_input_files(file)
    assert sheet(visit.finish()) == [["Island", "2026", "5", "", ""]]
    visit.click("Compare").click("Regions").finish().choose("Table", "Capacities")
    assert sheet(visit) == [["Primary pupils", "City", "8000", ""]]

    visit.open(visit.page.url.removeprefix(visit.address).replace("kind=areas", "kind=forecast") + "&kind=forecast")
    visit.choose("Place", "Delaware, counties")
    expect(visit.page.locator("[data-shows=finished] .main-svg", has_text="Generated")).to_have_count(0)
    assert "plan=" in visit.page.url and "plan=" not in visit.click("Drop the plan").finish().page.url
    assert sheet(visit) == []


def test_types_and_jobs_are_pasted_and_show_what_follows(visit):
    visit.open(PAGE)
    paste(visit, 0, 0, "Island\t2026\t40\tfamily houses\tpermitted\nIsland\t2026\t10\tretirement homes\tallocated")
    visit.choose("Table", "Jobs")
    paste(visit, 0, 0, "Island\t2025\t200\nIsland\t2035\t300").finish()
    expect(visit.page.locator(".plan [role=status]")).to_contain_text("homes in Island are left empty")
    expect(visit.page.get_by_role("columnheader", name="Retirement homes (assumed)")).to_be_visible()
    expect(visit.page.get_by_role("heading", name="What the jobs in Island need")).to_be_visible()
    assert max(visit.traces("plan-pupils")["Primary pupils"]["y"]) > 50
