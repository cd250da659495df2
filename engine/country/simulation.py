"""Run a design for a batch of runs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.country.assumptions import AGE_GROUPS, INTERVAL, Assumptions, by_group, spread_evenly
from engine.country.benchmark import Benchmark, project
from engine.country.converted_rates import benchmark_of
from engine.country.designs import Design
from engine.country.population import CountryPopulation, Observer, Pool
from engine.country.state import State
from engine.draws import Array, Draws, whole_people


@dataclass(frozen=True)
class Runs:
    """Counts are people at full scale. The first axis is the run."""

    population: Array  # (run, year)
    births: Array  # (run, step)
    deaths: Array
    net_migration: Array
    shortfall: Array  # emigrants who were due but not there
    pyramid: Array  # (run, the first year and each grid year after it, sex, age group)
    people_by_age: np.ndarray  # (run, year, age); in five-year steps each group is spread evenly over its ages
    people_per_agent: float
    benchmark: Benchmark


def simulate(
    assumptions: Assumptions,
    design: Design,
    step: int,
    draws: Draws,
    agents: int | None = None,
    observe: Callable[[Array], Observer] | None = None,
) -> Runs:
    """`agents` is the starting sample, or None for everyone. `observe` gets the starting counts and follows run 0."""
    benchmark = project(assumptions)
    single_ages = _single_ages(assumptions, design)
    schedule = design.schedule(assumptions, benchmark, step, single_ages)
    start = assumptions.population if step == INTERVAL else single_ages
    if assumptions.opening:
        start = assumptions.opening.people
    start = np.repeat(start / design.slots_per_step, design.slots_per_step, axis=-1)
    people_per_agent = 1.0 if agents is None or draws.kind == "expected" else start.sum() / agents
    if draws.kind != "expected":
        start = whole_people(start, agents or round(start.sum()))

    runs, steps_per_interval = draws.runs.size, INTERVAL // step
    skipped = assumptions.first_year - assumptions.start
    steps = assumptions.intervals * steps_per_interval - skipped
    slots_per_group = steps_per_interval * design.slots_per_step
    people = CountryPopulation(start, runs, observe(start) if observe else None)
    flows = np.empty((4, runs, steps))
    totals = np.empty((runs, steps + 1))
    pyramid = np.empty((runs, assumptions.intervals + 1, 2, len(AGE_GROUPS)))
    people_by_age = np.empty((runs, steps + 1, single_ages.shape[-1]), dtype=np.float32)

    def count(steps_done: int) -> None:
        present = people.present()
        by_slot = present[:, 0] + present[:, 1]
        by_age = by_slot if design.slots_per_step == 1 else by_slot[:, ::2] + by_slot[:, 1::2]
        totals[:, steps_done] = by_age.sum(axis=1)
        people_by_age[:, steps_done] = (spread_evenly(by_age) if step == INTERVAL else by_age) * people_per_agent
        intervals_done, within = divmod(skipped + steps_done, steps_per_interval)
        if not within or not steps_done:
            pyramid[:, intervals_done] = by_group(present, slots_per_group)

    count(0)
    for interval, year in enumerate(assumptions.grid_years[:-1].tolist()):
        migration = benchmark.migration[:, interval] / people_per_agent
        since = max(year, assumptions.first_year)
        state = State(
            people, draws, step, slots_per_group, people_per_agent, migration, assumptions.boys[interval], since
        )
        for state.year in range(since, year + INTERVAL, step):
            state.rates, state.late = next(schedule), False
            for event in design.events:
                event(state)
            number = (state.year - assumptions.first_year) // step
            flows[..., number] = people.end_step()
            count(number + 1)
        if Pool.PROTECTED in people.pools:
            people.move(Pool.PROTECTED, Pool.RESIDENT, people[Pool.PROTECTED].copy())

    births, deaths, net_migration, shortfall = flows * people_per_agent
    shortfall += np.repeat(benchmark.shortfall / steps_per_interval, steps_per_interval, axis=1)[:, skipped:]
    return Runs(
        totals * people_per_agent,
        births,
        deaths,
        net_migration,
        shortfall,
        pyramid * people_per_agent,
        people_by_age,
        people_per_agent,
        benchmark_of(assumptions) if assumptions.opening else benchmark,
    )


def _single_ages(assumptions: Assumptions, design: Design) -> Array:
    if design.smooth_start or assumptions.single_ages is not None:
        return assumptions.smooth_ages
    return spread_evenly(assumptions.population)
