"""`cohortia fetch`."""

import argparse
import sys

from data import sources, wpp


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> None:
    for name in sources.sources():
        sources.find(name)
    for revision in wpp.REVISIONS:
        print(f"WPP {revision}: {len(wpp.countries(revision))} countries.", file=sys.stderr)
    print(f"All {len(sources.sources())} data files are on this machine and match their checksums.", file=sys.stderr)
