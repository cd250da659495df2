"""Fit the constants of fertility, mortality and the errors by age, and write fitted/vital.csv.

They are fitted on all countries, which weigh the same, and without each in turn. The forms were chosen seeing all.
Copy the column "all" into engine/forecast/parameters; a test compares the two.
"""

import functools

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import stdtrit

from benchmarks.forecast import vital_cases
from benchmarks.forecast.series import COUNTRY_OF, FITTED, parameters_without, series
from benchmarks.forecast.vital_cases import AGE_ERRORS, NATIONAL_LAUNCHES, YEARS
from benchmarks.timing import is_quick
from data.forecast.national import fertility_after, mortality_after
from engine.forecast.error_paths import age_errors, fertility_scale, mortality_scale
from engine.forecast.fertility import fertility_variation, momentum
from engine.forecast.levels import covariances
from engine.forecast.mortality import mortality_variation
from engine.forecast.parameters import DEFAULTS

# Round guesses, which the searches start from and are held near, a little.
BIRTHS_OF_NATIONS = {
    **{"long_run_fertility": 1.7, "fertility_convergence": 0.03, "max_fertility_decline": 0.08},
    **{"fertility_momentum": 0.5, "fertility_error_power": 0.6, "fertility_error_years": 20},
}
DEATHS_OF_NATIONS = {
    **{"mortality_half_life": 2, "mortality_persistence": 0.3, "national_mortality_shock": 0.02},
    **{"mortality_error_whole": 0.05, "mortality_error_power": 0.7},
}
BIRTHS = {
    **{"fertility_sd": 0.1, "fertility_passing_sd": 0.05, "fertility_passing_years": 15, "fertility_shock": 0.01},
    **{"fertility_size_power": 0.1, "child_migration_sd": 0.03, "child_bias_slope": 1, "infant_noise": 0.01},
    "band_noise": 0.01,
}
DEATHS = {
    **{"mortality_sd": 0.1, "mortality_passing_sd": 0.03, "mortality_passing_years": 15, "mortality_shock": 0.01},
    **{"mortality_size_power": 0.1, "old_migration_sd": 0.1, "old_migration_power": 0.15, "survival_noise": 0.02},
    "split_survival_noise": 0.05,
}
AGES = dict(zip(AGE_ERRORS, (0.03, 0.1, 1, 0.1, 0.01, 0.04, 1, 0.02), strict=True))
_HELD, _STEP = 0.002, 0.02  # the penalty on a log's square, and its step in differences
_ONE_DATE, _WHOLE = 0.25, 0.25  # the weights of launches from one date, and of the whole beside its areas
_HORIZON = 10


def fitted(start, losses, countries):
    """`losses` gives each country's from the parameters. The columns are "all", and "without" each country."""

    def at(logs):
        values = dict(zip(start, np.array([*start.values()]) * np.exp(logs), strict=True))
        return np.asarray(losses(DEFAULTS.replace(**values))) + _HELD * logs @ logs

    def slopes(logs):
        return np.array([at(logs + step) - at(logs - step) for step in _STEP * np.eye(len(start))]) / (2 * _STEP)

    def searched(kept):
        return minimize(lambda logs: at(logs)[kept].mean(), np.zeros(len(start)), method="L-BFGS-B", tol=1e-6).x

    best = searched(slice(None))
    first = slopes(best)
    curvatures = np.array([slopes(best + step) - first for step in 5 * _STEP * np.eye(len(start))]) / (5 * _STEP)
    columns = {"all": best}
    for country in countries:  # by Newton's method from there, which takes few steps
        others = np.array(countries) != country
        values, vectors = np.linalg.eigh(curvatures[..., others].mean(axis=-1))
        inverse, logs, gradient = vectors / np.maximum(np.abs(values), _HELD) @ vectors.T, best, first
        for _ in range(4):
            step = np.clip(inverse @ gradient[:, others].mean(axis=1), -0.3, 0.3)
            logs = logs - step
            if np.abs(step).max() < 2 * _STEP:
                break
            gradient = slopes(logs)
        else:
            logs = searched(others)
        columns[f"without {country}"] = logs
    return np.exp(pd.DataFrame(columns, index=list(start))).mul(pd.Series(start), axis=0)


def surprise(errors, scales, df=DEFAULTS.tail_df):
    """Minus the log density of Student's t."""
    return np.log(scales) + (df + 1) / 2 * np.log1p((errors / scales) ** 2 / df)


def fit_nations(countries, others):
    """On the UN's annual figures: total fertility as far as they go, and mortality up to ten years on.

    The series are mostly European, so in fertility the UN's `others` together weigh as much as they do.
    """
    totals, ahead = (
        [vital_cases.total_fertility(country) for country in (*countries, *others)],
        np.arange(1, _HORIZON + 1),
    )
    death_levels = [vital_cases.mortality_levels(country) for country in countries]

    def of_fertility(p):
        def loss(total, first):
            course = np.append(total[:first], fertility_after(total[first - 1], 1 + np.arange(len(total) - first), p))
            errors = np.log(course * momentum(course, first, p) / total)[first:]
            return surprise(errors, p.fertility_error_whole * fertility_scale(len(errors), p)[:, 0]).mean()

        losses = np.mean(
            [[loss(total, year - YEARS[0]) for year in NATIONAL_LAUNCHES[::3]] for total in totals], axis=1
        )
        return (losses[: len(countries)] + losses[len(countries) :].mean()) / 2

    def of_mortality(p):
        def errors(levels, first):
            return np.log(mortality_after(levels[:first], YEARS[:first], ahead, p) / levels[first : first + _HORIZON])

        missed = [[errors(levels, launch - YEARS[0]) for launch, levels in each.items()] for each in death_levels]
        scales = np.hypot(p.national_mortality_shock, p.mortality_error_whole * mortality_scale(_HORIZON, p)[:, 0])
        return surprise(np.array(missed), scales).mean(axis=1) @ ahead**-1.0 / (ahead**-1.0).sum()

    # The size of the error in fertility serves only here. That of the runs is fitted on the children.
    births = fitted(BIRTHS_OF_NATIONS | {"fertility_error_whole": 0.1}, of_fertility, countries)
    return pd.concat([births[:-1], fitted(DEATHS_OF_NATIONS, of_mortality, countries)])


def fit_levels(start, cases, variation_of):
    """By how well the rows before a launch, with their records and without, foretell those of the next ten years."""
    countries = sorted({case.country for case in cases})
    of_rows = [name for name in start if name.endswith(("_noise", "_slope"))]

    @functools.lru_cache(maxsize=16)
    def evidence_with(values):
        return [case.evidence(DEFAULTS.replace(**dict(zip(of_rows, values, strict=True)))) for case in cases]

    def loss(case, rows, p):
        among, departures, parts = (
            covariances(rows, variation_of(case.sizes, p).of(slice(-1)), p),
            rows.departures.T,
            [],
        )
        columns = np.append(np.full(len(case.sizes) - 1, (1 - _WHOLE) / (len(case.sizes) - 1)), _WHOLE)
        for launch in case.launches:
            later = (rows.years >= launch) & (rows.years < launch + _HORIZON)
            # A record is the truth, and a count only stands in for it. The next years matter most.
            weights = (rows.expected.T > 0)[:, later] * columns[:, None] / (rows.years[later] - launch + 2)
            weights *= np.where(rows.loading[later] == 0, 1.0, 0.5)
            views = [rows.loading >= 0, rows.loading > 0] if (rows.loading[rows.years < launch] == 0).any() else [True]
            for earlier in ((rows.years < launch) & view for view in views if weights.any()):
                across = among[:, earlier][..., later]
                gains = np.linalg.solve(among[:, earlier][..., earlier], across)
                errors = departures[:, later] - np.einsum("ae,ael->al", departures[:, earlier], gains)
                variances = np.einsum("all->al", among)[:, later] - (across * gains).sum(axis=1)
                # With the scale of t that gives the same 80% band as the normal errors of the runs.
                scales = np.sqrt(variances) * stdtrit(np.inf, 0.9) / stdtrit(p.tail_df, 0.9)
                parts.append(np.average(surprise(errors, scales), weights=weights))
        return np.mean(parts) if parts else 0.0

    def losses(p):
        evidence = evidence_with(tuple(getattr(p, name) for name in of_rows))
        by_case = pd.Series([loss(case, rows, p) for case, rows in zip(cases, evidence, strict=True)])
        return by_case.groupby([case.country for case in cases]).mean()

    return fitted(start, losses, countries)


def age_scales(rows, p):
    """Of each row's error, with all its sources."""
    local, of_whole = (np.array(age_errors(rows[size], rows["history_years"], p)) for size in ("size", "whole_size"))
    fertility, old = local**2 * ~rows["is_whole"] + of_whole**2 * rows["area_weight"]
    variance = rows["other"] ** 2 + (fertility + p.fertility_error_whole**2) * rows["fertility"] ** 2
    return np.sqrt(variance + (old + p.old_error_whole**2) * rows["old"] ** 2)


def fit_ages(table):
    """By the quantile loss of the 80% and 95% bands, in logs, so that wide and narrow cases count alike."""
    groups = ["country", "series", "view", "ages", "is_whole"]
    weights = np.where(table["is_whole"], _WHOLE, 1 - _WHOLE) * np.where(table["view"] == "one date", _ONE_DATE, 1.0)
    weights = weights / table.groupby(groups)["error"].transform("size").to_numpy()
    (members, countries), rows = pd.factorize(table["country"]), {name: table[name].to_numpy() for name in table}
    levels, misses = np.array([[0.8], [0.95]]), np.log(np.abs(rows["error"]) + 1e-9)

    def losses(p):
        bounds = np.log(age_scales(rows, p) * stdtrit(p.tail_df, (1 + levels) / 2))
        loss = ((1 - levels) * bounds + np.logaddexp(0, 20 * (misses - bounds)) / 20).sum(axis=0)
        return 5 * np.bincount(members, weights * loss) / np.bincount(members, weights)

    return fitted(AGES, losses, list(countries))


def report(table):
    """Each country with the constants that were fitted without it."""
    for country, rows in table.groupby("country"):
        scales = age_scales({name: rows[name].to_numpy() for name in rows}, parameters_without(country))
        table.loc[rows.index, "held_80"] = 100.0 * (rows["error"].abs() < scales * stdtrit(DEFAULTS.tail_df, 0.9))
    keys = ["view", "ages", "country", "series"]
    by_launch = (
        table[~table["is_whole"]].groupby([*keys, "launch"]).agg(bias=("error", "median"), held=("held_80", "mean"))
    )
    by_series = by_launch.assign(bias=100 * by_launch["bias"]).groupby(keys).mean()
    print(by_series.unstack(["view", "ages"]).round().to_string())
    print(by_series.groupby(keys[:-1]).mean().groupby(keys[:2]).mean().round(1).to_string())


def written(table, quick):
    if not quick:
        table = table.dropna(axis=1, how="all").rename_axis("parameter")
        table.to_csv(FITTED / "vital.csv", float_format="%.3g", lineterminator="\n")
        parameters_without.cache_clear()
    return table


def main():
    quick = is_quick(__doc__)
    keys = ["nuts-AT", "nuts-SI"] if quick else list(COUNTRY_OF)
    parts = [
        fit_nations(sorted({COUNTRY_OF[key] for key in keys}), ["KEN"] if quick else vital_cases.other_nations()),
        fit_levels(BIRTHS, list(vital_cases.level_cases("births", keys)), fertility_variation),
        fit_levels(DEATHS, list(vital_cases.level_cases("deaths", keys)), mortality_variation),
    ]
    written(pd.concat(parts), quick)  # the errors by age are those of forecasts with these
    with_ages = [each for each in map(series, keys) if each.has_ages]
    table = pd.concat([vital_cases.age_cases(each, parameters_without(each.country)) for each in with_ages])
    table = table.reset_index(drop=True)
    print(written(pd.concat([*parts, fit_ages(table)]), quick)["all"].to_string(float_format="{:.3g}".format))
    report(table)


if __name__ == "__main__":
    main()
