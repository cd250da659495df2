"""Visitors who make the requests that a real browser was seen to make, each for runs of their own."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from urllib.parse import urlencode

from tests.hosting.cluster import Client
from tests.pages.visit import Visit

VISITORS = 20
LINK = "/?country=example-ageing&uncertainty=chance&start=2000&end=2020&runs=20"


@dataclass(frozen=True)
class Script:
    settings: dict
    run: str
    before: list  # the callbacks that lay the page out
    after: list  # those that draw the result


def record(browser, address):
    visit, sent = Visit(browser, address), []
    visit.page.on("request", note := lambda request: sent.append(request) if request.method == "POST" else None)
    visit.open(LINK).page.remove_listener("request", note)
    asking = next(request for request in sent if request.url.endswith("/_runs"))
    settings = asking.post_data_json["settings"]
    callbacks = [request.post_data for request in sent if "/_dash-update-component" in request.url]
    visit.leave()
    with Client(address) as client:
        run = client.finish(settings)
    drawing = [body for body in callbacks if run in body]
    assert drawing
    return Script(settings, run, [body for body in callbacks if run not in body], drawing)


def one_round(address, script, number):
    """Everyone at once opens the page, changes their mind, waits for a run, sees it and downloads it.

    A quarter of them ask for the same run. Returns each one's run and the seconds until it was finished.
    """

    def visit(visitor):
        settings = script.settings | {"seed": 10**7 + number * VISITORS + (visitor if visitor % 4 else 0)}
        with Client(address) as client:
            for path in (LINK, f"/_dash-layout?{urlencode({'path': '', 'search': LINK[2:]})}", "/_dash-dependencies"):
                client.get(path).raise_for_status()
            _call(client, script.before)
            if visitor % 5 == 0:
                client.withdraw(client.ask(settings | {"runs": 2000})["run"])
            started = time.monotonic()
            run = client.finish(settings)
            seconds = time.monotonic() - started
            _call(client, [body.replace(script.run, run) for body in script.after])
            assert "population" in client.get(f"/_runs/{run}/tables.csv").text
        return run, seconds

    with ThreadPoolExecutor(VISITORS) as pool:
        return list(pool.map(visit, range(VISITORS)))


def megabytes(services):
    """The memory of all their processes, with what they share counted once."""
    return sum(process.memory_full_info().pss for service in services for process in service.family()) / 1e6


def _call(client, bodies):
    for body in bodies:
        response = client.post("/_dash-update-component", json=json.loads(body))
        response.raise_for_status()
        assert "sendNotifications" not in response.text, response.text  # how a failed callback shows
