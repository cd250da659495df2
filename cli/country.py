"""`cohortia country`."""

import argparse
from pathlib import Path

import xarray as xr

from cli import running
from cli.un_arguments import COUNTRY_HELP, add_design_arguments, add_sample_arguments
from data import limits
from engine.errors import InputError
from models.country.scenario import PRESETS, Scenario
from models.country.settings import CountrySettings
from models.lives import model as lives
from service.exports import export


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("country", metavar="NAME", help=COUNTRY_HELP)
    add_design_arguments(parser)
    add_sample_arguments(parser)
    parser.add_argument(
        "--uncertainty", choices=("chance", "forecast"), help="fixed rates (the default), or a path per run"
    )
    parser.add_argument("--scenario", metavar="FILE", help=f"a scenario file, its JSON, or one of {', '.join(PRESETS)}")
    parser.add_argument("--lives", type=Path, metavar="FILE", help="write one run's persons: .csv or .parquet")
    parser.add_argument("--lives-run", metavar="K", help="which run --lives replays (default 1)")
    running.add_run_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    values = running.given(arguments, CountrySettings) | {"scenario": _scenario(arguments.scenario)}
    settings = CountrySettings.parse(values)
    if arguments.lives:
        running.check_output(arguments.lives, (".csv", ".parquet"))
        replay = lives.LivesSettings.parse(values | {"lives_run": arguments.lives_run})
        running.write_output(arguments.lives, export(running.run_with_progress(replay), arguments.lives.suffix.lower()))
    elif arguments.lives_run:
        raise InputError("--lives-run chooses the run for --lives. Add --lives FILE.")
    running.run_and_print(settings, arguments, _describe)


def _scenario(text: str | None) -> Scenario | None:
    if text is None:
        return None
    if text.lstrip().startswith("{"):
        return Scenario.from_json(text)
    if text in PRESETS and not Path(text).is_file():
        return PRESETS[text]
    content = running.read_input(Path(text))
    limits.UPLOAD_MEGABYTES.check(len(content) / limits.MEGABYTE, text)
    return Scenario.from_json(content, text)


def _describe(result: xr.Dataset) -> str:
    table = result["divergence"].to_pandas().rename_axis(index=None, columns=None)
    parts = [
        running.heading(result),
        running.population_lines(result),
        f"Divergence from the cohort-component benchmark, %\n{table.to_string(float_format='{:.2f}'.format)}",
    ]
    return "\n\n".join(parts + ([result.attrs["interval_note"]] if result.sizes["run"] > 1 else []))
