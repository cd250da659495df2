"""The settings of a household simulation."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StringConstraints, field_validator, model_validator

from data import limits
from data.households.examples import EXAMPLES
from engine.errors import InputError
from engine.households.tables import EVENTS
from models.households import outside_models
from models.settings import RunSettings
from service.uploads import example_or_upload

STEPS_PER_YEAR = {"1y": 1, "6m": 2, "3m": 4, "1m": 12, "1w": 52, "1d": 365}
PAPER_UPTAKES = "0,25,75,100"
_MOST_UPTAKES = 6
_Text = Annotated[str, StringConstraints(max_length=300)]


class HouseholdSettings(RunSettings):
    """Years that are None come from the input."""

    page: ClassVar[str] = "/households"

    kind: Literal["households"] = "households"
    input: str  # an example's name or an upload's id
    start: int | None = Field(default=None, ge=1000, le=3000)
    end: int | None = Field(default=None, ge=1000, le=3300)
    step: Literal["1y", "6m", "3m", "1m", "1w", "1d"] = "1y"
    agents: int | None = Field(default=None, ge=1)  # one per person, if None
    runs: int = Field(default=10, ge=1)
    events: str | None = None  # all, if None
    net_migration: float = Field(default=1.0, ge=-20, le=20)  # % a year
    rules: tuple[_Text, ...] = Field(default=(), max_length=20)
    uptake: str | None = None  # % who take up the obesity programme; without any there is no obesity model
    # Names that `outside_models` knows, and never paths: settings also come from links and stored runs.
    models: tuple[_Text, ...] = Field(default=(), max_length=20)
    persons_run: int | None = Field(default=None, ge=1)  # replay this run, counted from one, into a person file

    @field_validator("input")
    @classmethod
    def _known_input(cls, name: str) -> str:
        return example_or_upload(name, EXAMPLES)

    @field_validator("agents", mode="before")
    @classmethod
    def _everyone(cls, agents: Any) -> Any:
        return None if isinstance(agents, str) and agents.lower() == "all" else agents

    @field_validator("events")
    @classmethod
    def _known_events(cls, text: str) -> str | None:
        named = {name.strip().lower().replace("-", "_") for name in text.split(",")} - {""}
        unknown = sorted(named - set(EVENTS))
        if unknown or not named:
            problem = f"{unknown[0][:40]!r} is no event" if unknown else "No event is on"
            raise InputError(f"{problem}. Choose among {', '.join(EVENTS)}.")
        return None if len(named) == len(EVENTS) else ",".join(event for event in EVENTS if event in named)

    @field_validator("uptake")
    @classmethod
    def _percentages(cls, text: str) -> str:
        parts = [part.strip().removesuffix("%") for part in text.split(",")]
        if not all(re.fullmatch(r"100|[0-9]{1,2}", part) for part in parts) or len(parts) > _MOST_UPTAKES:
            raise InputError(
                f"The uptake is {text[:40]!r}. Give up to {_MOST_UPTAKES} whole percentages, such as {PAPER_UPTAKES}."
            )
        return ",".join(map(str, sorted({0, *map(int, parts)})))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start is not None and self.end is not None:
            if self.end <= self.start:
                raise InputError(f"The end, {self.end}, must come after the start, {self.start}.", "end")
            limits.YEARS.check(self.end - self.start, field="end")
        limits.PERSONS.check(self.agents or 0, field="agents")
        if (self.persons_run or 0) > self.runs:
            raise InputError(
                f"There is no run {self.persons_run:,}. Choose one from 1 to {self.runs:,}.", "persons_run"
            )
        return self

    @property
    def uptakes(self) -> list[int]:
        return [int(part) for part in self.uptake.split(",")] if self.uptake else []

    def arguments(self) -> list[str]:
        words = ["households", self.input, *self.flags("start", "end", "step", "agents", "events", "uptake")]
        words += [f"--net-migration={self.net_migration:g}"]
        words += [word for rule in self.rules for word in ("--rule", rule)]
        words += [word for name in self.models for word in ("--model", outside_models.as_typed(name))]
        words += ["--persons", "persons.csv", *self.flags("persons_run")] if self.persons_run else []
        return [*words, *self.flags("runs", "seed")]
