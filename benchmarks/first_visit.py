"""Seconds in Chromium until a chart is drawn, beside an empty Dash page with one chart. The median of five.

A first visit has an empty browser cache. An opening has the scripts cached, and a change is a new seed,
of which three are tried.
"""

import logging
import tempfile
import threading
import time
from statistics import median

import requests
from dash import Dash, dcc
from playwright.sync_api import sync_playwright
from werkzeug.serving import make_server

from benchmarks.timing import is_quick
from tests.pages.test_plan_editor import PASTE
from tests.servers import launch_chromium, serving, wait_for

PAGES = ("/", "/regions", "/neighbourhoods", "/households", "/designs", "/atlas")
FIRST = ".js-plotly-plot :is(.trace, .choroplethlocation), .verdict"  # the Designs page leads with words
DRAWN = f"() => document.querySelector('{FIRST}') && performance.now() / 1000"
PICTURE = "[...document.querySelectorAll('.js-plotly-plot, .verdict')].map((one) => one.innerHTML.length).join()"


def empty_page():
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    app = Dash()
    app.layout = dcc.Graph(figure={"data": [{"x": [1, 2, 3], "y": [2, 1, 3]}]})
    server = make_server("127.0.0.1", 0, app.server, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.port}"


def drawn(page, address):
    page.goto(address, wait_until="commit")
    seconds = page.wait_for_function(DRAWN, timeout=300_000).json_value()
    page.wait_for_timeout(1500)
    return seconds


def first_visit(browser, address):
    with browser.new_context() as context:
        return drawn(context.new_page(), address)


def change(page, seed):
    page.wait_for_selector(".run-status.finished", timeout=300_000)
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    page.wait_for_timeout(2000)
    before, field = page.evaluate(PICTURE), page.get_by_label("Seed", exact=True)
    field.fill(str(seed))
    began = time.perf_counter()
    field.press("Enter")
    page.wait_for_function(f"before => {PICTURE} !== before", arg=before, timeout=300_000, polling=50)
    return time.perf_counter() - began


def new_forecast(page, address):
    """The first picture and the last, with the counts converted but nothing estimated."""
    drawn(page, f"{address}/regions?input=france&start=2015&runs=2")
    page.wait_for_selector(".run-status.finished", timeout=300_000)
    first = drawn(page, f"{address}/regions?input=france&runs=300")
    page.wait_for_selector(".run-status.finished", timeout=300_000)
    return first, page.evaluate("performance.now() / 1000")


def expected_effect(page, address):
    drawn(page, f"{address}/regions?tab=plan")
    page.locator('.plan [row-index="0"] [col-id="0"]').click()
    began = time.perf_counter()
    page.evaluate(PASTE, "Midlothian\t2020\t1000\n")
    page.wait_for_selector(".plan [role=status] >> text=Expected")
    return time.perf_counter() - began


def main():
    repeats, empty = range(1 if is_quick(__doc__) else 5), empty_page()
    with tempfile.TemporaryDirectory() as home, serving(home, processes=2) as server, sync_playwright() as playwright:
        for _ in range(3):  # one page follows another
            wait_for(lambda: time.sleep(1) or not requests.get(f"{server.address}/_preparing").json()["work"], 900)
        browser = launch_chromium(playwright)
        turns = [[first_visit(browser, one) for one in (empty, server.address)] for _ in repeats]
        least, ours = map(median, zip(*turns, strict=True))
        print(f"First visit: {ours:.2f} s, {ours / least:.2f} times the empty page's {least:.2f} s")
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        drawn(page, empty), drawn(page, server.address)
        least = median(drawn(page, empty) for _ in repeats)
        for path in PAGES:
            opening = median(drawn(page, server.address + path) for _ in repeats)
            words = f"{path:16} opens in {opening:.2f} s, {opening / least:.2f} times the empty page's {least:.2f} s"
            if path != "/atlas":  # which draws no lots
                words += f"; a change shows in {median(change(page, 2 + turn) for turn in repeats[:3]):.2f} s"
            print(words, flush=True)
            page.wait_for_selector(".run-status.finished", timeout=300_000)
        first, last = new_forecast(page, server.address)
        print(f"France, 300 runs: a first picture in {first:.2f} s, and the last in {last:.1f} s")
        print(f"A plan's expected effect: {expected_effect(page, server.address):.2f} s")


if __name__ == "__main__":
    main()
