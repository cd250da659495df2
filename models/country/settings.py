"""The settings of a country projection."""

from typing import Any, ClassVar, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from data import limits
from data.wpp import DEFAULT_REVISION, FIRST_YEAR, LAST_YEAR, REVISIONS
from engine.country.assumptions import INTERVAL
from engine.country.designs import BEST_DESIGN_FOR_STEP, DESIGNS
from engine.draws import DrawKind
from engine.errors import InputError
from models.country.scenario import Scenario, by_name, of_a_country, scenario_setting
from models.settings import RunSettings, country_key, draws_setting, setting

SAMPLE_AGENTS = 100_000
MOST_AGENTS = 10**11
FEWEST_AGENTS = 10


class SampleSettings(RunSettings):
    """What every kind of run on the UN's tables shares."""

    starts_in_any_year: ClassVar[bool] = False

    revision: int = setting(DEFAULT_REVISION, "Revision", "of World Population Prospects", "2019|2024")
    start: int = setting(FIRST_YEAR, "From", "a year on the five-year grid", "Y")
    end: int = setting(LAST_YEAR, "To", "the last year", "Y")
    draws: DrawKind = draws_setting("random")
    agents: int | Literal["all"] = setting(
        SAMPLE_AGENTS, "Agents", f"the starting sample (default {SAMPLE_AGENTS}; all in a forecast)", "N|all"
    )

    @field_validator("revision")
    @classmethod
    def _known_revision(cls, revision: int) -> int:
        if revision not in REVISIONS:
            raise InputError(f"There is no revision {revision}. Choose 2024 or 2019.")
        return revision

    @field_validator("start", "end")
    @classmethod
    def _on_the_grid(cls, year: int, info: ValidationInfo) -> int:
        if info.field_name == "start" and cls.starts_in_any_year:
            if not FIRST_YEAR <= year <= LAST_YEAR:
                raise InputError(f"A run cannot start in {year}. Choose a year from {FIRST_YEAR} to {LAST_YEAR - 1}.")
        elif year not in range(FIRST_YEAR, LAST_YEAR + 1, INTERVAL):
            raise InputError(f"A run cannot {info.field_name} in {year}. The UN's tables have 1950, 1955 ... 2100.")
        return year

    @field_validator("agents", mode="before")
    @classmethod
    def _some_agents(cls, agents: Any) -> int | str:
        text = str(agents).strip().lower()
        if text == "all":
            return text
        if not text.isdecimal() or not 1 <= int(text[:20]) <= MOST_AGENTS:
            raise InputError(f"The agents are {text[:30]!r}. Give a whole number from 1 to {MOST_AGENTS:,}, or 'all'.")
        return int(text)

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end <= self.start:
            raise InputError(f"The run ends in {self.end}, which is not after its start in {self.start}.", "end")
        limits.YEARS.check(self.end - self.start, field="end")
        return self

    @property
    def sample(self) -> int | None:
        """The starting number of agents, or None for everyone."""
        return None if self.agents == "all" or self.draws == "expected" else int(self.agents)

    def check_sample(self) -> None:
        """Not a validator, so that a stored run with fewer agents still opens."""
        if self.sample is not None and self.sample < FEWEST_AGENTS:
            raise InputError(
                f"A sample of {self.sample} cannot stand for a country's ages and sexes, and would soon die out. "
                f"Give at least {FEWEST_AGENTS} agents; {SAMPLE_AGENTS:,} are as quick.",
                "agents",
            )


class OneDesignSettings(SampleSettings):
    design: str = setting(
        BEST_DESIGN_FOR_STEP[1].name,
        "Design",
        "the order of events (default converted-rates; split-fertility with a step of 5)",
        labels={name: design.label for name, design in DESIGNS.items()},
    )
    step: int = setting(1, "Step", "in years", "1|5")

    @model_validator(mode="before")
    @classmethod
    def _design_for_the_step(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {"design": BEST_DESIGN_FOR_STEP[5].name} | values if str(values.get("step")) == "5" else values

    @model_validator(mode="after")
    def _design_has_the_step(self) -> Self:
        if self.design not in DESIGNS:
            raise InputError(f"There is no design {self.design[:40]!r}. Choose one of {', '.join(DESIGNS)}.", "design")
        steps = DESIGNS[self.design].steps
        if self.step not in steps:
            choices = " or ".join(map(str, steps))
            raise InputError(f"The {self.design} design has no {self.step}-year step. Use a step of {choices}.", "step")
        return self


class OneCountrySettings(SampleSettings):
    country: str = setting(
        ...,
        "Country",
        "a name, ISO code or UN code; or example-ageing, -young or -migration",
        "NAME",
        positional=True,
        accepts="str | int",
    )

    @field_validator("country", mode="before")
    @classmethod
    def _known_country(cls, name: Any, info: ValidationInfo) -> str:
        # Without a valid revision there is nothing to look in, and that error comes first.
        return country_key(str(name), info.data["revision"]) if "revision" in info.data else str(name)


class CountrySettings(OneCountrySettings, OneDesignSettings):
    starts_in_any_year: ClassVar[bool] = True

    kind: Literal["country"] = "country"
    start: int = setting(FIRST_YEAR, "From", "any year; with a step of 5, one on the five-year grid", "Y")
    uncertainty: Literal["chance", "forecast"] = setting("chance", "View", "fixed rates, or a path per run")
    scenario: Scenario | None = scenario_setting()

    @model_validator(mode="before")
    @classmethod
    def _everyone_in_a_forecast(cls, values: dict[str, Any]) -> dict[str, Any]:
        """A sample's noise would widen a forecast interval, and the full count costs no more."""
        return {"agents": "all"} | values if values.get("uncertainty") == "forecast" else values

    @model_validator(mode="after")
    def _whole_steps(self) -> Self:
        if skipped := self.start % self.step:
            earlier = self.start - skipped
            raise InputError(
                f"Five-year steps cannot start in {self.start}. Start in {earlier}, or use a step of 1.", "start"
            )
        return self

    _preset = field_validator("scenario", mode="before")(by_name)
    _scenario = field_validator("scenario")(of_a_country)
