"""The sentences that a regional result carries into every chart and report."""

from typing import Any

import pandas as pd
import xarray as xr

from components.formatting import in_a_row
from data.areas.study import Study
from data.wpp import find_country
from engine.areas.comparison import differences_by_area
from engine.areas.projection import Projection
from engine.areas.selection import by_area
from engine.country.forecast import SOURCES
from engine.summaries import interval
from models.areas.inputs import varied_sources
from models.areas.settings import ProjectionSettings
from models.regional.words import ORDER_NOTES, table_lines
from models.words import heading, population_lines

_AREAS_LISTED = 10
_FACTOR_SUBJECTS = {
    "fertility": "Fertility rates are",
    "mortality": "The hazard of death is",
    "migration": "Immigration and emigration are",
    "moves": "The chance of moving between areas is",
}


def description(
    settings: ProjectionSettings, study: Study, projection: Projection, result: xr.Dataset
) -> dict[str, Any]:
    """`settings` are resolved ones."""
    runs = result.sizes["run"]
    draws = "expected values" if settings.draws == "expected" else f"{settings.draws} draws, full count"
    factors = settings.changed_factors
    return {
        "place": study.title,
        "scenario": ", ".join(f"{name} × {factor:g}" for name, factor in factors.items()),
        "method": f"{projection.order} order, {f'{runs:,} runs, ' * (runs > 1)}{draws}",
        "source": study.source,
        "generated": study.generated,
        "interval": settings.uncertainty if runs > 1 else "none",
        "interval_note": _interval_note(settings),
        "benchmark_name": "Cohort-component benchmark",
        "assumptions": [
            *study.notes,
            *table_lines(study),
            f"{projection.boys * 100:.5g}% of newborns are boys.",
            *(
                f"{_FACTOR_SUBJECTS[name]} {factor:g} times the input's, in every year and area."
                for name, factor in factors.items()
            ),
        ],
        "method_notes": [
            ORDER_NOTES[projection.order],
            "The benchmark is the cohort-component projection of the same inputs. Agreement with it tests the "
            "simulation, and is no claim about the real future.",
            "Populations are those of 1 January. An interval for several areas comes from their sum within each run.",
            *_path_notes(settings),
        ],
        "warnings": _warnings(study, projection),
    }


def _interval_note(settings: ProjectionSettings) -> str:
    if settings.uncertainty == "chance":
        return (
            "Chance bands hold every rate fixed. They leave out uncertainty about future fertility, mortality and "
            "migration, which in a large area is far greater."
        )
    varied = varied_sources(settings)
    fixed = [f"national {source}" for source in SOURCES if source not in varied]
    fixed += ["chance"] * (settings.draws != "random")
    national = f"national {in_a_row(varied)}, and " if varied else ""
    left_out = f" They leave out uncertainty about {in_a_row(fixed)}." if fixed else ""
    return f"Forecast bands vary {national}each area's own migration and fertility.{left_out}"


def _path_notes(settings: ProjectionSettings) -> list[str]:
    notes = []
    varied = varied_sources(settings)
    if settings.country and (from_bands := [source for source in varied if source not in settings.ranges]):
        place = find_country(settings.country)
        whose = (
            f"the generated bands of {place.key}" if place.generated else f"the UN's bands for {place.name} (WPP 2024)"
        )
        notes.append(f"Each run draws its own paths of {in_a_row(from_bands)}, with the spread of {whose}.")
    notes += [
        f"Each run draws its own path of {source}. "
        f"By the last year, eight in ten lie between {low:g} and {high:g} times the input's."
        for source, (low, high) in settings.ranges.items()
        if source in varied
    ]
    if settings.uncertainty == "forecast":
        notes.append(
            "Each run draws a lasting error in each area's migration and fertility, shared in part with its region, "
            "as large as that of a forecast from one year's counts."
        )
    return notes


def _warnings(study: Study, projection: Projection) -> list[str]:
    warnings = list(study.warnings)
    if projection.order != study.order:
        warnings.append(
            f"These rates were made for the order {study.order}. In {projection.order} they act a year of age off."
        )
    return warnings


def describe(result: xr.Dataset) -> str:
    parts = [heading(result), population_lines(result)]
    start, end = result["year"].values[[0, -1]].tolist()
    several_runs = result.sizes["run"] > 1
    if result.sizes["area"] > 1:
        low, median, high = interval(by_area(result, end), 0.9)
        areas = pd.DataFrame(
            {"area": result["area"], "name": result["area_name"], start: by_area(result, start)[0], end: median}
        )
        if several_runs:
            areas[f"90% {result.attrs['interval']} interval"] = [
                f"{lower:,.0f} to {upper:,.0f}" for lower, upper in zip(low, high, strict=True)
            ]
        shown = areas.nlargest(_AREAS_LISTED, start).to_string(index=False, float_format="{:,.0f}".format)
        rest = len(areas) - _AREAS_LISTED
        parts.append(shown + (f"\n... and {rest:,} smaller areas, which --out and --json hold." if rest > 0 else ""))
    if several_runs and result.attrs["interval"] == "chance":
        table = differences_by_area(result).query(f"year == {end}").drop(columns="year")
        table = table.rename(columns=lambda name: name.removesuffix("_percent")).set_index("level").rename_axis(None)
        parts.append(
            f"Mean of the runs against the benchmark at the end, %\n{table.to_string(float_format='{:.3f}'.format)}"
        )
    return "\n\n".join(parts + [result.attrs["interval_note"]] * several_runs)
