"""Fixtures for the tests that drive a real server in real Chromium."""

import contextlib

import pytest
from filelock import FileLock
from playwright.sync_api import Error, expect, sync_playwright

from service.machine import cores
from tests.pages.visit import Visit
from tests.servers import launch_chromium, serving, share_converted, skip_outside_ci

expect.set_options(timeout=60_000)
_WORKERS = min(max(cores() // 2, 1), 4)  # the other cores are the browsers'
# A test leaves its page too soon for V8's optimising to pay, and has memory to spare for fewer collections.
_SHORT_VISITS = (
    "--js-flags=--no-turbofan --invocation-count-for-maglev=10000 --no-flush-bytecode --single-threaded-gc"
    " --min-semi-space-size=64 --max-semi-space-size=64 --initial-old-space-size=512"
)


@pytest.fixture(scope="session")
def server(tmp_path_factory, worker_id):
    """The address of one server for all processes. The first to ask starts it, and stops it when the last is done."""
    folder = tmp_path_factory.getbasetemp()
    folder = folder if worker_id == "master" else folder.parent
    address, turn = folder / "address", FileLock(folder / "server.lock")
    with contextlib.ExitStack() as owned:
        with FileLock(folder / f"{worker_id}.user"):
            with turn:
                if is_owner := not address.exists():
                    home = share_converted(tmp_path_factory.mktemp("server"))
                    address.write_text(owned.enter_context(serving(home, processes=_WORKERS)).address)
                found = address.read_text()
            yield found
        if is_owner:
            with turn:
                address.unlink()
            for user in folder.glob("*.user"):
                with FileLock(user):
                    pass


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright, _SHORT_VISITS)
        except Error:
            skip_outside_ci("needs Chromium: install it, or run `playwright install chromium`")
        yield chromium
        chromium.close()


@pytest.fixture
def visitors(browser, server):
    """Makes visitors, each with cookies of their own. A script error or a call to another host fails the test."""
    visits = []

    def arrive(width=1440, address=None):
        visits.append(Visit(browser, address or server, width))
        return visits[-1]

    yield arrive
    for visit in visits:
        visit.leave()
    assert [fault for visit in visits for fault in visit.faults] == []


@pytest.fixture
def visit(visitors):
    return visitors()
