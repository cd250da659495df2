import inspect
import json
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr

import cohortia
from cli.main import main
from cohortia._functions import stub
from tests.servers import ROOT

TABLES = {
    "population": pd.DataFrame({"area": ["0301", "NA"], "sex": "F", "age": "20-39", "count": [1000, 1234.5]}),
    "fertility": pd.DataFrame({"age": ["20-39"], "rate": [0.1]}),
    "mortality": pd.Series({"0-99": 0.0, "100+": 0.5}, name="rate").rename_axis("age"),
}


@pytest.fixture(scope="module")
def region():
    return cohortia.areas("example-region", end=2030, runs=5)


@pytest.mark.parametrize(
    ("command", "first", "keywords"),
    [
        ("country", ["example-young"], {"end": 1970, "runs": 3, "scenario": "low", "step": 5}),
        ("designs", ["example-young"], {"end": 1960, "runs": 2}),
        ("atlas", [], {"examples": True, "end": 1960}),
        ("areas", ["example-region"], {"end": 2027, "runs": 2, "fertility": 1.5}),
        ("synthesise", ["example-town"], {"seed": 4}),
        ("neighbourhoods", ["example-town"], {"end": 2027, "runs": 2}),
        ("households", ["example-households"], {"end": 2027, "runs": 2, "agents": 500, "rule": "mortality, factor=2"}),
    ],
)
def test_a_function_gives_what_its_command_does(command, first, keywords, capsys, tmp_path):
    run = getattr(cohortia, command)(*first, **keywords)
    flags = [
        word for name, value in keywords.items() for word in [f"--{name}", str(value)][: 1 if value is True else 2]
    ]
    assert main([command, *first, *flags, "--json", "--out", str(tmp_path / "out.xlsx")]) == 0
    assert run.summary() == json.loads(capsys.readouterr().out)
    assert set(pd.ExcelFile(tmp_path / "out.xlsx").sheet_names) == set(run.tables) - {"cells", "area_needs"}
    assert run.tables[0] in run._repr_html_() and len(run.table())
    for name in run.figures:
        try:
            assert run.figure(name).layout.title.text
        except cohortia.InputError as error:
            assert "nothing to show" in str(error)


def test_the_defaults_that_a_signature_shows_are_the_ones_used():
    defaults = {name: one.default for name, one in inspect.signature(cohortia.country).parameters.items()}
    chosen = {"country": "example-young", "start": 2025, "end": 2030, "runs": 2, "step": 5, "uncertainty": "forecast"}
    assert cohortia.country(**defaults | chosen).summary() == cohortia.country(**chosen).summary()


def test_dataframes_go_in_and_travel_in_the_saved_file(tmp_path, monkeypatch):
    monkeypatch.setenv("COHORTIA_HOME", str(tmp_path / "first"))
    run = cohortia.areas(TABLES, start=2030, end=2031, draws="expected", order="age-last")
    assert run.summary()["births"]["mean"] == pytest.approx([223.45])
    assert list(run.summary()["areas"]) == ["0301", "NA"]
    run.save(tmp_path / "run.cohortia")
    shutil.rmtree(tmp_path / "first")
    cohortia.load(tmp_path / "run.cohortia").save(tmp_path / "again.cohortia")
    again = cohortia.load(tmp_path / "again.cohortia")
    xr.testing.assert_equal(again.dataset, run.dataset)
    assert again._inputs == run._inputs and len(again._inputs) == 1


def test_a_figure_takes_the_pages_view(region):
    assert region.figure("population", areas=["Island", "Forest"]).data[2].y[0] == 240 + 2100
    assert "Coast: population" in region.figure("population", areas="Coast").layout.title.subtitle.text
    assert "sex, 2025" in region.figure("pyramid", year=2025).layout.title.subtitle.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda run: cohortia.country("Atlantis"), "Atlantis"),
        (lambda run: cohortia.country("example-young", runs=0), "'runs' is '0'"),
        (lambda run: cohortia.areas(42), "Give a path, a DataFrame"),
        (lambda run: cohortia.areas(TABLES["population"]), "fertility: this table is missing"),
        (lambda run: cohortia.load(__file__), "is no saved run"),
        (lambda run: run.table("sheet"), "It has series, components"),
        (lambda run: run.figure("population", areas="Atlantis"), "'Atlantis' is no choice of areas"),
        (lambda run: run.figure("population", area="Island"), "no view 'area'"),
        (lambda run: run.figure("pyramid", year=1900), "no year 1900"),
        (lambda run: run.save("run.pickle"), "no known suffix"),
    ],
)
def test_bad_input_raises_input_error(region, call, message):
    with pytest.raises(cohortia.InputError, match=message):
        call(region)


def test_a_released_saved_result_loads():
    run = cohortia.load(ROOT / "tests/stored/format-1/saved/results" / f"{'1' * 32}.zip")
    assert run.table("series")["mean"].iloc[0] == pytest.approx(run.dataset["population"].mean("run")[0])


def test_the_stub_is_the_one_that_the_declarations_give():
    assert (ROOT / "cohortia/__init__.pyi").read_text("utf-8") == stub(), "run python -m cohortia._functions"


def test_the_import_is_light_and_a_run_needs_no_dash():
    script = """
import sys
path = list(sys.path)
import cohortia
assert "numpy" not in sys.modules
run = cohortia.country("example-young", end=1960, runs=2)
run.figure("pyramid"), run.table("indicators"), repr(run)
from cli.main import main
assert main(["areas", "example-region", "--end", "2026", "--runs", "1"]) == 0
assert not {"dash", "flask"} & set(sys.modules) and sys.path == path
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_the_manuals_examples_run(shared_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL):
        exec(example, names)
    assert names["town"].summary()["population"]["mean"][0] == 12_000
    assert names["again"].summary() == names["town"].summary()
