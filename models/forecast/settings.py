"""The settings of a forecast from counts."""

import re
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import create_model, field_validator

from data.offices import kept
from data.places.catalogue import PLACES
from data.places.ready import Ready
from data.places.search import is_area
from data.uploads import is_upload
from engine.errors import InputError
from engine.forecast.assumptions import ForecastAssumptions
from models.country.scenario import Scenario, by_name, of_a_forecast, scenario_setting
from models.regional.plans.settings import PlanSettings
from models.regional.settings import RegionalSettings, bands_setting
from models.settings import runs_setting, setting

_INPUT = "counts, as files or a folder; or a ready place or one of its areas, such as Scotland, Texas, Gironde or Oslo"
_COUNTS = "of a ready place: pinned, or the id of fetched ones (default: the newest that `fetch --latest` has brought)"
_SINCE = "an earlier forecast of this place: show how it did against the counts since, and what changed"
_LONGEST_NAME = 80
_UNSEEN = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")  # which no workbook or Word file takes


def year_setting(label: str, help: str) -> int | None:
    return setting(None, label, help, "Y", ge=1, le=9999, of_input=True)


_CHOSEN = [one for one in fields(ForecastAssumptions) if one.metadata]
if TYPE_CHECKING:
    AssumptionSettings = RegionalSettings
else:
    _FIELDS = {one.name: (one.type, setting(one.default, **one.metadata)) for one in _CHOSEN}
    AssumptionSettings = create_model("AssumptionSettings", __base__=RegionalSettings, **_FIELDS)


class PlaceSettings(AssumptionSettings):
    """What a forecast and its backtest share. `input` is an upload, a ready place, or one with an area picked."""

    input: str = setting(..., "Place", _INPUT, "INPUT", positional=True, accepts="Input")
    country: str | None = setting(
        None, "Country", "whose UN schedules to use (default: a ready place's own, or none)", "NAME", of_input=True
    )
    counts: str | None = setting(None, "Counts", _COUNTS, "NAME", of_input=True)

    def query(self) -> str:
        """Several models share the Regions page."""
        return f"kind={self.kind}&{super().query()}"

    @field_validator("input")
    @classmethod
    def _ready_or_uploaded(cls, name: str) -> str:
        key, slash, area = name.partition("/")
        if not is_upload(name) and (key.lower() not in PLACES or (slash and not is_area(area))):
            raise InputError(f"There is no ready place {name[:60]!r}. Search for one, or give your own counts.")
        return key.lower() + slash + area

    _counts = field_validator("counts")(kept.checked_name)

    def with_counts(self) -> Self:
        """With the counts named, so that a later fetch does not change the run. Until then they are the pinned."""
        return self.model_copy(update={"counts": kept.chosen(self.place, self.counts)})

    @property
    def assumptions(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in _CHOSEN}

    @property
    def place(self) -> str:
        return self.input.partition("/")[0]

    @property
    def picked(self) -> str:
        return self.input.partition("/")[2]

    @property
    def ready(self) -> Ready | None:
        return PLACES.get(self.place)


class ForecastSettings(PlanSettings, PlaceSettings):
    kind: Literal["forecast"] = "forecast"
    runs: int = runs_setting(200)
    name: str | None = setting(
        None, "Name of the place", "the place's name in charts, files and the report", "NAME", of_input=True
    )
    start: int | None = year_setting("From", "the year whose counts it starts from (default: the last observed)")
    end: int | None = year_setting("To", "the last year (default: 30 years on)")
    bands: str | None = bands_setting()
    scenario: Scenario | None = scenario_setting()
    since: str | None = setting(
        None, "Earlier run", _SINCE, "OLD.cohortia", of_input=True, accepts="str | PathLike[str] | Result"
    )

    _preset = field_validator("scenario", mode="before")(by_name)
    _scenario = field_validator("scenario")(of_a_forecast)

    @field_validator("name")
    @classmethod
    def _one_line(cls, name: str | None) -> str | None:
        name = " ".join(_UNSEEN.sub(" ", name or "").split())
        if len(name) > _LONGEST_NAME:
            raise InputError(f"The name has {len(name):,} characters. Shorten it to {_LONGEST_NAME}.")
        return name or None

    def title(self, usual: str) -> str:
        """Of the whole place. Where the input picks an area, the name is that area's."""
        return self.name if self.name and not self.picked else usual

    @property
    def is_variant(self) -> bool:
        return bool(self.scenario and self.scenario.changes_anything)
