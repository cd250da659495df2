"""How the UN's revisions of 2012 to 2017 did against its estimates of 2024, from benchmarks/un_record.py."""

from typing import NamedTuple


class Record(NamedTuple):
    """In per cent: the median absolute error of a country's total, and the outcomes inside the UN's 80% band."""

    countries: int
    error: float
    held: int
    growth_error: float  # without what later censuses corrected in the base
    growth_held: int


SIZES = {0: "under 1 million", 1e6: "1 to 10 million", 1e7: "over 10 million"}
# By size and years ahead. Five years are of all three revisions, and ten of 2012's alone.
RECORDS = {
    ("all", 5): Record(200, 3.0, 15, 1.4, 33),
    ("all", 10): Record(200, 4.1, 26, 2.7, 34),
    ("under 1 million", 5): Record(42, 4.9, 7, 2.6, 20),
    ("under 1 million", 10): Record(42, 6.9, 19, 4.2, 14),
    ("1 to 10 million", 5): Record(76, 2.9, 16, 1.7, 26),
    ("1 to 10 million", 10): Record(74, 5.2, 28, 3.1, 35),
    ("over 10 million", 5): Record(89, 2.5, 19, 0.8, 46),
    ("over 10 million", 10): Record(84, 3.2, 27, 1.9, 44),
}


def size_of(people: float) -> str:
    return SIZES[max(least for least in SIZES if least <= people)]
