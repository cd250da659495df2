"""Redis, gunicorn and workers as real processes on loopback, each with a home of its own. Benchmarks use them too."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import diskcache
import psutil
import redis
import requests

from data.cache import BytesOnly
from service import result_file
from tests.servers import ROOT, skip_outside_ci, wait_for

PATIENCE = 240  # seconds; only a fault waits this long
UNPACKED_MEGABYTES = 20  # a low limit, so that the tests' bombs are quick to make


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def copy_of_source(folder):
    """Without the data that lie beside a checkout."""
    for name in ("cohortia", "pages", "components", "models", "service", "data", "engine", "cli", "assets"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("app.py", "gunicorn.conf.py"):
        shutil.copy2(ROOT / name, folder)
    return folder


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Service:
    def __init__(self, command, home, root, environment, port=None):
        self.command, self.home, self.root, self.port = [str(word) for word in command], home, root, port
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("COHORTIA_")}
        own = {"COHORTIA_HOME": str(home), "COHORTIA_OFFLINE": "1", "COHORTIA_PREPARED_PAGES": "1", "PYTHONPATH": ""}
        self.environment = inherited | own | environment
        self.origin = f"http://127.0.0.1:{port}"
        self.address = "/".join(filter(None, (self.origin, environment.get("COHORTIA_PREFIX", "").strip("/"))))
        self.process = None
        self._log = home.with_suffix(".log")
        home.mkdir()

    def start(self):
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, env=self.environment, cwd=self.root, stdout=log, stderr=log, start_new_session=True
            )
        return self

    @property
    def log(self):
        return self._log.read_text()

    def family(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def kill(self):
        """As a power cut does: all its processes at once, with no chance to tidy up."""
        if self.process.poll() is None:
            family = self.family()
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()
            wait_for(lambda: not any(map(is_running, family)))

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(PATIENCE)

    def readiness(self):
        assert self.process.poll() is None, self.log
        with contextlib.suppress(requests.ConnectionError):
            return requests.get(f"{self.origin}/ready", timeout=PATIENCE).json()
        return {}

    def wait_until_ready(self, workers=0):
        wait_for(lambda: (state := self.readiness()).get("ready") and state["workers"] >= workers, PATIENCE, 0.3)
        return self

    def result(self, run_id):
        """A finished run, from this web process's disk."""
        with diskcache.Cache(self.home / "results", disk=BytesOnly) as cache, cache.get(run_id, read=True) as file:
            return result_file.read(file)


class Cluster(contextlib.ExitStack):
    def __init__(self, folder, root=ROOT, **environment):
        super().__init__()
        self.folder, self.root, self.environment = Path(folder), root, environment
        self.services = []

    def start(self, name, command, port=None, **environment):
        home = self.folder / f"{name}-{len(self.services)}"
        self.services.append(service := Service(command, home, self.root, self.environment | environment, port).start())
        self.callback(service.kill)
        return service

    def redis(self):
        """It keeps nothing over a restart unless it is told to SAVE. The services started later use it."""
        if not shutil.which("redis-server"):
            skip_outside_ci("needs redis-server")
        port = free_port()
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", self.folder]
        service = self.start("redis", ["redis-server", *options], port)
        service.client = redis.Redis("127.0.0.1", port)
        wait_for(lambda: "Ready to accept connections" in service.log)
        self.environment["COHORTIA_QUEUE"] = f"redis://127.0.0.1:{port}/0"
        return service

    def web(self, processes=1, **environment):
        port = free_port()
        command = [sys.executable, "-m", "gunicorn", "app:server", "--bind", f"127.0.0.1:{port}"]
        return self.start("web", command, port, WEB_CONCURRENCY=str(processes), **environment)

    def worker(self, **environment):
        return self.start("worker", [sys.executable, "-m", "cli", "worker", "--processes", "1"], **environment)

    def serve(self, wrapper=(), **environment):
        port = free_port()
        command = [*wrapper, sys.executable, "app.py", "--port", port, "--no-browser", "--processes", "1"]
        return self.start("serve", command, port, **environment)

    def outcomes(self, run_id):
        """What all the logs say became of a run."""
        lines = [line for service in self.services for line in service.log.splitlines()]
        return [line.partition("outcome=")[2] for line in lines if f"run={run_id[:8]} " in line]


class Client(requests.Session):
    """Asks for runs as the page's script does, with a cookie of its own."""

    def __init__(self, address):
        super().__init__()
        self.address = address
        self.trust_env = False

    def request(self, method, path, **options):
        return super().request(method, self.address + path, **({"timeout": PATIENCE} | options))

    def ask(self, settings, **more):
        response = self.post("/_runs", json={"settings": settings, **more})
        response.raise_for_status()
        return response.json()

    def follow(self, settings, until=lambda status: status["state"] in ("finished", "failed")):
        last = {}

        def news():
            last.update(status := self.ask(settings, shown=last.get("result")))
            return until(status) and status

        return wait_for(news, PATIENCE)

    def finish(self, settings):
        status = self.follow(settings)
        assert status["state"] == "finished", status
        return status["run"]

    def withdraw(self, run_id):
        self.post(f"/_runs/{run_id}/withdraw", json={}).raise_for_status()
