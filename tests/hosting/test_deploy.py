"""`gunicorn app:server` with the checked-in config and `cohortia worker` beside it, on SQLite, behind a proxy."""

import functools
import http.server
import re
import subprocess
import sys
import threading

import diskcache
import pytest
import requests
from playwright.sync_api import expect

import cohortia
from data import sources
from data.cache import BytesOnly, open_cache
from tests.hosting.cluster import PATIENCE, Client
from tests.pages.visit import Visit
from tests.servers import ROOT, wait_for

PROXIED = {"X-Forwarded-For": "192.0.2.1", "X-Forwarded-Proto": "https", "X-Forwarded-Host": "plans.example"}


@pytest.fixture
def client(office):
    with Client(office.web.address) as session:
        yield session


def test_health_and_readiness_answer_with_and_without_the_prefix(office):
    for address in (office.web.origin, office.web.address):
        assert requests.get(f"{address}/health").json() == {"alive": True}
        ready = wait_for(functools.partial(requests.get, f"{address}/ready"))  # each web process prepares itself
        assert ready.json() == {"ready": True, "prepared": True, "queue": True, "disk": True, "workers": 1}
        assert "Set-Cookie" not in ready.headers


def test_the_pages_work_under_the_prefix_and_open_on_a_run_made_at_the_start(office, browser):
    logged = office.worker.log
    visit = Visit(browser, office.web.address)  # counts any request outside the prefix as a fault
    visit.open("/")
    expect(visit.card("population").locator(".main-svg").first).to_be_visible()
    assert office.worker.log == logged
    _, report = visit.download(visit.page.get_by_role("button", name="Report"))
    assert office.web.address.encode() + b"/?" in report
    visit.page.get_by_role("link", name="Compare", exact=True).click()
    visit.settle()
    assert visit.page.url.startswith(office.web.address + "/compare") and visit.faults == []
    visit.leave()


def test_without_data_every_page_opens_on_generated_examples(office, open_page):
    visit = open_page(office.web).finish()
    expect(visit.page.locator("main")).to_contain_text("cohortia fetch")
    expect(visit.page.locator("main")).to_contain_text("generated data")
    visit.field("Which place?").click()
    expect(visit.page.get_by_role("option")).to_have_text(
        [f"Generated example: {name}" for name in ("ageing", "young and growing", "high migration")]
    )
    for path in (
        "/designs",
        "/atlas",
        "/regions?kind=forecast&runs=4",
        "/neighbourhoods?runs=4",
        "/households?runs=1&agents=2000",
    ):
        expect(visit.open(path).page.locator("main")).to_contain_text("generated data")
    assert visit.faults == []


def test_without_data_a_mailed_run_of_a_public_place_opens_as_it_was_stored(office, open_page, shared_data, tmp_path):
    made = {
        "Peru": cohortia.country("Peru", start=2020, end=2030, runs=2),
        "Scotland": cohortia.forecast("scotland", start=2018, end=2021, runs=2),
        "Tower Hamlets": cohortia.neighbourhoods("tower-hamlets", end=2013),
    }
    visit = open_page(office.web, path="/compare")
    for place, run in made.items():
        run.save(file := tmp_path / f"{place}.cohortia")
        with visit.settle().page.expect_navigation():
            visit.page.locator("#run-file input").set_input_files(file)
        expect(visit.finish().card("population")).to_contain_text(f"{place}: population")
        expect(visit.page.get_by_role("tab", disabled=True)).to_have_count(0)
        answers = visit.page.get_by_role("tab", name=re.compile("Answers|Needs"))
        answers.click()
        expect(visit.settle().card("answers")).to_contain_text(place)
        expect(visit.page.locator(".mantine-Notification-root")).to_have_count(0)


def test_a_proxy_is_believed_only_if_the_host_says_there_is_one(office, site, settings):
    for web, believed in ((office.web, True), (site.web, False)):
        with Client(web.address) as client:
            report = client.get(f"/_runs/{client.finish(settings | {'runs': 2})}/report.html", headers=PROXIED)
        assert ("https://plans.example/plans/cohortia/?" in report.text) == believed
    cookie = requests.get(office.web.address + "/", headers=PROXIED).headers["Set-Cookie"].split("; ")
    assert {"Secure", "HttpOnly", "SameSite=Lax", "Path=/plans/cohortia/"} <= set(cookie)


def test_a_run_has_one_line_in_the_log_which_does_not_open_it(office, client, settings):
    run = client.finish(settings)
    client.finish(settings)
    line = rf"run={run[:8]} kind=country runs=400 batches=4 seconds=[0-9.]+ outcome=finished\n"
    assert wait_for(lambda: re.search(line, office.worker.log))
    assert office.cluster.outcomes(run) == ["finished"] and run not in office.worker.log + office.web.log


@pytest.mark.parametrize("encoding", ["gzip", "br"])
def test_responses_are_compressed(client, encoding):
    script = re.search(r'src="/plans/cohortia(/_dash-component-suites/[^"]*renderer[^"]*)"', client.get("/").text)[1]
    for path in ("/", "/_dash-layout", "/_dash-dependencies", script):
        assert client.get(path, headers={"Accept-Encoding": encoding}).headers["Content-Encoding"] == encoding


def test_a_long_scenario_link_is_served(client):
    assert client.get("/?scenario=" + "x" * 50_000).status_code == 200


@pytest.mark.parametrize("path", ["/", "/assets/runs.js", "/ready", f"/_runs/{'0' * 32}/tables.csv"])
def test_every_response_has_the_security_headers(client, path):
    headers = client.get(path).headers
    policy = dict(rule.split(" ", 1) for rule in headers["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == "'self'" and policy["frame-ancestors"] == "'none'"
    assert "unsafe" not in policy["script-src"]
    assert headers["X-Content-Type-Options"] == "nosniff" and headers["Referrer-Policy"] == "no-referrer"
    assert ("no-store" in headers["Cache-Control"]) == (path != "/assets/runs.js")


def test_debug_mode_stays_off_whatever_the_environment_says(client):
    page = client.get("/").text
    assert '"ui":false' in page and "hot_reload" not in page and ".dev." not in page
    broken = client.post("/_dash-update-component", json={"output": "nothing.there"})
    assert broken.status_code == 500 and "Traceback" not in broken.text and "nothing.there" not in broken.text


def test_another_sites_form_cannot_replace_a_visitors_cookie(office):
    for path in ("/", "/_runs", f"/_runs/{'0' * 32}/withdraw"):
        response = requests.post(office.web.address + path, data={"settings": "{}"})
        assert response.status_code in (405, 415) and "Set-Cookie" not in response.headers


def test_a_runs_id_differs_from_server_to_server_and_is_no_path(office, site, client, settings):
    small = settings | {"runs": 2}
    with Client(site.web.address) as elsewhere:
        their_id = elsewhere.finish(small)
    assert client.finish(small) != their_id
    assert client.get(f"/_runs/{their_id}/tables.csv").status_code == 404
    secret = (office.web.home / "keys" / "secret").read_text()
    for run in ("secret", "..%2F..%2Fkeys%2Fsecret", "%2E%2E", "0" * 31 + "%00"):
        response = client.get(f"/_runs/{run}/tables.csv")
        assert secret not in response.text and "Content-Disposition" not in response.headers
        assert client.post(f"/_runs/{run}/withdraw", json={}).status_code in (404, 405)
    assert client.ask(small, pinned="../../keys/secret")["result"] == client.finish(small)


def test_settings_cannot_name_a_file_or_code_to_run(client, tmp_path):
    model = tmp_path / "model.py"
    model.write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    for settings, refusal in [
        ({"kind": "households", "input": "example-households", "models": [str(model)]}, "only from the command line"),
        ({"kind": "areas", "input": str(tmp_path)}, "There is no example"),
        ({"kind": "os"}, "no kind of run"),
        ({"kind": ["country"]}, "no kind of run"),
    ]:
        status = client.follow(settings)
        assert status["state"] == "failed" and refusal in status["message"]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("body", [b"", b"[]", b'{"settings": 1}', b"[" * 100_000], ids=lambda body: str(body[:15]))
def test_a_malformed_request_is_refused(client, body):
    assert client.post("/_runs", data=body, headers={"Content-Type": "application/json"}).status_code == 400


@pytest.mark.parametrize(
    ("command", "variable", "value", "message"),
    [
        ("gunicorn app:server", "COHORTIA_MAX_RUNS", "many", "COHORTIA_MAX_RUNS is 'many'"),
        ("gunicorn app:server", "COHORTIA_QUEUE", "localhost:6379", "not a Redis URL"),
        ("cli worker", "COHORTIA_HOME", "/dev/null/home", "Set COHORTIA_HOME"),
    ],
)
def test_a_mistaken_variable_stops_the_start_with_one_message(cluster, command, variable, value, message):
    service = cluster.start("refused", [sys.executable, "-m", *command.split()], **{variable: value})
    assert service.process.wait(PATIENCE) == 2
    assert message in service.log and "Traceback" not in service.log


def test_fetch_downloads_and_converts_all_the_data(cluster, shared_data):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=shared_data)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as mirror:
        threading.Thread(target=mirror.serve_forever).start()
        online = {"COHORTIA_OFFLINE": "0", "COHORTIA_MIRROR": f"http://127.0.0.1:{mirror.server_port}"}
        fetch = cluster.start("fetch", [sys.executable, "-m", "cli", "fetch"], no_proxy="127.0.0.1", **online)
        try:
            assert fetch.process.wait(2 * PATIENCE) == 0, fetch.log
        finally:
            mirror.shutdown()
    assert all((fetch.home / "downloads" / name).is_file() for name in sources.sources())
    with diskcache.Cache(fetch.home / "converted", disk=BytesOnly) as cache:
        converted = {key.partition(":")[0] for key in cache}
        for key in cache:  # which spares the later tests the same work
            open_cache("converted").add(key, cache[key], retry=True)
    assert converted >= {"wpp2019", "wpp2024", "norway", "tower-hamlets", "delaware", "nhanes"}


def test_the_hosting_page_names_every_variable_that_the_code_reads():
    folders = ["app.py", "gunicorn.conf.py", "pages", "components", "models", "service", "data", "engine", "cli"]
    found = subprocess.check_output(["grep", "-rhoE", "--include=*.py", "COHORTIA_[A-Z_]+", *folders], cwd=ROOT)
    documented = re.findall(r"^\| `(COHORTIA_[A-Z_]+)`", (ROOT / "docs" / "hosting.md").read_text(), re.MULTILINE)
    assert set(found.decode().split()) == set(documented)
