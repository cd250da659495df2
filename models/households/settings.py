"""The settings of a household simulation."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import StringConstraints, field_validator, model_validator

from data import limits
from data.households.examples import EXAMPLES
from engine.errors import InputError
from engine.households.tables import EVENTS
from models.forecast.settings import ForecastSettings
from models.households import outside_models
from models.settings import RunSettings, input_setting, runs_setting, setting

STEPS_PER_YEAR = {"1y": 1, "6m": 2, "3m": 4, "1m": 12, "1w": 52, "1d": 365}
STEP_NAMES = {"1y": "annual", "6m": "half-yearly", "3m": "quarterly", "1m": "monthly", "1w": "weekly", "1d": "daily"}
PAPER_UPTAKES = "0,25,75,100"
_MOST_UPTAKES = 6
_Text = Annotated[str, StringConstraints(max_length=300)]


class HouseholdSettings(RunSettings):
    """Years that are None come from the input."""

    kind: Literal["households"] = "households"
    input: str = input_setting(EXAMPLES, "Population", "a folder, zip, workbook or several files")
    start: int | None = setting(
        None, "From", "the year of the persons table (default: from the input)", "Y", ge=1000, le=3000, of_input=True
    )
    end: int | None = setting(
        None, "To", "default: 30 years on, or 50 with uptake", "Y", ge=1000, le=3300, of_input=True
    )
    step: Literal["1y", "6m", "3m", "1m", "1w", "1d"] = setting(
        "1y", "Steps", "from a year to a day", labels={step: name.capitalize() for step, name in STEP_NAMES.items()}
    )
    agents: int | None = setting(
        None,
        "Agents",
        "how many persons to start with (default all); counts are scaled back",
        "N|all",
        ge=1,
        accepts="int | Literal['all']",
    )
    runs: int = runs_setting(10)
    events: str | None = setting(
        None, "Events", f"only these: {', '.join(EVENTS)}", "A,B", accepts="str | Sequence[str]"
    )
    net_migration: float = setting(
        1.0, "Net migration, % a year", "in % of the population a year", "PERCENT", ge=-20, le=20
    )
    follow: str | None = setting(
        None,
        "Follow the forecast of",
        "counts or a ready place, such as Delaware, whose forecast gives each area's people",
        "INPUT",
        accepts="Input",
        of_input=True,
    )
    rules: tuple[_Text, ...] = setting(
        (), "Rules, one a line", 'such as "mortality, race=black, trend=-2%"', "RULE", max_length=20, flag="rule"
    )
    uptake: str | None = setting(
        None,
        "Programme's uptakes, %",
        f"add the obesity model, and compare these uptakes in %: {PAPER_UPTAKES}",
        "LIST",
        accepts="str | int | Sequence[int]",
    )
    # Names that `outside_models` knows, and never paths: settings also come from links and stored runs.
    models: tuple[_Text, ...] = setting(
        (),
        "Outside models",
        "an outside model: a file or an installed name",
        "FILE",
        max_length=20,
        flag="model",
        read=outside_models.names_of,
        write=outside_models.as_typed,
        accepts="OutsideModel | str | PathLike[str] | Sequence[OutsideModel | str | PathLike[str]]",
    )

    @field_validator("agents", mode="before")
    @classmethod
    def _everyone(cls, agents: Any) -> Any:
        return None if isinstance(agents, str) and agents.lower() == "all" else agents

    @field_validator("follow")
    @classmethod
    def _place_to_forecast(cls, name: str | None) -> str | None:
        return name and ForecastSettings.parse({"input": name}).place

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
        if self.follow and self.events and "immigration" not in self.events:
            raise InputError("Households follow a forecast through migration. Turn the event immigration on.", "events")
        limits.PERSONS.check(self.agents or 0, field="agents")
        return self

    @property
    def uptakes(self) -> list[int]:
        return [int(part) for part in self.uptake.split(",")] if self.uptake else []
