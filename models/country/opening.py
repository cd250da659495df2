"""What the pages on the UN's tables open on, with those tables or without them."""

import logging
from datetime import date

from data import limits, wpp
from data.sources import DataUnavailable
from engine.country.assumptions import INTERVAL
from models.country.settings import CountrySettings
from models.outputs import View

FORECAST_RUNS = 300
_START_IN_LINKS = 2025  # what a link without a start has always meant

logger = logging.getLogger("cohortia")


def ready_revisions() -> list[int]:
    return [revision for revision in wpp.REVISIONS if wpp.is_ready(revision)]


def opening_place() -> dict[str, object]:
    """A real country if there are data, and otherwise a generated one."""
    ready = ready_revisions()
    return {"country": "NOR", "revision": ready[0]} if ready else {"country": "example-ageing"}


def present() -> int:
    return min(date.today().year, wpp.LAST_YEAR - 1)


def opening_settings(start: int | None = None) -> CountrySettings:
    """From the present unless told otherwise, and as large as the host's limits allow."""
    start = start or present()
    end = min(wpp.LAST_YEAR, (start + limits.YEARS.value) // INTERVAL * INTERVAL)
    size = {"start": start, "end": end, "runs": min(FORECAST_RUNS, limits.RUNS.value)}
    return CountrySettings.parse(opening_place() | size | {"uncertainty": "forecast"})


def opening_values(link: View) -> dict[str, object]:
    """A link that names the kind of interval or a design is read as the command line would read it."""
    if {"uncertainty", "design", "start"} & set(link):
        return opening_place()
    return opening_settings(_START_IN_LINKS if set(link) & set(CountrySettings.model_fields) else None).stored()


def prepare() -> None:
    """Find or download the UN's tables, and convert them. Without them, go on with examples."""
    for revision in wpp.REVISIONS:
        if not wpp.is_converted(revision):
            logger.info("Preparing WPP %d. This happens once.", revision)
        try:
            wpp.countries(revision)
        except DataUnavailable as error:
            logger.warning("%s", error)


def data_notice() -> str:
    return (not ready_revisions()) * (
        "The UN's tables are not on this machine, so only generated example countries are offered. To get the real "
        "data, run `cohortia fetch` with a network, or set COHORTIA_DATA to a folder that holds them; then reload."
    )
