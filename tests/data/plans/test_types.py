"""How types, statuses and occupants are read."""

import numpy as np
import pytest

from data.plans.files import inline, tables_of
from data.plans.jobs import with_labour
from data.plans.occupants import USUAL, type_of, usual_occupants
from data.plans.read import read_plan
from data.tables import Problems
from engine.areas.inputs import Schedule
from tests.plans import plan_of, plan_text, towns

NAN = np.nan


def built(rows, **tables):
    """In town A, from 2020 to 2023: in all, and by type."""
    plan = plan_of(towns(), dwellings=rows, **tables)
    kinds = {kind.name: kind.built.values[:4, 0].ravel().tolist() for kind in plan.types}
    return plan.dwellings.values[:4, 0].ravel(), kinds


def warnings(**tables):
    problems = Problems()
    given = tables_of("", plan_text(**tables), problems=problems)
    read_plan(given, problems, towns(), range(2020, 2030))
    return " ".join(warning for table in given.values() for warning in table.warnings)


@pytest.mark.parametrize(
    "rows",
    [
        "area,year,count,type|A,2020,10,flats|A,2021,5,family houses|A,2022,0,flats|A,2023,trend,family houses",
        "area,year,count,type|A,2020,10,Apartments|A,2021,5,3-bed house|A,2022,0,apartments.|A,2023,trend,",
        "area,year,count,type,status|A,2020,4,flats,built|A,2020,6,flats,permitted|A,2021,5,houses,allocated|"
        "A,2022,0,flats,|A,2023,trend,,",
        "Site,Ward,Dwelling type,2020,2021,2022|Mill,A,Flats,10,10,|Farm,A,Houses,,5,5",
        "site,area,year,count,type|Mill,A,2020,10,flats|Mill,A,2021,10,flats|Farm,A,2021,5,houses|Farm,A,2022,5,houses",
    ],
)
def test_each_type_has_its_own_years(rows):
    total, kinds = built(rows)
    assert total == pytest.approx([10, 15, 5, NAN], nan_ok=True)
    assert kinds == {"flats": [10, 10, 0, 0], "family houses": [0, 5, 5, 0]}


def test_a_regions_types_are_shared_and_losses_have_none():
    assert built("area,year,count,type|North,2020,10,flats")[1] == {"flats": pytest.approx([5] * 4)}
    total, kinds = built("area,year,count,type|A,2020,10,flats|A,2020,-4,houses")
    assert (total.tolist(), kinds) == ([6] * 4, {"flats": [10] * 4})


def test_a_status_builds_in_full_unless_it_has_a_lapse_rate():
    rows = "area,year,count,type,status|A,2020,100,flats,built|A,2021,100,flats,Permitted|A,2022,100,flats,allocated"
    assert built(rows)[0].tolist() == [100] * 4
    total, kinds = built(rows, lapse_rates="status,rate|permitted,10%|allocated,0.25")
    assert total.tolist() == kinds["flats"] == [100, 90, 75, 75]


def test_types_of_another_kind_change_nothing():
    rows = "area,year,count,Site type|A,2020,10,Brownfield|A,2022,5,Greenfield"
    total, kinds = built(rows)
    assert (total.tolist(), kinds, warnings(dwellings=rows)) == ([10, 10, 5, 5], {}, "")


def test_jobs_far_from_what_residents_can_fill_get_a_warning():
    def said(rows):
        study, problems = towns(), Problems()
        given = tables_of("", plan_text(jobs=f"area,year,count|{rows}"), problems=problems)
        with_labour(read_plan(given, problems, study, range(2020, 2030)), given, study, Schedule.constant(0.5))
        return " ".join(given["jobs"].warnings)

    assert "could fill 4,750 jobs in 2020, but it has 9,000 in 2030" in said("A,2030,9000")
    assert not said("A,2020,6000|A,2030,9000")


def test_labels_without_effect_get_a_warning():
    said = warnings(
        dwellings="area,year,count,type|A,2020,10,flets",
        occupants="type,age,rate|lofts,30,1",
        lapse_rates="status,rate|allocated,0.1",
    )
    assert all(word in said for word in ('known for "flets"', 'type "lofts"', 'status "allocated"'))
    assert "one type builds on" in warnings(dwellings="area,year,count,type|A,2020,10,flats|A,2022,5,houses")


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Retirement flats", "retirement homes"),
        ("Extra-care housing", "retirement homes"),
        ("Student flats", "student rooms"),
        ("Multi-family", "Apartments"),
        ("2-bed flat", "Apartments"),
        ("2-BED HOUSE", "2-bed house"),
        ("3-bed house", "family houses"),
        ("Houses and flats", None),
        ("Affordable housing", None),
    ],
)
def test_a_label_finds_its_type(label, name):
    assert type_of(label, ["Apartments", "2-bed house"]) == name


@pytest.mark.parametrize("ages", [86, 101, 111])
def test_the_usual_occupants_are_all_there_whatever_the_top_age(ages):
    assert [usual_occupants(name, ages).sum() for name in USUAL] == pytest.approx([1.8, 2.8, 1, 1, 1.3])


@pytest.mark.parametrize(
    "rows",
    [
        "type,age,rate|flats,0-4,0.5|flats,30,1.5|houses,0-4,1|houses,30,2",
        "Dwelling type,0-4,30-34,Total|flats,0.5,1.5,2|houses,1,2,3",
        "Age,Flats,Houses|0-4,0.5,1|30,1.5,2",
        "type,area,age,rate per 100|flats,,50,100|flats,A,0-4,50|flats,A,30,150|houses,,0-4,100|houses,,30,200",
    ],
)
def test_occupants_are_read_in_any_layout(rows):
    plan = plan_of(towns(), dwellings="area,year,count,type|A,2020,1,flats|A,2020,1,houses", occupants=rows)
    flats, houses = (kind.occupants[0].sum(axis=0) for kind in plan.types)
    assert (flats[2], flats[30:35].sum(), flats.sum(), houses.sum()) == pytest.approx((0.1, 1.5, 2, 3))
    assert not any(kind.assumed for kind in plan.types)


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("Forecast.csv", "area,year,jobs\nA,2030,5000", "jobs"),
        ("Jobs-led targets.csv", "area,year,count\nA,2030,5000", "targets"),
        ("Jobs-led.csv", "area,year,count\nA,2030,50", "dwellings"),
        ("Sites.csv", "site,area,year,yield\nMill,A,2030,50", "dwellings"),
        ("Child yield.csv", "type,age,rate\nflats,0-4,0.1", "occupants"),
    ],
)
def test_a_lone_file_is_told_by_its_name_or_headers(name, text, table):
    assert list(tables_of("", inline({name: text.encode()}))) == [table]
