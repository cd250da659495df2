"""Fit the forecast's parameters on all five countries, and without each in turn, and write fitted.csv.

Every country weighs the same. Copy the column "all" into engine/forecast/parameters.toml; a test compares the two.
"""

from collections import Counter

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize
from scipy.special import stdtrit

from benchmarks.forecast.cases import VIEWS, age_residuals, cases_of, other_nations, wholes_of
from benchmarks.forecast.countries import FITTED, LAUNCHES, parameters_of
from benchmarks.timing import is_quick
from engine.forecast.error_paths import age_errors
from engine.forecast.parameters import TABLE
from engine.forecast.totals import constrained, growth_differentials
from engine.forecast.uncertainty import DECADE, annual_error, error_covariates, horizon_scale
from engine.forecast.whole import whole_error

START = parameters_of("start")  # round guesses, which the searches start from and are held near, a little
LEVELS = np.array([0.8, 0.95])


def scaled(names, logs):
    return {name: getattr(START, name) * np.exp(log) for name, log in zip(names, logs, strict=True)}


def differential_errors(case, p):
    forecast = constrained(growth_differentials(case.past, case.horizons[-1], p), case.past.sizes[-1])
    return case.outcomes - forecast.cumsum(axis=0)[case.horizons - 1]


def weights_of(cases):
    """Of each outcome of each case."""
    outcomes = Counter()
    for case in cases:
        outcomes[case.country, case.view] += case.outcomes.size
    return [VIEWS[case.view] / outcomes[case.country, case.view] for case in cases]


def fit_differentials(cases):
    """Least absolute error, each country's in units of its own median."""
    names = [name for name, row in TABLE.items() if row.step == "differentials" and row.origin.startswith("fitted")]
    weights, first = weights_of(cases), {}

    def annual(case, p):
        return (differential_errors(case, p) / case.horizons[:, None]).ravel()

    for case in cases:
        first.setdefault((case.country, case.view), []).extend(np.abs(annual(case, START)))
    units = {key: np.median(errors) for key, errors in first.items()}

    def residuals(logs):
        p = START.replace(**scaled(names, logs))
        errors = [annual(case, p) / units[case.country, case.view] for case in cases]
        parts = [error / (0.3 + error**2) ** 0.25 * weight**0.5 for error, weight in zip(errors, weights, strict=True)]
        return np.concatenate([*parts, 0.05 * logs])

    return scaled(names, least_squares(residuals, np.zeros(len(names)), ftol=1e-3).x)


def interval_loss(errors, scales):
    """The interval score of the 80% and 95% bands, as a log, so that wide and narrow cases count alike."""
    bounds = scales[:, None] * stdtrit(START.tail_df, (1 + LEVELS) / 2)
    beyond = np.maximum(np.log(np.abs(errors)[:, None] / bounds + 1e-12), 0.0)
    return ((1 - LEVELS) * np.log(bounds) + beyond) @ (0.2 / (1 - LEVELS)) ** 0.5


def fitted(names, losses, weights):
    def loss(logs):
        return np.average(losses(START.replace(**scaled(names, logs))), weights=weights) + 0.0005 * logs @ logs

    return scaled(names, minimize(loss, np.zeros(len(names)), method="L-BFGS-B").x)


def fit_errors(cases, p):
    by_case = [differential_errors(case, p) for case in cases]
    errors = np.concatenate([each.ravel() for each in by_case])
    rows = pd.concat([pd.DataFrame(error_covariates(case.past, p)) for case in cases for _ in case.horizons]).fillna(0)
    covariates = {name: values.to_numpy() for name, values in rows.items()}
    horizons = np.concatenate([np.repeat(case.horizons, case.outcomes.shape[1]) for case in cases])
    found = fitted(
        [*covariates, "random_walk_share"],
        lambda p: interval_loss(errors, annual_error(covariates, p) * horizon_scale(horizons, p)),
        np.repeat(weights_of(cases), [case.outcomes.size for case in cases]),
    )
    p, shares = p.replace(**found), {}
    for case, error in zip(cases, by_case, strict=True):
        if case.view == "all dates" and case.parents.max() > 0:
            scores = np.clip(error[-1] / annual_error(error_covariates(case.past, p), p) / case.horizons[-1], -3, 3)
            scores, members = (scores - scores.mean()) / scores.std(), np.bincount(case.parents)
            pairs = (np.bincount(case.parents, scores) ** 2).sum() - scores @ scores
            shares.setdefault(case.country, []).append(pairs / (members @ (members - 1)))
    return found | {"region_share": np.mean([np.mean(each) for each in shares.values()] or START.region_share)}


def fit_whole(by_country, others):
    """A few countries' wholes are too few, so the UN's other nations together weigh as much as two of them."""
    groups = [*by_country, others]
    rows = [(*case, (1 + (each is others)) / len(each)) for each in groups for case in each]
    wholes, errors, weights = zip(*rows, strict=True)

    def losses(p):
        return interval_loss(np.array(errors), DECADE * np.array([whole_error(whole, p) for whole in wholes]))

    return fitted(["whole_error_floor", "whole_error_migration", "whole_error_volatility"], losses, weights)


def fit_ages(by_country):
    sizes, local, whole, missed = zip(*(launch for each in by_country for launch in each), strict=True)
    weights, areas = np.array([1 / len(each) for each in by_country for _ in each]), [len(each) for each in sizes]
    sizes, (children, old), missed = np.concatenate(sizes), np.concatenate(local).T, np.concatenate(missed)
    found = fitted(
        ["child_error_floor", "child_error_small", "old_error_floor", "old_error_small", "old_error_slope"],
        lambda p: sum(map(interval_loss, (children, old - p.old_error_slope * missed), age_errors(sizes, p))),
        np.repeat(weights / areas, areas),
    )
    # The wholes are too few for their tails, so their mean square is matched.
    scales = np.sqrt(np.average(np.square(whole), axis=0, weights=weights) * (START.tail_df - 2) / START.tail_df)
    return found | {"child_error_whole": scales[0], "old_error_whole": scales[1]}


def main():
    quick = is_quick(__doc__)
    countries = ["scotland", "finland"] if quick else list(LAUNCHES)
    cases = {country: list(cases_of(country)) for country in countries}
    ages = {country: list(age_residuals(country, START)) for country in countries}
    wholes = {country: wholes_of(country, START) for country in countries}
    table, nations = pd.read_csv(FITTED, index_col=0), list(other_nations(START))
    for left_out in [None] if quick else [None, *countries]:
        others = [country for country in countries if country != left_out]
        training = [case for country in others for case in cases[country]]
        found = fit_differentials(training)
        found |= fit_errors(training, START.replace(**found)) | fit_ages([ages[country] for country in others])
        found |= fit_whole([wholes[country] for country in others], nations)
        table[f"without {left_out}" if left_out else "all"] = pd.Series(found)
    print(table.to_string(float_format="{:.3g}".format))
    if not quick:
        table.to_csv(FITTED, float_format="%.3g", lineterminator="\n")


if __name__ == "__main__":
    main()
