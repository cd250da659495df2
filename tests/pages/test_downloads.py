"""A page on a machine without data fetches them itself."""

import shutil

from playwright.sync_api import expect

from tests.data.test_sources import mirror
from tests.servers import ROOT, serving


def test_a_place_is_downloaded_at_first_use_and_again_after_a_failure(visitors, shared_data, tmp_path):
    checkout, login = tmp_path / "checkout", [True]
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "tests", "docs", "benchmarks"))

    def answer(path):
        is_served = path.startswith("/tower-hamlets/") and not login
        content = (shared_data / path[1:]).read_bytes() if is_served else b"Please log in"
        return content, len(content)

    with mirror(answer), serving(tmp_path, checkout, COHORTIA_DATA="", COHORTIA_OFFLINE="0") as bare:
        visit = visitors(address=bare.address).open("/neighbourhoods?runs=2&uncertainty=chance")
        visit.choose("Place", "Tower Hamlets (downloads at first use)")
        expect(visit.page.locator("main")).to_contain_text("login page")
        login.clear()
        visit.page.get_by_role("button", name="Try again").click()
        expect(visit.page.get_by_role("tab", name="Projection")).to_be_enabled()
        expect(visit.card("population")).to_contain_text("Tower Hamlets: population")
        visit.page.goto("about:blank")
