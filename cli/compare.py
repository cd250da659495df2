"""`cohortia compare`."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from data.tables.writing import SUFFIXES
from service.comparing import REPORTS, compared, describe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "runs", nargs="+", metavar="RUN.cohortia", help="two to six runs of one place; the first is the baseline"
    )
    several: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument("--report", type=Path, metavar="FILE", help=f"write a report: {', '.join(REPORTS)}", **several)
    parser.add_argument("--report-for", metavar="AREA", help="an area or region, in place of the whole", **several)
    about = f"write tidy tables, with every area: {', '.join(SUFFIXES)}"
    parser.add_argument("--out", type=Path, metavar="FILE", help=about, **several)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    given = [("", path) for path in arguments.runs]
    comparison = compared(given, arguments.report_for, arguments.out, arguments.report)
    for warning in comparison.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(json.dumps(comparison.summary(), separators=(",", ":")) if arguments.json else describe(comparison))
