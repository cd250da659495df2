"""The population of a bundle, in the ways that once gave a wrong number in silence."""

import pytest

from data.areas.read import read_study
from data.counts import Choices, Question
from data.neighbourhoods.read import read_neighbourhoods
from engine.errors import InputError

RATES = {"fertility.csv": b"age,rate\n20-39,0.08\n", "mortality.csv": b"age,rate\n0-59,0.001\n60-79,0.015\n80+,0.11\n"}
CELLS = (("F", "0-39", 100), ("F", "40+", 100), ("M", "0-39", 110), ("M", "40+", 110))


def long(header, *blocks, value="count"):
    """Each block is its labels, and how many times 420 people it has."""
    rows = [f"{labels},{sex},{age},{count * times}" for labels, times in blocks for sex, age, count in CELLS]
    return "\n".join([f"{header},sex,age,{value}", *rows])


def study(population, name="population.csv", start=None, others=None, **choices):
    files = {name: population.encode(), **RATES, **{name: text.encode() for name, text in (others or {}).items()}}
    return read_study(files, choices=Choices.of(choices), start=start)


def people(found):
    return dict(zip(found.inputs.areas, found.inputs.population.sum(axis=(1, 2, 3)).tolist(), strict=True))


TWO = {"Ashby": 420, "Brill": 840}
WITH_PARENT = long("area", ("Wexshire", 3), ("Ashby", 1), ("Brill", 2))
CASES = {
    "ages across": (
        "area,sex,All ages,0-39,40+\nAshby,F,200,100,100\nAshby,M,220,110,110\n"
        "Brill,F,400,200,200\nBrill,M,440,220,220",
        TWO,
    ),
    "another word for area": (long("county", ("Ashby", 1), ("Brill", 2)), TWO),
    "a coarser column": (
        long("region,county", ("North,Ashby", 1), ("North,Brill", 2), ("South,Cole", 1)),
        TWO | {"Cole": 420},
    ),
    "land area": (long("municipality,Area (km2)", ("Ashby,12.5", 1), ("Brill,30.25", 2)), TWO),
    "a parent": (WITH_PARENT, TWO),
    "one name twice": (
        long("state,district", ("North,Newton", 1), ("South,Newton", 2), ("South,Cole", 1)),
        {"Newton (North)": 420, "Newton (South)": 840, "Cole": 420},
    ),
    "SDMX codes": (
        long("geo,TIME_PERIOD", ("XA,2021", 1), ("XB,2021", 2), value="OBS_VALUE")
        .replace("0-39", "Y_LT40")
        .replace("40+", "Y_GE40"),
        {"XA": 420, "XB": 840},
    ),
    "sexes across": ("age,female,male,total\n0-39,100,110,210\n40+,100,110,210", {"all": 420}),
    "a total in other words": (
        long("area,ethnicity", ("Ashby,everyone", 3), ("Ashby,Hill", 1), ("Ashby,Vale", 2)),
        {"Ashby": 1260},
    ),
    "a header of two rows": (
        "Residents by age;;;;\n;;men;women;together\n31.12.2021;0-39;110;100;210\n31.12.2021;40+;111;101;212",
        {"all": 422},
    ),
    "a unit in a column": (long("area,unit", ("Ashby,thousands", 1), value="value"), {"Ashby": 420_000}),
    "a further attribute": (long("area,tenure", ("Ashby,owned", 1), ("Ashby,rented", 2)), {"Ashby": 1260}),
    "both sexes together": ("area,age,count\nAshby,0-39,211\nAshby,40+,209", {"Ashby": 420}),
}


@pytest.mark.parametrize("case", CASES)
def test_each_person_is_counted_once(case):
    table, wanted = CASES[case]
    assert people(study(table)) == wanted


@pytest.mark.parametrize(
    "table",
    [
        long("area,year", ("Ashby,2020", 1), ("Ashby,2021", 2)),
        long("area,Year at 30 June", ("Ashby,2020", 1), ("Ashby,2021", 2)),
        long("area,date", ("Ashby,2020-01-01", 1), ("Ashby,2021-01-01", 2)),
        long("area,as counted", ("Ashby,2020", 1), ("Ashby,2021", 2)),
        "sex,age,2020,2021\nF,0-39,100,200\nF,40+,100,200\nM,0-39,110,220\nM,40+,110,220",
    ],
)
def test_the_start_picks_among_years(table):
    found = [study(table, start=start) for start in (None, 2020)]
    assert [(each.start, each.inputs.population.sum()) for each in found] == [(2021, 840), (2020, 420)]
    with pytest.raises(InputError, match="has the years 2020 to 2021"):
        found[0].check_start(2019)


def test_a_year_in_the_header_is_the_start():
    assert study(long("area", ("Ashby", 1), value="Persons 2019")).start == 2019
    assert study(CASES["a header of two rows"][0]).start == 2021


@pytest.mark.parametrize(
    ("column", "first", "second"), [("variant", "A", "B"), ("run", "Low", "High"), ("measure", "de jure", "de facto")]
)
def test_alternatives_are_never_added_up(column, first, second):
    table = long(f"area,{column}", (f"Ashby,{first}", 1), (f"Ashby,{second}", 2))
    with pytest.raises(Question, match=f"--pick .?{column}={first}"):
        study(table)
    assert people(study(table, pick={column: second})) == {"Ashby": 840}


def test_the_file_may_have_its_offices_name():
    found = study(long("area", ("Ashby", 1)), "table_0417_export.csv", others={"net_migration.csv": "age,count\n20,5"})
    assert people(found) == {"Ashby": 420}
    assert not any(note.startswith("table_0417_export.csv: not read") for note in found.notes)


def test_a_parent_becomes_the_region_and_its_rates_are_passed_over():
    rows = [
        f"{area},{sex},{age},{size * (age + 50) + 7 * age % 5 * other}"
        for area, size, other in (("Wexshire", 3, 1), ("Ashby", 1, 1), ("Brill", 2, 0))
        for sex in "FM"
        for age in range(20)
    ]
    rates = "area,age,rate\nWexshire,20,0.1\nAshby,20,0.1\nBrill,20,0.2"
    found = study("\n".join(["area,sex,age,count", *rows]), others={"fertility.csv": rates})
    assert (found.inputs.areas, found.regions) == (("Ashby", "Brill"), ("Wexshire", "Wexshire"))


def test_a_stated_hierarchy_overrides_arithmetic():
    found = study(WITH_PARENT, others={"areas.csv": "area,region\nWexshire,North\nAshby,north\nBrill,North"})
    assert (len(found.inputs.areas), set(found.regions)) == (3, {"North"})
    assert any("equals the sum of other areas" in warning for warning in found.warnings)


def test_other_tables_may_use_the_code_in_a_label():
    found = study(
        long("area", ("0301 Oslo", 1), ("1103 Stavanger", 2)), others={"fertility.csv": "area,age,rate\n301,20,0.1"}
    )
    assert (found.inputs.areas, found.names) == (("0301", "1103"), ("Oslo", "Stavanger"))


def test_neighbourhoods_take_an_offices_layout_too():
    table = (
        b"Kommune;Alder;Menn 2020;Kvinner 2020;Menn 2021;Kvinner 2021\n"
        b"A;0-39;1;2;3;4\nA;40+;5;6;7;8\nB;0-39;10;30;50;70\nB;40+;20;40;60;80"
    )
    found = [read_neighbourhoods({"07459.csv": table, **RATES}, start=start).study for start in (None, 2020)]
    assert [(each.start, round(each.inputs.population.sum())) for each in found] == [(2021, 282), (2020, 114)]
