import numpy as np
import pytest

from engine.areas.inputs import Schedule
from engine.plans.solve import solve
from tests.plans import AGES, plan_of, towns, trend_of


@pytest.mark.parametrize(("factor", "gains"), [(1.5, [300, -100]), (0.5, [100, -300]), (0, [0, 0])])
def test_a_factor_above_one_adds_people_also_where_they_leave(factor, gains):
    # 400 leave each town. A gets 600 and B 200.
    arrivals = Schedule.constant(np.array([3.0, 1.0, 2.0])[:, None, None, None] * np.ones((1, 2, AGES)))
    study = towns(immigration=arrivals, emigration=Schedule.constant(np.full(AGES, 0.04)))
    plan = plan_of(study, adjustments=f"year,component,factor|2020,migration,{factor}")
    assert solve(trend_of(study), plan).people[1] - 10_000 == pytest.approx([*gains, 0], abs=1e-6)
