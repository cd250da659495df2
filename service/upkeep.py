"""What a web process does beside serving: prepare the opening run, collect results and let old files expire."""

import contextlib
import functools
import logging
import threading
import time
from collections.abc import Callable

from data import cache, computed, limits
from data.databases import recheck_after
from data.home import DRAFTS, lasting_folder
from service import machine, results, runs, saved, uploads
from service.broker import BROKER_ERRORS
from service.opening import prepare_opening, prepare_other_pages

COLLECT_SECONDS = 10
EXPIRE_SECONDS = 3600
_DAY_SECONDS = 24 * 3600

preparing = threading.Event()

logger = logging.getLogger("cohortia")


@functools.cache
def start() -> None:
    """Once, and in the background, so that the health route answers while the data are downloaded and converted."""
    machine.share_heaps()
    preparing.set()
    threading.Thread(target=_keep_up, name="upkeep", daemon=True).start()


def expire() -> None:
    if days := limits.KEEP_SAVED_DAYS.value:
        saved.prune(days)
    uploads.expire()
    uploads.forget_holders()
    cache.expire(results.cache(), results.KEPT_SECONDS)
    cache.expire(computed.cache(), computed.KEPT_SECONDS)
    cache.expire(cache.views(), _DAY_SECONDS)
    for folder in ("uploads", "saved"):
        for draft in lasting_folder(folder).rglob(DRAFTS):
            with contextlib.suppress(FileNotFoundError):
                if time.time() - draft.stat().st_mtime > _DAY_SECONDS:
                    draft.unlink()


def _keep_up() -> None:
    _try(prepare_opening)
    preparing.clear()
    threading.Thread(target=_keep_pages_ready, name="pages", daemon=True).start()
    while True:
        _try(expire)
        for _ in range(EXPIRE_SECONDS // COLLECT_SECONDS):
            time.sleep(COLLECT_SECONDS)
            _try(runs.collect_finished)
            machine.release_memory()


def _keep_pages_ready() -> None:
    """Their runs expire like any other result."""
    while True:
        for _ in range(EXPIRE_SECONDS):
            with contextlib.suppress(*BROKER_ERRORS):
                if runs.live_workers():
                    break
            time.sleep(1)
        _try(prepare_other_pages)
        time.sleep(EXPIRE_SECONDS)
        _try(prepare_opening)


def _try(chore: Callable[[], None]) -> None:
    try:
        chore()
    except BROKER_ERRORS as error:
        recheck_after(error)  # the readiness route and the page report it
    except Exception:
        logger.exception("Upkeep failed in %s.", chore.__name__)
