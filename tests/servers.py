"""Real processes on loopback, for tests and benchmarks."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
import requests

ROOT = Path(__file__).resolve().parents[1]
_QUIET_CHROMIUM = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def skip_outside_ci(reason):
    """CI has all that the tests need, so there a skip would hide a fault."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def wait_for(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up after {seconds} s"
        time.sleep(pause)
    return found


def share_converted(home, folder=None):
    """Gives a home the converted data that all tests share. Where links are not allowed, it converts its own."""
    with contextlib.suppress(OSError):
        (home / "converted").symlink_to(folder or Path(os.environ["COHORTIA_HOME"], "converted").readlink())
    return home


@dataclass
class Server:
    address: str
    process: subprocess.Popen
    log: Path


def is_prepared(address):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(f"{address}/ready", timeout=60).json()["prepared"]


@contextlib.contextmanager
def serving(home, root=ROOT, processes=1, prepared=True, **environment):
    """`python app.py` with its workers, stopped by Ctrl-C at the end."""
    log = Path(home) / "serve.log"
    command = [sys.executable, str(root / "app.py"), "--port", "0", "--no-browser", "--processes", str(processes)]
    environment = os.environ | {"COHORTIA_HOME": str(home), "COHORTIA_OFFLINE": "1", "PYTHONPATH": ""} | environment
    with log.open("wb") as output:
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=output, cwd=root)

    def address():
        assert process.poll() is None, log.read_text()
        return re.search(r"Cohortia is at (\S+)/ ", log.read_text())

    try:
        found = wait_for(address, 300)[1]
        wait_for(lambda: not prepared or is_prepared(found), 300, pause=0.3)
        yield Server(found, process, log)
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(20)
        finally:
            process.kill()


def launch_chromium(playwright, *flags):
    """The system's Chromium if there is one, and otherwise Playwright's own."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")  # the first is the lightest
    path = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=[*_QUIET_CHROMIUM, *flags])
