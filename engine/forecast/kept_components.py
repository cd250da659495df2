"""What a forecast's result keeps of its components, and their past and runs for any of its areas.

expected_rates, expected_rate_weights(rate, step, area), expected_disparity(step)
area_rate_errors(run, rate, step, area)         each run's factors on those rates, in one byte each
past_<part>                                     the parts of a `Past`, by past_year
"""

from typing import Any

import numpy as np
import xarray as xr

from engine.areas.inputs import Factors
from engine.areas.recorder import FLOWS
from engine.areas.results import RATE_ERRORS
from engine.areas.selection import AreaSelection
from engine.arrays import page_out
from engine.forecast.components import COMPONENTS, RATES, Past, VitalRates, rate_factors

# A factor's log is kept on a scale that is finest near 0: to 0.1% there, and to 0.4% at a factor of 1.2. It reaches
# from a twelfth to twelvefold. Stored results are read by these two numbers.
_FINE_LOG, _CODES_PER_UNIT = 0.05, 27.5
_FACTORS = np.exp(_FINE_LOG * np.sinh(np.arange(256, dtype=np.uint8).view(np.int8) / _CODES_PER_UNIT))
_NUMBERS_AT_ONCE = 2_000_000


def with_rate_errors(part: xr.Dataset, paths: Factors) -> xr.Dataset:
    """A batch with its runs' errors. A scenario and a plan multiply all runs' rates alike, so they need no more."""
    runs, steps, areas = (part.sizes[axis] for axis in ("run", "step", "area"))
    codes = np.empty((runs, len(RATES), steps, areas), np.int8)
    for run in range(runs):
        logs = np.log(rate_factors(paths.rows(slice(run, run + 1)), (1, steps, areas))[0].astype(np.float32))
        codes[run] = np.clip(np.rint(_CODES_PER_UNIT * np.arcsinh(logs / _FINE_LOG)), -127, 127)
    return part.assign({RATE_ERRORS: (("run", "rate", "step", "area"), codes)})


def rate_variables(rates: VitalRates, prefix: str = "expected", time: str = "step") -> dict[str, Any]:
    return {
        f"{prefix}_rates": (("rate", time, "area"), rates.values.astype(np.float32)),
        f"{prefix}_rate_weights": (("rate", time, "area"), rates.weights.astype(np.float32)),
        f"{prefix}_disparity": (time, rates.disparity),
    }


def past_variables(past: Past) -> dict[str, Any]:
    return rate_variables(past.fitted, "past", "past_year") | {
        "past_year": past.years,
        "past_flows": (("flow", "past_year", "area"), past.flows.astype(np.float32)),
        "past_recorded": (("flow", "past_year", "area"), past.recorded.astype(np.int8)),
        "past_whole_recorded": (("flow", "past_year"), past.whole_recorded.astype(np.int8)),
        "past_sizes": ("area", past.sizes),
        "past_factors": (("rate", "past_year", "area"), past.factors.astype(np.float32)),
    }


def runs_of(selection: AreaSelection, name: str) -> xr.DataArray | None:
    """One of the `COMPONENTS` by run and step. None where a stored result has no rates."""
    result, rows = selection.result, selection.rows
    if name in FLOWS:
        return selection.total(f"area_{name}") if selection.areas else result[name]
    if "expected_rates" not in result:
        return None
    rates, codes = _rates(result, "expected", rows), result[RATE_ERRORS].values
    members, together, parts = np.ones((rates.values.shape[-1], 1)), max(_NUMBERS_AT_ONCE // rates.values.size, 1), []
    for first in range(0, len(codes), together):
        factors = _FACTORS[codes[first : first + together][..., rows].view(np.uint8)]
        parts.append(rates.pooled(members, factors)[:, RATES.index(name), :, 0])
        page_out(codes)
    return xr.DataArray(np.concatenate(parts), {axis: result[axis].values for axis in ("run", "step")})


def past_in(selection: AreaSelection, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The years for which a component is known, its figures, and whether each rests on records."""
    result, rows = selection.result, selection.rows
    if "past_year" not in result:
        return np.zeros(0, int), np.zeros(0), np.zeros(0, bool)
    flows, recorded, sizes, factors = (
        result[f"past_{part}"].values[..., rows] for part in ("flows", "recorded", "sizes", "factors")
    )
    years, of_whole = result["past_year"].values, result["past_whole_recorded"].values > 0
    of_whole &= len(sizes) == result.sizes["area"]
    past = Past(years, flows, recorded > 0, of_whole, sizes, _rates(result, "past", rows), factors)
    values, recorded = (each[COMPONENTS.index(name), :, 0] for each in past.pooled(np.ones((len(sizes), 1))))
    known = np.isfinite(values) & sizes.any()
    return years[known], values[known], recorded[known]


def _rates(result: xr.Dataset, prefix: str, rows: Any) -> VitalRates:
    values, weights = (result[f"{prefix}_{part}"].values[..., rows] for part in ("rates", "rate_weights"))
    return VitalRates(values, weights, result[f"{prefix}_disparity"].values)
