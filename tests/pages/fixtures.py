"""Fixtures for the tests that drive a real server in real Chromium."""

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.pages.visit import Visit
from tests.servers import launch_chromium, serving, share_converted, skip_outside_ci

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(share_converted(tmp_path_factory.mktemp("server"))) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error:
            skip_outside_ci("needs Chromium: install it, or run `playwright install chromium`")
        yield chromium
        chromium.close()


@pytest.fixture
def visitors(browser, server):
    """Makes visitors, each with cookies of their own. A script error or a call to another host fails the test."""
    visits = []

    def arrive(width=1440, address=None):
        visits.append(Visit(browser, address or server.address, width))
        return visits[-1]

    yield arrive
    for visit in visits:
        visit.leave()
    assert [fault for visit in visits for fault in visit.faults] == []


@pytest.fixture
def visit(visitors):
    return visitors()
