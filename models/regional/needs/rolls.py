"""What a result keeps of school rolls.

the frame `rolls`                    by school, grade and year: the counts, and then the runs' mean and quantiles
roll_runs(run, roll_year, roll)      each school's pupils, and those of any grades that have a capacity of their own
roll_school, roll_grades, roll_capacity(roll)      which those are; "" for all grades, and NaN for no capacity
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data.needs.rolls import Rolls
from data.needs.services import SchoolCapacity
from data.tables.problems import listed
from engine.areas.rolls import MEAN_YEARS, Children, Integers, Projected, School, project
from engine.draws import Array
from engine.summaries import quantile_columns
from models.frames import variables_of


def with_rolls(
    result: xr.Dataset, rolls: Rolls, capacities: Sequence[SchoolCapacity], trend: Array | None, seed: int | None
) -> xr.Dataset:
    """`trend` has the expected cells without the plan and the scenario, if there is either."""
    schools, years = rolls.schools, np.arange(rolls.schools[0].years[-1], int(result["year"][-1]) + 1)
    children, is_traced = children_of(result, schools, trend)
    frames, rates, lines, runs, errors, unpaired = list[pd.DataFrame](), [], [], [], 0, []
    for school, own in zip(schools, project(schools, children, result["run"].values, seed), strict=True):
        frames += _rows(school, own, years)
        rates.append(_rates(school, own))
        errors += own.past_errors
        unpaired += [school.name] * bool((np.isnan(own.rates) & ~school.is_entry)[school.counted[-1] > 0].any())
        given = {one.grades: one for one in capacities if one.school == school.name}
        for one in ({"": SchoolCapacity(school.name, "", (0, 999), np.nan)} | given).values():
            lines.append((school.name, one.grades, one.room))
            within = (one.ages[0] <= school.ages) & (school.ages <= one.ages[1])
            runs.append(own.pupils[:, :, within].sum(axis=2).astype(np.float32))
    names, grades, room = zip(*lines, strict=True)
    variables: dict[str, Any] = {
        "roll_year": years,
        "roll_runs": (("run", "roll_year", "roll"), np.stack(runs, axis=-1)),
        "roll_school": ("roll", np.array(names, str)),
        "roll_grades": ("roll", np.array(grades, str)),
        "roll_capacity": ("roll", np.array(room, float)),
    }
    variables |= variables_of("rolls", pd.concat(frames, ignore_index=True))
    variables |= variables_of("roll_rates", pd.concat(rates, ignore_index=True))
    said = _assumptions(rolls, trend is not None, is_traced, unpaired, errors if seed is not None else None)
    areas = {school.name: school.areas.tolist() for school in schools}
    return result.assign(variables).assign_attrs(roll_assumptions=said, school_areas=areas)


def children_of(result: xr.Dataset, schools: list[School], trend: Array | None) -> tuple[Children, bool]:
    """Also whether a recent year had no count by single age, so that its cohorts are traced back from a later one."""
    start, first = int(result["year"][0]), min(int(school.years[0]) for school in schools)
    ages = max(int(school.ages[-1]) for school in schools) + 1
    cells = result["benchmark_cells"].values
    later, past, is_traced = cells[0].sum(axis=(1, 2), dtype=float), list[Array](), False
    singly = "area_observed" in result and np.array_equal(result["observed_age"][: ages + 1], np.arange(ages + 1))
    for year in range(start - 1, first - 1, -1):
        later = np.roll(later, -1, axis=1)
        if singly and year in result["observed_year"]:
            counted = result["area_observed"].sel(observed_year=year).values
            later[:, :ages] = np.where(counted.any(axis=1, keepdims=True), counted[:, :ages], later[:, :ages])
        else:
            is_traced |= year > schools[0].years[-1] - MEAN_YEARS
        past.insert(0, later[:, :ages])
    before = np.reshape(past, (len(past), len(later), ages))
    cuts, segments = result["segment"].values.tolist(), result["area_segments"].values

    def in_runs(areas: Integers, age: int) -> Array:
        own = segments[:, :, cuts.index(age)][:, :, areas].sum(axis=-1, dtype=float)
        return np.concatenate([np.broadcast_to(before[:, areas, age], (len(own), len(past), len(areas))), own], axis=1)

    expected, usual = (
        np.concatenate([before, each[..., :ages].sum(axis=(2, 3), dtype=float)])
        for each in (cells, cells if trend is None else trend)
    )
    return Children(start - len(past), expected, usual, in_runs), is_traced


def _rows(school: School, own: Projected, years: Integers) -> Iterator[pd.DataFrame]:
    """Each grade, and then all of them."""
    grades = np.array([*school.grades, "All"], object)
    in_all = np.where(np.isnan(school.counted).all(axis=1), np.nan, np.nansum(school.counted, axis=1))
    counted = np.column_stack([school.counted, in_all])[None]
    ahead = np.concatenate([own.pupils, own.pupils.sum(axis=2, keepdims=True)], axis=2)[:, 1:]
    for basis, dates, runs in (("counted", school.years, counted), ("forecast", years[1:], ahead)):
        labels = {"school": school.name, "year": dates.repeat(len(grades)), "grade": np.tile(grades, len(dates))}
        yield pd.DataFrame(
            labels | {"basis": basis, "mean": runs.mean(axis=0).ravel()} | quantile_columns(runs)
        ).dropna()


def _rates(school: School, own: Projected) -> pd.DataFrame:
    follows = np.where(np.isnan(own.rates), "the resident cohort's change", "progression ratio")
    follows = np.where(school.is_entry, "entry share", follows)
    columns = {"school": school.name, "grade": school.grades, "age": school.ages, "follows": follows, "rate": own.rates}
    return pd.DataFrame(columns)


def _assumptions(rolls: Rolls, has_course: bool, is_traced: bool, unpaired: list[str], errors: int | None) -> list[str]:
    said = [
        "Entry is a share of the children of entry age in the catchment, and each later grade follows the one below "
        f"by its progression ratio. Both are means of the last {MEAN_YEARS} counted years, or of as many as there are.",
        *rolls.assumptions,
    ]
    if unpaired:
        said.append(
            f"For {listed(unpaired)}, grades without counts in two years in a row change as their resident cohorts do."
        )
    if is_traced:
        said.append("Where a year has no count by single age, its children are traced back from later counts.")
    if has_course:
        said.append(
            "Children whom the plan or the scenario adds to a cohort, or takes from it, change its grade in proportion."
        )
    said.append("Capacity turns nobody away: a roll above it is the demand for places.")
    if errors is not None:
        past = f"from their past errors ({errors:,}) and assumed ones" if errors else "which are assumed"
        said.append(
            f"The bands hold each run's children and the errors of shares and ratios, {past}. They leave out new "
            "schools and changed catchments, and take the schools' errors as independent."
        )
    return said
