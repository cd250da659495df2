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
from engine.forecast.history import Integers, Mask, ObservedCounts

COLUMN_OF = {"forecast": "forecast", "last year": "last_year", "five-year mean": "five_year_mean"}
ERROR_UNITS = dict(zip(COMPONENTS, ("%", "%", "per 1,000 people", "children", "years"), strict=True))
_MEAN_OF_YEARS = _HORIZONS_APART = 5


class Outcomes(NamedTuple):
    """What a launch is scored on: a few years, since each has five rows for every area."""

    launch: int
    years: Integers
    members: Members  # the launch's areas that were still counted at the end, in the areas, the regions and the whole
    observed: Array  # component, year, place; NaN where the counts can't tell
    recorded: Mask  # the same
    before: Array  # the same, of the last years as they looked at the launch

    @classmethod
    def of(cls, forecast: Forecast, history: ObservedCounts, end: int) -> "Outcomes":
        known, later = forecast.history, history.until(int(history.years[history.years <= end][-1]))
        span, areas = later.launch - known.launch, len(known.areas)
        years = known.launch - 1 + np.unique([1, *range(_HORIZONS_APART, span, _HORIZONS_APART), span])
        regions = [sparse.eye_array(known.parents.max() + 1).tocsr()[known.parents]] if known.regions else []
        members = sparse.hstack([sparse.eye_array(areas), *regions, np.ones((areas, 1))])
        members = sparse.csr_array(sparse.diags_array(np.isin(known.areas, later.areas).astype(float)) @ members)
        rows = pd.Index(known.areas).get_indexer(list(later.areas))  # an area that the launch lacks is in no place
        later_members = sparse.diags_array((rows >= 0).astype(float)) @ members[rows]

        observed, recorded = past_in_hindsight(forecast.specification, later, years).pooled(later_members)
        observed[..., members.sum(axis=0) == 0] = np.nan
        if len(later.ages) == 1 or {known.launch, later.launch} & later.ageless:  # totals tell of no events or rates
            observed[~recorded] = observed[-len(RATES) :] = np.nan
        before = past_before(forecast, known.launch + np.arange(-_MEAN_OF_YEARS, 0)).pooled(members)[0]
        return cls(known.launch, years, members, observed, recorded, before)

    def table(self, quantiles: Array, places: pd.DataFrame) -> pd.DataFrame:
        """A row for each component, year and place. `places` has their level, area and size.

        Its `basis` says whether the outcome was recorded, or estimated from the counts up to the last.
        """
        kept = np.isfinite(self.observed + quantiles[0])
        component, year, place = np.nonzero(kept)
        said = {name: quantiles[QUANTILES.index(level)][kept] for name, level in ({"forecast": 0.5} | BOUNDS).items()}
        simple = {"last_year": self.before[:, -1], "five_year_mean": self.before.mean(axis=1)}
        figures = {"observed": self.observed[kept]} | said | {name: of[component, place] for name, of in simple.items()}
        return pd.DataFrame(
            {
                "launch": self.launch,
                "year": self.years[year],
                "horizon": self.years[year] - self.launch + 1,
                **{name: column.to_numpy()[place] for name, column in places.items()},
                "component": np.array(COMPONENTS, object)[component],
                "basis": np.array(["estimated", "recorded"], object)[self.recorded[kept].astype(int)],
                **{name: values.astype(np.float32) for name, values in figures.items()},
            }
        )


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
