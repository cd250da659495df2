"""A planner's changes to the UN's medium variant or to a principal forecast. This is also the file's format."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from data import limits
from data.files import read_input
from data.wpp import FIRST_YEAR, LAST_YEAR
from engine.country import courses
from engine.country.assumptions import INTERVAL
from engine.draws import Array
from engine.errors import InputError
from models.settings import Validated, setting

FORMAT_VERSION = 1
ASSUMPTIONS = {"fertility": "Total fertility", "life_expectancy": "Life expectancy", "migration": "Net migration"}
_MOST_PEOPLE = 2e10


class Assumption(Validated):
    """`kind` says how the course is set, and so which of the other fields it needs."""

    # For each kind that takes numbers: what they are, and their lowest and highest possible values.
    ranges: ClassVar[dict[str, tuple[str, float, float]]]

    kind: str = "un"
    value: float | None = None
    year: int | None = None
    table: dict[int, float] | None = None

    @field_validator("table")
    @classmethod
    def _in_order_of_years(cls, table: dict[int, float] | None) -> dict[int, float] | None:
        return table and dict(sorted(table.items()))

    @model_validator(mode="after")
    def _possible(self) -> Self:
        needed = {"table"} if self.kind == "table" else {"value"} if self.kind in self.ranges else set()
        needed |= {"year"} if self.kind == "target" else set()
        for name in ("value", "year", "table"):
            if name in needed and getattr(self, name) in (None, {}):
                raise InputError(f"Enter a {name}.", name)
            if name not in needed and getattr(self, name) is not None:
                raise InputError(f"The kind '{self.kind}' takes no {name}. Remove it, or change the kind.", name)
        for year in [*(self.table or ()), *([] if self.year is None else [self.year])]:
            if not FIRST_YEAR <= year <= LAST_YEAR:
                field = "table" if self.table else "year"
                raise InputError(f"The year {year} is outside the UN's tables. Use {FIRST_YEAR} to {LAST_YEAR}.", field)
        if self.value is not None:
            self._check(self.value, "", "value")
        for year, value in (self.table or {}).items():
            self._check(value, f" in {year}", "table")
        return self

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def course(self, usual: Array, years: np.ndarray, since: int) -> Array:
        """In `years`, for the kinds that need nothing but the `usual` course. The caller keeps that before `since`."""
        value = self.value or 0.0
        match self.kind:
            case "constant":
                return np.broadcast_to(usual[years == since], usual.shape)
            case "target":
                return courses.toward(usual, years, since, value, self.year or since)
            case "factor":
                return usual * value
            case "change":
                return usual + value
            case "count" | "zero":
                return np.full_like(usual, value)
            case "table":
                return courses.with_table(usual, years, self.table or {})
        return usual

    @property
    def sign(self) -> int:
        """Of a high or a low variant's gap."""
        return {"high": 1, "low": -1}.get(self.kind, 0)

    def _check(self, value: float, when: str, field: str) -> None:
        what, lowest, highest = self.ranges[self.kind]
        if not lowest <= value <= highest:
            raise InputError(
                f"{what} of {value:,g}{when} is not possible. Use {lowest:,.10g} to {highest:,.10g}.", field
            )


class Fertility(Assumption):
    ranges: ClassVar = {
        "factor": ("A factor", 0, 5),
        "target": ("A total fertility", 0, 10),
        "table": ("A total fertility", 0, 10),
    }
    kind: Literal["un", "high", "low", "constant", "replacement", "factor", "target", "table"] = "un"


class LifeExpectancy(Assumption):
    ranges: ClassVar = {
        "change": ("A change", -30, 30),
        "target": ("A life expectancy", 20, 120),
        "table": ("A life expectancy", 20, 120),
    }
    kind: Literal["un", "high", "low", "constant", "change", "target", "table"] = "un"


class Migration(Assumption):
    ranges: ClassVar = {
        "factor": ("A factor", -100, 100),
        "count": ("A yearly net migration", -1e9, 1e9),
        "table": ("A yearly net migration", -1e9, 1e9),
    }
    kind: Literal["un", "high", "low", "zero", "factor", "count", "table"] = "un"


class BasePopulation(Validated):
    """People by age band. `ages` are the bands' lower bounds, and the last band is open."""

    ages: tuple[int, ...] = Field(min_length=2, max_length=130)
    female: tuple[float, ...]
    male: tuple[float, ...]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.ages[0] != 0 or list(self.ages) != sorted(set(self.ages)) or self.ages[-1] > 130:
            raise InputError("The base population's ages must rise from 0 to at most 130, each given once.")
        if not len(self.ages) == len(self.female) == len(self.male):
            raise InputError("The base population needs a count of women and one of men for each age.")
        if min(self.female + self.male) < 0 or not 1 <= sum(self.female + self.male) <= _MOST_PEOPLE:
            raise InputError(f"The base population needs counts of 0 or more that sum to 1 to {_MOST_PEOPLE:,.0f}.")
        return self


class Scenario(Validated):
    format_version: int = FORMAT_VERSION
    name: str = Field(default="", max_length=80)
    start: int | None = None  # when the changes begin; by default where the UN's projection or the run does
    fertility: Fertility = Fertility()
    life_expectancy: LifeExpectancy = LifeExpectancy()
    migration: Migration = Migration()
    population: BasePopulation | None = None  # of a country
    areas: tuple[str, ...] | None = None  # of a forecast: the areas and regions that it holds for, by default all

    @model_validator(mode="before")
    @classmethod
    def _readable_version(cls, values: Any) -> Any:
        version = values.get("format_version", FORMAT_VERSION) if isinstance(values, dict) else FORMAT_VERSION
        if version not in (FORMAT_VERSION, str(FORMAT_VERSION)):
            raise InputError(
                f"This scenario has format version {version!r}, and this Cohortia reads version {FORMAT_VERSION}. "
                "Upgrade Cohortia to open it."
            )
        return values

    @field_validator("areas", mode="before")
    @classmethod
    def _as_names(cls, areas: Any) -> Any:
        areas = [areas] if isinstance(areas, str | int) else areas
        if not isinstance(areas, list | tuple):
            return areas
        names = (str(area).strip() if isinstance(area, str | int) else area for area in areas)
        return tuple(name for name in names if name != "") or None

    def check_targets(self, since: int) -> None:
        for name in ASSUMPTIONS:
            if (year := getattr(self, name).year) is not None and year < since:
                raise InputError(
                    f"The target for {name.replace('_', ' ')} is due by {year}, but changes begin in {since}. "
                    "Choose a later year for it.",
                    f"scenario.{name}.year",
                )

    @classmethod
    def from_json(cls, content: bytes | str, name: str = "The scenario") -> Self:
        try:
            values = json.loads(_decoded(content))
        except (ValueError, RecursionError) as error:
            where = f" at line {error.lineno}, column {error.colno}" if isinstance(error, json.JSONDecodeError) else ""
            raise InputError(
                f"{name} is not valid JSON{where}. Correct it, or download a fresh one from the page."
            ) from None
        if not isinstance(values, dict):
            raise InputError(f"{name} must hold one JSON object, in braces.")
        return cls.parse(values)

    def to_json(self, indent: int | None = None) -> str:
        return self.model_dump_json(exclude_none=True, indent=indent)

    @property
    def changes_anything(self) -> bool:
        kinds = {self.fertility.kind, self.life_expectancy.kind, self.migration.kind}
        return kinds != {"un"} or self.population is not None


def _decoded(content: bytes | str) -> str:
    if isinstance(content, str):
        return content
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode("cp1252")


PRESETS = {
    "medium": Scenario(),
    "high": Scenario(name="UN high", fertility=Fertility(kind="high")),
    "low": Scenario(name="UN low", fertility=Fertility(kind="low")),
    "constant-fertility": Scenario(name="Constant fertility", fertility=Fertility(kind="constant")),
    "replacement-fertility": Scenario(name="Replacement fertility", fertility=Fertility(kind="replacement")),
    "zero-migration": Scenario(name="Zero migration", migration=Migration(kind="zero")),
    "high-migration": Scenario(name="High migration", migration=Migration(kind="high")),
    "low-migration": Scenario(name="Low migration", migration=Migration(kind="low")),
    "high-life-expectancy": Scenario(name="High life expectancy", life_expectancy=LifeExpectancy(kind="high")),
    "low-life-expectancy": Scenario(name="Low life expectancy", life_expectancy=LifeExpectancy(kind="low")),
    **{
        f"{kind}-population": Scenario.parse({"name": kind.title()} | {key: {"kind": kind} for key in ASSUMPTIONS})
        for kind in ("high", "low")
    },
}
# In a forecast they follow the UN's rule, but are not its variants.
FORECAST_PRESETS = PRESETS | {
    kind: PRESETS[kind].model_copy(update={"name": f"{kind.title()} fertility"}) for kind in ("high", "low")
}


def scenario_setting() -> Scenario | None:
    """Its settings validate it with `by_name`, and then with `of_a_country` or `of_a_forecast`."""
    help, accepts = f"a file, its JSON, or {', '.join(PRESETS)}", "str | PathLike[str] | Mapping[str, Any]"
    return setting(None, "Scenario", help, "FILE", read=read_scenario, write=Scenario.to_json, accepts=accepts)


def by_name(scenario: Any) -> Any:
    """As the flag does, but never a file: this also comes from links."""
    if isinstance(scenario, str) and scenario.lower() not in PRESETS:
        raise InputError(f"There is no preset {scenario[:40]!r}. Choose one of {', '.join(PRESETS)}.")
    return PRESETS[scenario.lower()] if isinstance(scenario, str) else scenario


def of_a_country(scenario: Scenario | None) -> Scenario | None:
    if scenario and scenario.start is not None and scenario.start not in range(FIRST_YEAR, LAST_YEAR, INTERVAL):
        raise InputError(f"Changes cannot begin in {scenario.start}. Use 1950, 1955 ... 2095.", "start")
    if scenario and scenario.areas:
        raise InputError("A country has no areas to choose. Remove 'areas', or forecast its regions.", "areas")
    return _or_none(scenario)


def of_a_forecast(scenario: Scenario | None) -> Scenario | None:
    if scenario and scenario.population:
        fix = "Remove 'population' from the scenario, and give your own counts as the input."
        raise InputError(f"A forecast starts from its counts. {fix}", "population")
    return _or_none(next((FORECAST_PRESETS[key] for key in PRESETS if PRESETS[key] == scenario), scenario))


def _or_none(scenario: Scenario | None) -> Scenario | None:
    """One spelling of no scenario."""
    return scenario if scenario and (scenario.changes_anything or scenario.name) else None


def read_scenario(given: Any) -> Scenario:
    """From a preset's name, a file, JSON or a dict."""
    if isinstance(given, Mapping):
        return Scenario.parse(given)
    text = str(given)
    if text.lstrip().startswith("{"):
        return Scenario.from_json(text)
    if re.fullmatch(r"[\w-]{1,80}", text) and not Path(text).is_file():
        return by_name(text)
    content = read_input(Path(text))
    limits.UPLOAD_MEGABYTES.check(len(content) / limits.MEGABYTE, text)
    return Scenario.from_json(content, text)
