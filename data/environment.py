"""The host's variables that a server checks before it starts."""

import contextlib
import os

from redis.connection import parse_url

from data import limits
from data.home import cache_folder
from engine.errors import InputError


def redis_url() -> str | None:
    if not (url := os.environ.get("COHORTIA_QUEUE")):
        return None
    try:
        parse_url(url)
    except ValueError:
        raise InputError("COHORTIA_QUEUE is not a Redis URL. Write it like redis://host:6379/0, or unset it.") from None
    return url


def check_environment() -> None:
    """Refuse a mistyped variable or an unusable folder now, not at the first visitor.

    It opens no connection: a queue may come up later, and gunicorn forks after this.
    """
    limits.in_force()
    redis_url()
    with contextlib.suppress(OSError):  # a full disk, which the page reports
        cache_folder("scratch")
