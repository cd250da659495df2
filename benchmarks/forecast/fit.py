"""Fit the areas' differentials and errors on all series, and without each country in turn, into fitted/areas.csv.

Copy the column "all" into engine/forecast/parameters; a test compares the two.
"""

from collections import defaultdict

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize
from scipy.special import stdtrit

from benchmarks.forecast.cases import cases_of, weights_of
from benchmarks.forecast.series import COUNTRIES, FITTED, all_series, series
from benchmarks.timing import is_quick
from engine.forecast.parameters import DEFAULTS
from engine.forecast.totals import constrained, growth_differentials
from engine.forecast.uncertainty import annual_error, error_covariates, horizon_scale

# Round guesses, which the searches start from and are held near, a little.
DIFFERENTIALS = {
    **{"transitory_years": 3.0, "transitory_variance": 1.0, "noise_variance": 0.5, "differential_damping": 0.02},
    **{"size_effect": 0.002, "young_children_effect": 0.005, "parents_effect": 0.005, "age_effect_with_past": 0.5},
    "youth_gain_effect": 0.1,
}
ERRORS = {
    **{"error_floor": 0.001, "error_small": 0.002, "error_volatility": 0.5, "error_peers": 0.5, "error_growth": 0.3},
    **{"error_short_history": 0.5, "single_date_sd": 0.005, "single_date_small": 0.005, "single_date_young": 0.005},
    **{"single_date_growth": 0.5, "random_walk_share": 0.2},
}
LEVELS = np.array([0.8, 0.95])
_STEP = 1e-4  # of a numerical derivative


def scaled(start, logs):
    return {name: value * np.exp(log) for (name, value), log in zip(start.items(), logs, strict=True)}


def share_errors(case, p):
    """By horizon and area."""
    forecast = constrained(growth_differentials(case.past, case.horizons[-1], p), case.past.sizes[-1])
    return case.outcomes - forecast.cumsum(axis=0)[case.horizons - 1]


def fit_differentials(cases):
    """About the least absolute error, each series' in units of its own."""

    def errors(logs):
        p = DEFAULTS.replace(**scaled(DIFFERENTIALS, logs))
        return [share_errors(case, p) for case in cases]

    start, usual = np.zeros(len(DIFFERENTIALS)), defaultdict(list)
    for case, error in zip(cases, errors(start), strict=True):
        for kind, row in zip(case.kinds, np.abs(error), strict=True):
            usual[case.series, kind].append((row.mean() + np.median(row)) / 2)
    units = _by_outcome(cases, [[[np.mean(usual[case.series, kind])] for kind in case.kinds] for case in cases])
    weights = _by_outcome(cases, weights_of(cases))

    def residuals(logs):
        error = _by_outcome(cases, errors(logs)) / units
        return np.concatenate([error / (0.3 + error**2) ** 0.25 * weights**0.5, 0.05 * logs])

    return scaled(DIFFERENTIALS, least_squares(residuals, start, ftol=1e-3).x)


def fit_errors(cases, p):
    """The least interval score of the 80% and 95% bands, as a log, so that wide and narrow cases count alike."""
    covariates, names = [error_covariates(case.past, p) for case in cases], list(ERRORS)[:-1]
    squares = np.array([_by_outcome(cases, [each.get(name, 0.0) for each in covariates]) for name in names]) ** 2
    horizons = _by_outcome(cases, [case.horizons[:, None] for case in cases])
    weights = _by_outcome(cases, weights_of(cases))
    beyond = np.log(np.abs(_by_outcome(cases, [share_errors(case, p) for case in cases])) + 1e-12)
    beyond = beyond - np.log(stdtrit(p.tail_df, (1 + LEVELS) / 2))[:, None]
    weights = (0.2 / (1 - LEVELS))[:, None] ** 0.5 * weights / weights.sum()

    def loss(logs):
        *factors, walk = scaled(ERRORS, logs).values()
        variance = np.square(factors) @ squares
        growth, wider = (
            np.log(horizon_scale(np.arange(1, horizons.max() + 1), p.replace(random_walk_share=share)))[horizons - 1]
            for share in (walk, walk * np.exp(_STEP))
        )
        scale = np.log(variance) / 2 + growth
        value = (weights * ((1 - LEVELS)[:, None] * scale + np.maximum(beyond - scale, 0))).sum()
        slope = (weights * ((1 - LEVELS)[:, None] - (beyond > scale))).sum(axis=0)
        gradient = [*(np.square(factors) * (squares @ (slope / variance))), slope @ (wider - growth) / _STEP]
        return value + 0.0005 * logs @ logs, gradient + 0.001 * logs

    bounds = [(-5, 5)] * len(names) + [(-5, -np.log(ERRORS["random_walk_share"]))]
    return scaled(ERRORS, minimize(loss, np.zeros(len(ERRORS)), jac=True, bounds=bounds, tol=1e-6).x)


def fit_region_share(cases, p):
    """The correlation of two areas' errors within a region, as a mean over the countries that have regions."""
    shares = defaultdict(list)
    for case in cases:
        if case.view == "all dates" and case.parents.max() > 0:
            scale = annual_error(error_covariates(case.past, p), p) * horizon_scale(case.horizons[-1], p)
            scores, members = np.clip(share_errors(case, p)[-1] / scale, -3, 3), np.bincount(case.parents)
            scores = (scores - scores.mean()) / scores.std()
            pairs = (np.bincount(case.parents, scores) ** 2).sum() - scores @ scores
            shares[case.country].append(pairs / (members @ (members - 1)))
    return {"region_share": np.mean([np.mean(each) for each in shares.values()])}


def fit(cases):
    found = fit_differentials(cases)
    p = DEFAULTS.replace(random_walk_years=1)  # or else the errors of five years alone would decide the walk's share
    found |= fit_errors(cases, p.replace(**found))
    return found | fit_region_share(cases, p.replace(**found))


def _by_outcome(cases, by_case):
    pairs = zip(cases, by_case, strict=True)
    return np.concatenate([np.broadcast_to(each, case.outcomes.shape).ravel() for case, each in pairs])


def main():
    quick = is_quick(__doc__)
    cases = [case for each in ([series("sweden-municipalities")] if quick else all_series()) for case in cases_of(each)]
    table = pd.DataFrame({"all": fit(cases)}).rename_axis("parameter")
    for country in () if quick else COUNTRIES:
        table[f"without {country}"] = pd.Series(fit([case for case in cases if case.country != country]))
    print(table.T.to_string(float_format="{:.3g}".format))
    if not quick:
        table.to_csv(FITTED / "areas.csv", float_format="%.3g", lineterminator="\n")


if __name__ == "__main__":
    main()
