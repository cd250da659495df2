"""Parse the command line, and turn bad input into one message and status 2."""

import argparse
import atexit
import codecs
import functools
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from engine.errors import InputError
from service.machine import importing

# Beside the models' commands. Each is a module of this package with `add_arguments` and `run`.
COMMANDS = {
    "serve": "open the dashboard, with its workers",
    "worker": "take runs from the queue",
    "fetch": "download all public data ahead of time, or ask an office for newer counts",
    "places": "list the ready places, or search for a country, an area or a town",
    "prune": "delete the saved runs of visitors who no longer come",
    "compare": "set two to six runs of a place side by side, with their differences",
    "read": "show what a table of people holds, and tidy it",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def command() -> int:
    """`main` in a process of its own. Freeing every module at the end would take a tenth of a short run's time."""
    status: int | None = None

    @atexit.register  # before the libraries' own clean-ups, and so it runs after them
    def leave() -> None:
        if status == 0 and sys.argv[1] not in COMMANDS:
            sys.stderr.flush()  # `main` has flushed its output
            os._exit(0)

    return (status := main())


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    codecs.register_error("cohortia", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cohortia")
    parser = Parser(prog="cohortia", description="Population microsimulation.", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    try:
        for name, purpose in COMMANDS.items():
            command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
            if words and words[0] == name:
                module = importlib.import_module(f".{name}", __package__)
                module.add_arguments(command)
                command.set_defaults(run=module.run)
        if not words or words[0] not in COMMANDS:
            _add_models(commands, words[0] if words else "")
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


def _spelt_out(error: Any) -> tuple[str, int]:
    """For characters that the output's encoding lacks, as on Windows when it goes to a file or a pipe."""
    return error.object[error.start : error.end].replace("−", "-").encode("unicode_escape").decode(), error.end


def _add_models(commands: Any, wanted: str) -> None:
    """The one that is wanted, or else all, for the help and for the message that lists them."""
    with importing():  # here, since the other commands need no model
        from cli import running
        from models import catalogue

        named = catalogue.command_named(wanted)
        models = {wanted: named} if named else catalogue.commands()
    for name, model in models.items():
        command = commands.add_parser(name, help=model.purpose, description=model.purpose, allow_abbrev=False)
        running.add_arguments(model, command)
        command.set_defaults(run=functools.partial(running.run, model))
