"""`cohortia worker`."""

import argparse
import signal
import threading

from data.environment import check_environment
from engine.errors import InputError
from service.machine import cores
from service.supervisor import log_to_stderr, logger, supervise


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


def stop_on_signals() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop
