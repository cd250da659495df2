"""The settings of a neighbourhood projection."""

import functools
import threading
from typing import ClassVar, Literal

from pydantic import field_validator

from data.areas.study import Study
from data.neighbourhoods.examples import EXAMPLES
from data.neighbourhoods.read import Neighbourhoods, read_neighbourhoods
from engine.areas.inputs import Order
from models.areas.settings import AreaSettings
from models.synthesis.sources import Name, known_input
from service import uploads

_reading = threading.Lock()


class NeighbourhoodSettings(AreaSettings):
    page: ClassVar[str] = "/neighbourhoods"

    kind: Literal["neighbourhoods"] = "neighbourhoods"  # type: ignore[assignment]
    synthesis: Literal["fresh", "shuffled", "once"] = "fresh"
    reconcile_to: Name | None = None
    group: Name | None = None

    @field_validator("input")
    @classmethod
    def _known_input(cls, name: str) -> str:
        return known_input(name)

    def neighbourhoods(self) -> Neighbourhoods:
        order = "age-last" if self.input in EXAMPLES else self.order or "age-last"
        with _reading:  # batches that start together wait for one reading
            return _read(self.input, order, self.reconcile_to, self.group)

    def study(self) -> Study:
        return self.neighbourhoods().study

    def arguments(self) -> list[str]:
        return ["neighbourhoods", *super().arguments()[1:], *self.flags("synthesis", "reconcile_to", "group")]


@functools.lru_cache(maxsize=3)
def _read(name: str, order: Order, reconcile_to: str | None, group: str | None) -> Neighbourhoods:
    if name in EXAMPLES:
        return EXAMPLES[name].read()
    return read_neighbourhoods(uploads.load(name), order, reconcile_to, group)
