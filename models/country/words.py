"""The sentences that a country result carries into every chart and report."""

import xarray as xr

from engine.country.assumptions import INTERVAL, OLDEST_AGE
from engine.country.designs import DESIGNS
from engine.country.forecast import OPENING_YEARS
from models.country.inputs import Inputs
from models.country.scenario_words import assumption_lines
from models.country.settings import CountrySettings, SampleSettings
from models.words import heading, population_lines


def sample(settings: SampleSettings) -> str:
    runs = f"{settings.runs:,} runs, " if settings.runs > 1 else ""
    if settings.draws == "expected":
        return f"{runs}expected values"
    return f"{runs}{settings.draws} draws, " + (f"{settings.sample:,} agents" if settings.sample else "full count")


def sample_warnings(settings: SampleSettings) -> list[str]:
    if settings.sample is None or settings.sample > OLDEST_AGE:
        return []
    return [
        f"{settings.sample} agents are fewer than one for each age, so these figures are mostly the sample's noise, "
        "and a run can die out. Use more agents."
    ]


def method(settings: CountrySettings) -> str:
    return f"{settings.design} design, {settings.step}-year steps, {sample(settings)}"


def interval_note(settings: CountrySettings, inputs: Inputs, people_per_agent: float) -> str:
    """What the bands cover and what they leave out."""
    noise = ""
    if settings.draws == "random" and people_per_agent > 1.01:
        noise = f" One agent stands for {people_per_agent:,.{0 if people_per_agent > 10 else 1}f} people, so "
        noise += (
            "they mostly show the sample's noise." if settings.uncertainty == "chance" else "sampling adds to them."
        )
    elif settings.draws == "random" and people_per_agent < 0.99:
        noise = " There are more agents than people, so chance is understated."
    if settings.uncertainty == "chance":
        return f"Chance bands hold the rates fixed, and are no forecast intervals.{noise}"
    if inputs.country.bands.migration is None or not inputs.migration_varies.any():
        return f"Forecast bands vary fertility and life expectancy; they leave out doubt about migration.{noise}"
    return f"Forecast bands vary fertility, life expectancy and migration; they leave out errors in the base.{noise}"


def assumptions(settings: CountrySettings, inputs: Inputs) -> list[str]:
    scenario = settings.scenario
    if scenario is None or not scenario.changes_anything:
        return ["Fertility, life expectancy and migration follow the medium variant."]
    lines = assumption_lines(scenario, inputs.changes_from)
    if scenario.population:
        people = sum(scenario.population.female + scenario.population.male)
        lines.append(
            f"Base population: the planner's own, {people:,.0f} people in {settings.start}. "
            f"The UN's migration is scaled to it by {inputs.size_against_un:.3g}."
        )
    return lines


def method_notes(settings: CountrySettings) -> list[str]:
    design = DESIGNS[settings.design]
    notes = [
        f"Design ({design.source}): {design.summary}",
        "The benchmark is the cohort-component projection of the same assumptions, in five-year steps. Agreement "
        "with it tests the design, and is no claim about the real future.",
        "Years run from 1 July to 1 July. Net migration is the residual that births and deaths leave in the UN's "
        "populations, and can differ from the UN's published figure.",
    ]
    if settings.start % INTERVAL:
        notes.append(
            f"The UN's tables by age have no {settings.start}, so the run starts from the medium variant carried to "
            "that year, or from the planner's base. Up to the next of their years the benchmark takes annual steps."
        )
    if settings.uncertainty == "forecast":
        notes.append(
            "Each run draws its own paths around the assumptions, with the spread of the published 80% and 95% "
            "prediction bands. Runs under one seed share their paths. The bands open from the run's start over "
            f"{OPENING_YEARS} years."
        )
    return notes


def describe(result: xr.Dataset) -> str:
    table = result["divergence"].to_pandas().rename_axis(index=None, columns=None)
    parts = [
        heading(result),
        population_lines(result),
        f"Divergence from the cohort-component benchmark, %\n{table.to_string(float_format='{:.2f}'.format)}",
    ]
    return "\n\n".join(parts + ([result.attrs["interval_note"]] if result.sizes["run"] > 1 else []))
