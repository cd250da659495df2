"""What holds only for an installed copy. .ci/wheel runs this beside a user's own data.py and models.py."""

import importlib.metadata
import pkgutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import cohortia
from tests.hosting.cluster import Client, Cluster, free_port
from tests.servers import ROOT

SCRIPTS = Path(sysconfig.get_path("scripts"))


def run_script(folder, text):
    (folder / "script.py").write_text(text)
    subprocess.run([sys.executable, "script.py"], cwd=folder, check=True)


def test_the_wheel_claims_one_name_and_is_typed():
    files = [file.parts for file in importlib.metadata.files("cohortia")]
    assert {parts[0] for parts in files if not parts[0].endswith((".dist-info", ".."))} == {"cohortia"}
    assert {("cohortia", "py.typed"), ("cohortia", "__init__.pyi")} <= set(files)
    assert Path(cohortia.__file__).is_relative_to(sysconfig.get_path("purelib"))


def test_the_command_runs():
    assert b"households" in subprocess.check_output([SCRIPTS / "cohortia", "--help"], cwd=ROOT)


def test_no_module_shadows_a_public_name():
    assert not {module.name for module in pkgutil.iter_modules(cohortia.__path__)} & set(cohortia.__all__)


def test_the_import_loads_nothing_else(tmp_path):
    script = """
import sys
before = set(sys.modules)
import cohortia
assert {name for name in set(sys.modules) - before if name.split(".")[0] not in sys.stdlib_module_names} == {"cohortia"}
"""
    run_script(tmp_path, script)


def test_a_script_keeps_its_path_and_its_own_modules_and_loads_no_dash(tmp_path):
    for name in ("data", "models"):
        (tmp_path / f"{name}.py").write_text("mine = True\n")
    script = """
import sys
path = list(sys.path)
import data
import cohortia
run = cohortia.country("example-young", end=1960, runs=2)
assert len(run.table("series")) and run.figure("pyramid").data
import models
assert data.mine and models.mine and sys.path == path
assert not {"dash", "engine", "service", "components", "pages", "cli", "app"} & set(sys.modules)
"""
    run_script(tmp_path, script)


@pytest.mark.parametrize(
    "line",
    [
        "cohortia serve --no-browser --processes 1 --port {}",
        "gunicorn cohortia.app:server --bind 127.0.0.1:{}",
        "gunicorn cohortia.app:server --bind 127.0.0.1:{} --config python:cohortia.gunicorn_conf",
    ],
)
def test_the_page_is_served_and_workers_run(tmp_path, line):
    port = free_port()
    program, *words = line.format(port).split()
    with Cluster(tmp_path, ROOT) as cluster:
        web = cluster.start("web", [SCRIPTS / program, *words], port)
        if program == "gunicorn":
            cluster.start("worker", [SCRIPTS / "cohortia", "worker", "--processes", "1"], COHORTIA_HOME=str(web.home))
        with Client(web.wait_until_ready(workers=1).address) as client:
            assert any(web.home.glob("results/*/*/*.val")), "the opening run was not prepared"
            for path in ("/", "/_dash-layout", "/assets/charts.js", "/assets/maps/world_50m.json"):
                assert client.get(path).ok
            run = client.finish({"kind": "areas", "input": "example-region", "end": 2027, "runs": 2})
            assert "Reproduce this run" in client.get(f"/_runs/{run}/report.html").text
    assert not any("Traceback" in service.log for service in cluster.services)
