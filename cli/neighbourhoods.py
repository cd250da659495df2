"""`cohortia neighbourhoods`."""

import argparse
import sys

import xarray as xr

from cli import areas, running
from cli.synthesise import add_census_arguments, census_input, fit_lines
from engine.areas.selection import Selection
from engine.areas.synthesis.measures import diversity_over_time, people_by_group, sensitivity_table
from models.areas.inputs import resolved
from models.neighbourhoods.settings import NeighbourhoodSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_census_arguments(parser, "INPUT", "census tables, with fertility, mortality and any migration")
    parser.add_argument(
        "--synthesis",
        choices=("fresh", "shuffled", "once"),
        help="each run's own (the default); its own, dealt out at random; or one for all runs",
    )
    areas.add_projection_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    values = running.given(arguments, NeighbourhoodSettings) | {
        "input": census_input(arguments.paths, arguments.sample)
    }
    settings = resolved(NeighbourhoodSettings.parse(values))
    print(areas.what_was_read(settings), file=sys.stderr)
    running.run_and_print(settings, arguments, _describe)


def _describe(result: xr.Dataset) -> str:
    whole, ends = Selection(result), result["year"].values[[0, -1]]
    parts = [fit_lines(result), areas.describe(result)]
    if result.sizes["group"] > 1:
        groups = people_by_group(whole).sel(year=ends).mean("run").to_pandas().T.rename_axis(index=None, columns=None)
        first, last = diversity_over_time(whole).sel(year=ends).mean("run").values
        parts.append(
            f"Groups, mean of the runs\n{groups.to_string(float_format='{:,.0f}'.format)}\n"
            f"Diversity goes from {first:.3f} to {last:.3f}."
        )
    changes = sensitivity_table(whole).pivot(index="rate", columns="factor", values="change").round() + 0.0
    changes = changes.rename(columns=lambda factor: f"{factor - 1:+.0%}").rename_axis(index=None, columns=None)
    shown = changes.to_string(float_format="{:+,.0f}".format)
    return "\n\n".join([*parts, f"Change in the population of {ends[1]} with one rate changed\n{shown}"])
