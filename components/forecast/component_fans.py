"""Births, deaths, net migration, total fertility and life expectancy of some areas: their past, and then a fan."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import findings
from components.areas.charts import described
from components.fan import Line, fan_figure
from components.figure import INK, MUTED
from components.formatting import number
from engine.areas.selection import AreaSelection
from engine.forecast.components import RATES
from engine.forecast.kept_components import past_in, runs_of
from engine.summaries import quantile_columns

UNITS = {
    "births": "People",
    "deaths": "People",
    "net_migration": "Arrivals less departures",
    "total_fertility": "Children per woman",
    "life_expectancy": "Years at birth, both sexes",
}
RECORDED, FROM_RECORDS, ESTIMATED = "recorded", "from records", "estimated"
_RECENT_YEARS = 10
_ESTIMATES = {
    "births": "from the children and women counted",
    "deaths": "from the people counted and national death rates",
    "net_migration": "as the change in the counts, less births, plus deaths, and without breaks in the series",
    "total_fertility": "from the children and women counted",
    "life_expectancy": "from national death rates and the survival of the old in the counts",
}


def component_table(selection: AreaSelection, name: str) -> pd.DataFrame:
    """A row for each year: the `past` figure or the runs' mean and quantiles, and its `basis`."""
    years, values, recorded = past_in(selection, name)
    basis = np.where(recorded, FROM_RECORDS if name in RATES else RECORDED, ESTIMATED)
    parts = [pd.DataFrame({"year": years, "basis": basis, "past": values})]
    if (runs := runs_of(selection, name)) is not None:
        ahead = {"mean": runs.values.mean(axis=0), **quantile_columns(runs.values)}
        parts.append(pd.DataFrame({"year": runs["step"].values, "basis": "forecast", **ahead}))
    return pd.concat(parts, ignore_index=True).round(3 if name in RATES else 1)


def component_fan(selection: AreaSelection, name: str) -> go.Figure | None:
    if (runs := runs_of(selection, name)) is None:
        return None
    result, what, steps = described(selection), name.replace("_", " "), runs["step"].values
    years, values, recorded = past_in(selection, name)
    day = result.attrs.get("people_unit", "").partition(" on ")[2]
    unit = UNITS[name] + ("" if name in RATES else f" a year, from {day}" if day else " a year")
    finding = _finding(result, name, runs, years, values)
    if len(years) and years[-1] == steps[0] - 1:  # the fan opens from the last figure
        opened = np.insert(runs.values.astype(float), 0, values[-1], axis=1)
        runs = xr.DataArray(opened, {"run": runs["run"].values, "step": [years[-1], *steps]})
    if len(years) and not recorded.all():
        unit += ". Past estimated" if not recorded.any() else ". Past partly estimated"
    lines, note = _past_lines(name, years, values, recorded), _note(result, name, recorded)
    return fan_figure(result, runs, what, unit, lines, note=note, finding=finding)


def _finding(result: xr.Dataset, name: str, runs: xr.DataArray, years: np.ndarray, values: np.ndarray) -> str:
    steps, what = runs["step"].values, name.replace("_", " ")
    if name != "net_migration":
        found = findings.course(result.attrs["place"], what, "Rate" if name in RATES else "People", steps, runs.values)
        return found + f" in {steps[0]}" * (", from " in found)  # and not from the past's last year
    # Single years of it are too erratic to stand for a level.
    found = f"Net migration: about {number(np.median(runs.values.mean(axis=1)), 2)} a year up to {steps[-1]}"
    if (recent := years >= steps[0] - _RECENT_YEARS).sum() < 2:
        return found
    return f"{found}, after {number(values[recent].mean(), 2)} in {years[recent][0]}–{years[-1]}"


def _past_lines(name: str, years: np.ndarray, values: np.ndarray, recorded: np.ndarray) -> list[Line]:
    """Estimates reach to the records on either side, so that the past is one line."""
    beside = np.convolve(np.pad(~recorded, 1), np.ones(3), "same")[1:-1] > 0 if len(years) else recorded
    kinds = (ESTIMATED, beside, MUTED, "dot"), (FROM_RECORDS if name in RATES else RECORDED, recorded, INK, "solid")
    lines = []
    for label, kept, colour, dash in kinds:
        if kept.any():
            span = slice(kept.argmax(), len(kept) - kept[::-1].argmax())
            lines.append(Line(label.capitalize(), years[span], np.where(kept, values, np.nan)[span], colour, dash))
    return lines


def _note(result: xr.Dataset, name: str, recorded: np.ndarray) -> str:
    notes = []
    if not recorded.all():
        notes.append(f"Years without records are estimated {_ESTIMATES[name]}, and are no official figures.")
    if name in RATES and recorded.any():
        events = "births" if name == "total_fertility" else "deaths"
        notes.append(
            f"Past rates come from the recorded {events} and the people counted, and may differ from official ones."
        )
    if name in RATES:
        notes.append("The fan is of each run's underlying rate; in a small area a year's figure also varies by chance.")
    if name == "net_migration":
        notes.append("It includes moves to and from other areas.")
        if not len(recorded) and "past_year" in result:
            notes.append("Counts of one date tell nothing of past migration.")
    return " ".join(notes)
