import os

# Before NumPy loads. The tests' processes fill the cores, and idle BLAS threads would spin on them.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import gc
import hashlib
import re
import shutil
import tempfile
import zlib
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from data import sources
from service import machine
from tests.servers import ROOT, share_converted, skip_outside_ci

pytest_plugins = ["tests.pages.fixtures"]

settings.register_profile(
    "quick", max_examples=25, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

_MOST_PROCESSES = 8
# The second names a folder of converted data to keep using while the readers are being changed.
_OF_THE_TESTS = ("COHORTIA_DATA", "COHORTIA_TEST_CONVERTED")
# Test files that share compiled loops and converted data. Without browsers, they start first in this order.
_SUBJECTS = ("households", "engine/country", "synthesis|neighbourhoods", "places|forecast", "released")
# These need no converted data, so they run while the test of `fetch` converts them for all the others.
_WHILE_CONVERTING = ("tests/data/counts", "tests/data/tables", "tests/engine/areas", "tests/engine/households")
# Servers that are started once. Some tests compare the site with the office, so those two share a process.
_HOSTS = {"hosted": {"site", "office"}, "small": {"small_server"}}


def pytest_configure(config):
    """Keep the tests away from the user's own runs, the host's settings and the public download addresses."""
    for name in [name for name in os.environ if name.startswith("COHORTIA_") and name not in _OF_THE_TESTS]:
        del os.environ[name]
    home = Path(tempfile.mkdtemp(prefix="cohortia-tests-"))
    os.environ.update(COHORTIA_HOME=str(home), COHORTIA_OFFLINE="1", COHORTIA_PREPARED_PAGES="1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # each of the many servers and workers would compile the source
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    if kept := os.environ.get("COHORTIA_TEST_CONVERTED"):
        share_converted(home, Path(kept))
    elif hasattr(config, "cache"):
        share_converted(home, _converted_folder(config.cache.mkdir("converted")))
    if hasattr(os, "nice"):
        os.nice(max(10 - os.nice(0), 0))  # as low as the workers, or one test's run would wait for all other tests
    gc.set_threshold(100_000)  # the libraries' million objects would otherwise be searched over and over
    machine.reuse_memory()


def _converted_folder(parent):
    """The public data are converted once for all processes, and again when any code that could shape them changes."""
    code = [
        path for name in ("data", "engine") for path in ROOT.glob(f"{name}/**/*") if path.suffix in (".py", ".toml")
    ]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted([*code, *ROOT.glob("requirements.txt")])))
    folder = parent / digest.hexdigest()[:16]
    folder.mkdir(exist_ok=True)
    folder.touch()
    for old in sorted(parent.iterdir(), key=lambda path: path.stat().st_mtime)[:-2]:
        shutil.rmtree(old, ignore_errors=True)
    return folder


def pytest_xdist_auto_num_workers(config):
    """None for tests named by file. Otherwise one more than the cores, since browsers and servers also wait."""
    if all(".py" in word for word in config.args):
        return 0
    return min(machine.cores() + _has_browsers(config), _MOST_PROCESSES)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests that share set-up go to one process, and the long ones start first so that all processes end together."""
    # Browsers and servers often wait. A third of the processes take the other tests meanwhile, and fill those gaps.
    lanes = max(int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)) // 3, 1) if _has_browsers(config) else 0
    ranks = {}
    for item in items:
        file = item.nodeid.partition("::")[0]
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
        if item.path.parent.name == "hosting":
            item.add_marker(pytest.mark.hosting)
        if item.get_closest_marker("hosting"):
            group = next((name for name, fixtures in _HOSTS.items() if fixtures & {*item.fixturenames}), None)
            # Real data come last, when the test of `fetch` has converted them in another process.
            ranks[item] = 1, 2 if group != "hosted" else "shared_data" in item.fixturenames
        elif "browser" in item.fixturenames:
            group, ranks[item] = None, (2, 0)
        elif lanes:
            group = f"lane-{zlib.crc32(file.encode()) % lanes}"
            ranks[item] = 0, not file.startswith(_WHILE_CONVERTING)
        else:
            group = next((subject for subject in _SUBJECTS if re.search(subject, file)), file)
            ranks[item] = 0, (*_SUBJECTS, file).index(group)
        if group:
            item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=ranks.get)


def _has_browsers(config):
    return "not browser" not in config.option.markexpr


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data, with its checks/."""
    folder = Path(os.environ.get("COHORTIA_DATA") or sources.BESIDE_CHECKOUT)
    if not (folder / "checks").is_dir():
        skip_outside_ci("needs the real data: set COHORTIA_DATA to a data folder that includes checks/")
    return folder
