"""What all commands that run something share: the flags, the progress bar and the output."""

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import orjson
import pandas as pd
import xarray as xr
from tqdm import tqdm

from data.home import atomic_file
from engine.draws import DRAW_KINDS
from engine.errors import InputError
from engine.summaries import interval
from models.model import model_for
from models.settings import RunSettings
from service.exports import SUFFIXES, export
from service.local import run_now


def add_run_arguments(parser: argparse.ArgumentParser, draws: bool = True) -> None:
    if draws:
        parser.add_argument("--draws", choices=DRAW_KINDS, help="how chances become events")
    parser.add_argument("--runs", metavar="N", help="how many seeded runs")
    parser.add_argument("--seed", metavar="N", help="the same seed gives the same runs (default 1)")
    parser.add_argument("--out", type=Path, metavar="FILE", help=f"write tidy tables: {', '.join(SUFFIXES)}")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def given(arguments: argparse.Namespace, settings: type[RunSettings]) -> dict[str, Any]:
    """The arguments that are named like one of the settings."""
    return {name: value for name, value in vars(arguments).items() if name in settings.model_fields}


def run_and_print(
    settings: RunSettings, arguments: argparse.Namespace, describe: Callable[[xr.Dataset], str]
) -> xr.Dataset:
    """Run, write --out, and print --json or else what `describe` says."""
    if arguments.out:
        check_output(arguments.out)
    result = run_with_progress(settings)
    for warning in result.attrs.get("warnings", ()):
        print(f"Note: {warning}", file=sys.stderr)
    if arguments.out:
        write_output(arguments.out, export(result, arguments.out.suffix.lower()))
    if arguments.json:
        # orjson writes a missing number as null, where the standard library writes NaN, which is not JSON.
        printed = orjson.dumps(model_for(settings.kind).summary(result), option=orjson.OPT_SERIALIZE_NUMPY)
        print(json.dumps(json.loads(printed), separators=(",", ":")))
    else:
        print(describe(result))
    return result


def run_with_progress(settings: RunSettings) -> xr.Dataset:
    shape = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    interactive = sys.stderr.isatty()
    with tqdm(
        total=1.0, bar_format=shape, delay=0.5, leave=False, mininterval=0.1 if interactive else 2, miniters=0
    ) as bar:
        return run_now(settings, lambda fraction: bar.update(max(min(fraction, 1.0) - bar.n, 0.0)))


def check_output(path: Path, suffixes: Sequence[str] = SUFFIXES) -> None:
    """Refuse a file that cannot be written before the run, not after it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} has no known suffix. End its name in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(f"{path} cannot be written: name a file in a folder that exists.")


def write_output(path: Path, content: bytes) -> None:
    try:
        with atomic_file(path) as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}. Choose another place.") from None


def read_input(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror}. Check the path.") from None


def heading(result: xr.Dataset) -> str:
    place = ", ".join(filter(None, (result.attrs["place"], result.attrs.get("scenario"))))
    return f"{place}: {result.attrs['method']}\nSource: {result.attrs['source']}"


def population_lines(result: xr.Dataset) -> str:
    """The population at the start, the end and each quarter-century between, with its interval."""
    years = result["year"].values
    shown = result["population"].sel(year=[year for year in years if year in (years[0], years[-1]) or year % 25 == 0])
    low, median, high = interval(shown.values, 0.8)
    columns = {"year": [f"{year:g}" for year in shown["year"].values], "population": median}
    if result.sizes["run"] > 1:
        kind = result.attrs.get("interval", "chance")
        columns[f"80% {kind} interval"] = [
            f"{lower:,.0f} to {upper:,.0f}" for lower, upper in zip(low, high, strict=True)
        ]
    return pd.DataFrame(columns).to_string(index=False, float_format="{:,.0f}".format)
