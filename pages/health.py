"""The routes that a host's monitor asks."""

import shutil
from typing import Any

from flask import Blueprint, request

from data.databases import recheck_after
from data.home import cache_folder, lasting_folder
from data.limits import MEGABYTE
from service import runs, upkeep
from service.broker import BROKER_ERRORS

_LEAST_FREE_BYTES = 10 * MEGABYTE

health = Blueprint("health", __name__)


@health.before_app_request
def keep_up() -> None:
    """gunicorn may have been started without gunicorn.conf.py, which does this sooner."""
    if request.environ.get("SERVER_SOFTWARE", "").startswith("gunicorn"):
        upkeep.start()


@health.get("health")
def alive() -> dict[str, bool]:
    """Depends on nothing else, so that a fault elsewhere does not get a sound web process restarted."""
    return {"alive": True}


@health.get("ready")
def ready() -> tuple[dict[str, Any], int]:
    """Workers are counted but not required: without one, stored runs still open and the page says what is missing."""
    try:
        workers = runs.live_workers()
    except BROKER_ERRORS as error:
        recheck_after(error)
        workers = None
    free = min(shutil.disk_usage(folder("")).free for folder in (cache_folder, lasting_folder))
    checks = {"prepared": not upkeep.preparing.is_set(), "queue": workers is not None, "disk": free > _LEAST_FREE_BYTES}
    is_ready = all(checks.values())
    return {"ready": is_ready, **checks, "workers": workers or 0}, 200 if is_ready else 503
