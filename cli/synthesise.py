"""`cohortia synthesise`."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from cli import running
from data import limits
from data.neighbourhoods.examples import EXAMPLES
from data.neighbourhoods.fit import fit_table
from data.tables import read_files
from data.tables.bundles import OTHER_SUFFIXES, TABLE_SUFFIXES, table_key
from engine.errors import InputError
from models.synthesis.model import SynthesisSettings
from service import uploads
from service.exports import SUFFIXES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_census_arguments(parser, "TABLE", "count tables that share some columns")
    parser.add_argument("--persons", action="store_true", help="write a row for each person, not for each cell")
    parser.add_argument("--seed", metavar="N", help="the same seed gives the same population (default 1)")
    parser.add_argument("--out", type=Path, metavar="FILE", help=f"write the population: {', '.join(SUFFIXES)}")
    parser.add_argument("--json", action="store_true", help="print the fit as one JSON object")


def add_census_arguments(parser: argparse.ArgumentParser, metavar: str, what: str) -> None:
    examples = ", ".join(EXAMPLES)
    parser.add_argument("paths", nargs="+", metavar=metavar, help=f"{what}: files, a folder or a zip; or {examples}")
    parser.add_argument("--sample", type=Path, metavar="FILE", help="a seed sample: a row per person, or weights")
    parser.add_argument("--reconcile-to", metavar="TABLE", help="the table to trust where tables differ a little")
    parser.add_argument("--group", metavar="COLUMN", help="the column that becomes `group`")


def run(arguments: argparse.Namespace) -> None:
    values = running.given(arguments, SynthesisSettings) | {"input": census_input(arguments.paths, arguments.sample)}
    result = running.run_and_print(SynthesisSettings.parse(values), arguments, _describe)
    for note in result.attrs["assumptions"]:
        print(f"Note: {note}", file=sys.stderr)


def census_input(words: Sequence[str], sample: Path | None) -> str:
    """The name under which settings find these files."""
    if (
        len(words) == 1
        and (words[0].lower() in EXAMPLES or uploads.is_upload(words[0]))
        and not Path(words[0]).exists()
    ):
        if sample:
            raise InputError("--sample goes with your own tables, not with an example.")
        return words[0]
    files: dict[str, bytes] = {}
    for path in map(Path, words):
        for name, content in read_files(path).items():
            files[_free_name(name, files)] = content
    if sample:
        # The sample is known by its name, and must not be read as a table too if it lies among them.
        content = running.read_input(sample)
        files = {name: other for name, other in files.items() if (name, other) != (sample.name, content)}
        files["sample" + (sample.suffix if sample.suffix.lower() in TABLE_SUFFIXES else ".csv")] = content
    limits.UPLOAD_MEGABYTES.check(sum(map(len, files.values())) / limits.MEGABYTE, "The input")
    return uploads.store(files)


def _free_name(name: str, taken: dict[str, bytes]) -> str:
    """Files from different folders may share a name, and one that is named must be read whatever its suffix."""
    if Path(name).suffix.lower() not in TABLE_SUFFIXES + OTHER_SUFFIXES:
        name += ".csv"
    free, copy = name, 1
    while table_key(free) in map(table_key, taken):
        copy += 1
        free = f"{Path(name).stem}-{copy}{Path(name).suffix}"
    return free


def _describe(result: xr.Dataset) -> str:
    attributes = " × ".join(name for name, _ in result.attrs["labels"])
    return f"{int(result['count'].sum()):,} people by {attributes}\n{fit_lines(result)}"


def fit_lines(result: xr.Dataset) -> str:
    return "\n".join(
        f"{row.table}: {row.cells_off:,} of {row.cells:,} cells are off, by {row.largest_error:,} at most"
        if row.cells_off
        else f"{row.table}: all {row.cells:,} cells met exactly"
        for row in fit_table(result).itertuples()
    )
