"""What differs on other people's machines, as far as it can be shown here. .ci/windows tries the real thing."""

import io
import mimetypes
import shutil
import sys
from pathlib import Path

import pytest
import xarray as xr
from dash import Dash

from cli.main import main
from pages import security
from service import result_file
from start import advice
from tests.servers import ROOT


def test_scripts_are_served_as_scripts_whatever_the_registry_says():
    for suffix in (".js", ".css"):
        mimetypes.add_type("text/plain", suffix)
    app = Dash("tried", assets_folder=str(ROOT / "assets"))
    security.protect(app)
    assert [mimetypes.guess_type(name)[0] for name in ("runs.js", "pages.css")] == ["text/javascript", "text/css"]


def test_any_label_is_printed_in_code_page_1252(tmp_path, monkeypatch):
    region = shutil.copytree(ROOT / "tests" / "released" / "inputs" / "region", tmp_path / "region")
    (region / "areas.csv").write_text("area,name\n0301,Łódź\nHill,Bø −1\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    assert main(["areas", str(region), "--end", "2026", "--runs", "2"]) == 0
    printed = written.getvalue().decode("cp1252")
    assert r"\u0141ód\u017a" in printed and "Bø -1" in printed


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's list of mapped files")
@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_on_windows_an_open_result_does_not_hold_its_file(tmp_path, monkeypatch, platform):
    stored, path = xr.Dataset({"people": ("year", [1.5, 2.5])}), tmp_path / "result.zip"
    with path.open("w+b") as file, monkeypatch.context() as patch:
        result_file.write(stored, file)
        patch.setattr(result_file, "sys", type("System", (), {"platform": platform}))
        opened = result_file.read(file)
    assert opened.identical(stored)
    assert (str(path) in Path("/proc/self/maps").read_text()) == (platform == "linux")


@pytest.mark.parametrize(
    ("system", "machine", "version", "said"),
    [
        ("win-amd64", "AMD64", (3, 14), ""),
        ("win-amd64", "ARM64", (3, 12), ""),
        ("win-amd64", "AMD64", (3, 15), "Get 3.14"),
        ("win-arm64", "ARM64", (3, 13), "x64 build"),
        ("win32", "AMD64", (3, 13), "x64 build"),
        ("macosx-10.13-universal2", "arm64", (3, 14), ""),
        ("macosx-10.13-universal2", "x86_64", (3, 14), "Get 3.13"),
        ("linux-x86_64", "x86_64", (3, 10), "3.11 to 3.14"),
    ],
)
def test_the_start_says_which_python_to_install(system, machine, version, said):
    assert said in advice(system, machine, version) and bool(advice(system, machine, version)) == bool(said)
