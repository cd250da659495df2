"""The mean of the runs against the benchmark, as in Jia, Leknes and Løkken's (2023) Tables 1 and 2 and Figure 3."""

import numpy as np
import pandas as pd
import xarray as xr

from engine.areas.bands import ALL_AGES, Band
from engine.areas.recorder import FLOWS
from engine.areas.selection import AreaSelection, benchmark_by_area, by_area
from engine.draws import Array
from engine.summaries import percent_of

PAPERS_AGE_GROUPS = (0, 20, 50, 80)
_FEWEST = 1e-6  # below this many expected people or events, a percentage means nothing


def table_years(result: xr.Dataset) -> list[int]:
    """Up to four round years, ending with the last."""
    years = result["year"].values[1:].tolist()
    for every in (5, 10, 25, 50, 100):
        chosen = sorted({year for year in years if year % every == 0} | {years[-1]})
        if len(chosen) <= 3 or (every == 5 and len(chosen) == 4):
            break
    early = [year for year in years if year % 5 == 0 and year < chosen[0]][:1]
    return early + chosen


def differences_in_totals(selection: AreaSelection) -> pd.DataFrame:
    """A row per quantity and year. Events are those of the year before that 1 January."""
    rows = []
    for name in ("population", *FLOWS):
        runs, benchmark = selection.total(f"area_{name}"), selection.total(f"benchmark_area_{name}")
        for year in table_years(selection.result):
            at = {"year": year} if name == "population" else {"step": year - 1}
            values, expected = runs.sel(at).values, benchmark.sel(at).item()
            difference = values.mean() - expected
            percent = 100 * difference / abs(expected) if abs(expected) > _FEWEST else np.nan
            rows.append((name, *at.values(), expected, difference, standard_error(values).item(), percent))
    columns = ["quantity", "year", "benchmark", "difference", "standard_error", "difference_percent"]
    return pd.DataFrame(rows, columns=columns)


def differences_by_area(result: xr.Dataset) -> pd.DataFrame:
    """The spread of percentage differences, by level of detail and year.

    Net migration can be near zero, so its difference is in percent of the area's population.
    """
    rows = []
    cuts = [age for age in PAPERS_AGE_GROUPS if age < result.sizes["age"]]
    for year in table_years(result):
        mean, expected = (
            np.add.reduceat(result[name].sel(year=year).values.sum(axis=1, dtype=float), cuts, axis=-1)
            for name in ("cell_mean", "benchmark_cells")
        )
        people = expected.sum(axis=(1, 2))
        levels = {
            "population by area": (mean.sum(axis=(1, 2)) - people, people),
            "population by area and sex": ((mean - expected).sum(axis=2), expected.sum(axis=2)),
            "population by area, sex and age group": (mean - expected, expected),
        }
        for flow in FLOWS:
            events = result[f"benchmark_area_{flow}"].sel(step=year - 1).values.sum(axis=1, dtype=float)
            simulated = result[f"area_{flow}"].sel(step=year - 1).values.sum(axis=2, dtype=float).mean(axis=0)
            levels[f"{flow.replace('_', ' ')} by area"] = (
                simulated - events,
                people if flow == "net_migration" else events,
            )
        for order, (level, (difference, base)) in enumerate(levels.items()):
            percent = pd.Series(percent_of(difference, base)[base > _FEWEST])
            rows.append(
                (order, level, year, percent.size, percent.mean(), percent.std(ddof=0), percent.min(), percent.max())
            )
    columns = ["level", "year", "cells", "mean_percent", "sd_percent", "min_percent", "max_percent"]
    return pd.DataFrame([row[1:] for row in sorted(rows)], columns=columns)


def standard_error(per_run: Array) -> Array:
    """Of the mean over the first axis; NaN for a single run."""
    if len(per_run) < 2:
        return np.full(per_run.shape[1:], np.nan)
    return np.asarray(per_run.std(axis=0, ddof=1) / np.sqrt(len(per_run)))


def standard_scores(result: xr.Dataset, year: int) -> Array:
    """Each area's mean less its benchmark, in standard errors. Areas whose runs are all alike are left out."""
    people = by_area(result, year)
    error = standard_error(people)
    return (people.mean(axis=0) - benchmark_by_area(result, year))[error > 0] / error[error > 0]


def convergence(result: xr.Dataset, year: int, band: Band = ALL_AGES) -> pd.DataFrame:
    """How far the mean of the first n runs lies from the benchmark, in absolute percent, across the areas."""
    people, expected = by_area(result, year, band), benchmark_by_area(result, year, band)
    people, expected = people[:, expected > _FEWEST], expected[expected > _FEWEST]
    counts = np.unique(np.geomspace(1, len(people), 60).round().astype(int))
    if not expected.size:
        return pd.DataFrame({"runs": counts, "largest": 0.0, "median": 0.0, "median_by_chance": 0.0})
    means = np.cumsum(people, axis=0)[counts - 1] / counts[:, None]
    distance = np.abs(percent_of(means - expected, expected))
    chance = np.median(percent_of(people.std(axis=0), expected)) * 0.6745  # the median of |N(0, 1)|
    return pd.DataFrame(
        {
            "runs": counts,
            "largest": distance.max(axis=1),
            "median": np.median(distance, axis=1),
            "median_by_chance": chance / np.sqrt(counts),
        }
    )
