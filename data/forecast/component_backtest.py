"""A launch's births, deaths, migration and rates beside their outcomes, and their scores."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from data.forecast.past import past_before, past_in_hindsight
from data.forecast.study import Forecast
from engine.draws import Array
from engine.forecast.backtest import BOUNDS, QUANTILES
from engine.forecast.components import COMPONENTS, RATES, Members
from engine.forecast.history import Integers, ObservedCounts

COLUMN_OF = {"forecast": "forecast", "last year": "last_year", "five-year mean": "five_year_mean"}
ERROR_UNITS = dict(zip(COMPONENTS, ("%", "%", "per 1,000 people", "children", "years"), strict=True))
_MEAN_OF_YEARS = _HORIZONS_APART = 5


class Scope(NamedTuple):
    """What a launch is scored on: a few years, since each has five rows for every area."""

    later: ObservedCounts  # up to the last outcome
    years: Integers
    members: Members  # the launch's areas that were still counted then, in the areas, the regions and the whole

    @classmethod
    def of(cls, known: ObservedCounts, history: ObservedCounts, end: int) -> "Scope":
        later = history.until(int(history.years[history.years <= end][-1]))
        span, areas = later.launch - known.launch, len(known.areas)
        horizons = np.unique([1, *range(_HORIZONS_APART, span, _HORIZONS_APART), span])
        regions = [sparse.eye_array(known.parents.max() + 1).tocsr()[known.parents]] if known.regions else []
        members = sparse.hstack([sparse.eye_array(areas), *regions, np.ones((areas, 1))])
        stayed = sparse.diags_array(np.isin(known.areas, later.areas).astype(float))
        return cls(later, known.launch + horizons - 1, sparse.csr_array(stayed @ members))


def component_outcomes(forecast: Forecast, scope: Scope, quantiles: Array, places: pd.DataFrame) -> pd.DataFrame:
    """A row for each component, year and place. `places` has their level, area and size.

    Its `basis` says whether the outcome was recorded, or estimated from the counts up to the last. The simple methods
    know only the past as it looked at the launch.
    """
    known, later = forecast.history, scope.later
    # An area that the launch lacks belongs to no place.
    rows = pd.Index(known.areas).get_indexer(list(later.areas))
    members = sparse.diags_array((rows >= 0).astype(float)) @ scope.members[rows]
    observed, recorded = past_in_hindsight(forecast.specification, later, scope.years).pooled(members)
    before = past_before(forecast, known.launch + np.arange(-_MEAN_OF_YEARS, 0)).pooled(scope.members)[0]
    component, year, place = np.indices(observed.shape).reshape(3, -1)
    table = places.iloc[place].assign(
        component=np.array(COMPONENTS, object)[component],
        basis=np.array(["estimated", "recorded"], object)[recorded.ravel().astype(int)],
        observed=observed.ravel(),
        **{name: quantiles[QUANTILES.index(level)].ravel() for name, level in ({"forecast": 0.5} | BOUNDS).items()},
        last_year=before[component, -1, place],
        five_year_mean=before.mean(axis=1)[component, place],
    )
    kept = table[["observed", "forecast"]].notna().all(axis=1).to_numpy() & (members.sum(axis=0) > 0)[place]
    if len(later.ages) == 1 or {known.launch, later.launch} & later.ageless:  # totals tell nothing of events or rates
        kept &= recorded.ravel() & ~table["component"].isin(RATES).to_numpy()
    when = {"launch": known.launch, "year": scope.years[year], "horizon": scope.years[year] - known.launch + 1}
    table = pd.concat([pd.DataFrame(when), table.reset_index(drop=True)], axis=1)[kept]
    return table.astype(dict.fromkeys(table.select_dtypes(float), np.float32)).reset_index(drop=True)


def component_scores(outcomes: pd.DataFrame) -> pd.DataFrame:
    """A row for each component, horizon, level, basis and method: the median absolute `error` and the median error."""
    component, observed = outcomes["component"], outcomes["observed"].astype(float)
    unit = component.map(ERROR_UNITS)
    scale = np.select(
        [unit == "%", component == "net_migration"], [observed.clip(lower=1) / 100, outcomes["size"] / 1000], 1
    )
    keys = outcomes[["component", "horizon", "level", "basis"]].assign(unit=unit)
    keys["component"] = pd.Categorical(component, COMPONENTS)
    parts = []
    for method, column in COLUMN_OF.items():
        error, banded = (outcomes[column] - observed) / scale, 100.0 if method == "forecast" else np.nan
        held = {
            f"held_{at}": banded * observed.between(outcomes[f"low_{at}"], outcomes[f"high_{at}"]) for at in (80, 95)
        }
        rows = keys.assign(method=method, error=error.abs(), bias=error, **held)[error.notna()]
        summary = {name: (name, "median") for name in ("error", "bias")} | {name: (name, "mean") for name in held}
        parts.append(
            rows.groupby([*keys, "method"], observed=True).agg(cases=("error", "size"), **summary).reset_index()
        )
    table = pd.concat([part for part in parts if len(part)] or parts[:1])
    return table.sort_values(list(keys), kind="stable", ignore_index=True).astype({"component": str}).round(3)
