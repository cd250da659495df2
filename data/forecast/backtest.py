"""Forecasts from a place's own past, as a tidy table beside their outcomes."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from data import limits
from data.computed import computed_once
from data.forecast.component_backtest import Outcomes
from data.forecast.place import Place
from data.forecast.study import Specification, checked_start, forecast_of, is_ahead
from engine.draws import Array
from engine.errors import InputError
from engine.forecast.backtest import AGE_GROUPS, BOUNDS, QUANTILES, Launch, ScoredLaunch, backtest, simulation
from engine.forecast.baselines import BASELINES
from engine.forecast.component_backtest import ComponentTally
from engine.forecast.history import ObservedCounts

LONGEST = 20  # years ahead, unless an end is given
COLUMN_OF = {method: re.sub("[ -]", "_", method.lower()) for method in ("forecast", *BASELINES)}
CAVEATS = (
    "No forecast uses your rate tables, or a count, event, national total or level of rates dated after its launch.",
    "From later come the method's constants, and the UN's revisions of its figures for the years before the launch.",
    "Counts between two censuses are usually revised after the later one, so they know a little of the future.",
)


def launches(place: Place, start: int | None = None, end: int | None = None) -> list[tuple[int, int]]:
    """Each launch with its last outcome: `start` alone, or every date that has a date before it and one after."""
    years = _counted(place).years
    if len(years) < 2:
        raise InputError("A backtest needs counts by age of two years or more, and has those of one. Add a year.")
    if end is None and is_ahead(_counted(place)):
        raise InputError(
            f"The table goes on to {years[-1]}, and does not mark which years are projected. "
            "Which is the last year that was counted? Give it with --end.",
            "end",
        )
    starts = [checked_start(_counted(place), start)] if start is not None else years[1:-1].tolist() or [int(years[0])]
    if start is None and end is not None and min(starts) >= years[years <= end].max(initial=0):
        starts = [int(years[0])]
    spans = []
    for launch in starts:
        later = years[(years > launch) & (years <= (end or years[-1]))]
        if later.size:
            last = later[-1] if end or start else later[later <= max(launch + LONGEST, later[0])][-1]
            spans.append((launch, int(last)))
    if not spans:
        raise InputError(
            f"There are no counts after {starts[0]}{f' and up to {end}' if end else ''} to score a forecast against. "
            f"They run from {years[0]} to {years[-1]}: start earlier{' or end later' if end else ''}.",
            "start",
        )
    if not (spans := [span for span in spans if can_be_scored(place, *span)]):
        raise InputError(
            "No area that was counted at a launch is counted again later, so there is nothing to score. "
            "If the areas' codes changed, say how in a table named changes, with the columns from and to."
        )
    limits.YEARS.check(max(last - launch for launch, last in spans), field="end")
    return spans


def can_be_scored(place: Place, launch: int, end: int) -> bool:
    """Whether any area of the launch is counted again, which none is if all codes change."""
    history, years = place.history, place.history.years
    later = history.totals[(years > launch) & (years <= end) & ~np.isin(years, list(place.projected))]
    return bool(later[:, history.counted_in(launch)].any())


def outcomes_of(
    specification: Specification,
    launch: int,
    end: int,
    seed: int = 0,
    runs: int = 200,
    progress: Callable[[float], None] = lambda share: None,
) -> pd.DataFrame:
    """A row for each later count of an area, a region or the whole (`level`), for all `ages` and four groups.

    It has what was `observed`, what each method said, the forecast's bands, and for all ages each method's error by
    sex and five-year age (`cells_…`).
    """
    return outcome_tables(specification, launch, end, seed, runs, progress, with_components=False)["outcomes"]


def outcome_tables(
    specification: Specification,
    launch: int,
    end: int,
    seed: int,
    runs: int,
    progress: Callable[[float], None] = lambda share: None,
    with_components: bool = True,
) -> dict[str, pd.DataFrame]:
    """The `outcomes`, and from the same runs the `component_outcomes`."""
    history = _counted(specification.place)
    place = replace(specification.place, history=history, rate_files={})
    forecast = forecast_of(replace(specification, place=place, start=launch, end=end))

    known = forecast.history
    happened = Outcomes.of(forecast, history, end) if with_components else None

    def scored_launch(*key: object) -> tuple[ScoredLaunch, Array | None]:
        tally = happened and ComponentTally(happened.years, happened.members)
        watch = [tally] if tally else []
        ours = simulation(forecast.projection, partial(forecast.paths, seed), seed, range(runs), progress, *watch)
        methods = {"forecast": ours, **BASELINES}
        scored = backtest(history, Launch.of(history, launch, end, forecast.reference), methods)
        return scored, tally.quantiles() if tally else None

    made = forecast.reference, forecast.projection, forecast.estimate.errors
    tried, components = computed_once(scored_launch, history, made, seed, runs, with_components)

    regions = sorted(set(known.regions))
    levels = ["area"] * len(known.areas) + ["region"] * len(regions) + ["whole"]
    places = pd.DataFrame({"level": levels, "area": [*known.areas, *regions, "all"], "size": tried.sizes})
    year, where, ages = np.indices(tried.observed.shape).reshape(3, -1)
    columns = {
        "launch": launch,
        "year": tried.years[year],
        "horizon": tried.years[year] - launch,
        "level": places["level"].to_numpy()[where],
        "area": places["area"].to_numpy()[where],
        "ages": np.array(AGE_GROUPS)[ages],
        "size": tried.sizes[where],
        "observed": tried.observed.ravel(),
    }
    columns |= {COLUMN_OF[method]: scored.points.ravel() for method, scored in tried.scored.items()}
    quantiles = tried.scored["forecast"].quantiles
    assert quantiles is not None
    columns |= {bound: quantiles[QUANTILES.index(level)].ravel() for bound, level in BOUNDS.items()}
    for method, scored in tried.scored.items():
        columns[f"cells_{COLUMN_OF[method]}"] = np.where(ages == 0, scored.cell_errors[year, where], np.nan)
    tables = {
        "outcomes": pd.DataFrame(columns).drop(columns="cells_trend").query("observed > 0").reset_index(drop=True)
    }
    if happened and components is not None:
        tables["component_outcomes"] = happened.table(components, places)
    return tables


def _counted(place: Place) -> ObservedCounts:
    return place.history.at_dates(~np.isin(place.history.years, list(place.projected)))
