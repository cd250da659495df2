"""Fit the forecast's constants on all five countries, and without each in turn, and write constants.json.

Every country weighs the same. Copy the set "all" into engine/forecast/constants.py; a test compares the two.
"""

import json
from collections import Counter
from dataclasses import asdict, astuple, fields, replace

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.special import stdtrit

from benchmarks.forecast.cases import VIEWS, age_errors, cases_of, other_nations, wholes_of
from benchmarks.forecast.countries import CONSTANTS, LAUNCHES
from benchmarks.timing import is_quick
from engine.forecast.constants import AgeConstants, Constants, ErrorConstants, LeadConstants
from engine.forecast.errors import age_scales
from engine.forecast.leads import TAIL, forecast_leads, opening, shared_out, signs_of_error, yearly_error
from engine.forecast.whole import forecast_whole

# Round guesses, which the searches start from and are held near, a little.
GUESS = Constants(
    LeadConstants(3.0, 1.0, 0.5, 0.02, 0.01, 0.001, 0.1),
    ErrorConstants(0.001, 0.002, 0.5, 0.5, 0.3, 0.5, 0.005, 0.005, 0.005, 0.2, 0.25, 0.0015, 0.3, 0.5),
    AgeConstants(0.03, 0.03, 0.04, 0.02, 0.02, 0.015, 0.2),
)
OF_WHOLE = ("whole", "whole_moving", "whole_unsteady")
LEVELS = np.array([0.8, 0.95])


def lead_errors(case, constants):
    leads = shared_out(forecast_leads(case.past, case.horizons[-1], constants), case.past.sizes[-1])
    return case.leads - leads.cumsum(axis=0)[case.horizons - 1]


def weights_of(cases):
    """Of each outcome of each case."""
    outcomes = Counter()
    for case in cases:
        outcomes[case.country, case.view] += case.leads.size
    return [VIEWS[case.view] / outcomes[case.country, case.view] for case in cases]


def fit_leads(cases):
    """Least absolute error, each country's in units of its own median."""
    start, weights = np.array(astuple(GUESS.lead)), weights_of(cases)

    def yearly(case, constants):
        return (lead_errors(case, constants) / case.horizons[:, None]).ravel()

    first = {}
    for case in cases:
        first.setdefault((case.country, case.view), []).extend(np.abs(yearly(case, GUESS.lead)))
    units = {key: np.median(errors) for key, errors in first.items()}

    def residuals(logs):
        constants = LeadConstants(*start * np.exp(logs))
        errors = [yearly(case, constants) / units[case.country, case.view] for case in cases]
        parts = [error / (0.3 + error**2) ** 0.25 * weight**0.5 for error, weight in zip(errors, weights, strict=True)]
        return np.concatenate([*parts, 0.05 * logs])

    return LeadConstants(*start * np.exp(least_squares(residuals, 0 * start, ftol=1e-3).x))


def interval_loss(errors, scales):
    """The interval score of the 80% and 95% bands, as a log, so that wide and narrow cases count alike."""
    bounds = scales[:, None] * stdtrit(TAIL, (1 + LEVELS) / 2)
    beyond = np.maximum(np.log(np.abs(errors)[:, None] / bounds + 1e-12), 0.0)
    return ((1 - LEVELS) * np.log(bounds) + beyond) @ (0.2 / (1 - LEVELS)) ** 0.5


def fitted(guess, names, loss):
    def constants(logs):
        return replace(
            guess, **{name: getattr(guess, name) * np.exp(log) for name, log in zip(names, logs, strict=True)}
        )

    found = minimize(lambda logs: loss(constants(logs)) + 0.0005 * logs @ logs, np.zeros(len(names)), method="L-BFGS-B")
    return constants(found.x)


def fit_errors(cases, lead):
    by_case = [lead_errors(case, lead) for case in cases]
    errors = np.concatenate([each.ravel() for each in by_case])
    signs = np.hstack([np.tile(signs_of_error(case.past), len(case.horizons)) for case in cases])
    horizons = np.concatenate([np.repeat(case.horizons, case.leads.shape[1]) for case in cases])
    weights = np.repeat(weights_of(cases), [case.leads.size for case in cases])

    def loss(constants):
        scales = yearly_error(signs, constants) * opening(horizons, constants)
        return np.average(interval_loss(errors, scales), weights=weights)

    constants = fitted(GUESS.error, [part.name for part in fields(ErrorConstants)][:-4], loss)
    shares = {}
    for case, error in zip(cases, by_case, strict=True):
        if case.view == "all dates" and case.parents.max() > 0:
            scores = np.clip(error[-1] / yearly_error(signs_of_error(case.past), constants) / case.horizons[-1], -3, 3)
            scores, members = (scores - scores.mean()) / scores.std(), np.bincount(case.parents)
            pairs = (np.bincount(case.parents, scores) ** 2).sum() - scores @ scores
            shares.setdefault(case.country, []).append(pairs / (members @ (members - 1)))
    region = np.mean([np.mean(each) for each in shares.values()]) if shares else GUESS.error.region
    return replace(constants, region=region)


def whole_errors(nations):
    """Their errors after ten years, the variance that no constant of the whole gives, and what each of those adds."""
    errors = np.array([growth - forecast_whole(*given, 10, GUESS).growth.sum() for given, growth in nations])

    def variances(*values):
        constants = replace(GUESS, error=replace(GUESS.error, **dict(zip(OF_WHOLE, values, strict=True))))
        return np.array([forecast_whole(*given, 1, constants).error ** 2 for given, _ in nations])

    # The parts add as squares, so each needs working out only once.
    rest = variances(0, 0, 0)
    parts = np.array([variances(*unit) - rest for unit in np.eye(3)])
    return np.vstack([errors, rest, parts])


def fit_whole(by_country, of_others):
    """A few countries' wholes are too few, so the UN's other nations together weigh as much as two of them."""
    errors, rest, *parts = np.hstack([*by_country, of_others])
    weights = np.concatenate([np.full(each.shape[1], 1 / each.shape[1]) for each in by_country])
    weights = np.append(weights, np.full(of_others.shape[1], 2 / of_others.shape[1]))

    def loss(constants):
        squares = np.square([getattr(constants, name) for name in OF_WHOLE])
        return np.average(interval_loss(errors, 10 * np.sqrt(rest + squares @ parts)), weights=weights)

    found = fitted(GUESS.error, OF_WHOLE, loss)
    return {name: getattr(found, name) for name in OF_WHOLE}


def fit_ages(by_country):
    launches = [(*launch, 1 / len(each)) for each in by_country for launch in each]
    sizes, local, missed = (np.concatenate([launch[part] for launch in launches]) for part in (0, 1, 3))
    weights = np.concatenate([np.full(len(launch[0]), launch[4] / len(launch[0])) for launch in launches])

    def loss(constants):
        errors = (local[:, 0], local[:, 1] - constants.old_follows * missed)
        losses = map(interval_loss, errors, age_scales(sizes, constants))
        return np.average(sum(losses), weights=weights)

    # The wholes are too few for their tails, so their mean square is matched.
    squares = np.average([launch[2] ** 2 for launch in launches], axis=0, weights=[launch[4] for launch in launches])
    children, old = np.sqrt(squares * (TAIL - 2) / TAIL)
    constants = fitted(GUESS.age, ["children", "children_small", "old", "old_small", "old_follows"], loss)
    return replace(constants, children_whole=children, old_whole=old)


def main():
    quick = is_quick(__doc__)
    countries = ["scotland", "finland"] if quick else list(LAUNCHES)
    cases = {country: list(cases_of(country)) for country in countries}
    ages = {country: list(age_errors(country, GUESS)) for country in countries}
    wholes = {country: whole_errors(wholes_of(country)) for country in countries}
    found, of_others = {}, whole_errors(list(other_nations()))
    for left_out in ["all"] if quick else ["all", *countries]:
        others = [country for country in countries if country != left_out]
        training = [case for country in others for case in cases[country]]
        lead, whole = fit_leads(training), fit_whole([wholes[country] for country in others], of_others)
        constants = Constants(
            lead, replace(fit_errors(training, lead), **whole), fit_ages([ages[country] for country in others])
        )
        found[left_out] = {
            group: {name: float(f"{value:.3g}") for name, value in values.items()}
            for group, values in asdict(constants).items()
        }
        print(left_out if left_out == "all" else f"without {left_out}", found[left_out], flush=True)
    if not quick:
        CONSTANTS.write_text(json.dumps(found, indent=1) + "\n")


if __name__ == "__main__":
    main()
