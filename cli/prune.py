"""`cohortia prune`."""

import argparse

from data.limits import MEGABYTE
from engine.errors import InputError
from service import saved, upkeep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--days", type=float, default=365, metavar="N", help="since a visitor last came (default 365)")
    parser.add_argument("--delete", action="store_true", help="delete them; without this they are only counted")


def run(arguments: argparse.Namespace) -> None:
    if not arguments.days >= 0:
        raise InputError(f"--days is {arguments.days:g}. Give 0 or more.")
    visitors, runs, size = saved.prune(arguments.days, arguments.delete)
    found = f"{runs:,} saved runs ({size / MEGABYTE:,.1f} MB) of {visitors:,} visitors away for {arguments.days:g} days"
    if arguments.delete:
        upkeep.expire()
    print(f"Deleted {found}." if arguments.delete else f"There are {found}. Add --delete to delete them.")
