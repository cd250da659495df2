"""The regional runner under a plan. Without one, every number stays as it is."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from data.counts import Question
from data.needs.rolls import OF_ROLLS, Rolls
from data.needs.services import LABOUR_FORCE, Services, services_of
from data.once import read_once
from data.plans import remarks
from data.plans.files import as_file, as_text, inline, tables_of
from data.plans.jobs import with_labour
from data.plans.read import read_plan, read_schools
from data.tables import Problems
from data.tables.problems import TableError
from data.tidy.table import LongTable, Preview
from engine.areas.bands import Band
from engine.areas.inputs import Factors
from engine.areas.projection import Projection
from engine.areas.simulate import simulate
from engine.draws import Array
from engine.errors import InputError
from engine.plans.paired import TREND, set_aside, with_trend
from engine.plans.plan import Plan
from engine.plans.solve import Solved, solve
from models.regional.needs.kept import with_needs
from models.regional.needs.rolls import with_rolls
from models.regional.plans import consequences
from models.regional.plans.settings import PlanSettings
from models.regional.runner import Runner, Trend
from models.regional.storage import allocate

Settings = TypeVar("Settings", bound=PlanSettings)
UNNAMED = "Your plan"


@dataclass(frozen=True, eq=False)
class Read:
    plan: Plan
    services: Services
    tables: dict[str, str]  # as text, for the result to carry
    notes: list[str]
    warnings: list[str]
    previews: dict[str, Preview]
    rolls: Rolls
    groupings: dict[str, Array]  # of the table catchments: the share of each area


class Planner(Runner[Settings]):
    def __init__(
        self,
        trend_of: Callable[[Settings], Trend],
        described: Callable[[Settings, xr.Dataset], xr.Dataset],
        skips_faulty_bundle: bool = False,
    ) -> None:
        super().__init__(trend_of, described)
        self._skips_faulty_bundle = skips_faulty_bundle
        self.read = read_once(3)(self._read)  # raises what is wrong with the tables
        self.solved = read_once(3)(self._solve)
        self._yields = read_once(1)(self._yields_of)  # every preview of a run needs them
        self._trend_cells = read_once(1)(self._cells_of_trend)

    def warm_up(self, settings: Settings) -> None:
        """Has this process load a plan's compiled loops, so that the effect of the first one shows at once."""
        study = self.trend_of(settings).study
        homes = pd.DataFrame({"area": study.inputs.areas[:1], "year": study.start, "count": 1})
        plan = inline({"dwellings.csv": homes.to_csv(index=False).encode()})
        self.solved(settings.model_copy(update={"runs": 1, "plan": plan}))

    def projection(self, settings: Settings, expected: bool = False) -> Projection:
        if not self.read(settings).plan:
            return super().projection(settings)
        return self.solved(settings).expected if expected else self.solved(settings).in_runs

    def bands(self, settings: Settings) -> Sequence[Band]:
        read = self.read(settings)
        entry = {int(age) for school in read.rolls.schools for age in school.ages[school.is_entry]}
        return (*super().bands(settings), *read.services.bands, *(Band(age, age) for age in sorted(entry)))

    def combine(self, settings: Settings, parts: Iterable[xr.Dataset]) -> xr.Dataset:
        trends: list[xr.DataArray] = []
        self.solved(settings)  # while the first batches run, and not after the last
        result = super().combine(settings, set_aside(parts, trends))
        return result.assign({TREND: xr.concat(trends, "paired_run")}) if trends else result

    def expected_course(self, settings: Settings) -> xr.Dataset:
        result, trend = super().expected_course(settings), self.trend_of(settings)
        if not self.read(settings).plan:
            return result
        bands = self.bands(settings)
        paired = with_trend(self._benchmarks(settings), trend.projection, "expected", 0, range(1), bands, None)
        return result.assign({TREND: paired[TREND]})

    def _finished(self, settings: Settings, result: xr.Dataset) -> xr.Dataset:
        result = super()._finished(settings, result)
        read, solved = self.read(settings), self.solved(settings)
        result = result.assign(trend_dwellings=(("step", "area"), solved.trend_dwellings.astype(np.float32)))
        if read.plan.dwellings:
            result = result.assign(plan_dwellings=(("step", "area"), read.plan.dwellings.values[..., 0, 0, 0]))
            result = result.assign(self._yields(settings))
        result = result.assign(consequences.variables_of(solved))
        result = with_needs(result, read.plan, read.services, read.tables)
        if read.groupings:
            shares = (("catchment", "area"), np.array(list(read.groupings.values()), np.float32))
            result = result.assign(catchment=list(read.groupings), catchment_shares=shares)
        if read.rolls.schools:
            has_errors = self.trend_of(settings).draws == "random" and "cell_variance" in result
            trend, seed = self._trend_cells(settings), settings.seed if has_errors else None
            result = with_rolls(result, read.rolls, read.services.of_schools, trend, seed)
        return result.assign_attrs(_words(settings, read, solved, result.attrs))

    def _cells_of_trend(self, settings: Settings) -> Array | None:
        """The expected people without the plan and the scenario, if there is either."""
        trend = self.trend_of(settings)
        if trend.principal is None and not self.read(settings).plan:
            return None
        projection = trend.principal or trend.projection
        return simulate(projection, "expected", bands=(), allocate=allocate, with_spread=False)["cell_sum"].values

    def _yields_of(self, settings: Settings) -> dict[str, Any]:
        read = self.read(settings)
        return consequences.yields_of(read.plan, self.solved(settings), read.services.rates)

    def _simulate(self, settings: Settings, trend: Trend, runs: range, paths: Factors | None) -> xr.Dataset:
        part = super()._simulate(settings, trend, runs, paths)
        if not self.read(settings).plan:
            return part
        return with_trend(part, trend.projection, trend.draws, settings.seed, runs, self.bands(settings), paths)

    def _read(self, settings: Settings) -> Read:
        try:
            return self._read_with(settings.input, settings)
        except (TableError, Question) as error:
            if settings.plan or not self._skips_faulty_bundle:
                raise
            read = self._read_with("", settings)
            return replace(read, warnings=[f"No plan was taken from the input, since it has a fault. {error}"])

    def _read_with(self, bundle: str, settings: Settings) -> Read:
        study, projection, *_ = self.trend_of(settings)
        problems = Problems()
        tables = tables_of(bundle, settings.plan, problems=problems)
        texts = {name: as_file(as_text(table)).decode() for name, table in tables.items()}
        plan = read_plan(tables, problems, study, range(projection.start, projection.end), settings.choices)
        plan = replace(
            plan,
            weight=settings.housing_weight,
            from_other_areas=settings.newcomers == "areas",
            keeps_spread=settings.target_spread == "keep",
        )
        if plan.dwellings and plan.from_other_areas and len(study.names) == 1:
            raise InputError("There is one area, so its newcomers can only come from outside.", "newcomers")
        years = range(projection.start, projection.end + 1)
        catchments, rolls = read_schools(tables, problems, study, years, settings.choices)
        services = services_of(tables, study, rolls)
        with np.errstate(invalid="ignore", divide="ignore"):  # a bad cell, already reported, is NaN
            plan = with_labour(plan, tables, study, services.rates[LABOUR_FORCE])
        problems.raise_if_any()
        notes = [note for name, table in tables.items() if name not in OF_ROLLS for note in table.named(table.notes)]
        warnings = [warning for table in tables.values() for warning in table.named(table.warnings)]
        previews = {name: table.preview() for name, table in tables.items() if isinstance(table, LongTable)}
        return Read(
            plan, services, texts, notes, [*problems.passed_over, *warnings], previews, rolls, catchments.groupings
        )

    def _solve(self, settings: Settings) -> Solved:
        trend, plan, rest = self.trend_of(settings), self.read(settings).plan, None
        if plan.special and trend.without:
            inputs = replace(trend.without(plan.special), population=trend.projection.inputs.population)
            rest = replace(trend.projection, inputs=inputs)
        seed = settings.seed if trend.draws == "random" else None
        return solve(trend.projection, plan, rest, trend.paths, seed, settings.runs)


def _words(settings: PlanSettings, read: Read, solved: Solved, attrs: dict[str, Any]) -> dict[str, Any]:
    plan, years = read.plan, range(solved.expected.start, solved.expected.end)
    words: dict[str, Any] = {"plan_tables": read.tables} if read.tables else {}
    words["warnings"] = [*attrs["warnings"], *read.warnings, *remarks.warnings(plan, solved)]
    if not plan:
        return words
    name = settings.plan_name or UNNAMED
    assumed = remarks.assumptions(plan, years, read.tables, LABOUR_FORCE in read.services.own)
    return words | {
        "plan": name,
        "plan_assumptions": [*assumed, *read.notes],
        "special_areas": plan.special.areas.tolist() if plan.special else [],
        "scenario": ", ".join(filter(None, (name, attrs["scenario"]))),
        "assumptions": [*assumed, *read.notes, *attrs["assumptions"]],
        "interval_note": f"{attrs['interval_note']} {remarks.spread_note(plan)}".strip(),
    }
