"""The runs that the dashboard opens on, finished before the first visitor comes."""

import io
import logging

from filelock import FileLock

from data.cache import STORAGE_ERRORS
from data.home import cache_folder
from engine.errors import InputError
from models.catalogue import MODELS
from service import result_file, results
from service.identity import run_id
from service.local import run_now

logger = logging.getLogger("cohortia")


def prepare_opening() -> None:
    for prepare in filter(None, (model.prepare for model in MODELS)):
        try:
            settings = prepare()
            # The web processes start together, and one of them does the work.
            with FileLock(cache_folder("locks") / "opening"):
                if not results.exists(run_id(settings)):
                    file = io.BytesIO()
                    result_file.write(run_now(settings), file)
                    results.keep(run_id(settings), file)
        except (InputError, *STORAGE_ERRORS) as error:
            logger.warning("The opening run could not be prepared: %s", error)
