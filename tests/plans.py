"""Plans written as text, and a still town on which their effects can be worked out by hand."""

import numpy as np

from data.areas.study import Study
from data.needs.services import LABOUR_FORCE, services_of
from data.plans.files import inline, tables_of
from data.plans.jobs import with_labour
from data.plans.read import read_plan
from data.tables import Problems
from engine.areas.inputs import NOBODY, AreaInputs
from engine.areas.projection import Projection

AGES = 100


def plan_text(**tables):
    """Rows are parted by "|"."""
    return inline({f"{name}.csv": text.replace("|", "\n").encode() for name, text in tables.items()})


def towns(**rates):
    """A, B and C, of 10,000 people each, who only age unless `rates` say more. A and B are the North."""
    inputs = AreaInputs(
        ("01", "02", "03"), np.full((3, 1, 2, AGES), 50.0), **{"fertility": NOBODY, "mortality": NOBODY} | rates
    )
    return Study("Towns", "Invented", inputs, ("A", "B", "C"), 2020, 2030, regions=("North", "North", "South"))


def trend_of(study):
    return Projection(study.inputs, study.start, study.end)


def plan_of(study, **tables):
    problems = Problems()
    given = tables_of("", plan_text(**{"headship": "age,rate|20+,0.5"} | tables), problems=problems)
    plan = read_plan(given, problems, study, range(study.start, study.end))
    plan = with_labour(plan, given, study, services_of(given, study).rates[LABOUR_FORCE])
    problems.raise_if_any()
    return plan
