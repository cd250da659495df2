"""The settings of a regional projection."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from data.areas.examples import EXAMPLES
from data.areas.study import Study
from engine.areas.forecast import Range
from engine.areas.inputs import Factors, Order
from engine.country.forecast import SOURCES
from engine.draws import DrawKind
from engine.errors import InputError
from models.areas.studies import study_of
from models.regional.plans.settings import PlanSettings
from models.regional.settings import RegionalSettings, bands_setting
from models.settings import draws_setting, input_setting, setting

FACTORS = ("fertility", "mortality", "migration", "moves")
LARGEST_FACTOR = 10.0
_ORDERS = {"age-first": "Age first (Jia et al.)", "age-last": "Age last (Lomax and Smith)"}


def _factor(label: str, subject: str) -> float:
    return setting(1.0, label, f"a factor on {subject}", "F", quiet=True)


def _range(source: str) -> str | None:
    """In place of the UN's band."""
    help = f"your own 80% interval of {source} in the last year, as factors"
    return setting(None, source.capitalize(), help, "LOW,HIGH", accepts="str | Sequence[float]")


class ProjectionSettings(RegionalSettings):
    """Years, order and country that are None come from the input."""

    kind: Literal["areas"] = "areas"
    input: str = input_setting(EXAMPLES, "Place", "a folder, zip, workbook or several files")
    order: Order | None = setting(
        None, "Order of events", "of a year's events (default: the input's own)", labels=_ORDERS, of_input=True
    )
    start: int | None = setting(
        None, "From", "the first 1 January (default: from the input)", "Y", ge=1, le=9999, of_input=True
    )
    end: int | None = setting(
        None, "To", "the last 1 January (default: 30 years on, or the example's)", "Y", ge=1, le=9999, of_input=True
    )
    draws: DrawKind = draws_setting("random")
    boys: float | None = setting(
        None, "Share of boys", "of births (default 0.51369, or 0.5 with age-last)", "SHARE", ge=0, le=1
    )
    bands: str | None = bands_setting()
    fertility: float = _factor("Fertility", "fertility")
    mortality: float = _factor("Mortality", "the hazard of death")
    migration: float = _factor("Migration abroad", "immigration and emigration")
    moves: float = _factor("Moves within", "moves between areas")
    uncertainty: Literal["chance", "forecast"] = setting("chance", "Intervals", "fixed rates, or a path per run")
    country: str | None = setting(None, "Spread of the UN's bands for", "whose UN bands to use", "NAME", of_input=True)
    fertility_range: str | None = _range("fertility")
    mortality_range: str | None = _range("mortality")
    migration_range: str | None = _range("migration")

    @field_validator(*FACTORS)
    @classmethod
    def _possible_factor(cls, factor: float) -> float:
        if not 0 <= factor <= LARGEST_FACTOR:
            raise InputError(
                f"A factor of {factor:g} can't be used. Give one from 0 to {LARGEST_FACTOR:g}: 1.1 is 10% more."
            )
        return factor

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
        return study_of(self.input, self.order, self.choices, self.start)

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


class AreaSettings(PlanSettings, ProjectionSettings):
    kind: Literal["areas"] = "areas"
