"""The flags of the commands that run on the UN's tables."""

import argparse

from engine.country.designs import DESIGNS

COUNTRY_HELP = "a name, an ISO code or a UN code; or example-ageing, example-young, example-migration"


def add_sample_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--revision", metavar="2019|2024", help="of World Population Prospects (default 2024)")
    parser.add_argument("--start", metavar="Y", help="a year on the five-year grid (default 1950)")
    parser.add_argument("--end", metavar="Y", help="(default 2100)")
    parser.add_argument("--agents", metavar="N|all", help="the starting sample (default 100000; all in a forecast)")


def add_design_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--design", choices=DESIGNS, help="(default converted-rates; split-fertility with --step 5)")
    parser.add_argument("--step", metavar="1|5", help="in years (default 1)")
