"""Join batches into a result.

Beside the variables that every kind of run has, for the whole, a result holds:

    area_population(run, year, area, group)
    area_segments(run, year, segment, area, group)      people from one cut age to the next
    area_births, area_deaths, area_net_migration(run, step, area, group)
    area_pyramid(run, area, group, sex, age_group)      in the last year; area_pyramid_<year> in any others kept
    emigration_shortfall(run, step)                     emigrants who were due but not there to leave
    cell_mean, cell_variance(year, area, group, sex, age)

and the benchmark's under `benchmark_<name>`, its cells as `benchmark_cells`.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from engine.areas.recorder import CELL, FLOWS, squares_about_zero
from engine.arrays import Allocate, narrowed, page_out
from engine.compiling import njit

_PYRAMID_EVERY = 5
RATE_ERRORS = "area_rate_errors"  # which a forecast adds to its batches


def combine(
    parts: Iterable[xr.Dataset], most_runs: int, benchmark: xr.Dataset | None = None, allocate: Allocate = np.zeros
) -> xr.Dataset:
    """The result of the batches so far, read one at a time. `allocate` gives zeros, and may put them on disk."""
    stacks: dict[str, xr.Variable] = {}
    runs: list[int] = []
    sums = squares = np.zeros(0)
    for part in parts:
        if not runs:
            coords = dict(part.coords.variables)
            sums, squares = (allocate(part["cell_sum"].shape, np.dtype(float)) for _ in range(2))
        _stack(stacks, part, len(runs), most_runs, allocate)
        _add_cells(sums, squares, part)
        runs.extend(part["run"].values)
        del part  # or it would be held all the while that the next is made

    variables = {name: stack[: len(runs)] for name, stack in stacks.items()}
    variables |= _moments(sums, squares, len(runs), allocate)
    return _result(variables, coords | {"run": runs}, benchmark)


def expected_alone(benchmark: xr.Dataset) -> xr.Dataset:
    """A result whose only run is the benchmark, to show until there are others. It has no `cell_variance`."""
    variables = _per_run(benchmark) | {"cell_mean": benchmark["cell_sum"].variable}
    return _result(variables, dict(benchmark.coords.variables), benchmark)


def _result(variables: dict[str, xr.Variable], coords: dict[Any, Any], benchmark: xr.Dataset | None) -> xr.Dataset:
    if benchmark is not None:
        variables |= {f"benchmark_{name}": variable[0] for name, variable in _per_run(benchmark).items()}
        variables["benchmark_cells"] = benchmark["cell_sum"].variable.astype(np.float32, copy=False)
    years = coords["year"].values
    return xr.Dataset(variables, coords={**coords, "pyramid_year": years[_pyramid_years(years)]})


def _stack(stacks: dict[str, xr.Variable], part: xr.Dataset, first: int, most_runs: int, allocate: Allocate) -> None:
    for name, variable in _per_run(part).items():
        stack = stacks.get(name)
        kind = variable.dtype if stack is None else np.promote_types(stack.dtype, variable.dtype)
        if stack is None or kind != stack.dtype:
            stacks[name] = xr.Variable(variable.dims, allocate((most_runs, *variable.shape[1:]), kind))
            if stack is not None:
                for run in range(first):
                    stacks[name].data[run] = stack.data[run]
                    page_out(stacks[name].data, stack.data)
        stacks[name].data[first : first + len(variable)] = variable.values
        page_out(stacks[name].data, variable.values)


def _add_cells(sums: np.ndarray, squares: np.ndarray, part: xr.Dataset) -> None:
    own = part["cell_sum"].values, part["cell_spread"].values
    for year in range(len(sums)):
        # As floats, so that one compiled loop serves all the types that parts come in.
        cell_sum, spread = (values[year].astype(float).ravel() for values in own)
        _add(sums[year].ravel(), squares[year].ravel(), cell_sum, spread, part.sizes["run"])
        del cell_sum, spread  # or two years' would be held at once
        page_out(sums, squares, *own)


def _per_run(part: xr.Dataset) -> dict[str, xr.Variable]:
    optional = [str(name) for name in part if str(name).startswith(("area_pyramid", RATE_ERRORS))]
    kept = ("area_segments", *optional, "emigration_shortfall", *(f"area_{flow}" for flow in FLOWS))
    variables = {name: part[name].variable for name in kept}
    by_area = part["area_segments"].values.sum(axis=2, dtype=float)
    variables["area_population"] = xr.Variable(("run", "year", "area", "group"), narrowed(by_area))

    whole = part["whole"].values.astype(float)
    pyramids = np.add.reduceat(whole[:, _pyramid_years(part["year"].values)], part["age_group"].values, axis=-1)
    variables["population"] = xr.Variable(("run", "year"), whole.sum(axis=(2, 3)))
    variables["people_by_age"] = xr.Variable(("run", "year", "age"), whole.sum(axis=2))
    variables["pyramid"] = xr.Variable(("run", "pyramid_year", "sex", "age_group"), pyramids)
    for flow in FLOWS:
        variables[flow] = xr.Variable(("run", "step"), part[f"area_{flow}"].values.sum(axis=(2, 3), dtype=float))
    return variables


def _pyramid_years(years: np.ndarray) -> np.ndarray:
    return (years % _PYRAMID_EVERY == 0) | (years == years[0]) | (years == years[-1])


def _moments(sums: np.ndarray, squares: np.ndarray, count: int, allocate: Allocate) -> dict[str, xr.Variable]:
    mean, variance = (allocate(sums.shape, np.dtype(np.float32)) for _ in range(2))
    for year in range(len(sums)):
        _divide(sums[year].ravel(), squares[year].ravel(), count, mean[year].ravel(), variance[year].ravel())
        page_out(sums, squares, mean, variance)
    return {"cell_mean": xr.Variable(CELL, mean), "cell_variance": xr.Variable(CELL, variance)}


@njit(cache=True, nogil=True)
def _add(sums: np.ndarray, squares: np.ndarray, cell_sum: np.ndarray, spread: np.ndarray, count: int) -> None:
    for at in range(sums.size):
        sums[at] += cell_sum[at]
        squares[at] += spread[at] + squares_about_zero(cell_sum[at], count)


@njit(cache=True, nogil=True)
def _divide(sums: np.ndarray, squares: np.ndarray, count: int, mean: np.ndarray, variance: np.ndarray) -> None:
    for at in range(sums.size):
        mean[at] = sums[at] / count
        variance[at] = max(squares[at] - sums[at] * sums[at] / count, 0.0) / max(count - 1, 1)
