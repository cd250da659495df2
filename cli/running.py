"""Any model's command: its flags, and what it prints."""

import argparse
import sys
from pathlib import Path
from typing import Any

from engine.errors import InputError
from models.model import Model
from service.commands import flags_of, run_and_write, settings_from, write_template
from service.exports import json_text


def add_arguments(model: Model[Any], parser: argparse.ArgumentParser) -> None:
    for flag in flags_of(model):
        usual = "" if flag.default in (None, False, ()) else f" (default {flag.default})"
        options: dict[str, Any] = {"help": (flag.help + usual).replace("%", "%%")}
        if bool in flag.types:
            options["action"] = "store_true"
        elif flag.options:
            options["choices"] = flag.options
        else:
            options["metavar"] = flag.about.metavar or ("N" if int in flag.types else "VALUE")
        options |= {"action": "append"} if tuple in flag.types else {"nargs": "*"} if flag.name == "input" else {}
        parser.add_argument(flag.name if flag.about.positional else "--" + flag.name.replace("_", "-"), **options)
    for name, about in model.source.template_flags.items() if model.source else ():
        parser.add_argument(f"--{name}", type=int, metavar="N", help=about)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    if model.source:
        parser.add_argument(
            "--check", action="store_true", help="show what was read and every problem, and run nothing"
        )
    if model.source and model.source.template:
        parser.add_argument("--template", type=Path, metavar="FILE", help="write tables to start from: .xlsx or .zip")


def run(model: Model[Any], arguments: argparse.Namespace) -> None:
    given = vars(arguments)
    if path := given.get("template"):
        write_template(model, path, given | {"input": next(iter(given["input"]), None)})
        print(f"Wrote {path}. Edit it, then run: cohortia {model.name} {path}", file=sys.stderr)
        return
    for name in model.source.template_flags if model.source else ():
        if given[name] is not None:
            raise InputError(f"--{name} shapes a template. Add --template FILE, or leave it out.")
    settings, values = settings_from(model, given)
    if text := model.source.read(settings).text if model.source else "":
        print(text, file=sys.stdout if arguments.check else sys.stderr)
    if given.get("check"):
        return
    result = run_and_write(model, settings, values)
    for warning in result.attrs.get("warnings", ()):
        if f"Warning: {warning}" not in text:
            print(f"Note: {warning}", file=sys.stderr)
    print(json_text(result) if arguments.json else model.describe(result))
