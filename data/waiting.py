"""Slow steps that happen once: a download or a conversion. A command waits for them, and a page must not."""

from collections.abc import Callable
from contextvars import ContextVar

from engine.errors import InputError

# Where set, this does the work elsewhere, and raises NotYet unless that ends at once. It gets words for the work.
instead: ContextVar[Callable[[str, Callable[[], object]], None] | None] = ContextVar("instead", default=None)
# Hears of the work's progress, from 0 to 1.
report: ContextVar[Callable[[float], None] | None] = ContextVar("report", default=None)


class NotYet(InputError):
    """The data are on their way."""
