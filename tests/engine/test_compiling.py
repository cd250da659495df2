"""The compiled code's cache, on a tiny engine in which one file's function calls another's."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.servers import ROOT

HEAD = "from engine.compiling import njit\n"
OUTER = HEAD + "from engine import middle\ninner = middle.inner\n@njit(cache=True)\ndef outer(): return inner()\n"
INNER = HEAD + "@njit(cache=True)\ndef inner(): return {}\n"


@pytest.fixture
def checkout(tmp_path):
    engine = tmp_path / "first" / "engine"
    engine.mkdir(parents=True)
    shutil.copy(ROOT / "engine" / "compiling.py", engine)
    files = {"__init__": "", "outer": OUTER, "middle": "from engine.inner import (\n inner)", "inner": INNER.format(1)}
    for name, text in files.items():
        (engine / f"{name}.py").write_text(text)
    return engine.parent


def value_and_hits(folder, cache, **variables):
    script = "from engine.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": ""} | variables
    printed = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=folder, env=environment)
    return tuple(map(int, printed.split()))


def test_a_copy_shares_the_compiled_code_until_a_file_that_it_reaches_changes(checkout, tmp_path):
    assert value_and_hits(checkout, tmp_path / "cache") == (1, 0)
    copy = shutil.copytree(checkout, tmp_path / "second")
    assert value_and_hits(copy, tmp_path / "cache") == (1, 1)
    (copy / "engine" / "inner.py").write_text(INNER.format(2))
    assert value_and_hits(copy, tmp_path / "cache") == (2, 0)
    assert not list(checkout.rglob("__pycache__"))


@pytest.mark.parametrize(("home", "kept"), [("home", True), ("file/home", False)])
def test_without_a_cache_folder_the_home_serves_and_without_either_it_still_runs(checkout, tmp_path, home, kept):
    (tmp_path / "file").touch()
    assert value_and_hits(checkout, tmp_path / "file" / "cache", COHORTIA_HOME=str(tmp_path / home)) == (1, 0)
    assert any(tmp_path.rglob("*.nbi")) == kept
