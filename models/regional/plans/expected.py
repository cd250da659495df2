"""A plan's effect on the expected course, which needs no runs, so that a page can say it at once."""

from typing import Any

import numpy as np

from components.areas.choice import place_name, places_of, selection_of
from components.formatting import count
from data.needs.rolls import school_year
from data.plans.remarks import empty_homes
from engine.areas.rolls import School
from models.regional.plans.effect import finding
from models.regional.plans.planner import Planner
from models.regional.plans.settings import PlanSettings


def expected_effect(planner: Planner[Any], settings: PlanSettings, tokens: list[str] | None, year: object) -> str:
    settings = settings.model_copy(update={"runs": 1, "seed": 1, "plan_name": None})
    places = places_of(study := planner.trend_of(settings).study).assign_attrs(place=settings.title(study.title))
    solved, picked = planner.solved(settings), selection_of(places, tokens)
    start, end = solved.expected.start, solved.expected.end
    year = min(max(year, start + 1), end) if isinstance(year, int) else end
    areas = picked.result.indexes["area"].get_indexer(picked.areas) if picked.areas else slice(None)
    planned, trend = (float(each[year - start, areas].sum()) for each in (solved.people, solved.trend_people))
    implied = count(float(solved.trend_dwellings[: year - start, areas].sum()) / (year - start))
    place = place_name(picked)
    rolls = _rolls_line(planner.read(settings).rolls.schools)
    if not planner.read(settings).plan:
        trend_line = f"The trend implies {implied} dwellings a year in {place} up to {year}."
        return " ".join(filter(None, ("There is no plan yet.", trend_line, rolls)))
    said = [f"Expected: {finding(place, year, planned - trend, trend)}. The trend implies {implied} dwellings a year."]
    if solved.job_migrants is not None and not np.isnan(solved.job_migrants[:, areas]).all():
        said.append(
            f"The plan's people need {count(float(solved.dwellings[: year - start, areas].sum()) / (year - start))}."
        )
    if solved.empty_homes is not None:
        said.append(
            empty_homes(
                solved.empty_homes[year - start, areas], picked.result["area_name"].values[areas].tolist(), year
            )
        )
    return " ".join(filter(None, (*said, rolls)))


def _rolls_line(schools: list[School]) -> str:
    if not schools:
        return ""
    pupils, year = sum(np.nansum(school.counted[-1]) for school in schools), school_year(schools[0].years[-1])
    return f"The rolls have {pupils:,.0f} pupils in {year}; their forecast is on the tab Needs."
