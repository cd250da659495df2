"""One country's tables, from 1 July 1950 to 1 July 2100."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.country.assumptions import INTERVAL, Assumptions, Opening, Timing
from engine.country.benchmark import project, residual_migration
from engine.country.converted_rates import ages_behind_births, people_by_year
from engine.country.forecast import MEDIAN, Bands
from engine.country.life_table import life_table
from engine.country.timing import mortality_trend, yearly_flows
from engine.draws import Array
from engine.rates import share_of_boys

FIRST_YEAR, LAST_YEAR = 1950, 2100
GRID_YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1, INTERVAL)


@dataclass(frozen=True)
class Location:
    key: str  # what links and settings hold: the three-letter ISO code where there is one
    name: str
    code: int = 0  # the UN's
    region: str = ""
    aliases: tuple[str, ...] = ()
    generated: bool = False


@dataclass(frozen=True)
class Country:
    """Counts are people. A band's last axis is as in engine.country.forecast; NaN marks what is not published."""

    place: Location
    source: str
    projection_start: int
    population: Array  # (grid year, sex, age group)
    death_rates: Array  # (interval, sex, abridged age)
    fertility_shares: Array  # (interval, mothers' age group), summing to one
    boys_per_girl: Array  # (interval,)
    fertility_bands: Array  # (interval, bound), total fertility
    fertility_variants: Array  # (interval, low and high)
    life_expectancy_bands: Array  # (interval, sex, bound)
    migration_bands: Array  # (calendar year, bound)
    population_bands: Array  # (grid year, bound)
    population_variants: Array  # (grid year, low and high)
    published_flows: Array  # (births, deaths and net migration; interval)
    annual_flows: Array | None = None  # (the same three, year from 1 July), as published
    annual_population: Array | None = None  # (year,), as published
    calendar_events: Array | None = None  # (calendar year, births and deaths), as published

    @property
    def total_fertility(self) -> Array:
        return self.fertility_bands[:, MEDIAN]

    @property
    def fertility(self) -> Array:
        """Births per woman and year, by interval and age group."""
        return self.total_fertility[:, None] * self.fertility_shares / INTERVAL

    @cached_property
    def migration(self) -> Array:
        """Net migrants by interval, sex and age group at its end, as the residual against the UN's populations."""
        survival = life_table(self.death_rates).survival_ratios
        return residual_migration(self.population, survival, self.fertility, share_of_boys(self.boys_per_girl))

    @cached_property
    def bands(self) -> Bands:
        migration = None if np.isnan(self.migration_bands).any() else self.migration_bands
        medium = self.by_interval(FIRST_YEAR, LAST_YEAR)
        return Bands(FIRST_YEAR, self.fertility_bands, self.life_expectancy_bands, migration, medium)

    @cached_property
    def timing(self) -> Timing:
        """The medium variant's years: as published, or else smooth, and bent to meet its five-year totals."""
        course = None if self.annual_flows is None else self.annual_flows.reshape(3, -1, INTERVAL)
        medium = self.by_interval(FIRST_YEAR, LAST_YEAR)
        flows = yearly_flows(course, project(medium))[0]
        return Timing(flows, mortality_trend(self.death_rates), ages_behind_births(medium, flows[0, 0, 0]))

    @cached_property
    def people(self) -> Array:
        """The medium variant by (year, sex, single age): the UN's groups, shared out as past births have left them."""
        return people_by_year(self.assumptions())

    def assumptions(self, start: int = FIRST_YEAR, end: int = LAST_YEAR) -> Assumptions:
        """The medium variant from any year to a grid year."""
        grid_year = start - start % INTERVAL
        single_ages = self.people[grid_year - FIRST_YEAR] if grid_year > FIRST_YEAR else self.timing.single_ages
        return replace(
            self.by_interval(grid_year, end),
            timing=self.timing.during(intervals_between(start, end), single_ages),
            opening=Opening(start, self.people[start - FIRST_YEAR]) if start > grid_year else None,
        )

    def published_between(self, start: int, end: int) -> Array:
        """Births, deaths and net migration by interval, the first of them from `start` on."""
        flows, skipped = self.published_flows[:, intervals_between(start, end)].copy(), start % INTERVAL
        if self.annual_flows is None:
            flows[:, 0] *= 1.0 - skipped / INTERVAL
        else:
            flows[:, 0] -= self.annual_flows[:, start - skipped - FIRST_YEAR : start - FIRST_YEAR].sum(axis=1)
        return flows

    def by_interval(self, start: int, end: int) -> Assumptions:
        """The medium variant between two grid years, without the timing that only converted rates read."""
        span = intervals_between(start, end)
        return Assumptions(
            start,
            self.population[span.start],
            self.fertility[None, span],
            self.death_rates[None, span],
            self.migration[None, span],
            share_of_boys(self.boys_per_girl[span]),
        )


def intervals_between(start: int, end: int) -> slice:
    return slice((start - FIRST_YEAR) // INTERVAL, (end - FIRST_YEAR) // INTERVAL)


def grid_years_between(start: int, end: int) -> slice:
    return intervals_between(start, end + INTERVAL)
