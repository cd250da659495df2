"""What a kind of run supplies, so that the queue, the command line and the downloads can serve it."""

import importlib
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd
import xarray as xr

from engine.errors import InputError
from models.settings import RunSettings

Settings = TypeVar("Settings", bound=RunSettings)

# Each names a package in models/ whose `model` module holds a MODEL.
KINDS = ("country", "atlas", "designs", "lives", "areas", "neighbourhoods", "synthesis", "households")


@dataclass(frozen=True)
class Model(Generic[Settings]):
    settings: type[Settings]
    # Checks inputs and limits, raising InputError, and splits the work into batches of a few seconds.
    plan: Callable[[Settings], list[range]]
    # Must give the same part wherever and however often it runs.
    run_batch: Callable[[Settings, range], xr.Dataset]
    # Gets the parts in order. While a long run goes on it gets only the first ones, for a preview.
    combine: Callable[[Settings, Iterator[xr.Dataset]], xr.Dataset]
    # What --json prints.
    summary: Callable[[xr.Dataset], dict[str, Any]]
    # Tidy tables by name, for --out and the workbook. A CSV or Parquet file holds the first.
    tables: Callable[[xr.Dataset], dict[str, pd.DataFrame]]
    # Quick runs have a worker kept free for them, and get no previews.
    is_quick: Callable[[Settings], bool] = lambda settings: False


def model_for(kind: object) -> Model[Any]:
    if kind not in KINDS:
        raise InputError(f"{kind!r} is no kind of run. The kinds are {', '.join(KINDS)}.")
    return importlib.import_module(f"models.{kind}.model").MODEL


def parse_settings(values: Mapping[str, Any]) -> RunSettings:
    """Settings of whichever kind the values name."""
    return model_for(values.get("kind")).settings.parse(values)


def split(count: int, size: int) -> list[range]:
    """`count` runs as batches of at most `size`."""
    size = max(size, 1)
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


class Cancelled(Exception):
    """Nobody wants this run any more."""


# Whoever runs a batch sets this, to hear of its progress and to stop it.
on_checkpoint: ContextVar[Callable[[float], None]] = ContextVar("on_checkpoint")


def checkpoint(fraction: float = 0.0) -> None:
    """Call between the steps of a long batch with the share done. Raises Cancelled if the run is no longer wanted."""
    if listener := on_checkpoint.get(None):
        listener(fraction)
