"""The fans of a forecast's components, and what its result needs for them."""

from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from components.areas.choice import place_name
from components.forecast.component_fans import component_fan, component_table
from data.forecast.past import past_before
from data.forecast.study import Forecast
from data.once import read_once
from engine.areas.projection import Projection
from engine.areas.results import RATE_ERRORS
from engine.areas.selection import AreaSelection
from engine.forecast.components import COMPONENTS, expected_rates
from engine.forecast.kept_components import past_variables, rate_variables
from models.outputs import Output
from models.regional.view import selection_in

_MOST_AREAS_IN_SHEET = 60  # each has some 300 rows
_last_rates: dict[Projection, dict[str, Any]] = {}  # every preview of a run needs them


def with_components(result: xr.Dataset, forecast: Forecast, expected: Projection) -> xr.Dataset:
    """The first preview, which has no runs, does not wait for them. `expected` is under the scenario and the plan."""
    if RATE_ERRORS not in result:
        return result
    if (rates := _last_rates.get(expected)) is None:
        _last_rates.clear()
        rates = _last_rates[expected] = rate_variables(expected_rates(expected, result["benchmark_cells"].values))
    return result.assign(rates | _past(forecast))


@read_once(kept=1)
def _past(forecast: Forecast) -> dict[str, Any]:
    return past_variables(past_before(forecast))


def _table(result: xr.Dataset) -> pd.DataFrame:
    """The whole, the areas in view together, and each area unless there are many."""
    picked, areas = selection_in(result).areas, result["area"].values.tolist()
    each = next((some for some in (areas, picked) if len(some) <= _MOST_AREAS_IN_SHEET), ())
    places = [[], *[picked] * (len(picked) > 1), *([area] for area in each if len(areas) > 1)]
    parts = {
        (some[0] if len(some) == 1 else "", place_name(selection), name): component_table(selection, name)
        for some in places
        for selection in [AreaSelection(result, some)]
        for name in COMPONENTS
    }
    return pd.concat(parts, names=["area", "name", "component", "row"]).reset_index().drop(columns="row")


def _fan(name: str, result: xr.Dataset) -> Any:
    return component_fan(selection_in(result), name)


COMPONENT_OUTPUTS = (
    *(
        Output(
            name,
            figure=partial(_fan, name),
            tab="assumptions",
            section="Births, deaths and migration",
            wide=name == "net_migration",
        )
        for name in ("births", "deaths", "total_fertility", "life_expectancy", "net_migration")
    ),
    Output("components_by_year", table=_table),
)
