"""The run that the dashboard opens on, finished before the first visitor comes."""

import io
import logging

from filelock import FileLock

from data import limits, wpp
from data.cache import STORAGE_ERRORS
from data.home import cache_folder
from data.sources import DataUnavailable
from engine.country.assumptions import INTERVAL
from engine.errors import InputError
from models.country.settings import CountrySettings
from service import result_file, results
from service.identity import run_id
from service.local import run_now

FORECAST_RUNS = 300
_START = 2025

logger = logging.getLogger("cohortia")


def ready_revisions() -> list[int]:
    return [revision for revision in wpp.REVISIONS if wpp.is_ready(revision)]


def opening_place() -> dict[str, object]:
    """A real country if there are data, and otherwise a generated one."""
    ready = ready_revisions()
    return {"country": "NOR", "revision": ready[0]} if ready else {"country": "example-ageing"}


def opening_settings() -> CountrySettings:
    """As large as the host's limits allow."""
    end = min(wpp.LAST_YEAR, _START + limits.YEARS.value // INTERVAL * INTERVAL)
    size = {"start": _START, "end": end, "runs": min(FORECAST_RUNS, limits.RUNS.value)}
    return CountrySettings.parse(opening_place() | size | {"uncertainty": "forecast"})


def prepare_opening() -> None:
    """Find or download the UN's tables, convert them, and store the opening run. Without them, go on with examples."""
    try:
        _convert_tables()
        keep_opening_run()
    except (InputError, *STORAGE_ERRORS) as error:
        logger.warning("The opening run could not be prepared: %s", error)


def keep_opening_run() -> None:
    # The web processes start together, and one of them does the work.
    with FileLock(cache_folder("locks") / "opening"):
        settings = opening_settings()
        if not results.exists(run_id(settings)):
            file = io.BytesIO()
            result_file.write(run_now(settings), file)
            results.keep(run_id(settings), file)


def _convert_tables() -> None:
    for revision in wpp.REVISIONS:
        if not wpp.is_converted(revision):
            logger.info("Preparing WPP %d. This happens once.", revision)
        try:
            wpp.countries(revision)
        except DataUnavailable as error:
            logger.warning("%s", error)
