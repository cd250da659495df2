"""Any statistical office's table of people as area, year, sex, age and count. `docs/reading.md` gives the rules."""

from data.counts.choices import Choices, Option, Question
from data.counts.read import NO_CHOICES, counts_from_grids, read_counts
from data.counts.result import Counts

__all__ = ["NO_CHOICES", "Choices", "Counts", "Option", "Question", "counts_from_grids", "read_counts"]
