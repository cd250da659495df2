"""Launches from the countries' pasts to fit on, each with all its dates and with fewer, beside the outcomes."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.forecast.countries import LAUNCHES, place
from data.forecast.national import reference_for
from data.wpp import countries, load_country
from data.wpp.country import GRID_YEARS
from engine.areas.simulate import steered
from engine.country.assumptions import AGE_GROUPS
from engine.forecast.assumptions import ForecastAssumptions
from engine.forecast.estimate import estimate
from engine.forecast.fertility import estimate_fertility
from engine.forecast.history import ObservedCounts
from engine.forecast.mortality import estimate_mortality
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import GrowthPredictors, area_predictors
from engine.forecast.prepared import prepare
from engine.forecast.whole import forecast_whole

HORIZONS = (1, 2, 5, 10, 15, 20)
VIEWS = {"all dates": 1.0, "two, ten years apart": 0.3, "the last two": 0.2, "one": 0.2}  # and their weights
_MOST_AREAS = 600
_EVERY = 3  # years between launches, at least


@dataclass(frozen=True, eq=False)
class Case:
    country: str
    view: str
    past: GrowthPredictors
    parents: np.ndarray
    horizons: np.ndarray
    outcomes: np.ndarray  # horizon, area: the log growth that came, less the whole's


def launch_years(history, ahead):
    """With five years behind them, and a count `ahead` years on."""
    chosen = []
    for year in history.years[history.years >= history.years[0] + 5].tolist():
        if year + ahead in history.years and (not chosen or year - chosen[-1] >= _EVERY):
            chosen.append(year)
    return chosen


def cases_of(country):
    history, nation = place(country).history, load_country(place(country).country)
    for launch in launch_years(history, 5):
        horizons = np.array([horizon for horizon in HORIZONS if launch + horizon in history.years])
        known = history.until(launch)
        later = history.totals[np.searchsorted(history.years, launch + horizons)][:, history.counted_in(launch)]
        followed = (later > 0).all(axis=0) & (known.totals > 0).all(axis=0)
        some = np.flatnonzero(followed)[:: -(-len(known.areas) // _MOST_AREAS)]
        outcomes = np.log(later[:, some] / known.totals[-1, some])
        outcomes -= np.log(later[:, some].sum(axis=1) / known.totals[-1, some].sum())[:, None]
        decade = [np.abs(known.years[:-1] - launch + 10).argmin(), -1]
        for view, dates in zip(VIEWS, (slice(None), decade, [-2, -1], [-1]), strict=True):
            seen = known.at_dates(dates)
            counts = prepare(seen, reference_for(seen, launch + 1, nation), DEFAULTS)
            years, *by_area = area_predictors(counts, DEFAULTS)
            past = GrowthPredictors(years, *(values[:, some] for values in by_area))
            yield Case(country, view, past, known.parents[some], horizons, outcomes)


def whole_cases(history, nation, launches, p):
    """The whole's forecast from each launch, and the error in its log after ten years."""
    history = replace(history, areas=("all",), regions=(), people=history.people.sum(axis=1, keepdims=True))
    for launch in launches:
        known = replace(history, births=None, deaths=None).until(launch)
        counts = prepare(known, reference_for(known, launch + 10, nation, p), p)
        levels = estimate_fertility(counts, p)[0].whole, estimate_mortality(counts, p).whole
        whole = forecast_whole(counts, levels, 10, p)
        growth = np.log(history.totals[list(history.years).index(launch + 10), 0] / known.totals[-1, 0])
        yield whole, growth - whole.growth.sum()


def wholes_of(country, p):
    history = place(country).history
    return list(whole_cases(history, load_country(place(country).country), launch_years(history, 10), p))


def other_nations(p):
    """The UN's other nations, at the times when they had two million people and low fertility and mortality."""
    scored = {place(country).country for country in LAUNCHES}
    for nation in (load_country(each.key) for each in countries() if each.key not in scored):
        history = ObservedCounts(("all",), GRID_YEARS, AGE_GROUPS, nation.population[:, None])
        dates = np.searchsorted(GRID_YEARS, [1990, 2000, 2010])
        is_low = (nation.total_fertility < 2.5) & (nation.life_expectancy_bands.mean(axis=(1, 2)) > 72)
        launches = GRID_YEARS[dates][is_low[dates - 1] & (history.totals[dates, 0] > 2e6)]
        yield from whole_cases(history, nation, launches, p)


def age_residuals(country, p):
    """For each launch: the areas' sizes, and after ten years the log errors in children and the old by area,
    those of the whole, and those of the areas' totals.

    The forecast is steered to the true totals, so these are the errors that a right total leaves.
    """
    history, nation = place(country).history, load_country(place(country).country)
    for launch in launch_years(history, 10):
        known = history.until(launch)
        outcome = history.people[list(history.years).index(launch + 10)][history.counted_in(launch)].sum(axis=1)
        followed = outcome.sum(axis=1) > 0
        change = np.where(followed, outcome.sum(axis=1) / known.totals[-1], np.nan)
        reference = reference_for(known, launch + 10, nation, p)
        projection = estimate(known, reference, launch + 10, ForecastAssumptions(parameters=p)).projection
        *_, (unsteered, _, _) = steered(projection)
        missed = np.log(outcome.sum(axis=1)[followed] / unsteered.people[0].sum(axis=(1, 2, 3))[followed])
        *_, (year, _, _) = steered(projection, known.totals[-1] * change ** (np.arange(1, 11)[:, None] / 10))
        said = year.people[0, :, 0].sum(axis=1)
        said = np.column_stack([said[:, :15].sum(axis=1), said[:, 65:].sum(axis=1)])[followed]
        true = np.column_stack([outcome[:, ages].sum(axis=1) for ages in (history.ages < 15, history.ages >= 65)])
        whole = np.log(true[followed].sum(axis=0) / said.sum(axis=0))
        local = np.log((true[followed] + 1) / (said + 1)) - whole
        yield known.totals[-1, followed], local, whole, missed - np.median(missed)
