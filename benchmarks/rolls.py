"""England's pupils by authority, from the school year 2017/18 to 2022/23, beside two baselines.

The forecast sees the rolls up to 2017/18 and the UK's counts up to mid-2017, with constants fitted without the UK. The
rolls are the Department for Education's, in checks/planners of the data folder (COHORTIA_DATA). A county's catchment is
its districts. Authorities that were reorganised have no outcome or no catchment, and are not scored.
"""

import numpy as np
import pandas as pd

from benchmarks.forecast.countries import checks_folder
from benchmarks.forecast.series import parameters_without, series
from benchmarks.timing import is_quick
from data.forecast.study import Specification, forecast_of
from data.plans.files import as_file, own_tables
from data.plans.read import read_plan, read_schools
from data.tables import Problems
from engine.areas import results
from engine.areas.bands import Band
from engine.areas.rolls import MEAN_YEARS, project
from engine.areas.simulate import simulate
from models.regional.needs.rolls import children_of

START, END, SEED = 2017, 2022, 1
AGES = {"Reception": (4, 4), "primary": (4, 10), "Years 7-11": (11, 15), "all": (4, 18)}


def catchments(areas):
    """The ONS lists a county's districts below it."""
    path = checks_folder().parent / "uk" / "mye24tablesuk.xlsx"
    codes = pd.read_excel(path, "MYE2 - Persons", header=7, usecols="A").iloc[:, 0]
    table = pd.DataFrame({"school": codes.mask(codes.str.startswith("E07")).ffill(), "area": codes})
    return table[table["area"].isin(areas)]


def simulated(forecast, schools, runs):
    """Pupils in the last year, by authority, run and grade."""
    entry = {int(age) for school in schools for age in school.ages[school.is_entry]}
    projection, bands, history = forecast.projection, [Band(age, age) for age in entry], forecast.history
    part = simulate(projection, seed=SEED, runs=runs, bands=bands, paths=forecast.paths(SEED, runs))
    result = results.combine([part], len(runs), simulate(projection, "expected", bands=bands, with_spread=False))
    observed = (("observed_year", "area", "observed_age"), history.people.sum(axis=2))
    result = result.assign(observed_year=history.years, observed_age=history.ages, area_observed=observed)
    children, _ = children_of(result, schools, None)
    return [own.pupils[:, -1] for own in project(schools, children, np.array(runs), SEED)]


def with_constant_entry(counted):
    """The last entry, and the same progression ratios."""
    recent = counted[-MEAN_YEARS - 1 :]
    ratios = recent[1:, 1:].sum(axis=0) / recent[:-1, :-1].sum(axis=0).clip(1)
    pupils = counted[-1]
    for _ in range(END - START):
        pupils = np.r_[pupils[0], pupils[:-1] * ratios]
    return pupils


def scores(runs, outcome):
    """`runs` are by run and authority."""
    errors = 100 * (np.median(runs, axis=0) / outcome - 1)
    row = {"median error": np.median(np.abs(errors)), "mean error": np.abs(errors).mean(), "bias": np.median(errors)}
    for level in (80, 95) if len(runs) > 1 else ():
        low, high = np.percentile(runs, [50 - level / 2, 50 + level / 2], axis=0)
        row[f"in {level}% band"] = 100 * np.mean((low <= outcome) & (outcome <= high))
    return row


def main():
    runs = range(12 if is_quick(__doc__) else 200)
    place = series("uk-local-authorities").place
    forecast = forecast_of(Specification(place, start=START, end=END, parameters=parameters_without("GBR")))
    pupils = pd.read_csv(checks_folder() / "planners" / "england_pupils.csv")
    pupils = pupils.assign(school=pupils["new_la_code"], year=pupils["time_period"] // 100, grade=pupils["nc_year"])
    areas, outcomes = catchments(forecast.study.inputs.areas), pupils[pupils["year"] == END]
    kept = set(areas["school"]) & set(outcomes["school"]) & set(pupils.loc[pupils["year"] == START, "school"])
    known = pupils[(pupils["year"] <= START) & pupils["school"].isin(kept)]
    files = {"rolls.tsv": as_file(known[["school", "year", "grade", "headcount"]]), "catchments.tsv": as_file(areas)}
    tables, problems = own_tables(files, Problems()), Problems()
    read_plan(tables, problems, forecast.study, range(START, END))
    rolls = read_schools(tables, problems, forecast.study, range(START, END + 1))[1]
    schools, outcomes = rolls.schools, outcomes.assign(age=outcomes["grade"].map(rolls.ages))
    methods = {
        "Cohortia": simulated(forecast, schools, runs),
        "last year's roll": [school.counted[-1:] for school in schools],
        "constant entry": [with_constant_entry(school.counted)[None] for school in schools],
    }
    rows = {}
    for grades, ages in AGES.items():
        outcome = outcomes[outcomes["age"].between(*ages)].groupby("school")["headcount"].sum()
        outcome = outcome[[school.name for school in schools]].to_numpy()
        within = [(ages[0] <= school.ages) & (school.ages <= ages[1]) for school in schools]
        for method, forecasts in methods.items():
            summed = np.column_stack([own[:, cells].sum(axis=1) for own, cells in zip(forecasts, within, strict=True)])
            rows[grades, method] = scores(summed[:, outcome > 0], outcome[outcome > 0])
    print(f"{len(schools)} English authorities, {START} to {END}, {len(runs)} runs. Errors are absolute; all in %.")
    print(pd.DataFrame(rows).T.round(1).to_string(na_rep=""))


if __name__ == "__main__":
    main()
