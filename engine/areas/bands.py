"""Age bands. Runs keep the people between consecutive cut ages, so any band from one cut to another can be summed."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from engine.errors import InputError

_LABEL = re.compile(r"(\d{1,3})\s*(?:(\+)|[-–—]\s*(\d{1,3}))?")


class Band(NamedTuple):
    youngest: int
    oldest: int | None = None  # None: and over

    @classmethod
    def parse(cls, label: str) -> Self:
        match = _LABEL.fullmatch(label.strip())
        if not match or (match[3] and int(match[3]) < int(match[1])):
            raise InputError(f"{label!r} is not an age band. Write it like 6-15, 80+ or 18.", "bands")
        return cls(int(match[1]), None if match[2] else int(match[3] or match[1]))

    @property
    def cuts(self) -> set[int]:
        return {self.youngest} if self.oldest is None else {self.youngest, self.oldest + 1}

    def __str__(self) -> str:
        if self.oldest is None:
            return f"{self.youngest}+"
        return str(self.youngest) if self.oldest == self.youngest else f"{self.youngest}-{self.oldest}"


ALL_AGES = Band(0)
PLANNING_BANDS = (Band(1, 5), Band(6, 15), Band(15, 64), Band(65), Band(80))


def cut_ages(bands: Iterable[Band], top_age: int) -> list[int]:
    """The ages at which the bands begin and end, as far as the open top age lets them be told apart."""
    return sorted({0} | {cut for band in bands for cut in band.cuts if cut <= top_age})
