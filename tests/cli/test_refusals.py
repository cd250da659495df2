"""What can be known before a run is refused before it, and no file of the user's is lost."""

import errno
import gc
import itertools
import os
import shutil
import signal
import sys
import tempfile
import threading
from pathlib import Path

import pandas as pd
import pytest
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

import cohortia
from cli.main import main
from data.tables import workbook_writing, write_tables
from engine.errors import InputError
from models.catalogue import commands
from models.regional import view
from service import commands as service
from tests.cli.test_forecast import counts

FORECAST = "forecast counts.csv --runs 10 --end 2023"
SMOKING = Path(__file__).parents[1] / "released" / "inputs" / "smoking.py"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("in", "plan"):
        Path(name).mkdir()
    table = counts()
    for name in ("counts.csv", "in/population.csv"):
        table.to_csv(name, index=False)
    Path("plan/dwellings.csv").write_text("area,year,count\nAsh,2021,50\n")
    Path("capacities.csv").write_text("service,area,count\nHouseholds,Ash,5000\n")
    Path("scenario.csv").write_text('{"name": "Mine"}')
    shutil.copy(SMOKING, "model.csv")
    os.link("counts.csv", "linked.csv")


@pytest.fixture
def refusal(monkeypatch, capsys):
    """The message of a command that must neither run nor touch a file."""
    monkeypatch.setattr(service, "run_now", lambda *_: pytest.fail("it ran"))

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*.*")}

    def refused(line):
        before = files()
        assert main(line.split()) == 2 and files() == before
        return capsys.readouterr().err

    return refused


@pytest.mark.parametrize(
    "line",
    [
        f"{FORECAST} --out counts.csv",
        f"{FORECAST} --out plan/../counts.csv",
        f"{FORECAST} --cells linked.csv",
        f"{FORECAST} --plan capacities.csv --plan plan --out plan/dwellings.csv",
        "forecast in --out in/population.csv",
        "backtest counts.csv --out counts.csv",
        "country example-young --scenario scenario.csv --out scenario.csv",
        "country example-young --scenario scenario.csv --lives scenario.csv",
        "synthesise in --sample counts.csv --out counts.csv",
        "households example-households --follow counts.csv --persons counts.csv",
        "households example-households --model model.csv --out model.csv",
    ],
)
def test_no_output_replaces_an_input(refusal, line):
    assert "would overwrite the input" in refusal(line)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out both.xlsx --report in/../both.xlsx", "one would overwrite the other"),
        ("--out absent/result.csv", "a folder that exists"),
        (f"--out {'x' * 300}.csv", "cannot be written"),
        ("--report-for Ash", "Add --report FILE"),
        ("--report r.html --report-for Asch", "Did you mean 'Ash'?"),
        ("--report r.html --report-for Atlantis", "'Ash', '=Birch', 'Côte'"),
        ("--report r.html --report-for each", "3 pages"),
        ("--plan absent", "no such file"),
    ],
)
@pytest.mark.parametrize("check", ["", "--check"])
def test_a_run_and_its_check_refuse_alike_and_at_once(refusal, monkeypatch, flags, message, check):
    monkeypatch.setattr(view, "MOST_PAGES", 2)
    assert message in refusal(f"{FORECAST} {flags} {check}")


def test_a_folder_that_takes_no_file_is_refused(refusal, monkeypatch):
    def denied(**_):  # the tests may run as root, whom no permission stops
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", denied)
    assert "Permission denied" in refusal(f"{FORECAST} --out result.csv")


def test_check_lists_a_plans_problems_and_what_only_its_course_shows(refusal):
    Path("plan/dwellings.csv").write_text("area,year,count\nAtlantis,2021,many\n")
    message = refusal(f"{FORECAST} --plan plan --check")
    assert "Atlantis" in message and "many" in message
    Path("adjustments.csv").write_text("area,year,component,count\nAsh,2021,births,-1000000\n")
    assert "can't change by" in refusal(f"{FORECAST} --plan adjustments.csv --check")


def test_check_covers_side_runs_and_a_households_first_step(refusal):
    assert "There is no run 11" in refusal("households example-households --persons p.csv --persons-run 11 --check")
    assert "Martian" in refusal(
        "households example-households --agents 500 --rule mortality,area=Martian,factor=2 --check"
    )


def test_repeated_flags_use_every_file(capsys):
    flags = "--plan plan --plan capacities.csv --out a.cohortia --out in/b.csv --report r.xlsx --report-for cote"
    assert main(f"{FORECAST} {flags}".split()) == 0, capsys.readouterr().err
    assert cohortia.load("a.cohortia").dataset.attrs["plan_tables"].keys() == {"dwellings", "capacities"}
    assert len(pd.read_csv("in/b.csv")) and set(pd.read_excel("r.xlsx")["place"]) == {"Côte"}


def test_a_flag_for_one_file_refuses_a_second(refusal):
    assert "takes one value" in refusal("country example-young --scenario high --scenario scenario.csv")
    assert "takes one value" in refusal("synthesise in --sample counts.csv --sample capacities.csv")
    Path("dwellings.csv").write_text("area,year,count\nAsh,2021,60\n")
    assert "two files named dwellings.csv" in refusal(f"{FORECAST} --plan plan --plan dwellings.csv")


def test_every_flag_that_shows_a_file_is_known_as_an_input_or_an_output():
    flags = [flag for model in commands().values() for flag in service.flags_of(model)]
    assert all(flag.names_input != bool(flag.suffixes) for flag in flags if flag.about.metavar in ("FILE", "INPUT"))


def test_python_keeps_its_inputs_too():
    before = Path("counts.csv").read_bytes()
    with pytest.raises(InputError, match="would overwrite the input"):
        cohortia.forecast({"population": Path("counts.csv")}, out="counts.csv")
    run = cohortia.forecast("counts.csv", runs=10, end=2022)
    with pytest.raises(InputError, match="would overwrite the input"):
        run.save("linked.csv")
    assert Path("counts.csv").read_bytes() == before


@pytest.mark.parametrize(("runs", "said"), [(1, "one run: a single random future"), (8, "only 8 runs")])
def test_a_report_of_few_runs_warns_of_it(runs, said):
    cohortia.forecast("counts.csv", runs=runs, end=2022, report="report.html")
    assert said in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("flags", [{"runs": 9}, {"runs": 1, "draws": "expected"}])
def test_enough_runs_or_no_chance_need_no_warning(flags):
    assert cohortia.country("example-young", end=1955, **flags).dataset.attrs["warnings"] == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupted_workbook_leaves_no_traceback_and_no_file(monkeypatch, tmp_path):
    blocks, append, ignored, writers = itertools.count(), WriteOnlyWorksheet.append, [], set()
    blocks_of = workbook_writing._rows

    def interrupted(sheet, row):
        writers.add(threading.current_thread())
        if sheet.title == "b":
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        append(sheet, row)

    def counted(columns):
        return (block for block, _ in zip(blocks_of(columns), blocks, strict=False))

    monkeypatch.setattr(WriteOnlyWorksheet, "append", interrupted)
    monkeypatch.setattr(workbook_writing, "_rows", counted)
    monkeypatch.setattr(workbook_writing, "_ROWS_AT_ONCE", 10)
    monkeypatch.setattr(sys, "unraisablehook", ignored.append)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    with pytest.raises(KeyboardInterrupt):
        write_tables({name: pd.DataFrame({"count": range(size)}) for name, size in (("a", 1), ("b", 99_999))}, ".xlsx")
    signal.signal(signal.SIGINT, earlier)
    for thread in writers - {threading.main_thread()}:  # the interrupt may come before its pool knows of it
        thread.join(60)
    gc.collect()
    assert next(blocks) < 9_999 and not ignored and not list(tmp_path.glob("openpyxl*"))
