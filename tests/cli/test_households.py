import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from cli.main import main
from models.households import outside_models

DOCS = Path(__file__).parents[2] / "docs"
SMALL = ["--agents", "2000", "--end", "2030", "--runs", "3"]
SMOKING = re.search(r"```python\n(.*?)```", (DOCS / "outside-models.md").read_text(encoding="utf-8"), re.DOTALL)[1]


def printed(capsys, *words):
    assert main(["households", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_json_has_the_series_at_full_scale(capsys):
    result = printed(capsys, "Example-Households", *SMALL, "--step", "3m", "--uptake", "50")
    assert result["population"]["years"] == result["households"]["years"] == list(range(2025, 2031))
    assert result["population"]["mean"][0] == pytest.approx(43_710) and len(result["deaths"]["quantiles"]) == 9
    change = sum(result["births"]["mean"]) - sum(result["deaths"]["mean"]) + sum(result["net_migration"]["mean"])
    assert result["population"]["mean"][-1] == pytest.approx(43_710 + change)
    assert result["programme"]["50"]["obesity_change"]["mean"][-1] < 0


def test_the_template_runs_and_the_workbooks_command_repeats_the_run(tmp_path, capsys, shared_data):
    template, out, persons = tmp_path / "mine.xlsx", tmp_path / "out.xlsx", tmp_path / "persons.csv"
    assert main(["households", "--template", str(template)]) == 0
    words = [template, *SMALL, "--rule", "divorce, factor=2", "--net-migration", "-0.5", "--uptake", "100"]
    first = printed(capsys, *words, "--out", out, "--persons", persons)
    sheets = pd.read_excel(out, sheet_name=None)
    assert {"series", "breakdown", "marital_pyramid", "programme", "bmi_change"} < set(sheets)
    by_area = sheets["breakdown"].query("quantity == 'households' and attribute == 'area' and year == 2030")
    assert by_area["mean"].sum() == pytest.approx(first["households"]["mean"][-1])
    assert {"household", "spouse", "education", "bmi"} < set(pd.read_csv(persons))
    command = sheets["settings"].set_index("name")["value"]["command"]
    assert printed(capsys, *shlex.split(command)[2:]) == first


def test_the_docs_model_runs_from_a_file_and_from_an_entry_point(tmp_path, capsys, monkeypatch):
    (tmp_path / "smoking_model.py").write_text(SMOKING, encoding="utf-8")
    from_file = printed(capsys, "example-households", *SMALL, "--model", tmp_path / "smoking_model.py")
    smokers = from_file["indicators"]["% of adults who smoke"]["mean"]
    assert 17 < smokers[0] < 21 and smokers[-1] < smokers[0] - 2
    assert sum(from_file["deaths"]["mean"]) > sum(printed(capsys, "example-households", *SMALL)["deaths"]["mean"])

    package = tmp_path / "smoking-1.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: smoking\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[cohortia.models]\nsmoking = smoking_model:model\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(outside_models, "installed", outside_models.installed.__wrapped__)
    assert printed(capsys, "example-households", *SMALL, "--model", "smoking") == from_file


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "could not be read"),
        ("x = 1", "gives no model"),
        ("x = 1\n1 / 0", "line 2: ZeroDivisionError"),
        ("def", "SyntaxError"),
    ],
)
def test_a_faulty_model_file_exits_with_one_message(tmp_path, capsys, source, message):
    if source:
        (tmp_path / "model.py").write_text(source)
    assert main(["households", "example-households", "--model", str(tmp_path / "model.py")]) == 2
    assert message in capsys.readouterr().err


def test_an_uncovered_person_exits_with_the_missing_row(tmp_path, capsys):
    (tmp_path / "persons.csv").write_text("household,sex,age\n1,F,38\n")
    (tmp_path / "mortality.csv").write_text("age,rate per year\n0-39,0\n")
    assert main(["households", str(tmp_path)]) == 2
    assert "mortality.csv has no row for age = 40" in capsys.readouterr().err


def test_a_population_that_dies_out_is_still_a_result(tmp_path, capsys):
    (tmp_path / "persons.csv").write_text("household,sex,age\n1,F,99\n")
    (tmp_path / "mortality.csv").write_text("age,rate per year\n0+,0.5\n")
    result = printed(
        capsys, tmp_path, *SMALL[2:], "--out", tmp_path / "out.zip", "--persons", tmp_path / "last.parquet"
    )
    assert result["population"]["mean"][-1] == 0 and result["mean_household_size"]["mean"][-1] is None
