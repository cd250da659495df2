"""Forecasts from a place's own past, as a tidy table beside their outcomes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from data import limits
from data.forecast.national import reference_for
from data.forecast.place import Place
from data.forecast.study import checked_start, is_ahead
from data.wpp import load_country
from engine.errors import InputError
from engine.forecast.constants import FITTED, Constants
from engine.forecast.estimate import estimate
from engine.forecast.history import History
from engine.forecast.trial import AGE_GROUPS, METHODS, trial

LONGEST = 20  # years ahead, unless an end is given
COLUMN_OF = dict(zip(METHODS, ("forecast", "no_change", "trend", "hamilton_perry"), strict=True))
CAVEATS = (
    "No forecast uses your rate tables, or a count, event, national total or level of rates dated after its launch.",
    "From later come the method's constants, and the UN's revisions of its figures for the years before the launch.",
    "Counts between two censuses are usually revised after the later one, so they know a little of the future.",
)


def launches(place: Place, start: int | None = None, end: int | None = None) -> list[tuple[int, int]]:
    """Each launch with its last outcome: `start` alone, or every date that has a date before it and one after."""
    years = _counted(place).years
    if len(years) < 2:
        raise InputError("A backtest needs counts of two years or more, and these are of one. Add an earlier year.")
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
            spans.append(
                (launch, int(later[-1] if end or start else later[later <= max(launch + LONGEST, later[0])][-1]))
            )
    if not spans:
        raise InputError(
            f"There are no counts after {starts[0]}{f' and up to {end}' if end else ''} to score a forecast against. "
            f"They run from {years[0]} to {years[-1]}: start earlier{' or end later' if end else ''}.",
            "start",
        )
    limits.YEARS.check(max(last - launch for launch, last in spans), field="end")
    return spans


def outcomes_of(
    place: Place,
    launch: int,
    end: int,
    country: str | None = None,
    seed: int = 0,
    runs: int = 200,
    constants: Constants = FITTED,
    progress: Callable[[float], None] = lambda share: None,
) -> pd.DataFrame:
    """A row for each later count of an area, a region or the whole (`level`), for all `ages` and three groups.

    It has what was `observed`, what each method said, the forecast's bands, and for all ages each method's error by
    sex and five-year age (`cells_…`).
    """
    history = _counted(place)
    known = history.until(launch)
    nation = load_country(name) if (name := country or place.country) else None
    reference = reference_for(known, end, nation)
    tried = trial(history, reference, estimate(known, reference, end, constants), seed, range(runs), progress)

    regions = sorted(set(known.regions))
    levels = ["area"] * len(known.areas) + ["region"] * len(regions) + ["whole"]
    year, where, ages = np.indices(tried.observed.shape).reshape(3, -1)
    columns = {
        "launch": launch,
        "year": tried.years[year],
        "horizon": tried.years[year] - launch,
        "level": np.array(levels)[where],
        "area": np.array([*known.areas, *regions, "all"])[where],
        "ages": np.array(AGE_GROUPS)[ages],
        "size": tried.sizes[where],
        "observed": tried.observed.ravel(),
    }
    columns |= {COLUMN_OF[method]: points.ravel() for method, points in zip(METHODS, tried.points, strict=True)}
    bounds = {"low_95": 0, "low_80": 1, "high_80": 3, "high_95": 4}
    columns |= {bound: tried.quantiles[index].ravel() for bound, index in bounds.items()}
    for method, errors in zip(METHODS, tried.cell_errors, strict=True):
        columns[f"cells_{COLUMN_OF[method]}"] = np.where(ages == 0, errors[year, where], np.nan)
    return pd.DataFrame(columns).drop(columns="cells_trend").query("observed > 0").reset_index(drop=True)


def _counted(place: Place) -> History:
    kept = ~np.isin(place.history.years, list(place.projected))
    return replace(place.history, years=place.history.years[kept], people=place.history.people[kept])
