# Written from the models' declarations by `python -m cohortia._functions`.
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

from pandas import DataFrame

from cohortia._comparing import compare as compare
from cohortia._fetching import fetch as fetch
from cohortia._functions import template as template
from cohortia._places import places as places
from cohortia._reading import read as read
from cohortia._result import Result as Result, load as load
from engine.errors import InputError as InputError
from engine.households.interface import OutsideModel as OutsideModel, Persons as Persons, Rate as Rate

Table: TypeAlias = str | PathLike[str] | DataFrame
Input: TypeAlias = Table | Sequence[Table] | Mapping[str, Table]

def country(country: str | int, *, revision: int = 2024, start: int = 1950, end: int = 2100,
        draws: Literal['expected', 'sorting', 'nearest', 'random'] = 'random',
        agents: int | Literal['all'] | None = None, design: str | None = None, step: int = 1,
        uncertainty: Literal['chance', 'forecast'] = 'chance', scenario: str | PathLike[str] | Mapping[str,
        Any] | None = None, runs: int = 100, seed: int = 1, report: str | PathLike[str] | None = None,
        lives: str | PathLike[str] | None = None, lives_run: int | None = None, out: str | PathLike[str] | None = None,
        progress: bool = True) -> Result:
    """Project one country from the UN's tables. Long runs show their `progress`.

    Args:
        country: a name, ISO code or UN code; or example-ageing, -young or -migration
        revision: of World Population Prospects
        start: any year; with a step of 5, one on the five-year grid
        end: the last year
        draws: how chances become events
        agents: the starting sample (default 100000; all in a forecast)
        design: the order of events (default converted-rates; split-fertility with a step of 5)
        step: in years
        uncertainty: fixed rates, or a path per run
        scenario: a file, its JSON, or medium, high, low, constant-fertility, replacement-fertility, zero-migration, high-migration, low-migration, high-life-expectancy, low-life-expectancy, high-population, low-population
        runs: how many seeded runs
        seed: the same seed gives the same runs
        report: write a committee's report: .docx, .html, .xlsx
        lives: write one run's persons: .csv, .parquet
        lives_run: which run --lives replays (default 1)
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def forecast(input: Input, *, role: str | Sequence[str] | Mapping[str, Any] | None = None,
        pick: str | Sequence[str] | Mapping[str, Any] | None = None, parent: str | Sequence[str] | None = None,
        keep: str | Sequence[str] | None = None, female: str | None = None, unit: str | None = None,
        decimal: str | None = None, accept: str | Sequence[str] | None = None, base_years: str | None = None,
        country: str | None = None, counts: str | None = None, plan: Input | None = None, plan_name: str | None = None,
        housing_weight: float = 1.0, newcomers: Literal['outside', 'areas'] = 'outside',
        target_spread: Literal['keep', 'remove'] = 'keep', name: str | None = None, start: int | None = None,
        end: int | None = None, bands: str | Sequence[str] | None = None, scenario: str | PathLike[str] | Mapping[str,
        Any] | None = None, since: str | PathLike[str] | Result | None = None, runs: int = 200, seed: int = 1,
        cells: str | PathLike[str] | None = None, rates: str | PathLike[str] | None = None,
        area_needs: str | PathLike[str] | None = None, report: str | PathLike[str] | None = None,
        report_for: str | Sequence[str] | None = None, out: str | PathLike[str] | None = None,
        progress: bool = True) -> Result:
    """Forecast any set of areas from their past counts. Long runs show their `progress`.

    Args:
        input: counts, as files or a folder; or a ready place or one of its areas, such as Scotland, Texas, Gironde or Oslo
        role: what a column holds: area, region, year, birth-year, sex, age, five-year, group, add, count, ignore, or year:CODE:YEAR
        pick: keep this value of a column, or this sheet, year or area
        parent: an area that holds others, and is left out
        keep: an area in its own right, whatever it adds up to
        female: the code that stands for women
        unit: what the numbers count: persons, hundreds, thousands, millions
        decimal: the decimal mark: point, comma
        accept: a table that is right as read, such as people or births
        base_years: the years that migration is taken from, such as 2012-2019,2022-2024 (default: all)
        country: whose UN schedules to use (default: a ready place's own, or none)
        counts: of a ready place: pinned, or the id of fetched ones (default: the newest that `fetch --latest` has brought)
        plan: a folder, workbook or file with any of dwellings, occupants, lapse_rates, jobs, commuting, unemployment, targets, adjustments, special, vacancy, household_size, households, headship, newcomers, services, rolls, catchments, grades, capacities
        plan_name: for charts and the report
        housing_weight: of the dwellings against the trend, from 0 to 1
        newcomers: where those who fill new homes come from
        target_spread: whether targets bind the median alone, or every run
        name: the place's name in charts, files and the report
        start: the year whose counts it starts from (default: the last observed)
        end: the last year (default: 30 years on)
        bands: to keep beside the planning bands, like 3-4,67+
        scenario: a file, its JSON, or medium, high, low, constant-fertility, replacement-fertility, zero-migration, high-migration, low-migration, high-life-expectancy, low-life-expectancy, high-population, low-population
        since: an earlier forecast of this place: show how it did against the counts since, and what changed
        runs: how many seeded runs
        seed: the same seed gives the same runs
        cells: write every cell's mean and variance: .csv, .parquet
        rates: write the estimates as tables that `cohortia areas` runs: .xlsx, .zip
        area_needs: write the needs of every area in every year: .csv, .parquet
        report: write a committee's report: .docx, .html, .xlsx
        report_for: an area or region to report on, or "each" for a page on every area
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def backtest(input: Input, *, role: str | Sequence[str] | Mapping[str, Any] | None = None,
        pick: str | Sequence[str] | Mapping[str, Any] | None = None, parent: str | Sequence[str] | None = None,
        keep: str | Sequence[str] | None = None, female: str | None = None, unit: str | None = None,
        decimal: str | None = None, accept: str | Sequence[str] | None = None, base_years: str | None = None,
        country: str | None = None, counts: str | None = None, start: int | None = None, end: int | None = None,
        runs: int = 100, seed: int = 1, outcomes: str | PathLike[str] | None = None,
        component_outcomes: str | PathLike[str] | None = None, out: str | PathLike[str] | None = None,
        progress: bool = True) -> Result:
    """Forecast from your own past, and score that against what happened. Long runs show their `progress`.

    Args:
        input: counts, as files or a folder; or a ready place or one of its areas, such as Scotland, Texas, Gironde or Oslo
        role: what a column holds: area, region, year, birth-year, sex, age, five-year, group, add, count, ignore, or year:CODE:YEAR
        pick: keep this value of a column, or this sheet, year or area
        parent: an area that holds others, and is left out
        keep: an area in its own right, whatever it adds up to
        female: the code that stands for women
        unit: what the numbers count: persons, hundreds, thousands, millions
        decimal: the decimal mark: point, comma
        accept: a table that is right as read, such as people or births
        base_years: the years that migration is taken from, such as 2012-2019,2022-2024 (default: all)
        country: whose UN schedules to use (default: a ready place's own, or none)
        counts: of a ready place: pinned, or the id of fetched ones (default: the newest that `fetch --latest` has brought)
        start: the launch (default: every one that the counts allow)
        end: the last year to score (default: the last observed)
        runs: how many seeded runs
        seed: the same seed gives the same runs
        outcomes: write every forecast beside its outcome: .csv, .parquet
        component_outcomes: write the same for births, deaths, net migration, total fertility and life expectancy: .csv, .parquet
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def areas(input: Input, *, role: str | Sequence[str] | Mapping[str, Any] | None = None,
        pick: str | Sequence[str] | Mapping[str, Any] | None = None, parent: str | Sequence[str] | None = None,
        keep: str | Sequence[str] | None = None, female: str | None = None, unit: str | None = None,
        decimal: str | None = None, accept: str | Sequence[str] | None = None,
        order: Literal['age-first', 'age-last'] | None = None, start: int | None = None, end: int | None = None,
        draws: Literal['expected', 'sorting', 'nearest', 'random'] = 'random', boys: float | None = None,
        bands: str | Sequence[str] | None = None, fertility: float = 1.0, mortality: float = 1.0,
        migration: float = 1.0, moves: float = 1.0, uncertainty: Literal['chance', 'forecast'] = 'chance',
        country: str | None = None, fertility_range: str | Sequence[float] | None = None,
        mortality_range: str | Sequence[float] | None = None, migration_range: str | Sequence[float] | None = None,
        plan: Input | None = None, plan_name: str | None = None, housing_weight: float = 1.0,
        newcomers: Literal['outside', 'areas'] = 'outside', target_spread: Literal['keep', 'remove'] = 'keep',
        runs: int = 100, seed: int = 1, cells: str | PathLike[str] | None = None,
        area_needs: str | PathLike[str] | None = None, report: str | PathLike[str] | None = None,
        report_for: str | Sequence[str] | None = None, lives: str | PathLike[str] | None = None,
        lives_run: int | None = None, lives_area: str | None = None, out: str | PathLike[str] | None = None,
        progress: bool = True) -> Result:
    """Project many areas and groups. Long runs show their `progress`.

    Args:
        input: a folder, zip, workbook or several files; or one of norway, example-region, tower-hamlets, example-town
        role: what a column holds: area, region, year, birth-year, sex, age, five-year, group, add, count, ignore, or year:CODE:YEAR
        pick: keep this value of a column, or this sheet, year or area
        parent: an area that holds others, and is left out
        keep: an area in its own right, whatever it adds up to
        female: the code that stands for women
        unit: what the numbers count: persons, hundreds, thousands, millions
        decimal: the decimal mark: point, comma
        accept: a table that is right as read, such as people or births
        order: of a year's events (default: the input's own)
        start: the first 1 January (default: from the input)
        end: the last 1 January (default: 30 years on, or the example's)
        draws: how chances become events
        boys: of births (default 0.51369, or 0.5 with age-last)
        bands: to keep beside the planning bands, like 3-4,67+
        fertility: a factor on fertility
        mortality: a factor on the hazard of death
        migration: a factor on immigration and emigration
        moves: a factor on moves between areas
        uncertainty: fixed rates, or a path per run
        country: whose UN bands to use
        fertility_range: your own 80% interval of fertility in the last year, as factors
        mortality_range: your own 80% interval of mortality in the last year, as factors
        migration_range: your own 80% interval of migration in the last year, as factors
        plan: a folder, workbook or file with any of dwellings, occupants, lapse_rates, jobs, commuting, unemployment, targets, adjustments, special, vacancy, household_size, households, headship, newcomers, services, rolls, catchments, grades, capacities
        plan_name: for charts and the report
        housing_weight: of the dwellings against the trend, from 0 to 1
        newcomers: where those who fill new homes come from
        target_spread: whether targets bind the median alone, or every run
        runs: how many seeded runs
        seed: the same seed gives the same runs
        cells: write every cell's mean and variance: .csv, .parquet
        area_needs: write the needs of every area in every year: .csv, .parquet
        report: write a committee's report: .docx, .html, .xlsx
        report_for: an area or region to report on, or "each" for a page on every area
        lives: write one run's persons, with a row for each stay in an area: .csv, .parquet
        lives_run: which run --lives replays (default 1)
        lives_area: an area or region: --lives keeps those who ever live there
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def synthesise(input: Input, *, role: str | Sequence[str] | Mapping[str, Any] | None = None,
        pick: str | Sequence[str] | Mapping[str, Any] | None = None, parent: str | Sequence[str] | None = None,
        keep: str | Sequence[str] | None = None, female: str | None = None, unit: str | None = None,
        decimal: str | None = None, accept: str | Sequence[str] | None = None, reconcile_to: str | None = None,
        group: str | None = None, persons: bool = False, seed: int = 1, sample: str | PathLike[str] | None = None,
        out: str | PathLike[str] | None = None, progress: bool = True) -> Result:
    """Make one population that meets several census tables. Long runs show their `progress`.

    Args:
        input: count tables that share some columns: files, a folder or a zip; or one of tower-hamlets, example-town
        role: what a column holds: area, region, year, birth-year, sex, age, five-year, group, add, count, ignore, or year:CODE:YEAR
        pick: keep this value of a column, or this sheet, year or area
        parent: an area that holds others, and is left out
        keep: an area in its own right, whatever it adds up to
        female: the code that stands for women
        unit: what the numbers count: persons, hundreds, thousands, millions
        decimal: the decimal mark: point, comma
        accept: a table that is right as read, such as people or births
        reconcile_to: the table to trust where tables differ a little
        group: the column that becomes `group`
        persons: write a row for each person, not for each cell
        seed: the same seed gives the same runs
        sample: a seed sample: a row per person, or weights
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def neighbourhoods(input: Input, *, role: str | Sequence[str] | Mapping[str, Any] | None = None,
        pick: str | Sequence[str] | Mapping[str, Any] | None = None, parent: str | Sequence[str] | None = None,
        keep: str | Sequence[str] | None = None, female: str | None = None, unit: str | None = None,
        decimal: str | None = None, accept: str | Sequence[str] | None = None,
        order: Literal['age-first', 'age-last'] | None = None, start: int | None = None, end: int | None = None,
        draws: Literal['expected', 'sorting', 'nearest', 'random'] = 'random', boys: float | None = None,
        bands: str | Sequence[str] | None = None, fertility: float = 1.0, mortality: float = 1.0,
        migration: float = 1.0, moves: float = 1.0, uncertainty: Literal['chance', 'forecast'] = 'chance',
        country: str | None = None, fertility_range: str | Sequence[float] | None = None,
        mortality_range: str | Sequence[float] | None = None, migration_range: str | Sequence[float] | None = None,
        synthesis: Literal['fresh', 'shuffled', 'once'] = 'fresh', estimate_migration: bool = False,
        reconcile_to: str | None = None, group: str | None = None, runs: int = 100, seed: int = 1,
        sample: str | PathLike[str] | None = None, cells: str | PathLike[str] | None = None,
        out: str | PathLike[str] | None = None, progress: bool = True) -> Result:
    """Synthesise a population from census tables and project it. Long runs show their `progress`.

    Args:
        input: census tables, with fertility, mortality and any migration: files, a folder or a zip; or one of tower-hamlets, example-town
        role: what a column holds: area, region, year, birth-year, sex, age, five-year, group, add, count, ignore, or year:CODE:YEAR
        pick: keep this value of a column, or this sheet, year or area
        parent: an area that holds others, and is left out
        keep: an area in its own right, whatever it adds up to
        female: the code that stands for women
        unit: what the numbers count: persons, hundreds, thousands, millions
        decimal: the decimal mark: point, comma
        accept: a table that is right as read, such as people or births
        order: of a year's events (default: the input's own)
        start: the first 1 January (default: from the input)
        end: the last 1 January (default: 30 years on, or the example's)
        draws: how chances become events
        boys: of births (default 0.51369, or 0.5 with age-last)
        bands: to keep beside the planning bands, like 3-4,67+
        fertility: a factor on fertility
        mortality: a factor on the hazard of death
        migration: a factor on immigration and emigration
        moves: a factor on moves between areas
        uncertainty: fixed rates, or a path per run
        country: whose UN bands to use
        fertility_range: your own 80% interval of fertility in the last year, as factors
        mortality_range: your own 80% interval of mortality in the last year, as factors
        migration_range: your own 80% interval of migration in the last year, as factors
        synthesis: each run's own; its own, dealt out at random; or one for all
        estimate_migration: estimate it from the census, as for a forecast from one date
        reconcile_to: the table to trust where tables differ a little
        group: the column that becomes `group`
        runs: how many seeded runs
        seed: the same seed gives the same runs
        sample: a seed sample: a row per person, or weights
        cells: write every cell's mean and variance: .csv, .parquet
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def households(input: Input, *, start: int | None = None, end: int | None = None,
        step: Literal['1y', '6m', '3m', '1m', '1w', '1d'] = '1y', agents: int | Literal['all'] | None = None,
        events: str | Sequence[str] | None = None, net_migration: float = 1.0, follow: Input | None = None,
        rule: str | Sequence[str] = (), uptake: str | int | Sequence[int] | None = None,
        model: OutsideModel | str | PathLike[str] | Sequence[OutsideModel | str | PathLike[str]] = (), runs: int = 10,
        seed: int = 1, persons: str | PathLike[str] | None = None, persons_run: int | None = None,
        out: str | PathLike[str] | None = None, progress: bool = True) -> Result:
    """Simulate persons in households. Long runs show their `progress`.

    Args:
        input: a folder, zip, workbook or several files; or one of delaware, example-households
        start: the year of the persons table (default: from the input)
        end: default: 30 years on, or 50 with uptake
        step: from a year to a day
        agents: how many persons to start with (default all); counts are scaled back
        events: only these: fertility, mortality, divorce, marriage, leaving_home, moving_in, person_moves, household_moves, group_quarters, immigration
        net_migration: in % of the population a year
        follow: counts or a ready place, such as Delaware, whose forecast gives each area's people
        rule: such as "mortality, race=black, trend=-2%"
        uptake: add the obesity model, and compare these uptakes in %: 0,25,75,100
        model: an outside model: a file or an installed name
        runs: how many seeded runs
        seed: the same seed gives the same runs
        persons: write one run's persons in the last year: .csv, .parquet
        persons_run: which run --persons replays (default 1)
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def designs(country: str | int, *, revision: int = 2024, start: int = 1950, end: int = 2100,
        draws: Literal['expected', 'sorting', 'nearest', 'random'] = 'random',
        agents: int | Literal['all'] | None = None, runs: int = 100, seed: int = 1,
        out: str | PathLike[str] | None = None, progress: bool = True) -> Result:
    """Compare all designs for one country. Long runs show their `progress`.

    Args:
        country: a name, ISO code or UN code; or example-ageing, -young or -migration
        revision: of World Population Prospects
        start: a year on the five-year grid
        end: the last year
        draws: how chances become events
        agents: the starting sample (default 100000; all in a forecast)
        runs: how many seeded runs
        seed: the same seed gives the same runs
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""

def atlas(*, revision: int = 2024, start: int = 1950, end: int = 2100,
        draws: Literal['expected', 'sorting', 'nearest', 'random'] = 'expected',
        agents: int | Literal['all'] | None = None, design: str | None = None, step: int = 1, examples: bool = False,
        runs: int = 100, seed: int = 1, out: str | PathLike[str] | None = None, progress: bool = True) -> Result:
    """Measure one design in every country. Long runs show their `progress`.

    Args:
        revision: of World Population Prospects
        start: a year on the five-year grid
        end: the last year
        draws: how chances become events
        agents: the starting sample (default 100000; all in a forecast)
        design: the order of events (default converted-rates; split-fertility with a step of 5)
        step: in years
        examples: use the three generated countries
        runs: how many seeded runs
        seed: the same seed gives the same runs
        out: write tidy tables, or the whole run: .csv, .xlsx, .parquet, .zip, .cohortia"""
