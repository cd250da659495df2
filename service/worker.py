"""Worker processes, and the supervisor that keeps them alive and sweeps the queue."""

import logging
import os
import secrets
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from data.databases import recheck_after
from engine.errors import InputError
from models.catalogue import MODELS
from service import uploads  # noqa: F401 - lets a worker find uploads in the queue
from service.broker import BROKER_ERRORS, LANES, Lane, broker
from service.identity import engine_version
from service.tasks import perform
from service.watchdog import Watchdog

IDLE_SECONDS = 0.02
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
    program = (
        f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; from {__name__} import work; work(*sys.argv[1:])"
    )
    command = [sys.executable, "-P", "-c", program, engine_version(), *lanes]
    # A process group of its own keeps Ctrl-C for the supervisor, which then ends the workers in good order.
    # At low priority, the workers leave a small machine's cores to the page whenever it has something to draw.
    if sys.platform == "win32":
        return subprocess.Popen(command, stdin=subprocess.PIPE, creationflags=subprocess.BELOW_NORMAL_PRIORITY_CLASS)
    child = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, child.pid, max(os.getpriority(os.PRIO_PROCESS, 0), _NICENESS))
    return child


def work(version: str, *lanes: Lane) -> None:
    """The life of one worker process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_supervisor, daemon=True).start()
    log_to_stderr()
    warm_up()
    while True:
        try:
            task = next(filter(None, (broker().take(lane) for lane in lanes)), None)
            if task is None:
                time.sleep(IDLE_SECONDS)
            else:
                perform(*task, version)
        except BROKER_ERRORS as error:
            recheck_after(error)
            time.sleep(SWEEP_SECONDS)  # the supervisor reports it


def warm_up() -> None:
    """Load the compiled loops now, so that the first visitor does not wait for them."""
    for model in MODELS:
        for values in model.warm_ups:
            with suppress(InputError, *BROKER_ERRORS):  # a host's limit may forbid even this, and the disk may be full
                model.run(model.settings.parse(values), range(1))


def _exit_with_supervisor() -> None:
    # The pipe closes however the supervisor ends, even by SIGKILL.
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        with suppress(OSError):
            while True:  # there, a waiting read would hold up the loading of SciPy's libraries for good
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
                time.sleep(SWEEP_SECONDS)
    else:
        os.read(0, 1)
    os._exit(0)
