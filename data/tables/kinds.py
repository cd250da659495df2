"""The kinds of table. Each is only a declaration: layouts, words, totals and questions are the same for all."""

from dataclasses import dataclass
from typing import Literal

from data.lexicon import vocabulary


@dataclass(frozen=True)
class Kind:
    name: str  # of its file or sheet in a bundle
    measure: Literal["stock", "flow", "rate"]  # held at a date, happening in a year, or neither and never added up
    axes: tuple[str, ...]
    value: str = "count"
    needed: tuple[str, ...] = ()  # the axes that can't be left out
    other_names: tuple[str, ...] = ()  # of the value's column, the likeliest first
    per_head: tuple[float, float] | None = None  # plausible for a whole place; of a flow, in a year
    signed: bool = False  # whether a value may be negative
    for_all: bool = False  # whether a row for all areas, sexes or ages is data, and not only a sum of other rows
    words: str = ""  # that mark it in a name, a title or a header
    labels: tuple[str, ...] = ()  # further columns that it may have, which describe a row
    optional: bool = False  # whether the column of values may be left out

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.axes, self.value)

    @property
    def has_sites(self) -> bool:
        """Whether an area's rows may be those of its sites, each with years of its own."""
        return self.measure == "flow" and self.axes == _PLACE


_PLACE, _PEOPLE, _CELLS = ("area", "year"), ("area", "year", "sex", "age"), ("area", "group", "year", "sex", "age")
_HOMES = (
    "dwellings",
    "net additions",
    "net additional dwellings",
    "net dwellings",
    "homes",
    "net completions",
    "units",
    "completions",
    "net",
)
_OF_HOMES = """dwelling* homes housing units completions additions trajectory site sites logements viviendas wohnungen
    woningen boliger bostäder asunnot abitazioni"""
_OF_PEOPLE = f"target* population people persons residents inhabitants {vocabulary.PROJECTED}"
_FERTILITY = ("asfr", "fertility rate", "age-specific fertility rate", "fertility", "birth rate", "fx", "nfx")
# Of a whole life table the central rates are taken, since they also say how long the open group lives.
_MORTALITY = (
    *("mx", "nmx", "m(x)", "m(x,n)", "central death rate", "death rate", "mortality rate", "hazard"),
    *("qx", "nqx", "5qx", "q(x)", "q(x,n)", "probability of dying"),
)
_NET = ("net migration", "net migrants", "net", "immigrants", "migrants")

PEOPLE = Kind("population", "stock", _CELLS, needed=("sex", "age"))
# The ranges are assumed. Those of births and deaths lie a little beyond the crude rates of the UN's countries today.
BIRTHS = Kind("births", "flow", _PEOPLE, needed=("year",), per_head=(0.002, 0.06), words=vocabulary.BIRTHS)
DEATHS = Kind("deaths", "flow", _PEOPLE, needed=("year",), per_head=(0.0005, 0.04), words=vocabulary.DEATHS)
# A ward with a campus can turn over half of its people in a year.
MIGRATION = Kind("migration", "flow", _PEOPLE, needed=("year",), per_head=(-0.15, 0.2), signed=True)
ARRIVALS = Kind("arrivals", "flow", _PEOPLE, needed=("year",), per_head=(0.0002, 0.6))
DEPARTURES = Kind("departures", "flow", _PEOPLE, needed=("year",), per_head=(0.0002, 0.6))
RECORDED_MOVES = (MIGRATION, ARRIVALS, DEPARTURES)  # not among KINDS, since a plan's "migration" is its adjustments
# A stock is 0.15 to 0.8 dwellings a head, and a new town adds under 0.1 a year.
DWELLINGS = Kind(
    "dwellings",
    "flow",
    _PLACE,
    "count",
    ("year",),
    _HOMES,
    (-0.05, 0.15),
    signed=True,
    words=_OF_HOMES,
    labels=("type", "status"),
)
OCCUPANTS = Kind(
    "occupants",
    "rate",
    ("type", "area", "sex", "age"),
    "rate",
    ("age",),
    ("occupants", "people per dwelling", "persons per dwelling", "yield", "count"),
    for_all=True,
    words="occupants yield yields",
)
# A dormitory suburb has 0.15 jobs a head, and a city's centre several.
JOBS = Kind(
    "jobs",
    "stock",
    _PLACE,
    "count",
    ("year",),
    ("jobs", "total jobs", "employment"),
    (0.05, 3),
    for_all=True,
    words="jobs employment emplois empleos arbeitsplätze banen",
)
TARGETS = Kind("targets", "stock", _PEOPLE, "count", ("year",), ("target",), (0.1, 10), for_all=True, words=_OF_PEOPLE)
ADJUSTMENTS = Kind(
    "adjustments",
    "rate",
    ("area", "year", "until", "sex", "age", "component", "factor"),
    for_all=True,
    words="factor fertility mortality migration",
)
ROLLS = Kind(
    "rolls",
    "stock",
    ("school", "area", "year", "grade"),
    "count",
    ("year", "grade"),
    ("headcount", "pupils", "roll", "number on roll", "nor", "enrolment", "enrollment", "students"),
    words="roll rolls grade pupil* enrol* élèves schüler* alumnos elever leerlingen",
)
CATCHMENTS = Kind("catchments", "rate", ("school", "area"), "share", for_all=True, words="catchment*", optional=True)

OF_A_PLAN = (
    DWELLINGS,
    OCCUPANTS,
    Kind("lapse_rates", "rate", ("status",), "rate", (), ("lapse rate", "lapse", "share"), for_all=True, words="lapse"),
    JOBS,
    Kind("commuting", "rate", _PLACE, "ratio", (), ("commuting ratio", "rate"), for_all=True, words="commuting"),
    Kind(
        "unemployment",
        "rate",
        _PLACE,
        "rate",
        (),
        ("unemployment", "unemployment rate", "share"),
        for_all=True,
        words="unemployment",
    ),
    TARGETS,
    ADJUSTMENTS,
    Kind("special", "stock", _PEOPLE, needed=("age",)),
    Kind("vacancy", "rate", _PLACE, "rate", (), ("vacancy", "vacancy rate", "share"), for_all=True, words="vacancy"),
    Kind("household_size", "rate", _PLACE, "size", (), ("household size", "count"), for_all=True),
    Kind(
        "households",
        "stock",
        _PLACE,
        "count",
        (),
        ("households",),
        per_head=(0.08, 0.8),
        for_all=True,
        words="households",
    ),
    Kind("headship", "rate", _PEOPLE, "rate", ("age",), ("headship", "headship rate"), for_all=True, words="headship"),
    Kind("newcomers", "stock", ("sex", "age"), "share", ("age",), ("count",)),
    Kind("services", "rate", ("service", *_PEOPLE), "rate", ("age",), for_all=True),
    ROLLS,
    CATCHMENTS,
    Kind("grades", "rate", ("grade",), "starting age", (), ("age", "entry age"), for_all=True),
    Kind("capacities", "stock", ("service", "area", "grade"), "count", (), ("capacity", "places"), for_all=True),
)
OF_A_PROJECTION = (
    PEOPLE,
    Kind(
        "fertility",
        "rate",
        _CELLS,
        "rate",
        ("age",),
        _FERTILITY,
        words="fertility asfr fécondité fecundidad fruchtbarkeit fertilitet",
    ),
    Kind(
        "mortality",
        "rate",
        _CELLS,
        "rate",
        ("age",),
        _MORTALITY,
        words="mortality life lifetable* mortalité mortalidad sterbetafel",
    ),
    Kind("emigration", "rate", _CELLS, "rate"),
    Kind("moves", "rate", _CELLS, "rate"),
    Kind("immigration", "flow", _CELLS, "count", ("sex", "age"), _NET, signed=True),
    Kind("emigration_totals", "flow", ("year",), needed=("year",)),
    Kind("destinations", "rate", ("origin", "destination", "sex", "age"), "share", ("origin", "destination")),
)
KINDS = {kind.name: kind for kind in (*OF_A_PROJECTION, BIRTHS, DEATHS, *OF_A_PLAN)}
TABLE_NAMES = {*KINDS, *(kind.name for kind in RECORDED_MOVES)}
