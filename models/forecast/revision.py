"""A forecast beside an earlier run: how that one did against the counts since, and why the two differ.

revision(revision_part, revision_year, revision_area)   "old", "new" and the parts, on the expected course
revision_code, _name, _region(revision_area)            the areas of either run
the frame `earlier_outcomes`                            its medians and bands beside the counts
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data.forecast.study import Forecast
from data.once import read_once
from data.tables.problems import listed
from data.waiting import NotYet
from engine.draws import Array
from engine.errors import InputError
from engine.forecast.parameters import METHOD_VERSION
from engine.forecast.revision import PARTS, AreaMatch, revision_parts, taken_up
from engine.plans.solve import solve
from models.batches import Batch
from models.forecast.earlier import BOUNDS, Earlier, earlier_run
from models.forecast.inputs import forecast_in, place_in
from models.forecast.settings import ForecastSettings
from models.frames import variables_of
from models.reading import READING
from models.regional.plans.planner import Planner
from models.regional.plans.settings import PlanSettings
from models.regional.runner import Trend
from models.settings import RunSettings

# Assumed: an area that two tables count within this factor on one date, and as much again per 20 years, is one area.
_SAME_AREA, _SAME_AREA_YEARS = 1.25, 20
_SAME_WHOLE = 0.05  # assumed: the gap between two totals of one place whose areas were mostly redrawn
_NOISE = 1e-6  # people; what sums in another order leave
_OF_THE_PLAN = PlanSettings.model_fields.keys() - RunSettings.model_fields.keys()
_NO_BEARING = {"runs", "seed", "bands", "since", "name", "end", "plan_name"}  # on the expected course


class Reviser(Planner[ForecastSettings]):
    """The planner of a forecast that may name an earlier run. Without one, nothing is added."""

    def __init__(
        self,
        trend_of: Callable[[ForecastSettings], Trend],
        described: Callable[[ForecastSettings, xr.Dataset], xr.Dataset],
    ) -> None:
        super().__init__(trend_of, described)
        self._again = read_once(2)(self._settings_again)
        self._revisions = read_once(1)(self._revision)  # every preview of a run needs it

    def batches(self, settings: ForecastSettings) -> list[Batch]:
        batches = super().batches(settings)
        if settings.since:
            _checked_match(earlier := earlier_run(settings.since), forecast_in(settings))
            self._again(earlier)
        return batches

    def _finished(self, settings: ForecastSettings, result: xr.Dataset) -> xr.Dataset:
        result = super()._finished(settings, result)
        if not settings.since:
            return result
        variables, about = self._revisions(settings)
        return result.assign(variables).assign_attrs(earlier=about)

    def _settings_again(self, earlier: Earlier) -> tuple[ForecastSettings, bool]:
        """Those that project the earlier run by today's method, and whether its very inputs are at hand."""
        faults = []
        for is_exact, stored in zip((True, False), _stored_settings(earlier), strict=False):
            try:
                settings = ForecastSettings.parse(stored | {"runs": 1, "seed": 1})
                if not _has_counts_of(forecast_in(settings), earlier):
                    raise InputError("Its areas are not the same when its counts are read again.")
                self.solved(settings)
                return settings, is_exact
            except NotYet:
                raise
            except InputError as error:
                faults.append(error)
        raise InputError(f"The earlier run can't be projected again, to tell what changed. {faults[-1]}", "since")

    def _revision(self, settings: ForecastSettings) -> tuple[dict[str, Any], dict[str, Any]]:
        assert settings.since
        forecast, (again, is_exact) = forecast_in(settings), self._again(earlier_run(settings.since))
        earlier = earlier_run(settings.since).in_order(forecast_in(again).study.inputs.areas)
        match = _checked_match(earlier, forecast)
        years = np.arange(forecast.study.start, min(forecast.study.end, earlier.end) + 1)
        old, new = earlier.arrays["expected"][years - earlier.start], self.solved(settings).people[: len(years)]
        redone = self.solved(again).people[years - earlier.start]
        parts = self._parts(again, settings, match, redone, new)
        parts["method"] = match.of_earlier(redone - old)
        if not is_exact and earlier.about["method_version"] == METHOD_VERSION:
            parts["base"] = parts["base"] + parts.pop("method")  # the method is the same, so the stand-in counts did it
        steps = np.array([parts.get(name, np.zeros(parts["plan"].shape)) for name in PARTS])
        values = [match.of_earlier(old), match.of_later(new), *np.where(np.abs(steps) < _NOISE, 0.0, steps)]

        def labels(later: Any, name: str) -> tuple[str, np.ndarray]:
            return "revision_area", np.array([*later, *earlier.arrays[name][match.gone]], dtype=str)

        study = forecast.study
        variables = {
            "revision": (("revision_part", "revision_year", "revision_area"), np.array(values)),
            "revision_part": ["old", "new", *PARTS],
            "revision_year": years,
            "revision_code": labels(study.inputs.areas, "area"),
            "revision_name": labels(study.names, "area_name"),
            "revision_region": labels(study.regions or [""] * len(study.names), "area_region"),
        }
        outcomes = _outcomes(earlier, forecast, match, place_in(settings).projected)
        about = {"label": earlier.label, "start": earlier.start, "notes": _notes(earlier, forecast, match, is_exact)}
        return variables | (variables_of("earlier_outcomes", outcomes) if len(outcomes) else {}), about

    def _parts(
        self, old: ForecastSettings, new: ForecastSettings, match: AreaMatch, before: Array, after: Array
    ) -> dict[str, Array]:
        changed = {name for name, value in new if value != getattr(old, name)} - _NO_BEARING
        plan, solved = self.read(new).plan, self.solved(old)
        if changed and changed <= _OF_THE_PLAN:  # said outright, since a plan's new areas touch the estimate itself
            return {"plan": match.of_later(after) - match.of_earlier(before)}
        trend = self.trend_of(old)
        rates = trend.projection.inputs
        if plan.special:  # then rates are those of the other residents
            rates = trend.without(plan.special) if trend.without and match.is_unchanged else solved.expected.inputs
        later = replace(self.trend_of(new).projection, inputs=self.solved(new).expected.inputs)
        former = taken_up(replace(trend.projection, inputs=rates), solved.expected, later.start, later.end)
        parts = revision_parts(former, before, later, after, match, lambda trend: solve(trend, plan).people)
        if self.read(old).tables == self.read(new).tables and not changed & (_OF_THE_PLAN - {"plan"}):
            # The same plan, taken up at a later start or in other areas, is no change of plan.
            return parts | {"base": parts["base"] + parts["plan"], "plan": np.zeros(parts["plan"].shape)}
        return parts


def _stored_settings(earlier: Earlier) -> Iterator[dict[str, Any]]:
    """Its own, and then those with the counts and the plan that its result shows in place of its inputs."""
    yield (stored := earlier.about["settings"])
    tables = {f"{name}.tsv": text.encode() for name, text in (earlier.about["plan_tables"] or {}).items()}
    stand_ins = {"input": earlier.carry({"counts.csv": earlier.counts_table()}), "counts": None}
    yield stored | dict.fromkeys(READING) | stand_ins | {"plan": earlier.carry(tables) if tables else None}


def _has_counts_of(forecast: Forecast, earlier: Earlier) -> bool:
    """A ready place's counts may have been revised since."""
    history, arrays = forecast.history, earlier.arrays
    order = pd.Index(history.areas).get_indexer(arrays["area"])
    if len(order) != len(history.areas) or (order < 0).any():
        return False
    _, own, theirs = np.intersect1d(history.years, arrays["observed_year"], return_indices=True)
    rounding = arrays["observed_age"].size / 2
    return np.allclose(history.totals[own][:, order], arrays["area_observed"][theirs].sum(axis=-1), 0, rounding)


def _checked_match(earlier: Earlier, forecast: Forecast) -> AreaMatch:
    study, history, arrays = forecast.study, forecast.history, earlier.arrays
    match = match_areas(arrays["area"].tolist(), arrays["area_name"].tolist(), study.inputs.areas, study.names)
    # Codes such as 1, 2, 3 recur from place to place, so the people must be alike too.
    date = int(np.abs(history.years - earlier.start).argmin())
    year = int(np.clip(history.years[date], earlier.start, earlier.end))
    old, new = match.of_earlier(arrays["expected"][year - earlier.start]), match.of_later(history.totals[date])
    most = _SAME_AREA ** (1 + abs(history.years[date] - earlier.start) / _SAME_AREA_YEARS)
    alike = (old <= most * new) & (new <= most * old) & (new > 0)
    shares = old[alike].sum() / old.sum(), new[alike].sum() / new.sum()
    if min(shares) < 0.5 and not (alike.any() and abs(new.sum() / old.sum() - 1) < _SAME_WHOLE):
        raise InputError(
            f"The earlier run is of another place: its areas ({listed(arrays['area_name'].tolist())}) and their "
            f"people are not those of this forecast. Give an earlier forecast of {listed(list(study.names))}.",
            "since",
        )
    if earlier.end < study.start or earlier.start > study.end:
        spans = f"{earlier.start} to {earlier.end}, and this forecast {study.start} to {study.end}"
        raise InputError(f"The earlier run covers {spans}, so they share no year. Give a run that does.", "since")
    if earlier.start > study.start:
        starts = f"starts in {earlier.start}, after this forecast's start in {study.start}"
        raise InputError(f"The earlier run {starts}. Give the one with the older start as the earlier.", "since")
    return match


def match_areas(old_codes: Any, old_names: Any, new_codes: Any, new_names: Any) -> AreaMatch:
    """By code and name, then by a name that only one has, and last by code: offices renumber and rename areas."""
    found = np.full(len(new_codes), -1)
    pairs = list(zip(old_codes, old_names, strict=True)), list(zip(new_codes, new_names, strict=True))
    for old, new in (pairs, (old_names, new_names), (old_codes, new_codes)):
        taken, open_ = set(found.tolist()), np.flatnonzero(found < 0)
        free = [at for at in range(len(old)) if at not in taken]
        uses = Counter([*(old[at] for at in free), *(new[at] for at in open_)])
        known = {old[at]: at for at in free if uses[old[at]] == 2}
        found[open_] = [known.get(new[at], -1) for at in open_]
    return AreaMatch(found, len(old_codes))


def _outcomes(earlier: Earlier, forecast: Forecast, match: AreaMatch, projected: frozenset[int]) -> pd.DataFrame:
    """The whole, the regions and the areas that both runs have, at each date that was counted since."""
    history, study, arrays = forecast.history, forecast.study, earlier.arrays
    regions, frames = np.array(study.regions or [""] * len(study.names)), []
    groups = [("whole", study.title, np.ones(len(regions), bool))]
    groups += [("region", name, regions == name) for name in arrays["regions"].tolist()]
    kept, same_ground = np.flatnonzero(match.earlier >= 0), _same_ground(earlier, forecast, match)
    for year, counts in zip(history.years.tolist(), history.totals, strict=True):
        if not earlier.start < year <= earlier.end or year in projected:
            continue
        step = year - earlier.start
        labels = [(level, "", name, counts[members].sum()) for level, name, members in groups]
        labels += [("area", study.inputs.areas[at], study.names[at], counts[at]) for at in kept]
        bounds = np.hstack([arrays["group_bounds"][:, step], arrays["area_bounds"][:, step, match.earlier[kept]]])
        frame = pd.DataFrame(labels, columns=["level", "area", "name", "observed"])
        frame.insert(3, "year", year)
        frames.append(frame.assign(**dict(zip(BOUNDS, bounds, strict=True)))[same_ground].query("observed > 0"))
    outcomes = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    has_bands = earlier.about["settings"]["runs"] > 1
    return outcomes if has_bands else outcomes.assign(**dict.fromkeys(BOUNDS.keys() - {"forecast"}, np.nan))


def _same_ground(earlier: Earlier, forecast: Forecast, match: AreaMatch) -> np.ndarray:
    """For the whole, each region and each area of both runs: whether areas that came or went left its bounds alone."""
    history, arrays, kept = forecast.history, earlier.arrays, np.flatnonzero(match.earlier >= 0)
    if not len(match.added) and not len(match.gone):
        return np.ones(1 + len(arrays["regions"]) + len(kept), bool)
    counted = (history.totals[:, match.added] > 0).sum(axis=1)
    date = int(np.where(counted == counted.max(), np.abs(history.years - earlier.start), np.inf).argmin())
    year = int(np.clip(history.years[date], earlier.start, earlier.end))
    old, new = arrays["expected"][year - earlier.start], history.totals[date]
    regions = np.array(forecast.study.regions or [""] * len(new))
    groups: list[tuple[Any, Any]] = [(True, True)]
    groups += [(arrays["area_region"] == name, regions == name) for name in arrays["regions"].tolist()]
    same = []
    for before, after in ((old * had, new * has) for had, has in groups):
        # Merged, split or renamed areas leave the total as it was. Others move it by their people.
        gap, moved = after.sum() - before.sum(), after[match.added].sum() - before[match.gone].sum()
        same.append(abs(gap) <= abs(gap - moved) or abs(moved) < _SAME_WHOLE * after[match.added].sum())
    own, theirs = new[kept], old[match.earlier[kept]]
    return np.array([*same, *((own == 0) | ((own <= _SAME_AREA * theirs) & (theirs <= _SAME_AREA * own)))])


def _notes(earlier: Earlier, forecast: Forecast, match: AreaMatch, is_exact: bool) -> list[str]:
    added, gone = [forecast.study.names[at] for at in match.added], earlier.arrays["area_name"][match.gone].tolist()
    notes = [f"Only this forecast has {listed(added)}."] if added else []
    notes += [f"Only the earlier one has {listed(gone)}."] if gone else []
    notes += ["The people of an area that came or went count as a change of base."] * bool(notes)
    if not _same_ground(earlier, forecast, match).all():
        notes.append("Where that moved the boundary of the whole, a region or an area, the earlier run is not scored.")
    if not is_exact:
        where = "the base" if earlier.about["method_version"] == METHOD_VERSION else "the method"
        notes.append(
            "The earlier run's inputs are not at hand as they were, so the counts that it shows stood in for them, "
            f"without recorded events or rates of your own. What that changes is counted with {where}."
        )
    return notes
