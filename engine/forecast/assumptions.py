"""What a user may choose of the method. A forecast, its backtests and a plan's runs all get the same."""

from dataclasses import dataclass, field

from engine.forecast.history import UnPath
from engine.forecast.parameters import DEFAULTS, Parameters

_BASE_YEARS = {
    "label": "Base years",
    "help": "the years that migration is taken from, such as 2012-2019,2022-2024 (default: all)",
    "metavar": "YEARS",
    "of_input": True,
}


@dataclass(frozen=True, kw_only=True)
class ForecastAssumptions:
    """A field whose `metadata` holds the arguments of `models.settings.setting` is a flag, a keyword and a control."""

    parameters: Parameters = DEFAULTS
    base_years: str | None = field(default=None, metadata=_BASE_YEARS)
    un_paths: tuple[UnPath, ...] = ()  # of revisions that the product lacks, for scoring earlier launches


USUAL = ForecastAssumptions()
