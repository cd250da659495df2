"""The batches of a regional projection, and the result that they make."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd
import xarray as xr

from data.areas.study import Study
from engine.areas import results
from engine.areas.bands import Band
from engine.areas.inputs import AreaInputs, Factors
from engine.areas.projection import Projection
from engine.areas.simulate import simulate
from engine.draws import Array, DrawKind
from engine.forecast.kept_components import with_rate_errors
from engine.plans.deviations import Paths
from engine.plans.plan import Special
from models.batches import Backtest, Batch, checkpoint
from models.frames import frame_in, has_frame, variables_of
from models.regional.storage import allocate, is_small, plan_batches, with_places
from models.settings import RunSettings

Settings = TypeVar("Settings", bound=RunSettings)
FEWEST_BACKTEST_RUNS = 20


class Trend(NamedTuple):
    """What a model's settings ask for, before any plan."""

    study: Study
    projection: Projection
    bands: Sequence[Band]
    paths: Paths
    draws: DrawKind = "random"
    pyramid_years: Sequence[int] = ()  # in which each run keeps its areas' pyramids, beside the last
    population_of: Callable[[int], Array] | None = None  # where each run starts from people of its own
    without: Callable[[Special], AreaInputs] | None = None  # where rates are estimated: those of the other residents
    backtests: Mapping[Backtest, Callable[[], xr.Dataset]] = {}  # each with the function that scores it
    principal: Projection | None = None  # where `projection` is under a scenario: the one without it
    keeps_rates: bool = False  # whether a result can give each run's total fertility and life expectancy


class Runner(Generic[Settings]):
    """`described` adds the model's own variables and words to a result."""

    def __init__(
        self, trend_of: Callable[[Settings], Trend], described: Callable[[Settings, xr.Dataset], xr.Dataset]
    ) -> None:
        self.trend_of, self._described = trend_of, described
        self._benchmarks = functools.lru_cache(maxsize=1)(self._benchmark)  # every preview of a run needs it

    def projection(self, settings: Settings, expected: bool = False) -> Projection:
        """What to simulate, or to take the benchmark of."""
        return self.trend_of(settings).projection

    def bands(self, settings: Settings) -> Sequence[Band]:
        """The ages that each run keeps apart."""
        return self.trend_of(settings).bands

    def batches(self, settings: Settings) -> list[Batch]:
        trend = self.trend_of(settings)
        return [*plan_batches(trend.projection, settings.runs, self.bands(settings)), *trend.backtests]

    def is_quick(self, settings: Settings) -> bool:
        trend = self.trend_of(settings)
        runs = settings.runs + FEWEST_BACKTEST_RUNS * bool(trend.backtests)
        return runs == 1 or is_small(trend.projection, runs)

    def run(self, settings: Settings, batch: Batch) -> xr.Dataset:
        trend = self.trend_of(settings)
        if isinstance(batch, Backtest):
            return trend.backtests[batch]()
        part = self._simulate(settings, trend, batch, paths := trend.paths(batch))
        return with_rate_errors(part, paths) if trend.keeps_rates and paths else part

    def combine(self, settings: Settings, parts: Iterable[xr.Dataset]) -> xr.Dataset:
        backtests = list[xr.Dataset]()

        def is_of_runs(part: xr.Dataset) -> bool:
            if is_backtest := has_frame(part, "outcomes"):
                backtests.append(part)
            return not is_backtest

        result = results.combine(filter(is_of_runs, parts), settings.runs, self._benchmarks(settings), allocate)
        return self._finished(settings, result.assign(all_outcomes(backtests) if backtests else {}))

    def expected_course(self, settings: Settings) -> xr.Dataset:
        """The first preview, which needs no run."""
        result = self._finished(settings, results.expected_alone(self._benchmarks(settings)))
        return result.assign_attrs(expected_course=True, method="the expected course", interval="none")

    def _finished(self, settings: Settings, result: xr.Dataset) -> xr.Dataset:
        study = self.trend_of(settings).study
        result = self._described(settings, with_places(result, study))
        if (short := shortfall(result)) >= 0.5:
            warning = f"{short:,.0f} leavers were due from ages that had too few people, so they could not leave."
            return result.assign_attrs(warnings=[*result.attrs["warnings"], warning])
        return result

    def _simulate(self, settings: Settings, trend: Trend, runs: range, paths: Factors | None) -> xr.Dataset:
        own = (self.bands(settings), paths, trend.population_of, checkpoint, trend.pyramid_years)
        return simulate(self.projection(settings), trend.draws, settings.seed, runs, *own, allocate=allocate)

    def _benchmark(self, settings: Settings) -> xr.Dataset:
        projection, bands = self.projection(settings, expected=True), self.bands(settings)
        return simulate(projection, "expected", bands=bands, allocate=allocate, with_spread=False)


def shortfall(result: xr.Dataset) -> float:
    return float(result["emigration_shortfall"].values.sum(axis=1, dtype=float).mean())


def all_outcomes(backtests: Iterable[xr.Dataset]) -> dict[str, Any]:
    parts, variables = list(backtests), dict[str, Any]()
    for name in ("outcomes", "component_outcomes"):
        if frames := [frame for part in parts if len(frame := frame_in(part, name))]:
            variables |= variables_of(name, pd.concat(frames, ignore_index=True))
    return variables
