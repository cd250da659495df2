import io
import secrets
import shutil
from pathlib import Path

import pytest

from components.answers import indicators_table
from engine.answers import Query
from engine.errors import InputError
from models.catalogue import parse_settings
from models.country.scenario import Scenario
from service import result_file, results, saved
from tests.countries import run_country
from tests.reports import report

ANNE, BO = "a" * 32, "b" * 32
FORMAT_1 = Path(__file__).parents[1] / "stored" / "format-1"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(tmp_path))
    return tmp_path


@pytest.fixture
def run_id():
    file, made_up = io.BytesIO(), secrets.token_hex(16)
    result_file.write(run_country(end=1960, runs=2), file)
    results.keep(made_up, file)
    return made_up


def test_a_saved_run_outlives_the_cache(run_id):
    before = results.load(run_id).copy(deep=True)
    saved.save(ANNE, run_id, "../../=1+1")
    results.cache().clear()
    assert [entry.name for entry in saved.saved_runs(ANNE)] == ["../../=1+1"]
    assert results.load(run_id).identical(before)


def test_visitors_neither_see_nor_change_each_others_runs(run_id):
    annes = saved.save(ANNE, run_id, "Anne's")
    assert saved.saved_runs(BO) == []
    for change in (lambda: saved.rename(BO, annes.id, "Mine"), lambda: saved.delete(BO, annes.id)):
        with pytest.raises(InputError, match="not among your"):
            change()
    saved.delete(BO, saved.save(BO, run_id, "Bo's").id)
    assert results.saved_path(run_id).exists()
    saved.rename(ANNE, annes.id, "Plan B")
    assert saved.saved_runs(ANNE)[0].name == "Plan B"
    saved.delete(ANNE, annes.id)
    assert not results.saved_path(run_id).exists()


def test_what_format_1_stored_still_opens(home):
    """Never regenerate these files: they stand for what users have on disk."""
    shutil.copytree(FORMAT_1 / "saved", home / "saved")
    (entry,) = saved.saved_runs(ANNE)
    result = results.load(entry.run)
    assert result["population"].sel(year=2030).values.round().tolist() == [9463, 9428]
    assert parse_settings(result.attrs["settings"]).scenario == Scenario.from_json(
        (FORMAT_1 / "scenario.json").read_bytes()
    )
    assert len(report(result, {})) == 5
    assert "median age" in set(indicators_table(result, Query())["indicator"])
