"""Parse the command line, and turn bad input into one message and status 2."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from engine.errors import InputError

# Each is a module of this package with `add_arguments(parser)` and `run(arguments)`, imported only when asked for.
COMMANDS = {
    "serve": "open the dashboard, with its workers",
    "worker": "take runs from the queue",
    "fetch": "download and convert all public data ahead of time",
    "read": "show what a table of people holds, and tidy it",
    "country": "project one country from the UN's tables",
    "designs": "compare all designs for one country",
    "atlas": "measure one design in every country",
    "areas": "project many areas and groups",
    "synthesise": "make one population that meets several census tables",
    "neighbourhoods": "synthesise a population from census tables and project it",
    "households": "simulate persons in households",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    parser = Parser(prog="cohortia", description="Population microsimulation.", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    try:
        for name, purpose in COMMANDS.items():
            command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
            if words and words[0] == name:
                module = importlib.import_module(f"cli.{name}")
                module.add_arguments(command)
                command.set_defaults(run=module.run)
        arguments = parser.parse_args(words)
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"cohortia: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
