"""`cohortia areas`."""

import argparse
import sys
from pathlib import Path

import pandas as pd
import xarray as xr

from cli import running
from cli.inputs import stored_input
from data.areas.examples import EXAMPLES
from data.areas.templates import template_file
from data.tables import write_tables
from data.wpp import load_country
from engine.areas.comparison import differences_by_area
from engine.areas.selection import by_area
from engine.errors import InputError
from engine.summaries import interval
from models.areas.inputs import resolved
from models.areas.outputs import cell_table
from models.areas.settings import AreaSettings

_AREAS_LISTED = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", nargs="?", metavar="INPUT", help=f"a folder, zip or workbook, or one of {', '.join(EXAMPLES)}"
    )
    parser.add_argument("--check", action="store_true", help="show what was read and every problem, and run nothing")
    parser.add_argument(
        "--cells", type=Path, metavar="FILE", help="write every cell's mean and variance: .csv or .parquet"
    )
    add_projection_arguments(parser)
    template = parser.add_argument_group(
        "template", "With --country and --start, one area with that country's UN rates."
    )
    template.add_argument(
        "--template", type=Path, metavar="FILE", help="write filled tables to start from: .xlsx or .zip"
    )
    template.add_argument("--people", type=int, metavar="N", help="scale a country's template to a place of this size")


def add_projection_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--order", choices=("age-first", "age-last"), help="of a year's events (default: the input's own)"
    )
    parser.add_argument("--start", metavar="Y", help="the population is that of 1 January Y (default: from the input)")
    parser.add_argument("--end", metavar="Y", help="the last 1 January (default: 30 years on, or the example's)")
    parser.add_argument("--boys", metavar="SHARE", help="of births (default 0.51369, or 0.5 with age-last)")
    parser.add_argument("--bands", metavar="AGES", help="age bands to keep beside the planning bands, like 3-4,67+")
    running.add_run_arguments(parser)

    scenario = parser.add_argument_group("scenario")
    subjects = {
        "fertility": "fertility",
        "mortality": "the hazard of death",
        "migration": "immigration and emigration",
        "moves": "moves between areas",
    }
    for name, subject in subjects.items():
        scenario.add_argument(f"--{name}", metavar="F", help=f"a factor on {subject}")

    forecast = parser.add_argument_group("forecast intervals")
    forecast.add_argument(
        "--uncertainty", choices=("chance", "forecast"), help="fixed rates (the default), or a path per run"
    )
    forecast.add_argument("--country", metavar="NAME", help="whose UN bands to use")
    for name in ("fertility", "mortality", "migration"):
        forecast.add_argument(
            f"--{name}-range", metavar="LOW,HIGH", help="your own 80%% interval for the last year, as factors"
        )


def run(arguments: argparse.Namespace) -> None:
    if arguments.template:
        _write_template(arguments)
        return
    if arguments.people is not None:
        raise InputError("--people scales a template. Add --template FILE and --country NAME, or leave it out.")
    if arguments.cells:
        running.check_output(arguments.cells, (".csv", ".parquet"))
    settings = resolved(
        AreaSettings.parse(running.given(arguments, AreaSettings) | {"input": stored_input(arguments.input, EXAMPLES)})
    )
    print(
        what_was_read(settings),
        file=sys.stdout if arguments.check else sys.stderr,
    )
    if arguments.check:
        return
    result = running.run_and_print(settings, arguments, describe)
    if arguments.cells:
        running.write_output(arguments.cells, write_tables({"cells": cell_table(result)}, arguments.cells.suffix))


def _write_template(arguments: argparse.Namespace) -> None:
    running.check_output(arguments.template, (".xlsx", ".zip"))
    if arguments.input:
        raise InputError("--template takes no INPUT. To start from a country's UN rates, add --country NAME.")
    if not arguments.country and (arguments.start or arguments.people is not None):
        raise InputError("--start and --people shape a country's template. Add --country NAME.")
    if arguments.start and not arguments.start.isdecimal():
        raise InputError(f"--start is {arguments.start!r}. Give a year, such as 2025.")
    country = load_country(arguments.country) if arguments.country else None
    year = int(arguments.start) if arguments.start else None
    running.write_output(arguments.template, template_file(arguments.template.suffix, country, year, arguments.people))
    print(f"Wrote {arguments.template}. Edit it, then run: cohortia areas {arguments.template}", file=sys.stderr)


def what_was_read(settings: AreaSettings) -> str:
    study = settings.study()
    lines = [f"{study.title}, 1 January {settings.start} to 1 January {settings.end}"]
    lines += [f"  {read.table} ({read.origin}): {read.content}" for read in study.tables]
    return "\n".join([*lines, *(f"Note: {note}" for note in study.notes), ""])


def describe(result: xr.Dataset) -> str:
    parts = [running.heading(result), running.population_lines(result)]
    start, end = result["year"].values[[0, -1]].tolist()
    several_runs = result.sizes["run"] > 1
    if result.sizes["area"] > 1:
        low, median, high = interval(by_area(result, end), 0.9)
        areas = pd.DataFrame(
            {"area": result["area"], "name": result["area_name"], start: by_area(result, start)[0], end: median}
        )
        if several_runs:
            areas[f"90% {result.attrs['interval']} interval"] = [
                f"{lower:,.0f} to {upper:,.0f}" for lower, upper in zip(low, high, strict=True)
            ]
        shown = areas.nlargest(_AREAS_LISTED, start).to_string(index=False, float_format="{:,.0f}".format)
        rest = len(areas) - _AREAS_LISTED
        parts.append(shown + (f"\n... and {rest:,} smaller areas, which --out and --json hold." if rest > 0 else ""))
    if several_runs and result.attrs["interval"] == "chance":
        table = differences_by_area(result).query(f"year == {end}").drop(columns="year")
        table = table.rename(columns=lambda name: name.removesuffix("_percent")).set_index("level").rename_axis(None)
        parts.append(
            f"Mean of the runs against the benchmark at the end, %\n{table.to_string(float_format='{:.3f}'.format)}"
        )
    return "\n\n".join(parts + [result.attrs["interval_note"]] * several_runs)
