"""Released routes, links and saved runs. No worker runs here, so whatever a page shows is what was stored."""

import json
import logging
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from tests.pages.visit import Visit
from tests.released import pinning
from tests.servers import share_converted

STORED = Path(__file__).parents[1] / "stored" / "format-1"
VISITOR = "c" * 32
SAVED = {
    entry["name"]: entry
    for entry in (json.loads(path.read_bytes()) for path in sorted(STORED.glob(f"saved/visitors/{VISITOR}/*.json")))
}
PAGES = ("/", "/regions", "/neighbourhoods", "/households", "/compare", "/designs", "/atlas")
PROJECTION = "start=2025&end=2030&boys=0.52&bands=67%2B,3-4&fertility=1.1&mortality=0.9&migration=1.5&moves=0.5&seed=3"
RANGES = "fertility_range=0.8,1.2&mortality_range=0.9,1.1&migration_range=0.5,2"
LINKS = {
    "country_short": "/?country=example-young&design=intuitive&step=5&tab=answers&quantity=births&utm_source=mail",
    "country_opening": "/?country=example-young&revision=2024",
    "country_packed": "/?country=example-migration&revision=2019&start=2020&end=2040&agents=5000&draws=sorting"
    "&uncertainty=forecast&runs=7&seed=9&scenario="
    "~eNpNkEGOwjAMRa-CvI5GppAC3XESZDpuiUgTlBoEQr37JEYKs8rT1_dLnDcMMU0kpwen2cUA3dpAoImhg-PKxzCu5p4DJRfBwCyUBLoGG2tg4CT"
    "OO3lB94arC795ROjsORc_Z85LNQ_8NCbjBguioqa24FbTjaKm64JW01ZR023BFqustVW2wyrb2SrbY5XtbZUdsMoOn5ctiwHvBj7x88a9UOj_b9R"
    "fKIxlpQf5O-uVuT-5MZHof32b8R7kW7SIubr8AX-2XNY",
    "regions": f"/regions?input=example-region&order=age-last&{PROJECTION}&uncertainty=forecast"
    f"&country=example-young&{RANGES}&draws=expected&runs=7&tab=answers",
    "neighbourhoods": f"/neighbourhoods?input=example-town&synthesis=once&{PROJECTION}",
    "households": "/households?input=example-households&end=2030&step=3m&agents=2000&events=mortality,fertility"
    "&net_migration=-0.5&rules=%5B%22mortality,+factor%3D2%22%5D&uptake=50&runs=3&seed=4",
    "designs": "/designs?country=example-young&revision=2019&start=2000&end=2020&agents=500&draws=random&runs=3&seed=2",
    "atlas": "/atlas?revision=2019&design=intuitive&step=5&start=2000&end=2020&measure=births",
}


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The Flask server, on a home folder as the release left it."""
    from app import server

    monkeypatch.setenv("COHORTIA_HOME", str(share_converted(shutil.copytree(STORED, tmp_path / "home"))))
    return server


@pytest.fixture(scope="session")
def address():
    from app import server

    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    listener = make_server("127.0.0.1", 0, server, threaded=True)
    threading.Thread(target=listener.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{listener.port}"
    listener.shutdown()


@pytest.fixture
def open_link(site, address, browser):
    visit = Visit(browser, address)
    visit.page.context.add_cookies([{"name": "cohortia_visitor", "value": VISITOR, "url": address}])
    yield lambda link: visit.open(link, finished=False).page
    visit.leave()


def settings_in(link):
    return {name: [pinning.of_setting(value)] for name, value in parse_qsl(urlsplit(link).query)}


def test_the_routes_answer(site):
    client = site.test_client()
    assert [client.get(path).status_code for path in PAGES] == [200] * len(PAGES)
    assert client.get_cookie("cohortia_visitor") and client.get("/health").json["alive"] is True
    ready = client.get("/ready").json
    assert ready | {"ready": True, "prepared": True, "queue": True, "disk": True, "workers": 0} == ready


def test_the_routes_move_under_a_prefix():
    from app import create_app

    script = (
        f"from {create_app.__module__} import app, server; assert app.server is server; get = server.test_client().get;"
        "print(*(get(path).status_code for path in ('/plan/regions', '/plan/health', '/health', '/regions')))"
    )
    environment = os.environ | {"COHORTIA_PREFIX": "/plan"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, cwd=STORED.parents[2])
    assert printed.split() == [b"200", b"200", b"200", b"404"]


@pytest.mark.parametrize("name", LINKS)
def test_a_link_gives_the_same_settings(open_link, shared_data, name):
    """A page writes every setting of its run into the address."""
    page = open_link(LINKS[name])
    expect(page.get_by_text("No worker is running").first).to_be_visible()
    assert "could not be used" not in page.inner_text("body")
    pinning.check(f"link_{name}", settings_in(page.url))


@pytest.mark.parametrize("kind", SAVED)
def test_a_saved_run_gives_the_same_tables_and_report(site, kind):
    client, route = site.test_client(), f"/_runs/{SAVED[kind]['run']}"
    found = {"tables": pinning.of_file(client.get(f"{route}/tables.zip").data, ".zip")}
    if kind not in ("atlas", "lives", "synthesis"):
        report = client.get(f"{route}/report.html").text
        found["headings"] = re.findall(r"<h[1-3][^>]*>([^<]+)</h", report)
        assert found["headings"]
    pinning.check(f"saved_{kind}", found)


@pytest.mark.parametrize("kind", ["country", "areas", "neighbourhoods", "households"])
def test_a_saved_runs_link_opens_what_was_stored(open_link, kind):
    link = "{page}?{query}&run={run}".format(**SAVED[kind])
    page = open_link(link)
    expect(page.locator(".js-plotly-plot").locator("visible=true").first).to_be_visible()
    assert not list(pinning.differences(settings_in(link), settings_in(page.url), kind))


def test_a_link_compares_saved_runs(open_link):
    page = open_link(f"/compare?runs={SAVED['areas']['id']},{SAVED['households']['id']}")
    expect(page.locator(".js-plotly-plot").locator("visible=true").first).to_contain_text("households")
    for kind in SAVED:
        assert page.locator(f"input[value='{SAVED[kind]['id']}']").is_checked() == (kind in ("areas", "households"))
