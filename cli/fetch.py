"""`cohortia fetch`."""

import argparse
import sys

from data import sources, wpp
from data.areas import examples as areas
from data.households import examples as households
from data.places import search
from data.places.catalogue import PLACES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> None:
    for name in sources.sources():
        sources.find(name)
    for revision in wpp.REVISIONS:
        _tell(f"WPP {revision}: {len(wpp.countries(revision))} countries.")
    for load in areas.EXAMPLES.values():
        _tell(f"{load().title}: ready.")
    for ready in PLACES.values():
        ready.place()
    _tell(f"{len(PLACES)} ready places, with {len(search.areas()):,} areas.")
    households.surveyed_bodies()
    for example in households.EXAMPLES.values():
        example.files()
        _tell(f"{example.title}: ready.")
    _tell(f"All {len(sources.sources())} data files are on this machine, match their checksums and are converted.")


def _tell(news: str) -> None:
    print(news, file=sys.stderr, flush=True)
