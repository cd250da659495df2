"""Where the page's script puts the names of lines that end early, such as a component's past."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from components.fan import Line, fan_figure

LETTER, HALF_HEIGHT = 6, 6  # pixels
FIT = f"""
globalThis.window = globalThis;
globalThis.document = {{ createElement: () => ({{ getContext: () => ({{
  measureText: (text) => ({{ width: {LETTER} * text.length }}) }}) }}) }};
const files = require("fs");
eval(files.readFileSync(process.argv[1], "utf8"));
const cases = JSON.parse(files.readFileSync(0, "utf8"));
console.log(JSON.stringify(cases.map(([figure, width]) => cohortiaCharts.fit(figure, width).layout)));
"""


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js to run the script")
def test_the_names_of_an_erratic_past_cross_no_line():
    rng, years, cases = np.random.default_rng(1), np.arange(2000, 2025), []
    result = xr.Dataset({"year": [2024, 2050]}, attrs={"place": "Ash", "source": "Invented", "method": "forecast"})
    for width in (390, 700, 1100) * 4:
        past = 100 + rng.normal(0, 5, len(years)).cumsum() + rng.normal(0, 5, len(years))
        runs = xr.DataArray(
            past[-1] + rng.normal(0, 15, (9, 26)).cumsum(axis=1), {"run": range(9), "step": range(2024, 2050)}
        )
        lines = [Line("Estimated", years[:13], past[:13]), Line("Recorded", years[12:], past[12:])]
        cases.append((json.loads(fan_figure(result, runs, "births", "People", lines).to_json()), width, past))
    script = Path(__file__).parents[2] / "assets/charts.js"
    given = json.dumps([case[:2] for case in cases])
    done = subprocess.run(["node", "-e", FIT, script], input=given, capture_output=True, encoding="utf-8", check=True)
    for layout, (_, width, past) in zip(json.loads(done.stdout), cases, strict=True):
        margin = layout["margin"]
        across = (width - margin["l"] - margin["r"]) / np.ptp(layout["xaxis"]["range"])
        up = (layout["height"] - margin["t"] - margin["b"]) / np.ptp(layout["yaxis"]["range"])
        names = [name for name in layout["annotations"] if name["text"] in ("Estimated", "Recorded")]
        assert [(name["xanchor"], name["yanchor"]) for name in names] == [("left", "middle")] * 2
        for name in names:
            under = np.linspace(name["x"], min(name["x"] + LETTER * len(name["text"]) / across, years[-1]), 200)
            assert HALF_HEIGHT < np.abs(np.interp(under, years, past) - name["y"]).min() * up < 40
