"""From a country's tables and a scenario to the engine's assumptions."""

from dataclasses import dataclass, replace

import numpy as np

from data.wpp import Country, load_country
from data.wpp.country import GRID_YEARS, intervals_between
from engine.country import courses
from engine.country.assumptions import AGE_GROUPS, INTERVAL, OLDEST_AGE, Assumptions, by_group, spread_evenly
from engine.country.converted_rates import benchmark_of
from engine.country.forecast import along_paths, draw_paths
from engine.country.life_table import life_table, rates_for_life_expectancy
from engine.country.migration import migrant_profile
from engine.draws import Array
from engine.errors import InputError
from engine.graduation import split_bands
from engine.rates import share_of_boys
from models.country.scenario import Assumption, BasePopulation, Scenario
from models.country.settings import CountrySettings

_STARTS = GRID_YEARS[:-1]
_HIGHEST_FERTILITY = 12.0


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
    country = load_country(settings.country, settings.revision)
    scenario = settings.scenario or Scenario()
    changes_from = scenario.start or max(settings.start, country.projection_start)
    first_year = changes_from - changes_from % INTERVAL  # of the first interval that is changed
    span = intervals_between(settings.start, settings.end)
    assumptions = country.assumptions(settings.start, settings.end)
    if not scenario.changes_anything:
        return Inputs(country, assumptions, changes_from, np.ones(assumptions.intervals), 1.0)

    changed = first_year <= _STARTS
    size = 1.0
    if scenario.population:
        assumptions, size = _with_base(assumptions, scenario.population)
    total_fertility = np.where(changed, _total_fertility(country, scenario, first_year), country.total_fertility)
    if total_fertility[span].max() > _HIGHEST_FERTILITY:
        message = (
            f"That makes a total fertility of {total_fertility[span].max():.1f}. Keep it under {_HIGHEST_FERTILITY:g}."
        )
        raise InputError(message, "scenario.fertility.value")
    migration = country.migration * size
    migration = np.where(changed[:, None, None], _migration(migration, scenario.migration), migration)
    timing, flows = assumptions.timing or country.timing, country.timing.flows * size
    flows[2, changed] = _migration_by_year(flows[2], scenario.migration)[changed]
    assumptions = replace(
        assumptions,
        fertility=(total_fertility[:, None] * country.fertility_shares / INTERVAL)[None, span],
        death_rates=_death_rates(country, scenario.life_expectancy, first_year)[None, span],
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


def _course(un: Array, assumption: Assumption, first_year: int) -> Array:
    """The kinds of course that fertility, life expectancy and migration have in common."""
    value = assumption.value or 0.0
    match assumption.kind:
        case "constant":
            return np.full_like(un, courses.level_before(un, _STARTS, first_year))
        case "factor":
            return un * value
        case "change":
            return un + value
        case "count":
            return np.full_like(un, value)
        case "target":
            return courses.toward_target(un, _STARTS, first_year, value, assumption.year or first_year)
        case "table":
            return courses.from_table(un, _STARTS, assumption.table or {})
    return un


def _total_fertility(country: Country, scenario: Scenario, first_year: int) -> Array:
    kind = scenario.fertility.kind
    if kind in ("low", "high"):
        return country.fertility_variants[:, ("low", "high").index(kind)]
    if kind == "replacement":
        death_rates = _death_rates(country, scenario.life_expectancy, first_year)
        return courses.replacement_fertility(
            death_rates, country.fertility_shares, share_of_boys(country.boys_per_girl)
        )
    return _course(country.total_fertility, scenario.fertility, first_year)


def _death_rates(country: Country, assumption: Assumption, first_year: int) -> Array:
    """Both sexes gain or lose the same number of years."""
    if assumption.kind == "un":
        return country.death_rates
    un = courses.life_expectancy_of_both(country.death_rates, share_of_boys(country.boys_per_girl))
    change = np.where(first_year <= _STARTS, _course(un, assumption, first_year) - un, 0.0)
    target = life_table(country.death_rates).life_expectancy + change[:, None]
    if target.min() < 1:
        raise InputError(
            "That takes life expectancy under one year. Make the change smaller.", "scenario.life_expectancy.value"
        )
    return rates_for_life_expectancy(country.death_rates, target)


def _migration(un: Array, assumption: Assumption) -> Array:
    """The residual's cells also hold noise, so they are never scaled: the change in their total is added by age."""
    if assumption.kind == "zero":
        return np.zeros_like(un)
    yearly = un.sum(axis=(1, 2)) / INTERVAL
    return un + INTERVAL * (_course(yearly, assumption, 0) - yearly)[:, None, None] * migrant_profile()


def _migration_by_year(un: Array, assumption: Assumption) -> Array:
    """By (interval, year). A planner's counts keep their own years, and take no timing from the UN's."""
    if assumption.kind == "table":
        return courses.table_by_year(un.mean(axis=1), _STARTS, assumption.table or {})
    return np.zeros_like(un) if assumption.kind == "zero" else _course(un, assumption, 0)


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
