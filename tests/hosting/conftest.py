import itertools
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.hosting.cluster import UNPACKED_MEGABYTES, Client, Cluster, copy_of_source
from tests.hosting.faults import Cues
from tests.pages.visit import Visit

if sys.platform != "linux":
    collect_ignore_glob = ["test_*.py"]

_seeds = itertools.count(1000)


@pytest.fixture(scope="package")
def source(tmp_path_factory):
    """A copy of the product whose country and regional models take cues."""
    root = copy_of_source(tmp_path_factory.mktemp("source") / "cohortia")
    shutil.copy(Path(__file__).with_name("faults.py"), root)
    for kind in ("country", "areas"):
        with (root / "models" / kind / "model.py").open("a") as model:
            model.write("\nfrom faults import with_faults\nMODEL = with_faults(MODEL)\n")
    (root / "cues").mkdir()
    return root


@pytest.fixture(scope="package")
def new_cluster(source, tmp_path_factory):
    return lambda: Cluster(tmp_path_factory.mktemp("cluster"), source, FAULTS_FOLDER=str(source / "cues"))


@pytest.fixture
def cluster(new_cluster):
    with new_cluster() as empty:
        yield empty


@pytest.fixture(scope="package")
def running_site(new_cluster):
    with new_cluster() as cluster:
        queue = cluster.redis()
        yield SimpleNamespace(cluster=cluster, redis=queue, web=cluster.web(), workers=[cluster.worker() for _ in "ab"])


@pytest.fixture
def site(running_site):
    """Redis, a web process and two workers, which share no folder. What an earlier test ended is started again."""
    for service in running_site.cluster.services:
        if service.process.poll() is not None:
            service.start()
    running_site.web.wait_until_ready(workers=2)
    return running_site


@pytest.fixture(scope="package")
def office(new_cluster):
    """Two web processes and a worker on one machine, without Redis, under a prefix and behind a proxy."""
    hosted = {"COHORTIA_PREFIX": "plans/cohortia", "COHORTIA_PROXIES": "1", "FLASK_DEBUG": "1", "DASH_DEBUG": "true"}
    with new_cluster() as cluster:
        cluster.environment["COHORTIA_MAX_UNPACKED_MB"] = str(UNPACKED_MEGABYTES)
        web = cluster.web(processes=2, **hosted)
        worker = cluster.worker(COHORTIA_HOME=str(web.home))
        yield SimpleNamespace(cluster=cluster, web=web.wait_until_ready(workers=1), worker=worker)


@pytest.fixture
def client(site):
    with Client(site.web.address) as session:
        yield session


@pytest.fixture
def cues(source):
    given = Cues(source / "cues", next(_seeds))
    yield given
    given.lift("hold")


@pytest.fixture
def settings(cues):
    """A run of four batches of 100 that no other test has asked for."""
    values = {"country": "example-ageing", "start": 2000, "end": 2020, "runs": 400, "seed": cues.seed}
    return {"kind": "country", **values}


@pytest.fixture
def open_page(browser):
    """Opens a run's link. Unlike `visit` it allows failed requests, which are the point here."""
    visits = []

    def open_link(web, settings=None, path="/"):
        visits.append(Visit(browser, web.address))
        query = "&".join(f"{name}={value}" for name, value in (settings or {}).items() if name != "kind")
        return visits[-1].open(f"{path}?{query}", finished=False)

    yield open_link
    for visit in visits:
        visit.leave()
