"""What a user may choose of the method. A forecast, its backtests and a plan's runs all get the same."""

from dataclasses import dataclass

from engine.forecast.history import UnPath
from engine.forecast.parameters import DEFAULTS, Parameters


@dataclass(frozen=True, kw_only=True)
class ForecastAssumptions:
    """A field whose `metadata` holds the arguments of `models.settings.setting` is a flag, a keyword and a control."""

    parameters: Parameters = DEFAULTS
    un_paths: tuple[UnPath, ...] = ()  # of revisions that the product lacks, for scoring earlier launches


USUAL = ForecastAssumptions()
