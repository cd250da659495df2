"""Dwelling types and jobs in the still towns, worked out on paper. Each town has 100 people of each age."""

import numpy as np
import pytest

from data.plans.remarks import warnings
from engine.areas.inputs import Schedule
from engine.areas.simulate import simulate
from engine.errors import InputError
from engine.plans.solve import solve
from tests.engine.plans.test_by_hand import GROWING, HOMES, NONE, SHRINKING, cells, flow, solved
from tests.plans import plan_of, towns, trend_of

OCCUPANTS = "type,age,rate|houses,30,2|houses,4,1|retirement homes,80,1.5"
# Everyone works, so 10,000 people less 20% unemployed fill 4,000 jobs at two workers each.
LABOUR = {"services": "service,age,rate|Labour force,0+,1", "unemployment": "rate|20%", "commuting": "ratio|2"}


def hundred(kind):
    return f"area,year,count,type|A,2020,100,{kind}|A,2021,0,"


def added(kind, rates=None, options=None):
    """To town A, against building none. By year and age."""
    built = solved(rates, options, dwellings=hundred(kind), occupants=OCCUPANTS, **HOMES)
    return (cells(built) - cells(solved(rates, options, dwellings=NONE, **HOMES)))[:, 0].sum(axis=1)


def at_ages(people):
    return {age: round(float(count), 2) for age, count in enumerate(people) if abs(count) > 0.005}


def test_a_family_moves_into_each_of_96_houses_and_ages_in_place():
    people = added("houses")
    assert at_ages(people[1]) == {4: 96, 30: 192}
    assert at_ages(people[10]) == {13: 96, 39: 192}
    assert at_ages(added("houses", options={"weight": 0.5})[1]) == {4: 48, 30: 96}


@pytest.mark.parametrize("rates", [{}, GROWING, SHRINKING])
def test_retirement_homes_keep_their_ages_whatever_the_trend(rates):
    people = added("retirement homes", rates)
    assert at_ages(people[1]) == at_ages(people[10]) == {80: 144}


def test_homes_below_the_trend_still_get_their_occupants():
    few = solved(GROWING, dwellings="area,year,count,type|A,2020,10,houses", occupants=OCCUPANTS, **HOMES)
    assert few.people[1, 0] == pytest.approx(10_000 + 9.6 * 3)
    assert few.people[1, 0] < few.trend_people[1, 0]
    none = solved(GROWING, dwellings=NONE, **HOMES)
    assert (cells(few) - cells(none))[1, 0, :, 4].sum() == pytest.approx(9.6, rel=0.02)


def test_a_resident_who_dies_makes_room_for_another():
    built, none = (
        solved(SHRINKING, dwellings=rows, occupants=OCCUPANTS, **HOMES) for rows in (hundred("retirement homes"), NONE)
    )
    assert (flow(built, "deaths") - flow(none, "deaths"))[:3, 0] == pytest.approx([0, 1.44, 1.44], abs=1e-3)
    assert (flow(built, "net_migration") - flow(none, "net_migration"))[:2, 0] == pytest.approx([144, 1.44], abs=1e-3)


@pytest.mark.parametrize(("kind", "people"), [("houses", 288), ("retirement homes", 144)])
def test_occupants_come_whole_in_every_run_and_may_come_from_the_other_areas(kind, people):
    tables = {"dwellings": hundred(kind), "occupants": OCCUPANTS, **HOMES}
    part = simulate(solved(**tables).in_runs, runs=range(3))
    assert (part["area_segments"].sum("segment").values[:, -1, 0, 0] == 10_000 + people).all()
    moved = solved(options={"from_other_areas": True}, **tables).people[-1]
    assert moved == pytest.approx([10_000 + people, 10_000 - people / 2, 10_000 - people / 2])


def test_the_children_of_new_houses_pass_through_primary_school():
    primary = {"pupils": Schedule.constant((np.arange(100) >= 6) & (np.arange(100) <= 11))}
    pupils = solved(dwellings=hundred("houses"), occupants=OCCUPANTS, **HOMES).yields(primary)[0]
    assert pupils[:, 0] == pytest.approx([0] * 3 + [96] * 6 + [0] * 2, abs=1e-6)
    assert not pupils[:, 1:].any()


def test_a_target_leaves_homes_empty_or_lacking():
    def empty(target):
        rows = f"area,year,count|A,2025,{target}|B,2025,9000"
        return solved(dwellings=hundred(""), targets=rows, **HOMES).empty_homes[5]

    assert empty(10_000) == pytest.approx([96, 0, 0])
    assert empty(10_490) == pytest.approx([-100, 0, 0])


def test_400_more_jobs_need_1000_more_people_and_their_homes():
    solution = solved(jobs="area,year,count|A,2025,4400", **LABOUR, **HOMES)
    assert solution.people[:, 0] == pytest.approx([*range(10_000, 11_000, 200), *[11_000] * 6])
    assert solution.jobs[5] == pytest.approx([4_400, 4_000, 4_000])
    assert np.nansum(solution.job_migrants) == pytest.approx(1_000)
    assert solution.dwellings.sum(axis=0) == pytest.approx([1_000 / 2.5 / 0.96, 0, 0])


@pytest.mark.parametrize("jobs", [4_375, 4_175])
def test_workers_come_or_go_with_their_children_and_without_the_old(jobs):
    tables = {"services": "service,age,rate|Labour force,20-64,1", "jobs": f"area,year,count|A,2021,{jobs}"}
    change = (cells(solved(**tables)) - cells(solved()))[1, 0].sum(axis=0)
    workers = (jobs - 0.95 * 4_500) / 0.95  # at the assumed 5% unemployed, and one worker a job
    assert change[20:65].sum() == pytest.approx(workers, rel=1e-4)
    assert 0.15 < change[:16].sum() / change.sum() < 0.35
    assert not change[65:].any()


def test_todays_jobs_set_the_commuting_ratio():
    everyone = LABOUR["services"]
    for rows in ("A,2020,20000|A,2030,22000", "A,2010,18000|A,2040,24000"):
        assert solved(jobs=f"area,year,count|{rows}", services=everyone).people[-1, 0] == pytest.approx(11_000)


def test_a_regions_jobs_fall_to_its_areas_without_rows():
    people = solved(jobs="area,year,count|A,2030,4400|North,2030,8600|,2030,12400", **LABOUR).people
    assert people[-1] == pytest.approx([11_000, 10_500, 9_500])


def test_jobs_win_over_dwellings_and_a_target_over_both():
    tables = {"dwellings": hundred(""), "jobs": "area,year,count|A,2030,4400", **LABOUR, **HOMES}
    both = solved(**tables)
    assert (both.people[-1, 0], both.empty_homes[-1, 0]) == pytest.approx((11_000, -760 / 2.5))
    every = solved(targets="area,year,count|A,2030,10100", **tables)
    assert (every.people[-1, 0], every.empty_homes[-1, 0], every.jobs[-1, 0]) == pytest.approx((10_100, 56, 4_040))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"jobs": "area,year,count|A,2021,1000", **LABOUR}, "A would lose over half its people under 65 in 2020"),
        ({"jobs": "area,year,count|A,2025,4.4"}, "the numbers are thousands"),
        ({"jobs": "area,year,count|A,2025,-5"}, "row 2"),
        ({"jobs": "area,year,count|A,2025,5000|A,2025,5100"}, "an earlier row"),
        ({"jobs": "area,year,count|A,2025,5000", "services": "service,age,rate|Labour force,70+,1"}, "no workers"),
        ({"unemployment": "rate|5"}, "Write a share"),
        ({"commuting": "ratio|0"}, "row 2"),
        ({"occupants": "type,age,rate|flats,0-4,15"}, "add up to 15 people in each dwelling"),
        ({"occupants": "type,age,rate|flats,0-17,1|flats,18+,1|flats,Total,3"}, "add up to 2. Make them agree"),
        ({"occupants": "age,rate|0-4,1"}, 'no column "type"'),
        ({"occupants": "type,area,age,rate|lofts,B,30,1", "dwellings": hundred("lofts")}, "no occupants in A"),
        ({"lapse_rates": "status,rate|allocated,20"}, "Write a share"),
    ],
)
def test_bad_input_gets_a_message(tables, message):
    with pytest.raises(InputError, match=message):
        solved(**tables)


@pytest.mark.parametrize(("homes", "is_told"), [(10, True), (100, False)])
def test_newcomers_ages_that_have_no_effect_get_a_warning(homes, is_told):
    study = towns(**GROWING)
    plan = plan_of(study, dwellings=f"area,year,count|A,2020,{homes}", newcomers="age,share|65+,1", **HOMES)
    assert any("Give the dwellings a type" in line for line in warnings(plan, solve(trend_of(study), plan))) == is_told
