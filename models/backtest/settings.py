"""The settings of a backtest."""

from typing import Literal

from models.forecast.settings import PlaceSettings, year_setting
from models.settings import runs_setting


class BacktestSettings(PlaceSettings):
    kind: Literal["backtest"] = "backtest"
    runs: int = runs_setting(100)
    start: int | None = year_setting("Launch in", "the launch (default: every one that the counts allow)")
    end: int | None = year_setting("Score up to", "the last year to score (default: the last observed)")
