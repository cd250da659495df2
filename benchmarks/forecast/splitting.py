"""Known single ages, grouped and split again: `python -m benchmarks.forecast.splitting [--fit]`.

Each date is split alone, and each country is scored with constants fitted without it. The formulas' form was chosen
with all six in view. The United States tell only ages 15-17, from bands that overlap.
"""

import functools
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from benchmarks.forecast.series import FITTED, parameters_without, series
from data import sources
from data.forecast.national import reference_for
from data.wpp import load_country
from engine.forecast.ages import in_bands, single_ages
from engine.forecast.history import ObservedCounts
from engine.forecast.parameters import DEFAULTS

SERIES = {
    "GBR": "uk-local-authorities",
    "SWE": "sweden-municipalities",
    "NOR": "norway-municipalities",
    "DNK": "denmark-municipalities",
    "FIN": "finland",
}
COUNTRIES = (*SERIES, "USA")
STEP = {"leavers_like_older": 0.3, "pupil_sd": 0.05, "leaver_sd": 0.1, "leaver_excess_sd": 0.5}  # starting values
SEAM = {"seam_share": 0.8, "seam_years": 15.0, "seam_prior_people": 30.0}
FIVES, TOPS = np.arange(0, 86, 5), (65, 75, 80)


def _history(country):
    if country == "USA":
        rows = pd.read_csv(sources.find(sources.files_of("us-2024")[0]), encoding="latin-1").query("YEAR == 6")
        bands = ["04", "59", "1014", "1519", "1519", *(f"{age}{age + 4}" for age in range(20, 85, 5)), "85PLUS"]
        people = np.stack([rows[[f"AGE{band}_{sex}" for band in bands]] for sex in ("FEM", "MALE")], axis=1)
        leavers = np.column_stack([rows[f"AGE1824_{sex}"] - rows[f"AGE2024_{sex}"] for sex in ("FEM", "MALE")])
        people[..., 3], people[..., 4] = people[..., 3] - leavers, leavers
        areas = tuple(map(str, range(len(rows))))
        return ObservedCounts(areas, np.array([2024]), np.union1d(FIVES, [18]), people[None].astype(float))
    return series(SERIES[country]).history


@functools.cache
def dates_of(country):
    """The first, the middle and the last date, each alone and with its reference."""
    history, nation = _history(country), load_country(country)
    years = np.unique(history.years[[0, len(history.years) // 2, -1]])
    alone = [history.until(year).at_dates([-1]) for year in years]
    return [(each, reference_for(each, each.launch + 1, nation)) for each in alone]


def split_again(country, bands, wanted, p):
    """The people in the `wanted` bands by area and date: as split from `bands`, and as counted."""
    said, true = [], []
    for history, reference in dates_of(country):
        grouped = replace(history, ages=bands, people=in_bands(history.people, np.searchsorted(history.ages, bands)))
        said.append(in_bands(single_ages(grouped, reference, p)[0].sum(axis=1), wanted))
        true.append(in_bands(history.people[0].sum(axis=1), np.searchsorted(history.ages, wanted)))
    return np.concatenate(said), np.concatenate(true)


def pupils(country, p):
    return [each[:, 0] for each in split_again(country, FIVES, np.array([15, 18]), p)]


def oldest(country, p):
    """The five-year groups within open bands from 65, 75 and 80."""
    pairs = [split_again(country, FIVES[top >= FIVES], FIVES[top <= FIVES], p) for top in TOPS]
    return [np.concatenate([pair[side].ravel() for pair in pairs]) for side in (0, 1)]


def fitted(measure, start, countries):
    def residuals(logs):
        p = DEFAULTS.replace(**dict(zip(start, np.exp(logs), strict=True)))
        errors = [np.log((said + 10) / (true + 10)) for said, true in (measure(each, p) for each in countries)]
        prior = 0.001 * (logs - np.log([*start.values()]))  # holds what the data can't tell
        return np.concatenate([*(each / np.sqrt(len(each)) for each in errors), prior])

    logs = least_squares(residuals, np.log([*start.values()]), ftol=1e-3, diff_step=1e-3).x
    return {name: float(f"{value:.3g}") for name, value in zip(start, np.exp(logs), strict=True)}


def fit():
    columns = {}
    for left_out in (None, *COUNTRIES):
        countries = [country for country in COUNTRIES if country != left_out]
        columns[f"without {left_out}" if left_out else "all"] = fitted(pupils, STEP, countries) | fitted(
            oldest, SEAM, countries
        )
    pd.DataFrame(columns).to_csv(FITTED / "ages.csv", index_label="parameter")


def score():
    rows = {}
    for country in COUNTRIES:
        p = parameters_without(country)
        young, old = (
            np.abs(said - true) / np.maximum(true, 1) for said, true in (pupils(country, p), oldest(country, p))
        )
        rows[country] = {
            "15-17 within 25%": 100 * np.mean(young <= 0.25),
            "15-17, median error": 100 * np.median(young),
            "15-17, worst": 100 * young.max(),
            "open band, median error": 100 * np.median(old),
        }
    table = pd.DataFrame(rows).T
    print(pd.concat([table, table.mean().to_frame("mean").T]).round(1).to_string())


if __name__ == "__main__":
    if "--fit" in sys.argv:
        fit()
    score()
