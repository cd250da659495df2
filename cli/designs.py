"""`cohortia designs`."""

import argparse

import pandas as pd
import xarray as xr

from cli import running
from cli.un_arguments import COUNTRY_HELP, add_sample_arguments
from models.designs.model import DesignsSettings, summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("country", metavar="NAME", help=COUNTRY_HELP)
    add_sample_arguments(parser)
    running.add_run_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    running.run_and_print(DesignsSettings.parse(running.given(arguments, DesignsSettings)), arguments, _describe)


def _describe(result: xr.Dataset) -> str:
    table = pd.DataFrame(summary(result)["designs"]).to_string(index=False, float_format="{:.2f}".format)
    return f"{running.heading(result)}\n\nDivergence from the cohort-component benchmark, %\n{table}"
