"""From a country's tables and a scenario to the engine's assumptions."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from data.wpp import FIRST_YEAR, Country, load_country
from data.wpp.country import GRID_YEARS, intervals_between
from engine.country import courses
from engine.country.assumptions import AGE_GROUPS, INTERVAL, OLDEST_AGE, Assumptions, by_group, spread_evenly
from engine.country.converted_rates import benchmark_of
from engine.country.forecast import OPENING_YEARS, along_paths, draw_paths
from engine.country.life_table import life_table, rates_for_life_expectancy
from engine.country.migration import migrant_profile
from engine.country.timing import changed_flows, from_start, single_years
from engine.draws import Array
from engine.errors import InputError
from engine.graduation import split_bands
from engine.rates import share_of_boys
from models.country.scenario import Assumption, BasePopulation, Scenario
from models.country.settings import CountrySettings

_YEARS = GRID_YEARS[:-1, None] + np.arange(INTERVAL)


class Course(NamedTuple):
    by_interval: Array
    factor: Array  # (interval, year), on the UN's; all ones where only the five-year values are given


@dataclass(frozen=True)
class Inputs:
    country: Country
    central: Assumptions
    changes_from: int
    migration_varies: Array  # by interval: zero where the UN's doubt about migration does not apply
    size_against_un: float

    def for_runs(self, settings: CountrySettings, runs: range) -> Assumptions:
        if settings.uncertainty == "chance":
            return self.central
        bands = self.country.bands
        return along_paths(self.central, bands, draw_paths(bands, settings.seed, runs), self.migration_varies)


def inputs_of(settings: CountrySettings) -> Inputs:
    settings.check_sample()
    country = load_country(settings.country, settings.revision)
    scenario = settings.scenario or Scenario()
    changes_from = scenario.start or max(settings.start, country.projection_start)
    span = intervals_between(settings.start, settings.end)
    assumptions = country.assumptions(settings.start, settings.end)
    if not scenario.changes_anything:
        return Inputs(country, assumptions, changes_from, np.ones(assumptions.intervals), 1.0)

    scenario.check_targets(changes_from)
    changed = _changed(changes_from)
    size = 1.0
    if scenario.population:
        assumptions, size = _with_base(assumptions, scenario.population)
    death_rates, years_gained = _mortality(country, scenario.life_expectancy, changes_from, settings.start)
    total_fertility, factor = _total_fertility(country, scenario.fertility, death_rates, changes_from, settings.start)
    courses.check_fertility(total_fertility[span])
    migration = country.migration * size
    people = size * np.interp(_YEARS, GRID_YEARS, country.population.sum(axis=(1, 2)))
    gap = scenario.migration.sign * courses.variant_gap("migration", _YEARS - changes_from, people)
    migration = np.where(changed[:, None, None], _migration(migration, scenario.migration, gap), migration)
    timing = assumptions.timing or country.timing
    flows = changed_flows(country.timing.flows * size, country.death_rates, factor, years_gained)
    flows[2, changed] = (_migration_by_year(flows[2], scenario.migration) + gap)[changed]
    assumptions = replace(
        assumptions,
        fertility=(total_fertility[:, None] * country.fertility_shares / INTERVAL)[None, span],
        death_rates=death_rates[None, span],
        migration=migration[None, span],
        timing=replace(timing, flows=flows[:, span]),
    )
    if scenario.migration.kind not in ("un", "zero"):
        _check_emigrants(assumptions, "table" if scenario.migration.table else "value")
    closed = changed & (scenario.migration.kind == "zero")
    return Inputs(country, assumptions, changes_from, np.where(closed, 0.0, 1.0)[span], size)


def courses_of(assumptions: Assumptions) -> Array:
    """Total fertility, life expectancy and yearly net migration along the first path, as (assumption, interval)."""
    return np.array(
        [
            assumptions.fertility[0].sum(axis=-1) * INTERVAL,
            courses.life_expectancy_of_both(assumptions.death_rates[0], assumptions.boys),
            assumptions.migration[0].sum(axis=(1, 2)) / INTERVAL,
        ]
    )


def _stated(un: Array, assumption: Assumption) -> Array:
    """By interval, for the kinds that name a value for every year. They hold in full from their first."""
    return assumption.course(un[:, None], _YEARS, FIRST_YEAR).mean(axis=1)


def _course(un: Array, assumption: Assumption, since: int, start: int, by_year: Array | None = None) -> Course:
    """Of fertility or life expectancy, changed from `since` in a run from `start`. `by_year` is a course ready made."""
    un_by_year = single_years(un)
    if assumption.kind in ("constant", "target") or any(year % INTERVAL for year in assumption.table or ()):
        by_year = assumption.course(un_by_year, _YEARS, since)
    if by_year is None:
        return Course(np.where(_changed(since), _stated(un, assumption), un), np.ones(_YEARS.shape))
    factor = np.where(since <= _YEARS, by_year / un_by_year, 1.0)
    first, skipped = divmod(start - FIRST_YEAR, INTERVAL)
    factor[first:] = from_start(factor[first:], skipped)
    return Course(np.where(_changed(since), (un_by_year * factor).mean(axis=1), un), factor)


def _changed(since: int) -> np.ndarray:
    """By interval."""
    return since <= _YEARS[:, -1]


def _total_fertility(country: Country, assumption: Assumption, death_rates: Array, since: int, start: int) -> Course:
    un, by_year = country.total_fertility, None
    if assumption.kind in ("low", "high"):
        sign, variant = (-1, 0) if assumption.kind == "low" else (1, 1)
        gap = np.abs(country.fertility_variants[:, variant] - un) * _changed(min(since, country.projection_start))
        gap = single_years(gap)
        if since > country.projection_start:  # the UN's gap is open by then
            gap *= np.clip((_YEARS - since) / OPENING_YEARS, 0.0, 1.0)
        by_year = np.maximum(single_years(un) + sign * gap, 0.0)
    elif assumption.kind == "replacement":
        boys = share_of_boys(country.boys_per_girl)
        level = single_years(courses.replacement_fertility(death_rates, country.fertility_shares, boys))
        by_year = courses.toward(single_years(un), _YEARS, since, level, since + courses.YEARS_TO_REPLACEMENT)
    return _course(un, assumption, since, start, by_year)


def _mortality(country: Country, assumption: Assumption, since: int, start: int) -> tuple[Array, Array]:
    """Death rates, and the years of life gained by (interval, year). Both sexes gain or lose the same."""
    if assumption.kind == "un":
        return country.death_rates, np.zeros(_YEARS.shape)
    un = courses.life_expectancy_of_both(country.death_rates, share_of_boys(country.boys_per_girl))
    gap = assumption.sign * courses.variant_gap("life_expectancy", _YEARS - since)
    course = _course(un, assumption, since, start, single_years(un) + gap if assumption.sign else None)
    target = life_table(country.death_rates).life_expectancy + (course.by_interval - un)[:, None]
    if target.min() < 1:
        raise InputError(
            "That takes life expectancy under one year. Make the change smaller.", "scenario.life_expectancy.value"
        )
    return rates_for_life_expectancy(country.death_rates, target), single_years(un) * (course.factor - 1.0)


def _migration(un: Array, assumption: Assumption, gap: Array) -> Array:
    """The residual's cells also hold noise, so they are never scaled: the change in their total is added by age."""
    if assumption.kind == "zero":
        return np.zeros_like(un)
    yearly = un.sum(axis=(1, 2)) / INTERVAL
    return un + INTERVAL * (_stated(yearly, assumption) + gap.mean(axis=1) - yearly)[:, None, None] * migrant_profile()


def _migration_by_year(un: Array, assumption: Assumption) -> Array:
    """By (interval, year). A planner's counts keep their own years, and take no timing from the UN's."""
    return assumption.course(un.mean(axis=1, keepdims=True) if assumption.table else un, _YEARS, FIRST_YEAR)


def _with_base(medium: Assumptions, base: BasePopulation) -> tuple[Assumptions, float]:
    """The planner's people in place of the UN's, and their number over the UN's."""
    un = by_group(medium.opening.people) if medium.opening else medium.population
    people = _single_ages(base, un)
    size = people.sum() / un.sum()
    if medium.opening:
        return replace(
            medium, population=medium.population * size, opening=replace(medium.opening, people=people)
        ), size
    return replace(medium, population=by_group(people), single_ages=people), size


def _check_emigrants(assumptions: Assumptions, field: str) -> None:
    people = benchmark_of(assumptions).totals[0, :-1]
    dates = assumptions.dates
    emigrants = -assumptions.migration[0].sum(axis=(1, 2)) * np.diff(dates) / INTERVAL
    for year, end, leaving, present in zip(dates, dates[1:], emigrants, people, strict=False):
        if leaving > present:
            raise InputError(
                f"{leaving:,.0f} people would leave in {year}–{end}, but only {present:,.0f} are there "
                f"in {year}. Assume fewer emigrants, or end the run earlier.",
                f"scenario.migration.{field}",
            )


def _single_ages(base: BasePopulation, un: Array) -> Array:
    """Closed bands are split smoothly. The open one is shared out as the UN has it for that country and year."""
    counts, top = np.array([base.female, base.male]), base.ages[-1]
    below = split_bands(counts[:, :-1], np.diff(base.ages))
    if top >= OLDEST_AGE:
        oldest = below[:, OLDEST_AGE:].sum(axis=1) + counts[:, -1]
        return np.column_stack([below[:, :OLDEST_AGE], oldest])
    # The small falling term places people even where the UN has no one of those ages.
    shape = (spread_evenly(un) + 1e-6 * 0.8 ** np.arange(AGE_GROUPS[-1] + 1))[:, top:]
    return np.concatenate([below, counts[:, -1:] * shape / shape.sum(axis=1, keepdims=True)], axis=1)
