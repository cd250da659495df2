"""Seconds from choosing a country in Chromium to its first chart and to all of them, beside the same from the cache."""

import tempfile
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.timing import is_quick
from tests.pages.visit import Visit
from tests.servers import launch_chromium, serving

COUNTRIES = ("India", "Kenya", "Brazil", "Japan", "Canada")
VIEWS = {"The opening forecast": "/", "A check of a design": "/?uncertainty=chance"}

CLICK_AND_TIME = """(option, country) => new Promise((resolve) => {
    const start = performance.now();
    const cards = [...document.querySelectorAll(".chart")].filter((card) => card.clientWidth);
    let first;
    const look = () => {
        const drawn = cards.filter((card) => card.textContent.includes(country + ":")).length;
        const seconds = (performance.now() - start) / 1000;
        if (drawn) first ??= seconds;
        if (drawn === cards.length) resolve([first, seconds]);
        else requestAnimationFrame(look);
    };
    option.click();
    look();
})"""


def click(visit, country):
    visit.field("Which place?").click()
    visit.field("Which place?").fill(country)
    seconds = visit.settle().page.get_by_role("option", name=country, exact=True).evaluate(CLICK_AND_TIME, country)
    visit.finish()
    return seconds


def main():
    countries = COUNTRIES[:2] if is_quick(__doc__) else COUNTRIES
    with tempfile.TemporaryDirectory() as home, serving(home, processes=2) as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for view, path in VIEWS.items():
            visit = Visit(browser, server.address).open(path)
            visit.page.wait_for_timeout(8000)  # the workers load their compiled loops
            for source in ("computed", "from the cache"):
                first, all_charts = zip(*(click(visit, country) for country in countries), strict=True)
                print(f"{view}, {source}: first chart {median(first):.2f} s, all {median(all_charts):.2f} s")


if __name__ == "__main__":
    main()
