"""Cohortia on Windows' Python. .ci/windows sets Wine up and runs this."""

import json
import os
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.hosting.cluster import Cluster, copy_of_source, free_port
from tests.pages.visit import Visit
from tests.released import pinning
from tests.servers import launch_chromium

PYTHON = ["wine", os.environ["WINDOWS_PYTHON"]]


@pytest.fixture
def source(tmp_path):
    yield copy_of_source(tmp_path / "source")
    subprocess.call(["wineserver", "--kill"])  # of this prefix alone


def test_a_command_gives_the_same_numbers_and_prints_any_label_in_code_page_1252(source, tmp_path):
    def cohortia(*words):
        environment = os.environ | {"COHORTIA_HOME": str(tmp_path), "PYTHONDONTWRITEBYTECODE": ""}
        ended = subprocess.run(
            [*PYTHON, "-m", "cli", *words], cwd=source, env=environment, input=b"", capture_output=True
        )
        assert ended.returncode == 0, ended.stderr
        return ended.stdout.decode("cp1252")

    pinned = json.loads((pinning.PINS / "country_defaults.json").read_bytes())["json"]
    found = pinning.of_json(json.loads(cohortia("country", "example-ageing", "--json")))
    assert not list(pinning.differences(pinned, found, "country"))
    named = json.dumps({"name": "Łódź −1, Bø"})
    assert "-1, Bø" in cohortia("country", "example-ageing", "--end", "1955", "--scenario", named)


def test_the_dashboard_finishes_saves_and_deletes_a_run(source, tmp_path):
    port = free_port()
    with Cluster(tmp_path, source, PYTHONDONTWRITEBYTECODE="") as cluster, sync_playwright() as playwright:
        piped = ["sh", "-c", '"$@" </dev/null 2>&1 | cat', "sh"]  # Wine cannot hand Python a file as its output
        web = cluster.start(
            "serve", [*piped, *PYTHON, "app.py", "--port", port, "--no-browser", "--processes", "1"], port
        )
        visit = Visit(launch_chromium(playwright), web.wait_until_ready(workers=1).address)
        visit.open("/?country=example-young&start=2000&end=2050&runs=20&agents=5000")
        assert visit.traces("population")["Median"]["y"]
        visit.click("Save").click("Save run")
        for path in web.home.glob("results/*/*/*.val"):  # so that the saved copy is the one that is opened
            path.unlink()
        visit.open("/compare", finished=False)
        expect(visit.card("compare-fans").locator(".main-svg").first).to_be_visible()
        visit.click("Delete").click("Delete run")
        assert not list(web.home.glob("saved/results/*.zip"))
    assert visit.faults == [] and "Traceback" not in web.log
