"""What the settings of every replay as life histories share."""

from typing import Self

from pydantic import model_validator

from engine.errors import InputError
from models.settings import RunSettings, setting


class Replayed(RunSettings):
    """Comes before the settings of a projection that has `draws`."""

    lives_run: int = setting(1, "Run", "which run --lives replays (default 1)", "K", ge=1)

    @model_validator(mode="after")
    def _a_run_of_whole_people(self) -> Self:
        if getattr(self, "draws", None) == "expected":
            raise InputError("Life histories need whole people. Choose random, sorting or nearest draws.", "draws")
        if self.lives_run > self.runs:
            raise InputError(f"There is no run {self.lives_run:,}. Choose one from 1 to {self.runs:,}.", "lives_run")
        return self

    @property
    def replayed(self) -> range:
        return range(self.lives_run - 1, self.lives_run)

    def arguments(self) -> list[str]:
        return [*super().arguments(), "--lives", "lives.csv"]
