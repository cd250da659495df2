"""England's authorities from 2011 to 2022, with the dwellings really built as the plan, beside the trend alone.

The forecast sees the UK's counts of 2011 alone, with constants fitted without the UK. The dwellings are the
government's live table 122, in checks/planners of the data folder (COHORTIA_DATA). It ends with 2020/21, whose
additions are taken for 2021/22 too. Authorities that lack a year, since they were merged, are not scored.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.forecast.countries import checks_folder
from benchmarks.forecast.series import parameters_without
from benchmarks.scored_places import scored_place
from benchmarks.timing import is_quick
from data.forecast.study import Specification, forecast_of
from data.plans.read import read_plan
from data.tables import Problems, read_table
from data.tables.reading import read_grids
from engine.areas.simulate import simulate
from engine.plans.solve import solve

START, END, SEED = 2011, 2022, 1
HEADER, CODES = 3, 3  # the sheet's row of years, and its column of current codes
WEIGHTS = {"the trend alone": 0.0, "half and half": 0.5, "the dwellings alone": 1.0}


def built(areas):
    """A financial year stands for the year from its 30 June."""
    path = checks_folder() / "planners" / "england_net_dwellings.ods"
    columns = [column.texts[column.codes] for column in read_grids(path.read_bytes(), path.name)["LT122"].columns]
    sheet = pd.DataFrame({cells[HEADER][:4]: cells for cells in columns}, columns[CODES])
    years = [str(year) for year in range(START, END - 1)]
    homes = sheet.loc[sheet.index.isin(areas), years].apply(pd.to_numeric, errors="coerce").dropna()
    return homes.rename_axis(index="area", columns="year").stack().round().rename("count").reset_index()


def scores(runs, outcome):
    """`runs` are by run and area."""
    errors = 100 * (np.median(runs, axis=0) / outcome - 1)
    row = {"median error": np.median(np.abs(errors)), "mean error": np.abs(errors).mean(), "bias": np.median(errors)}
    for level in (80, 95):
        low, high = np.percentile(runs, [50 - level / 2, 50 + level / 2], axis=0)
        row[f"in {level}% band"] = 100 * np.mean((low <= outcome) & (outcome <= high))
    return row | {"their sum": 100 * (np.median(runs.sum(axis=1)) / outcome.sum() - 1)}


def main():
    runs = range(12 if is_quick(__doc__) else 200)
    place = scored_place("united-kingdom")
    forecast = forecast_of(Specification(place, start=START, end=END, parameters=parameters_without("GBR")))
    areas, history = pd.Index(forecast.study.inputs.areas), place.history
    homes = built(areas)
    table = read_table(homes.to_csv(index=False).encode(), "dwellings.csv")
    plan = read_plan({"dwellings": table}, Problems(), forecast.study, range(START, END))
    scored, rows = areas.isin(homes["area"]), {}
    outcome = pd.Series(history.totals[list(history.years).index(END)], history.areas)[areas[scored]].to_numpy()
    for name, weight in WEIGHTS.items():
        projection = solve(forecast.projection, replace(plan, weight=weight)).in_runs
        part = simulate(projection, seed=SEED, runs=runs, paths=forecast.paths(SEED, runs), with_spread=False)
        rows[name] = scores(part["area_segments"].values[:, -1].sum(axis=(1, 3), dtype=float)[:, scored], outcome)
    print(f"{scored.sum()} English authorities, {START} to {END}, {len(runs)} runs. Errors are absolute; all in %.")
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()
