"""Keeps the worker processes alive, and sweeps the queue. It imports no model, so it starts them at once."""

import logging
import os
import secrets
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from data.databases import recheck_after
from service.broker import BROKER_ERRORS, LANES, Lane, broker
from service.identity import engine_version
from service.watchdog import Watchdog

SWEEP_SECONDS = 1.0
_NICENESS = 10

logger = logging.getLogger("cohortia")


def log_to_stderr() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
    logger.propagate = False


def supervise(processes: int, stop: threading.Event) -> None:
    """Keep `processes` workers for any run, and one more for quick runs alone, until `stop` is set."""
    duties = [LANES] * processes + [LANES[:1]]
    name = f"worker/{secrets.token_hex(8)}"
    watchdog = Watchdog()
    trouble = None
    children = [_start(lanes) for lanes in duties]
    try:
        while True:
            try:
                _sweep(watchdog, name, processes)
                if trouble:
                    logger.info("The queue is back.")
                trouble = None
            except Exception as error:  # whatever it is, ending here would end every worker too
                recheck_after(error)
                if type(error) is not trouble:
                    unforeseen = not isinstance(error, BROKER_ERRORS)
                    logger.warning("The queue cannot be used (%s). Trying every second.", error, exc_info=unforeseen)
                trouble = type(error)
            if stop.wait(SWEEP_SECONDS):
                return
            for number, child in enumerate(children):
                if child.poll() is not None:
                    logger.warning("A worker ended with status %s. Starting another.", child.returncode)
                    child.communicate()
                    children[number] = _start(duties[number])
    finally:
        for child in children:
            child.kill()
            child.communicate()
        with suppress(*BROKER_ERRORS):
            broker().unmark(name)


def _sweep(watchdog: Watchdog, name: str, processes: int) -> None:
    try:
        broker().mark(name, {"time": broker().now(), "processes": processes})
    finally:
        watchdog.sweep()  # a full queue takes no heartbeat, and this is what empties it


def _start(lanes: Sequence[Lane]) -> "subprocess.Popen[bytes]":
    # With the supervisor's path a worker finds the same code, in a checkout or installed, and the same outside models.
    program = f"""import sys; sys.path[:] = {list(map(str, sys.path))!r}
from {__package__}.machine import importing
with importing(): from {__package__}.worker import work
work(*sys.argv[1:])"""
    command = [sys.executable, "-P", "-c", program, engine_version(), *lanes]
    # Each has one core to itself, on which idle BLAS threads would spin.
    environment = {"OPENBLAS_NUM_THREADS": "1"} | os.environ
    # A process group of its own keeps Ctrl-C for the supervisor, which then ends the workers in good order.
    # At low priority, the workers leave a small machine's cores to the page whenever it has something to draw.
    if sys.platform == "win32":
        low = subprocess.BELOW_NORMAL_PRIORITY_CLASS
        return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, creationflags=low)
    child = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, process_group=0)
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, child.pid, max(os.getpriority(os.PRIO_PROCESS, 0), _NICENESS))
    return child
