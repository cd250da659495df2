"""The run that the dashboard opens on, finished before the first visitor comes."""

import io
import logging

from data import wpp
from data.cache import STORAGE_ERRORS
from data.sources import DataUnavailable
from jobs import result_file, results
from jobs.country.settings import CountrySettings
from jobs.identity import run_id
from jobs.local import run_now

FORECAST_RUNS = 300

logger = logging.getLogger("cohortia")


def ready_revisions() -> list[int]:
    return [revision for revision in wpp.REVISIONS if wpp.is_ready(revision)]


def opening_place() -> dict[str, object]:
    """A real country if there are data, and otherwise a generated one."""
    ready = ready_revisions()
    return {"country": "NOR", "revision": ready[0]} if ready else {"country": "example-ageing"}


def opening_settings() -> CountrySettings:
    return CountrySettings.parse(opening_place() | {"uncertainty": "forecast", "start": 2025, "runs": FORECAST_RUNS})


def prepare_opening() -> None:
    """Find or download the UN's tables, convert them, and store the opening run. Without them, go on with examples."""
    for revision in wpp.REVISIONS:
        if not wpp.is_converted(revision):
            logger.info("Preparing WPP %d. This happens once.", revision)
            try:
                wpp.countries(revision)
            except DataUnavailable as error:
                logger.warning("%s", error)
    settings = opening_settings()
    if not results.exists(run_id(settings)):
        file = io.BytesIO()
        result_file.write(run_now(settings), file)
        try:
            results.keep(run_id(settings), file)
        except STORAGE_ERRORS as error:
            logger.warning("The opening run could not be stored: %s", error)
