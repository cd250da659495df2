"""`cohortia households`."""

import argparse
import sys
from pathlib import Path

import pandas as pd
import xarray as xr

from cli import running
from cli.inputs import stored_input
from data.households.examples import EXAMPLES, template_file
from engine.errors import InputError
from engine.households import programme, series
from engine.households.tables import EVENTS
from engine.summaries import interval
from models.households import outside_models
from models.households.inputs import resolved, study_of
from models.households.settings import PAPER_UPTAKES, STEPS_PER_YEAR, HouseholdSettings
from service.exports import export


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help=f"a folder, zip or workbook, or one of {', '.join(EXAMPLES)}")
    add("--start", metavar="Y", help="the year of the persons table (default: from the input)")
    add("--end", metavar="Y", help="default: 30 years on, or 50 with --uptake")
    add("--step", choices=STEPS_PER_YEAR, help="from a year (the default) to a day")
    add("--agents", metavar="N|all", help="how many persons to start with (default all); counts are scaled back")
    add("--events", metavar="LIST", help=f"only these, with commas between: {', '.join(EVENTS)}")
    add("--net-migration", metavar="PERCENT", help="of the population, a year (default 1)")
    add("--rule", dest="rules", action="append", metavar="RULE", help='such as "mortality, race=black, trend=-2%%"')
    add("--model", action="append", default=[], metavar="FILE", help="an outside model: a file or an installed name")
    add("--uptake", metavar="LIST", help=f"add the obesity model, and compare these uptakes in %%: {PAPER_UPTAKES}")
    add("--persons", type=Path, metavar="FILE", help="write one run's persons in the last year: .csv or .parquet")
    add("--persons-run", metavar="K", help="which run --persons replays (default 1)")
    add("--template", type=Path, metavar="FILE", help="write tables to start from, or an example's: .xlsx or .zip")
    running.add_run_arguments(parser, draws=False)


def run(arguments: argparse.Namespace) -> None:
    if arguments.template:
        running.check_output(arguments.template, (".xlsx", ".zip"))
        running.write_output(arguments.template, template_file(arguments.template.suffix, arguments.input))
        print(
            f"Wrote {arguments.template}. Edit it, then run: cohortia households {arguments.template}", file=sys.stderr
        )
        return
    if arguments.persons:
        running.check_output(arguments.persons, (".csv", ".parquet"))
    elif arguments.persons_run:
        raise InputError("--persons-run chooses the run for --persons. Add --persons FILE.")

    values = running.given(arguments, HouseholdSettings) | {
        "input": stored_input(arguments.input, EXAMPLES),
        "models": [_model_name(name) for name in arguments.model],
        "persons_run": (arguments.persons_run or 1) if arguments.persons else None,
    }
    settings = resolved(HouseholdSettings.parse(values))
    if settings.input not in EXAMPLES:
        study = study_of(settings.input)
        print("".join(f"Read {name}: {rows:,} rows\n" for name, rows in study.tables), end="", file=sys.stderr)
        print("".join(f"Note: {note}\n" for note in study.notes if note not in study.unused), end="", file=sys.stderr)
    running.run_and_print(settings.model_copy(update={"persons_run": None}), arguments, _describe)
    if arguments.persons:
        running.write_output(
            arguments.persons, export(running.run_with_progress(settings), arguments.persons.suffix.lower())
        )


def _model_name(typed: str) -> str:
    if typed in outside_models.installed() and not Path(typed).is_file():
        return typed
    return outside_models.register_file(Path(typed))


def _describe(result: xr.Dataset) -> str:
    years = result["year"].values.tolist()
    shown = [year for year in years if year in (years[0], years[-1]) or year % 10 == 0]
    columns = {"year": shown}
    for name, about in series.available(result).items():
        values = series.total(result, name)
        if "year" in values.dims:
            style = "{:,.0f}" if name in ("population", "households") else "{:,.2f}"
            columns[about.what] = list(map(style.format, values.sel(year=shown).values.mean(axis=0)))
    parts = [running.heading(result), pd.DataFrame(columns).to_string(index=False)]
    if "uptake" in result:
        effects = {
            what: [
                _estimate(runs, 2 if name == "obese" else 0)
                for runs in programme.effect(result, name).sel(year=years[-1]).transpose("uptake", ...)
            ]
            for name, (what, _) in programme.EFFECTS.items()
        }
        table = pd.DataFrame({"uptake": [f"{uptake}%" for uptake in result["uptake"].values[1:]], **effects})
        bands = ": median and 80% chance interval" if result.sizes["run"] > 1 else ""
        parts.append(f"The programme against no uptake, by {years[-1]}{bands}\n{table.to_string(index=False)}")
    return "\n\n".join(parts)


def _estimate(runs: xr.DataArray, decimals: int) -> str:
    low, median, high = (f"{value:,.{decimals}f}" for value in interval(runs.values, 0.8))
    return f"{median} ({low} to {high})" if len(runs) > 1 else median
