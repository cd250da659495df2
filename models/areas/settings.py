"""The settings of a regional projection."""

import re
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from data.areas.examples import EXAMPLES
from data.areas.study import Study
from data.wpp import find_country
from engine.areas.bands import PLANNING_BANDS, Band
from engine.areas.forecast import Range
from engine.areas.inputs import Factors, Order
from engine.country.forecast import SOURCES
from engine.draws import DrawKind
from engine.errors import InputError
from models.areas.studies import study_of
from models.settings import RunSettings
from service.uploads import example_or_upload

FACTORS = ("fertility", "mortality", "migration", "moves")
LARGEST_FACTOR = 10.0
MOST_BANDS = 12


class AreaSettings(RunSettings):
    """Years, order and country that are None come from the input."""

    page: ClassVar[str] = "/regions"

    kind: Literal["areas"] = "areas"
    input: str  # an example's name or an upload's id
    order: Order | None = None
    start: int | None = Field(default=None, ge=1, le=9999)
    end: int | None = Field(default=None, ge=1, le=9999)
    draws: DrawKind = "random"
    boys: float | None = Field(default=None, ge=0, le=1)
    bands: str | None = None  # kept beside the planning bands, as "3-4,67+"
    fertility: float = 1.0
    mortality: float = 1.0
    migration: float = 1.0  # into and out of the whole
    moves: float = 1.0
    uncertainty: Literal["chance", "forecast"] = "chance"
    country: str | None = None  # whose UN bands a forecast takes
    fertility_range: str | None = None  # "low,high", in place of the UN's band
    mortality_range: str | None = None
    migration_range: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_run_where_all_are_alike(cls, values: dict[str, Any]) -> dict[str, Any]:
        if values.get("draws", "random") == "random" or values.get("uncertainty") == "forecast":
            return values
        RunSettings.parse({"kind": "", "runs": values.get("runs")})
        return values | {"runs": 1}

    @field_validator("input")
    @classmethod
    def _known_input(cls, name: str) -> str:
        return example_or_upload(name, EXAMPLES)

    @field_validator(*FACTORS)
    @classmethod
    def _possible_factor(cls, factor: float) -> float:
        if not 0 <= factor <= LARGEST_FACTOR:
            raise InputError(
                f"A factor of {factor:g} can't be used. Give one from 0 to {LARGEST_FACTOR:g}: 1.1 is 10% more."
            )
        return factor

    @field_validator("bands")
    @classmethod
    def _one_spelling_of_bands(cls, text: str) -> str | None:
        bands = {Band.parse(label) for label in re.split("[,;]", text) if label.strip()} - set(PLANNING_BANDS)
        if len(bands) > MOST_BANDS:
            raise InputError(
                f"That is {len(bands)} age bands, and a run keeps up to {MOST_BANDS} of your own. Remove some."
            )
        return ",".join(map(str, sorted(bands, key=lambda band: sorted(band.cuts)))) or None

    @field_validator("country")
    @classmethod
    def _known_country(cls, name: str) -> str:
        return find_country(name).key

    @field_validator(*(f"{source}_range" for source in SOURCES))
    @classmethod
    def _low_and_high(cls, text: str) -> str:
        try:
            low, high = map(float, text.split(","))
        except ValueError:
            raise InputError(f"{text[:40]!r} is not a low and a high factor. Give both, like 0.85,1.15.") from None
        if not 1 / LARGEST_FACTOR <= low <= 1 <= high <= LARGEST_FACTOR:
            raise InputError(
                f"The factors {low:g} and {high:g} must lie on either side of 1: "
                f"the low from {1 / LARGEST_FACTOR:g} to 1, and the high from 1 to {LARGEST_FACTOR:g}."
            )
        return f"{low:g},{high:g}"

    @model_validator(mode="after")
    def _forecast_settings_need_a_forecast(self) -> Self:
        if self.uncertainty == "chance" and (self.country or self.ranges):
            message = "A country's bands, or a low and a high, shape forecast intervals. Add --uncertainty forecast."
            raise InputError(message, "country" if self.country else f"{next(iter(self.ranges))}_range")
        return self

    def study(self) -> Study:
        return study_of(self.input, self.order)

    @property
    def own_bands(self) -> tuple[Band, ...]:
        return tuple(map(Band.parse, self.bands.split(","))) if self.bands else ()

    @property
    def ranges(self) -> dict[str, Range]:
        texts = {source: getattr(self, f"{source}_range") for source in SOURCES}
        return {source: Range(*map(float, text.split(","))) for source, text in texts.items() if text}

    @property
    def changed_factors(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in FACTORS if getattr(self, name) != 1}

    @property
    def factors(self) -> Factors:
        border = dict.fromkeys(("immigration", "emigration"), self.migration)
        return Factors.constant(fertility=self.fertility, mortality=self.mortality, moves=self.moves, **border)

    def arguments(self) -> list[str]:
        ranges = (f"{source}_range" for source in SOURCES)
        chosen = ("order", "start", "end", "boys", "bands", *self.changed_factors, "uncertainty", "country", *ranges)
        return ["areas", self.input, *self.flags(*chosen, "draws", "runs", "seed")]
