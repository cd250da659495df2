"""What one request may ask for. A host sets each limit through its environment variable."""

import os
from dataclasses import dataclass

from engine.errors import InputError

MEGABYTE = 1_000_000


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable, "").strip()
        if not text:
            return self.default
        if not text.replace("_", "").isdecimal():
            raise InputError(f"{self.variable} is {text!r}. Set it to a whole number, such as {self.default}.")
        return int(text.replace("_", ""))

    def check(self, amount: float, what: str = "This request", field: str | None = None) -> None:
        """Refuse an amount beyond the limit, with both figures."""
        if amount > self.value:
            shown = f"{amount:,.0f}" if amount == int(amount) else f"{amount:,.1f}"
            raise InputError(
                f"{what} comes to {shown} {self.unit}, and the limit is {self.value:,}. "
                f"Ask for less, or have the host raise {self.variable}.",
                field,
            )


RUNS = Limit("COHORTIA_MAX_RUNS", 10_000, "runs")
YEARS = Limit("COHORTIA_MAX_YEARS", 300, "years")
CELLS = Limit("COHORTIA_MAX_CELLS", 5_000_000, "cells")
PERSONS = Limit("COHORTIA_MAX_PERSONS", 20_000_000, "persons")
LIFE_HISTORIES = Limit("COHORTIA_MAX_LIFE_HISTORIES", 5_000_000, "life histories")
UPLOAD_MEGABYTES = Limit("COHORTIA_MAX_UPLOAD_MB", 100, "MB")
UNPACKED_MEGABYTES = Limit("COHORTIA_MAX_UNPACKED_MB", 1_000, "MB unpacked")
RESULT_MEGABYTES = Limit("COHORTIA_MAX_RESULT_MB", 2_000, "MB of results")
QUEUED_RUNS = Limit("COHORTIA_MAX_QUEUED", 50, "waiting runs")
SAVED_MEGABYTES = Limit("COHORTIA_MAX_SAVED_MB", 2_000, "MB of saved runs")
