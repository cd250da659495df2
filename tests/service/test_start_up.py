"""A command imports only what it needs."""

import subprocess
import sys
from pathlib import Path

from models.catalogue import KINDS, all_models

UNNEEDED = """redis huey openpyxl dash plotly.basedatatypes scipy.interpolate
    data.tables.reading data.counts engine.areas models.forecast"""
SCRIPT = f"""
import sys, cohortia
from cli.main import main
cohortia.country("example-ageing", end=1955, runs=1, progress=False)
assert main(["country", "example-ageing", "--end", "1955", "--runs", "1"]) == 0
print("Loaded:", *(name for name in {UNNEEDED.split()} if name in sys.modules))
"""


def test_a_country_run_loads_no_table_reader_queue_or_other_model():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1:] == ["Loaded:"], done.stderr


def test_each_kind_names_its_own_model():
    assert tuple(model.kind for model in all_models())[: len(KINDS)] == KINDS
