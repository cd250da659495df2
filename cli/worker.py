"""`cohortia worker`."""

import argparse
import contextlib
import signal
import threading

from data import limits
from data.home import cache_folder
from engine.errors import InputError
from jobs.broker import BROKER_ERRORS, broker
from jobs.local import cores
from jobs.worker import log_to_stderr, logger, supervise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--processes", type=int, default=min(cores(), 8), metavar="N", help="(default: one a core, up to 8)"
    )


def run(arguments: argparse.Namespace) -> None:
    check_arguments(arguments)
    log_to_stderr()
    stop = stop_on_signals()
    logger.info("Working with %d processes. Ctrl-C stops them.", arguments.processes)
    supervise(arguments.processes, stop)


def check_arguments(arguments: argparse.Namespace) -> None:
    if arguments.processes < 1:
        raise InputError(f"--processes is {arguments.processes}. Give 1 or more.")
    check_environment()


def check_environment() -> None:
    """Refuse a mistyped variable or an unusable folder now, not at the first visitor. A queue may come up later."""
    limits.in_force()
    with contextlib.suppress(*BROKER_ERRORS):
        cache_folder("scratch")
        broker()


def stop_on_signals() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop
