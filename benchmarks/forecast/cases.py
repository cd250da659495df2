"""Launches from the countries' pasts to fit on, each with all its dates and with fewer, beside the outcomes."""

from dataclasses import astuple, dataclass, replace

import numpy as np

from benchmarks.forecast.countries import LAUNCHES, place
from data.forecast.national import reference_for
from data.wpp import countries, load_country
from data.wpp.country import GRID_YEARS
from engine.areas.simulate import steered
from engine.country.assumptions import AGE_GROUPS
from engine.forecast import vital
from engine.forecast.estimate import estimate
from engine.forecast.evidence import evidence_of
from engine.forecast.history import History
from engine.forecast.past import Past

HORIZONS = (1, 2, 5, 10, 15, 20)
VIEWS = {"all dates": 1.0, "two, ten years apart": 0.3, "the last two": 0.2, "one": 0.2}  # and their weights
_MOST_AREAS = 600
_EVERY = 3  # years between launches, at least


@dataclass(frozen=True, eq=False)
class Case:
    country: str
    view: str
    past: Past
    parents: np.ndarray
    horizons: np.ndarray
    leads: np.ndarray  # horizon, area: the log growth that came, less the whole's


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
        leads = np.log(later[:, some] / known.totals[-1, some])
        leads -= np.log(later[:, some].sum(axis=1) / known.totals[-1, some].sum())[:, None]
        decade = [np.abs(known.years[:-1] - launch + 10).argmin(), -1]
        for view, dates in zip(VIEWS, (slice(None), decade, [-2, -1], [-1]), strict=True):
            seen = replace(known, years=known.years[dates], people=known.people[dates])
            evidence = evidence_of(seen, reference_for(seen, launch + 1, nation))
            years, *by_area = astuple(evidence.past)
            past = Past(years, *(values[:, some] for values in by_area))
            yield Case(country, view, past, known.parents[some], horizons, leads)


def whole_cases(history, nation, launches):
    """What `forecast_whole` takes before the steps, and the log growth of the next ten years."""
    history = replace(history, areas=("all",), regions=(), people=history.people.sum(axis=1, keepdims=True))
    for launch in launches:
        known = replace(history, births=None, deaths=None).until(launch)
        evidence = evidence_of(known, reference_for(known, launch + 10, nation))
        given = (evidence.history, evidence.people, evidence.reference)
        levels = (vital.fertility_from_infants(*given).whole, vital.mortality_from_cohorts(*given).whole)
        past = (evidence.history.years, evidence.people[:, 0], evidence.breaks.whole_growth, evidence.reference, levels)
        yield past, np.log(history.totals[list(history.years).index(launch + 10), 0] / known.totals[-1, 0])


def wholes_of(country):
    history = place(country).history
    return list(whole_cases(history, load_country(place(country).country), launch_years(history, 10)))


def other_nations():
    """The UN's other nations, at the times when they had two million people and low fertility and mortality."""
    scored = {place(country).country for country in LAUNCHES}
    for nation in (load_country(each.key) for each in countries() if each.key not in scored):
        history = History(("all",), GRID_YEARS, AGE_GROUPS, nation.population[:, None])
        dates = np.searchsorted(GRID_YEARS, [1990, 2000, 2010])
        is_low = (nation.total_fertility < 2.5) & (nation.life_expectancy_bands.mean(axis=(1, 2)) > 72)
        yield from whole_cases(history, nation, GRID_YEARS[dates][is_low[dates - 1] & (history.totals[dates, 0] > 2e6)])


def age_errors(country, guess):
    """For each launch: the areas' sizes, and after ten years the log errors in children and the old by area,
    those of the whole, and those of the areas' totals under the `guess` of the constants.

    The forecast is steered to the true totals, so these are the errors that a right total leaves.
    """
    history, nation = place(country).history, load_country(place(country).country)
    for launch in launch_years(history, 10):
        known = history.until(launch)
        outcome = history.people[list(history.years).index(launch + 10)][history.counted_in(launch)].sum(axis=1)
        followed = outcome.sum(axis=1) > 0
        change = np.where(followed, outcome.sum(axis=1) / known.totals[-1], np.nan)
        projection = estimate(known, reference_for(known, launch + 10, nation), launch + 10, guess).projection
        *_, (unsteered, _, _) = steered(projection)
        missed = np.log(outcome.sum(axis=1)[followed] / unsteered.people[0].sum(axis=(1, 2, 3))[followed])
        *_, (year, _, _) = steered(projection, known.totals[-1] * change ** (np.arange(1, 11)[:, None] / 10))
        said = year.people[0, :, 0].sum(axis=1)
        said = np.column_stack([said[:, :15].sum(axis=1), said[:, 65:].sum(axis=1)])[followed]
        true = np.column_stack([outcome[:, ages].sum(axis=1) for ages in (history.ages < 15, history.ages >= 65)])
        whole = np.log(true[followed].sum(axis=0) / said.sum(axis=0))
        yield (
            known.totals[-1, followed],
            np.log((true[followed] + 1) / (said + 1)) - whole,
            whole,
            missed - np.median(missed),
        )
