"""What lets a country's small areas run: limits, arrays on disk, and tables made for all areas at once."""

import io
import re
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from data import limits
from data.tables import write_tables, writing
from engine.areas.bands import PLANNING_BANDS
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection
from engine.errors import InputError
from models.forecast.model import MODEL
from models.forecast.settings import ForecastSettings
from models.outputs import summary, tables
from models.regional import storage
from models.regional.tables import population_series
from service.local import run_now

SETTINGS = ForecastSettings(input="example-region", end=2031, runs=6)


def batches(areas, runs, years):
    inputs = SimpleNamespace(population=np.broadcast_to(0.0, (areas, 1, 2, 101)))
    projection = SimpleNamespace(inputs=inputs, start=2024, end=2024 + years, approximate=True)
    return storage.plan_batches(projection, runs, PLANNING_BANDS)


def test_35000_areas_are_within_the_default_limits():
    limits.check_areas(35_000, 202, "Areas × sexes × ages")
    assert batches(35_000, 50, 20)[-1].stop == 50
    with pytest.raises(InputError, match=r"allows 50,000 areas, and there are 50,001\. Take one region at a time"):
        limits.check_areas(50_001, 202, "Areas × sexes × ages")


def test_a_refusal_names_the_areas_and_the_runs_that_fit():
    with pytest.raises(InputError) as refused:
        batches(35_000, 300, 30)
    found = re.search(r"about ([\d,]+) areas.* at most (\d+) runs", str(refused.value))
    areas, runs = (int(figure.replace(",", "")) for figure in found.groups())
    assert batches(int(0.99 * areas), 300, 30) and batches(35_000, runs, 30)
    for beyond in ((int(1.01 * areas), 300), (35_000, runs + 1)):
        with pytest.raises(InputError):
            batches(*beyond, 30)


def test_arrays_on_disk_and_blocks_of_areas_change_nothing(monkeypatch):
    in_memory = run_now(SETTINGS)
    monkeypatch.setattr(storage, "_ON_DISK_FROM_BYTES", 1)
    monkeypatch.setattr(storage, "_AREA_RUNS_AT_ONCE", 30)
    xr.testing.assert_identical(result := run_now(SETTINGS), in_memory)

    printed, needs = summary(MODEL.outputs, result)["areas"], dict(tables(MODEL.outputs, result))["needs"]
    for area in result["area"].values[[0, 5, -1]].tolist():
        assert printed[area] == population_series(result, areas=[area])
        own = needs_of(AreaSelection(result, [area])).median("run")
        rows = needs[needs["area"] == area].set_index(["need", "year"])["q0.5"]
        assert rows.to_dict() == pytest.approx(own.to_series().to_dict())


def test_a_long_table_goes_on_in_further_sheets(monkeypatch):
    monkeypatch.setattr(writing, "MOST_SHEET_ROWS", 2)
    table = pd.DataFrame({"text": ["a & <b>", None, "=1+1"], "number": [0.1, np.nan, 1e20], "yes": [True, False, True]})
    book = openpyxl.load_workbook(io.BytesIO(write_tables({"long": table, "empty": table[:0]}, ".xlsx")))
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "long": [tuple(table), ("a & <b>", 0.1, True), (None, None, False)],
        "long 2": [tuple(table), ("=1+1", 1e20, True)],
        "empty": [tuple(table)],
    }
    assert book["long 2"]["A2"].data_type == "s"
