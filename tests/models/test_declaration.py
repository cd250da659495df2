"""What a model gets from its declaration alone."""

import ast
import inspect
import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from playwright.sync_api import expect

import cohortia
from cli.main import main
from models.catalogue import MODELS
from tests.models.toy import COLONY
from tests.servers import ROOT

AFTER_TEN_YEARS = 50 * 1.1**10


@pytest.fixture
def colony():
    MODELS.append(COLONY)
    yield
    MODELS.remove(COLONY)
    vars(cohortia).pop("colony", None)
    vars(cohortia).pop("__all__", None)


def test_it_gets_a_command(colony, capsys, tmp_path):
    flags = ["--founders", "50", "--growth", "10", "--luck", "none", "--json", "--out", str(tmp_path / "out.xlsx")]
    assert main(["colony", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["people"]["mean"][-1] == pytest.approx(AFTER_TEN_YEARS)
    assert list(pd.read_excel(tmp_path / "out.xlsx", sheet_name=None)) == ["people", "settings"]
    assert main(["colony", "--founders", "0"]) == 2
    assert "'founders' is '0'" in capsys.readouterr().err


def test_it_gets_a_function(colony, tmp_path):
    assert inspect.signature(cohortia.colony).parameters["founders"].default == 100
    assert "growth: the usual change in a year" in cohortia.colony.__doc__
    cohortia.colony(founders=50, growth=10, luck="none").save(tmp_path / "run.cohortia")
    run = cohortia.load(tmp_path / "run.cohortia")
    assert run.table("people")["people"].iloc[-1] == pytest.approx(AFTER_TEN_YEARS)
    assert "A colony: people, 2030–2040" in run.figure("people").layout.title.subtitle.text
    assert run.dataset.attrs["command"].startswith("cohortia colony --founders 50 --growth 10.0 --luck none")


def test_it_gets_a_page_with_a_link_downloads_and_a_report(visitors, tmp_path):
    environment = os.environ | {"COHORTIA_HOME": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-m", "tests.models.toy"], cwd=ROOT, env=environment, stdout=-1) as server:
        try:
            visit = visitors(address=server.stdout.readline().decode().strip()).open("/colony?founders=50")
            visit.enter("Growth, % a year", 10).choose("Luck", "none").finish()
            assert visit.traces("people")["Median"]["y"][-1] == pytest.approx(AFTER_TEN_YEARS)
            assert "growth=10" in visit.page.url
            _, workbook = visit.download(visit.page.get_by_role("button", name="Workbook"))
            assert pd.read_excel(io.BytesIO(workbook))["people"].iloc[-1] == pytest.approx(AFTER_TEN_YEARS)
            _, report = visit.download(visit.page.get_by_role("button", name="Report"))
            assert b"<h2>Growth</h2>" in report and b"cohortia colony --founders 50" in report
            expect(visit.enter("Founders", 0).field("Founders")).to_have_attribute("aria-invalid", "true")
            visit.page.goto("about:blank")
        finally:
            server.kill()


def sources(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_the_service_and_the_commands_import_no_models_folder():
    folders = tuple(f"models.{path.parent.name}" for path in ROOT.glob("models/*/__init__.py"))
    for path in sources("service", "cli", "cohortia"):
        imports = [node.module for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
        assert not [module for module in imports if module.startswith(folders)], path
