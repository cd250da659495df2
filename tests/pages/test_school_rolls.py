"""From a paste of rolls on the Plan tab to their forecast on the Needs tab."""

from playwright.sync_api import expect

from tests.pages.test_plan_editor import paste

ROLLS = """School\tYear\tReception\tYear 1\tYear 2
Elm <b>Primary</b>\t2023/24\t28\t30\t27
Elm <b>Primary</b>\t2024/25\t30\t29\t30
Oak School\t2024/25\t55\t58\t60"""


def test_pasted_rolls_are_forecast_against_capacity(visit):
    visit.open("/regions?kind=forecast&input=example-region&runs=12&end=2035&tab=plan")
    for table, text in (
        ("School rolls", ROLLS),
        ("Catchments", "Oak School\tIsland"),
        ("Capacities", "Oak School\t\t100"),
    ):
        visit.choose("Table", table)
        paste(visit, 0, 0, text).finish()
    visit.page.get_by_role("tab", name="Needs").click()
    visit.settle()
    row = visit.page.get_by_role("group", name="School rolls").get_by_role("row").nth(1)
    expect(row).to_contain_text("Oak School173")
    expect(row).to_contain_text("Already")
    visit.choose("School", "Elm <b>Primary</b>")
    expect(visit.page.get_by_role("heading", name="Elm <b>Primary</b>: pupils by grade")).to_be_visible()
    assert visit.traces("roll")["Counted"]["y"] == [85, 89]
