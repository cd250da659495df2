"""`cohortia atlas`."""

import argparse

import xarray as xr

from cli import running
from cli.un_arguments import add_design_arguments, add_sample_arguments
from engine.country.checks import QUANTITIES
from models.atlas.model import AtlasSettings, tables

_LISTED = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    add_sample_arguments(parser)
    parser.add_argument("--examples", action="store_true", help="use the three generated countries")
    running.add_run_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    running.run_and_print(AtlasSettings.parse(running.given(arguments, AtlasSettings)), arguments, _describe)


def _describe(result: xr.Dataset) -> str:
    table = tables(result)["divergence_percent"]
    largest = table[list(QUANTITIES)].max(axis=1)
    worst = table.loc[largest.nlargest(_LISTED).index].to_string(index=False, float_format="{:.3f}".format)
    return (
        f"{running.heading(result)}\n\n{(largest > 1).sum()} of {len(table)} countries are more than 1% off in births, "
        f"deaths or population. The median of the largest of the three is {largest.median():.3f}%.\n\n"
        f"Largest divergences, %\n{worst}"
    )
