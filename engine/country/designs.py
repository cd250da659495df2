"""The designs. Each is an ordered list of events, and a way to read the UN's rates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from engine.country import schedules
from engine.country.assumptions import Assumptions
from engine.country.benchmark import Benchmark
from engine.country.converted_rates import converted_rates
from engine.country.events import (
    ageing,
    births,
    deaths_by_age,
    deaths_by_cohort,
    deaths_by_single_age,
    half_of_births,
    late_infant_deaths,
    migration_by_age,
    migration_by_cohort,
    migration_by_single_age,
)
from engine.country.half_year_events import deaths_at_central_rates, half_of_migrants, half_year_of_ageing
from engine.country.state import Rates, State
from engine.draws import Array


@dataclass(frozen=True)
class Design:
    name: str  # in commands and links
    label: str  # on pages
    events: tuple[Callable[[State], None], ...]
    schedule: Callable[[Assumptions, Benchmark, int, Array], Iterator[Rates]]
    steps: tuple[int, ...]
    summary: str
    source: str
    slots_per_step: int = 1
    smooth_start: bool = False  # whether five-year groups are split smoothly, or evenly as in the references


INTUITIVE = Design(
    "intuitive",
    "Obvious order",
    events=(births, deaths_by_age, ageing, migration_by_age),
    schedule=schedules.survival_ratios,
    steps=(1, 5),
    summary="Births, deaths, ageing, migration: the obvious order, which can drift far from the UN's figures.",
    source="Bacon et al. 2023",
)

SPLIT_FERTILITY = Design(
    "split-fertility",
    "Births in halves",
    events=(half_of_births, deaths_by_cohort, ageing, migration_by_cohort, half_of_births, late_infant_deaths),
    schedule=schedules.survival_ratios_by_exposure,
    steps=(1, 5),
    summary="Half of the births come before the other events and half after: exact in five-year steps.",
    source="Bacon et al. 2023",
)

SPLIT_MIGRATION = Design(
    "split-migration",
    "Migrants in halves",
    events=(
        half_year_of_ageing,
        half_of_migrants,
        births,
        deaths_at_central_rates,
        half_of_migrants,
        half_year_of_ageing,
    ),
    schedule=schedules.central_death_rates,
    steps=(1,),
    summary="People age by half-years, and migrants move in two halves, before and after the year's births and deaths.",
    source="Puga-Gonzalez et al. 2022",
    slots_per_step=2,
)

CONVERTED_RATES = Design(
    "converted-rates",
    "Annual, exact",
    events=(
        half_of_births,
        deaths_by_single_age,
        ageing,
        half_of_births,
        late_infant_deaths,
        migration_by_single_age,
    ),
    schedule=converted_rates,
    steps=(1,),
    summary="Smooth rates by single age and year are solved so that five years add up to the UN's five-year step.",
    source="Cohortia",
    smooth_start=True,
)

DESIGNS = {design.name: design for design in (INTUITIVE, SPLIT_FERTILITY, SPLIT_MIGRATION, CONVERTED_RATES)}
BEST_DESIGN_FOR_STEP = {1: CONVERTED_RATES, 5: SPLIT_FERTILITY}
