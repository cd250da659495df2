"""These tests see Cohortia from outside: they import only `cli.main.main`, `app` and the public `cohortia` names."""

import shutil
from pathlib import Path

import pytest

from cli.main import main


@pytest.fixture
def cohortia(tmp_path, monkeypatch, capsys):
    """Runs a command line among the invented inputs, and gives what it printed."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "inputs", tmp_path / "inputs"))

    def run(*words, status=0):
        try:
            ended = main(list(words))
        except SystemExit as stop:
            ended = stop.code
        printed = capsys.readouterr()
        assert ended == status, printed.err
        return printed

    return run
