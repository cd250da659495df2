"""Any statistical office's table of people as area, year, sex, age and count. `docs/reading.md` gives the rules.

Some finer ones: sexes 1 and 2 are settled only if one clearly has more children and the other more of the old. An open
top band that alone is withheld is the total less the rest. Of two editions of areas one is kept, and a parent stands in
where its parts don't add up. A parent with one part is one area, if a level, code, name or enclosing sum shows it. A
place that outweighs all others gets a question or a warning, since it may be a city among villages.
"""

from data.counts.choices import Choices, Option, Question
from data.counts.read import NO_CHOICES, counts_from_grids, read_counts
from data.counts.result import Counts

__all__ = ["NO_CHOICES", "Choices", "Counts", "Option", "Question", "counts_from_grids", "read_counts"]
