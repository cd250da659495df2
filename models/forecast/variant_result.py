"""What a result holds and says of its scenario.

assumed, principal_assumed(assumption, step)        of the scenario's areas together, on the expected course
variant_people, principal_people(year, area)        expected, before any plan
"""

import numpy as np
import xarray as xr

from components.areas.choice import place_name
from engine.areas.selection import AreaSelection
from models.country.scenario import ASSUMPTIONS
from models.country.scenario_words import assumption_lines
from models.forecast.inputs import variant_in
from models.forecast.settings import ForecastSettings

UNNAMED = "Your scenario"


def with_variant(settings: ForecastSettings, result: xr.Dataset) -> xr.Dataset:
    if settings.scenario is None:
        return result
    result = result.assign_attrs(scenario=settings.scenario.name or UNNAMED)
    if not settings.is_variant:
        return result
    variant = variant_in(settings)
    areas = result["area"].values[variant.areas].tolist() if len(variant.areas) < result.sizes["area"] else []
    lines = assumption_lines(settings.scenario, variant.since, of_un=False)
    if areas:
        lines.append(
            f"The scenario holds for {place_name(AreaSelection(result, areas))}. Other areas keep their rates."
        )
    result = result.assign(
        assumption=list(ASSUMPTIONS),
        assumed=(("assumption", "step"), np.array(variant.own.courses)),
        principal_assumed=(("assumption", "step"), np.array(variant.principal.courses)),
        variant_people=(("year", "area"), variant.own.people),
        principal_people=(("year", "area"), variant.principal.people),
    )
    return result.assign_attrs(
        scenario_areas=areas, scenario_assumptions=lines, assumptions=[*lines, *result.attrs["assumptions"]]
    )
