import json
import shlex
import zipfile

import pandas as pd
import pytest

from cli.main import main


def printed(capsys, *words):
    assert main(["areas", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_json_has_a_series_for_the_whole_each_area_and_each_region(capsys):
    output = printed(capsys, "example-region", "--runs", 30, "--end", 2030)
    assert output["population"]["years"] == list(range(2025, 2031))
    assert output["births"]["years"] == output["net_migration"]["years"] == list(range(2025, 2030))
    assert (len(output["areas"]), list(output["regions"])) == (12, ["Centre", "Coast", "Uplands"])
    for part in ("areas", "regions"):
        assert sum(series["mean"][-1] for series in output[part].values()) == pytest.approx(
            output["population"]["mean"][-1]
        )
    assert (
        sum(series["quantiles"]["0.95"][-1] for series in output["areas"].values())
        > output["population"]["quantiles"]["0.95"][-1]
    )


def test_the_template_runs_as_the_example_does_and_its_command_repeats_it(capsys, tmp_path):
    assert main(["areas", "--template", str(tmp_path / "t.zip")]) == 0
    zipfile.ZipFile(tmp_path / "t.zip").extractall(tmp_path / "folder")
    flags = ("--runs", 3, "--end", 2028, "--bands", "3-4", "--fertility", 1.1)
    output = printed(
        capsys, tmp_path / "folder", *flags, "--out", tmp_path / "out.xlsx", "--cells", tmp_path / "cells.csv"
    )
    assert output == printed(capsys, "example-region", *flags)

    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None)
    island = sheets["series"].query("name == 'Island'")
    assert island["mean"].tolist() == pytest.approx(output["areas"]["A08"]["mean"])
    assert "3 to 4" in set(sheets["age_bands"]["age"])
    cells = pd.read_csv(tmp_path / "cells.csv")
    assert cells.query("area == 'A08'").groupby("year")["mean"].sum().tolist() == pytest.approx(island["mean"].tolist())
    command = sheets["settings"].set_index("name")["value"]["command"]
    assert printed(capsys, *shlex.split(command)[2:]) == output


@pytest.mark.parametrize("name", ["t.xlsx", "t.zip"])
def test_a_template_replaces_only_an_unchanged_template(capsys, tmp_path, name):
    file = tmp_path / name
    assert main(["households", "--template", str(file)]) == main(["areas", "--template", str(file)]) == 0
    with zipfile.ZipFile(file, "a") as archive:
        archive.comment = b""  # as the page gives it
    assert main(["areas", "--template", str(file)]) == 0
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("notes.csv", "mine")
    for content in (file.read_bytes(), b"my own work"):
        file.write_bytes(content)
        assert main(["areas", "--template", str(file)]) == 2
        assert "no unchanged template" in capsys.readouterr().err and file.read_bytes() == content


def test_a_town_starts_from_a_countrys_rates(capsys, tmp_path):
    file = tmp_path / "town.xlsx"
    assert (
        main(["areas", "--template", str(file), "--country", "example-young", "--start", "2031", "--people", "5000"])
        == 0
    )
    population = printed(capsys, file, "--runs", 2)["population"]
    assert (population["years"][0], population["mean"][0]) == (2031, 5000)
    assert main(["areas", str(file), "--check"]) == 0
    assert "5,000 people" in capsys.readouterr().out


def test_bad_tables_exit_with_every_problem(capsys, tmp_path):
    (tmp_path / "population.csv").write_text("sex,age,count\nF,3,many\n")
    (tmp_path / "mortality.csv").write_text("age,rate\n0+,7\n")
    assert main(["areas", str(tmp_path)]) == 2
    output = capsys.readouterr()
    assert output.out == "" and len(output.err.splitlines()) == 3


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["nowhere"],
        ["example-region", "--cells", "x.txt"],
        ["--template", "t.csv"],
        ["--template", "t.zip", "--start", "2020"],
    ],
)
def test_bad_commands_exit_with_one_line(capsys, words):
    assert main(["areas", *words]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
