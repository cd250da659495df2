"""The settings that a model gains with a plan."""

from typing import TYPE_CHECKING, Literal

from pydantic import field_validator

from data.counts import Choices
from data.plans.files import COLUMNS, checked
from models.settings import RunSettings, setting

_NEWCOMERS = {"outside": "Outside", "areas": "The other areas"}
_SPREAD = {"keep": "The median", "remove": "Every run"}


class PlanSettings(RunSettings):
    if TYPE_CHECKING:
        input: str  # the model's own

        @property
        def choices(self) -> Choices: ...

    plan: str | None = setting(
        None, "Plan", f"a folder, workbook or file with any of {', '.join(COLUMNS)}", "FILE", accepts="Input"
    )
    plan_name: str | None = setting(None, "Name of the plan", "for charts and the report", "NAME", max_length=60)
    housing_weight: float = setting(
        1.0, "Weight of housing", "of the dwellings against the trend, from 0 to 1", "W", ge=0, le=1, quiet=True
    )
    newcomers: Literal["outside", "areas"] = setting(
        "outside", "Newcomers come from", "where those who fill new homes come from", labels=_NEWCOMERS, quiet=True
    )
    target_spread: Literal["keep", "remove"] = setting(
        "keep", "Targets bind", "whether targets bind the median alone, or every run", labels=_SPREAD, quiet=True
    )

    _plan = field_validator("plan")(checked)

    def title(self, usual: str) -> str:
        """What the whole place is called."""
        return usual
