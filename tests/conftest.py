import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from data import sources
from tests.servers import skip_outside_ci

pytest_plugins = ["tests.pages.fixtures"]

settings.register_profile(
    "quick", max_examples=25, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_configure(config):
    """Keep the tests away from the user's own runs, the host's settings and the public download addresses."""
    for name in [name for name in os.environ if name.startswith("COHORTIA_") and name != "COHORTIA_DATA"]:
        del os.environ[name]
    home = tempfile.mkdtemp(prefix="cohortia-tests-")
    os.environ.update(COHORTIA_HOME=home, COHORTIA_OFFLINE="1")
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data, with its checks/."""
    folder = Path(os.environ.get("COHORTIA_DATA") or sources.BESIDE_CHECKOUT)
    if not (folder / "checks").is_dir():
        skip_outside_ci("needs the real data: set COHORTIA_DATA to a data folder that includes checks/")
    return folder
