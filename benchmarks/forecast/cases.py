"""Launches from every series to fit on, each with all its dates and with fewer, beside the outcomes."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from data.forecast.national import reference_for
from data.wpp import load_country
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import GrowthPredictors, area_predictors
from engine.forecast.prepared import prepare

# With their weights in a fit.
HORIZONS = {1: 0.1, 2: 0.1, 5: 0.5, 10: 1.0, 15: 0.3, 20: 0.3}
VIEWS = {"all dates": 1.0, "two, ten years apart": 0.3, "the last three years": 0.2, "one": 0.3}
_FEW_COUNTRIES = 8  # a horizon that fewer have counts for less
_MOST_AREAS = 300
_EVERY = 3  # years between launches, at least
# How many characters of an area's code name its region.
_REGION_CODES = {"AUS": 1, "BRA": 2, "DEU": 2, "NOR": 2, "SWE": 2, "USA": 2, "ESP": 4, "ITA": 4, "POL": 4}


class Case(NamedTuple):
    series: str
    country: str
    view: str
    past: GrowthPredictors
    parents: np.ndarray
    horizons: np.ndarray
    outcomes: np.ndarray  # horizon, area: the log growth that came, less the whole's

    @property
    def kinds(self):
        return [(self.view, min(HORIZONS, key=lambda usual: abs(usual - horizon))) for horizon in self.horizons]


def cases_of(series):
    history, nation = series.sample(_MOST_AREAS).history, load_country(series.country)
    dates, scored = history.years.tolist(), dict(series.launches)
    launches = list(scored)
    for year in dates:
        if {year + 5, year + 10} & set(dates) and all(abs(year - other) >= _EVERY for other in launches):
            launches.append(year)
    for launch in sorted(launches):
        later = sorted(
            {launch + horizon for horizon in HORIZONS} & set(dates) | {scored.get(launch, launch)} - {launch}
        )
        totals = history.totals[np.searchsorted(dates, [launch, *later])]
        followed = (totals > 0).all(axis=0)
        shares = np.log(totals[:, followed] / totals[:, followed].sum(axis=1, keepdims=True))
        known = history.of_areas(followed).until(launch)
        regions = [area[: _REGION_CODES.get(series.country, 0)] for area in known.areas]
        parents, horizons = np.unique(regions, return_inverse=True)[1], np.array(later) - launch
        for view, kept in _views(known.years).items():
            seen = known.at_dates(kept)
            past = area_predictors(prepare(seen, reference_for(seen, launch + 1, nation), DEFAULTS), DEFAULTS)
            yield Case(series.key, series.country, view, past, parents, horizons, shares[1:] - shares[0])


def _views(years):
    """The dates that each view keeps, where it differs from the others."""
    everything, last = list(range(len(years))), len(years) - 1
    decade = int(np.abs(years - years[-1] + 10).argmin())
    recent = np.flatnonzero(years >= years[-1] - 3).tolist()
    possible = (last > 0, last > 1 and years[-1] - years[decade] >= 5, 1 < len(recent) <= last, True)
    views = zip(VIEWS, (everything, [decade, last], recent, [last]), possible, strict=True)
    return {view: dates for view, dates, is_possible in views if is_possible}


def weights_of(cases):
    """By case and horizon, of each of its outcomes. In a view and at a horizon, every country weighs the same."""
    launches = Counter((case.country, case.series, kind) for case in cases for kind in case.kinds)
    series = Counter((country, kind) for country, _, kind in launches)
    countries = Counter(kind for _, kind in series)

    def weight(case, kind):
        among = launches[case.country, case.series, kind] * series[case.country, kind] * case.outcomes.shape[1]
        return VIEWS[case.view] * HORIZONS[kind[1]] / among / max(countries[kind], _FEW_COUNTRIES)

    return [np.array([[weight(case, kind)] for kind in case.kinds]) for case in cases]
