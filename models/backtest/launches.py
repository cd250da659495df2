"""A launch from the past as a part of a result."""

from typing import Any

import numpy as np
import xarray as xr

from data.forecast.backtest import can_be_scored, outcome_tables
from data.forecast.place import Place
from data.forecast.study import Specification
from data.once import read_once
from models.batches import Backtest, checkpoint
from models.forecast.inputs import specification_of
from models.forecast.settings import PlaceSettings
from models.frames import variables_of

_YEARS_AHEAD, _YEARS_APART, _MOST_LAUNCHES = 10, 5, 4
_AREAS_IN_ALL_LAUNCHES = 200


def launched(settings: PlaceSettings, backtest: Backtest, runs: int) -> xr.Dataset:
    return _launched(specification_of(settings), backtest, settings.seed, runs)


@read_once(kept=_MOST_LAUNCHES)  # a place's scenarios and plans all have the same
def _launched(specification: Specification, backtest: Backtest, seed: int, runs: int) -> xr.Dataset:
    place, variables = specification.place, dict[str, Any]()
    for table, outcomes in outcome_tables(specification, *backtest, seed, runs, checkpoint).items():
        names = outcomes["area"].map(dict(zip(place.history.areas, place.names, strict=True)))
        outcomes.insert(5, "name", names.where(outcomes["level"] == "area", outcomes["area"]).astype(object))
        variables |= variables_of(table, outcomes)
    return xr.Dataset(variables)


def recent_launches(place: Place, last: int) -> list[Backtest]:
    """The launches and ends that go with a forecast from `last`: ten years long, and a small share of its work."""
    years = [year for year in place.history.years.tolist() if year <= last and year not in place.projected]
    scorable = [year for year in years[:-1] if can_be_scored(place, year, last)]
    if not scorable:
        return []
    # A launch needs an earlier date to see a trend in, and in a short series it has half of the years to learn from.
    possible = [year for year in scorable if year > years[0]] or scorable
    ahead = min(_YEARS_AHEAD, (years[-1] - years[0] + 1) // 2)
    count = np.clip(_AREAS_IN_ALL_LAUNCHES // len(place.names), 1, _MOST_LAUNCHES)
    latest = min(possible, key=lambda year: abs(years[-1] - ahead - year))
    ahead = years[-1] - latest
    earlier = [launch for launch in latest - _YEARS_APART * np.arange(1, count) if launch - years[0] >= _YEARS_APART]
    launches = [latest, *(int(launch) for launch in earlier if launch in possible and launch + ahead in years)]
    return [Backtest(launch, int(launch + ahead)) for launch in launches]
