"""Age labels: single years, bands, open groups, and bands that a spreadsheet took for dates."""

import re
from collections.abc import Sequence

import numpy as np

from data.tables.headers import fold

OPEN = 999  # the upper bound of "85+"
OLDEST = 130
UNREADABLE = (-1, -1)
Band = tuple[int, int]

FILLER = re.compile(r"\b(?:aged?|ages|years?|yrs?|old|of)\b|(?<=\d)(?:years?|yrs?|y)\b|^y_?|[:']|\.$")
SINGLE = re.compile(r"(\d{1,3})(?:[.,]0+)?")
CLOSED = re.compile(r"(\d{1,3}) ?(?:[-‐‑–—−_]|to|through|\.\.) ?(\d{1,3})")
FROM = re.compile(r"(\d{1,3}) ?(?:\+|-|plus|(?:and|or|&) (?:over|older|above|more|up))|(?:>=|≥|ge) ?(\d{1,3})")
UNDER = re.compile(r"(?:under|below|less than|<|lt) ?(\d{1,3})")
UP_TO = re.compile(r"(\d{1,3}) (?:and|or) (?:under|younger|less)|(?:<=|≤) ?(\d{1,3})")

MONTH_NAMES = (
    *("jan ene gen", "feb fev fév", "mar mär mrz mrt", "apr avr abr", "may mai maj mei mag", "jun giu", "jul lug"),
    *("aug ago aoû", "sep set", "oct okt ott out", "nov", "dec dez des déc dic"),
)
MONTHS = {name: month for month, names in enumerate(MONTH_NAMES, 1) for name in names.split()}
NAMED_DATE = re.compile(r"(?:(\d\d?)[-./ ]+([^\W\d]{3,9})\.?|([^\W\d]{3,9})[-./ ]+(\d\d?))(?:[-./, ]+\d{2,4})?")
YEAR_FIRST = re.compile(r"\d\d(\d\d)[-/.](\d\d?)[-/.](\d\d?)(?:[ t][0:]+)?")
YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](?:\d\d)?(\d\d)(?: [0:]+)?")


def age_label(lower: int, upper: int) -> str:
    if upper == OPEN:
        return f"{lower}+"
    return str(lower) if lower == upper else f"{lower}-{upper}"


def parse_age(text: str) -> Band | None:
    """The first and last age that a label covers."""
    label = " ".join(FILLER.sub(" ", fold(text)).split())
    if match := SINGLE.fullmatch(label):
        lower = upper = int(match[1])
    elif match := CLOSED.fullmatch(label):
        lower, upper = int(match[1]), int(match[2])
    elif match := FROM.fullmatch(label):
        lower, upper = int(match[1] or match[2]), OPEN
    elif match := UNDER.fullmatch(label):
        lower, upper = 0, int(match[1]) - 1
    elif match := UP_TO.fullmatch(label):
        lower, upper = 0, int(match[1] or match[2])
    else:
        return None
    return (lower, upper if upper <= OLDEST else OPEN) if lower <= min(upper, OLDEST) else None


def bands_behind_date(text: str) -> set[Band]:
    """The bands that a spreadsheet could have turned into this date: 5-9 is 9 May, and 10-14 may be October 2014."""
    label = fold(text)
    if match := NAMED_DATE.fullmatch(label):
        month = MONTHS.get((match[2] or match[3])[:3])
        number = int(match[1] or match[4])
        return {(min(month, number), max(month, number))} if month else set()
    if match := YEAR_FIRST.fullmatch(label):
        year, *day_and_month = map(int, match.groups())
    elif match := YEAR_LAST.fullmatch(label):
        *day_and_month, year = map(int, match.groups())
    else:
        return set()
    lower, upper = sorted(day_and_month)
    return {(lower, upper), (upper, year)} if lower == 1 and upper < year else {(lower, upper)}


def parse_ages(texts: Sequence[str] | np.ndarray) -> tuple[np.ndarray, dict[str, Band]]:
    """Bounds for a column's distinct labels, and the dates among them that were restored.

    A date is restored only if exactly one of its readings fits a gap between the labels that survived.
    """
    bands = [parse_age(text) for text in texts]
    intact = {band for band in bands if band}
    restored = {}
    for position, text in [*enumerate(texts)] * 2:  # twice, since one restored band can settle another
        if bands[position] is None and intact:
            fitting = [band for band in bands_behind_date(text) if _fits_between(band, intact)]
            if len(fitting) == 1:
                bands[position] = restored[text] = fitting[0]
                intact.add(fitting[0])
    return np.array([band or UNREADABLE for band in bands], dtype=np.int64).reshape(-1, 2), restored


def _fits_between(band: Band, others: set[Band]) -> bool:
    return band in others or all(band[1] < lower or upper < band[0] for lower, upper in others)
