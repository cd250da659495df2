"""Age labels: single years, bands, open groups, and bands that a spreadsheet took for dates."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from data.lexicon import vocabulary
from data.lexicon.text import Found, fold, per_label, plain, spaced, unmarked, words
from data.lexicon.words import PEOPLE, Words

OPEN = 999  # the upper bound of "85+"
OLDEST = 130
UNREADABLE = (-1, -1)

PARTS = {kind: Words(known, vocabulary.AGE * (kind == "years")) for kind, known in vocabulary.AGE_PARTS.items()}
PART = re.compile(r"\d+|[^\W\d_]+|>=|<=|[-‐‑–—−~～〜+＋<>≥≤]|\.\.")
WHOLE_NUMBER = re.compile(r"(\d{1,3})(?:[.,]0+)?")
# Without its accent, "älter" is German for "age".
OLDER = re.compile(r"(?:ä|ae|(?<=und )a|(?<=oder )a)lter\b", re.IGNORECASE)
CODED = re.compile(r"([\w.-]{1,16}): +(.+)")
SHAPES: dict[tuple[str | None, ...], Callable[..., tuple[int, int]]] = {
    ("number",): lambda age: (age, age),
    ("number", "to", "number"): lambda first, last: (first, last),
    ("number", "number"): lambda first, last: (first, last),
    ("number", "to", "under", "number"): lambda first, end: (first, end - 1),
    ("number", "under", "number"): lambda first, end: (first, end - 1),
    ("under", "number"): lambda end: (0, end - 1),
    ("to", "under", "number"): lambda end: (0, end - 1),
    ("to", "number"): lambda last: (0, last),
    ("over", "to", "number"): lambda last: (0, last),  # up to
    ("number", "under"): lambda last: (0, last),
    ("number", "below"): lambda end: (0, end - 1),
    ("number", "to", "number", "below"): lambda first, end: (first, end - 1),
    ("number", "over", "number", "below"): lambda first, end: (first, end - 1),
    ("at most", "number"): lambda last: (0, last),
    ("number", "at most"): lambda last: (0, last),
    ("number", "over"): lambda first: (first, OPEN),
    ("number", "over", "over"): lambda first: (first, OPEN),
    ("number", "to", "over"): lambda first: (first, OPEN),
    ("number", "to"): lambda first: (first, OPEN),
    ("from", "number"): lambda first: (first, OPEN),
    ("from", "number", "to", "number"): lambda first, last: (first, last),
    ("over", "number"): lambda first: (first, OPEN),
}

MONTH_NAMES = (
    *("jan ene gen", "feb fev fév", "mar mär mrz mrt", "apr avr abr", "may mai maj mei mag", "jun giu", "jul lug"),
    *("aug ago aoû", "sep set", "oct okt ott out", "nov", "dec dez des déc dic"),
)
MONTHS = {name: month for month, names in enumerate(MONTH_NAMES, 1) for name in names.split()}
NAMED_DATE = re.compile(r"(?:(\d\d?)[-./ ]+([^\W\d]{3,9})\.?|([^\W\d]{3,9})[-./ ]+(\d\d?))(?:[-./, ]+\d{2,4})?")
YEAR_FIRST = re.compile(r"\d\d(\d\d)[-/.](\d\d?)[-/.](\d\d?)(?:[ t][0:]+)?")
YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](?:\d\d)?(\d\d)(?: [0:]+)?")


class AgeBand(NamedTuple):
    first: int
    last: int  # OPEN if it has no end

    @property
    def is_open(self) -> bool:
        return self.last == OPEN

    @property
    def label(self) -> str:
        return age_label(*self)


ALL_AGES = AgeBand(0, OPEN)


def age_label(lower: int, upper: int) -> str:
    if upper == OPEN:
        return f"{lower}+"
    return str(lower) if lower == upper else f"{lower}-{upper}"


def parse_age(text: str) -> AgeBand | None:
    """The ages of a label that says nothing else."""
    found = find_age(text)
    if found is None or re.search(r"\d[/ ]\d|^-\d$", unmarked(text.strip())):  # a date, or a code for "unknown"
        return None
    return found.value if PEOPLE.make_up(found.rest) and not re.search(r"\d", found.rest) else None


@per_label
def find_age(label: str) -> Found[AgeBand] | None:
    text = unmarked(label)
    if number := WHOLE_NUMBER.fullmatch(text.strip()):
        return _found(int(number[1]), int(number[1]), "")
    if (coded := CODED.fullmatch(text)) and (found := find_age(coded[2])):
        return found
    # The same again, in brackets or in a second language.
    twice = re.fullmatch(r"(.*?\d.*?) (?:/ |\().*\d.*", text)
    if twice and (found := find_age(twice[1])) and not found.rest:
        return found
    text = re.sub(r"(?<=\d)[.,]0\b", "", text)
    if re.search(r"\d[.,]\d", text):
        return None
    parts = PART.findall(OLDER.sub("+", spaced(text)))
    kinds = _kinds_of(parts)
    if "number" not in kinds:
        return None
    start, end = _last_run(kinds)
    shape = _shape(kinds, start, end)
    numbers = [int(part) for part in parts[start:end] if part.isdecimal() and len(part) < 5]
    if shape not in SHAPES or len(numbers) != shape.count("number"):
        return None
    return _found(*SHAPES[shape](*numbers), " ".join(parts[:start] + parts[end:]))


def _found(first: int, last: int, rest: str) -> Found[AgeBand] | None:
    return Found(AgeBand(first, last if last <= OLDEST else OPEN), rest) if 0 <= first <= min(last, OLDEST) else None


def _kinds_of(parts: list[str]) -> list[str | None]:
    """Between numbers "tot" and "t" mean "to". In "T_00_04" and "85PLUS_TOT" they mean "total"."""
    kinds = list(map(_kind_of, parts))
    if parts and parts[-1].lower() in ("tot", "t"):
        kinds[-1] = None
    if parts and parts[0].lower() in ("tot", "t") and (kinds.count("number") > 1 or "over" in kinds):
        kinds[0] = None
    return kinds


def _kind_of(part: str) -> str | None:
    word = plain(part)
    return "number" if part.isdecimal() else next((kind for kind, known in PARTS.items() if word in known), None)


def _last_run(kinds: list[str | None]) -> tuple[int, int]:
    """The ages are the last run of numbers, with the words that belong to ages."""
    end = len(kinds) - kinds[::-1].index("number")
    start = end - 1
    while start and kinds[start - 1] is not None:
        start -= 1
    while end < len(kinds) and kinds[end] is not None:
        end += 1
    while start and kinds[start] == "to":
        start += 1  # a dash after other words only parts them
    return start, end


def _shape(kinds: list[str | None], start: int, end: int) -> tuple[str | None, ...]:
    """Without the hyphens of "5-year-olds" and "5-9-Jährige"."""
    shape = tuple(kind for kind in kinds[start:end] if kind not in ("", "years"))
    if shape == ("number", "to") and (end < len(kinds) or kinds[end - 1] == "years"):
        return ("number",)
    if shape[:3] == ("number", "to", "number") and set(shape[3:]) == {"to"}:
        return shape[:3]
    return ("number",) if shape == ("number", "to", "to") and "years" in kinds else shape


def is_plainly_age(label: str) -> bool:
    """Whether a label is an age even without a header that says so: "5-9" or "age 5", but not "5" or "Ward 5"."""
    found = find_age(label)
    if found is None:
        return False
    own = set(words(label)) - set(words(found.rest))
    return found.value.first != found.value.last or any(word in PARTS["years"] for word in own)


def with_dashes(labels: Sequence[str]) -> list[str]:
    """A column's labels, with a dash in those whose ages run together: AGE04, AGE59, AGE1014."""
    runs = {int(run) for label in labels for run in re.findall(r"(?<!\d)\d{4}(?!\d)", label)}
    fives = [run for run in runs if run // 100 % 5 == 0 and run % 100 - run // 100 in (4, 9)]
    if len(fives) < max(4, len(runs) / 2):
        return list(labels)

    def parted(run: re.Match[str]) -> str:
        first, last = run[0][: len(run[0]) // 2], run[0][len(run[0]) // 2 :]
        return f"{first}-{last}" if int(first) < int(last) else run[0]

    return [re.sub(r"(?<!\d)\d{2,6}(?!\d)", parted, label) if _is_bare_run(label) else label for label in labels]


def _is_bare_run(label: str) -> bool:
    """Unlike AGE18PLUS and UNDER15. T_0004 is a total beside F_0004."""
    kinds = _kinds_of(PART.findall(spaced(re.sub("(?i)^t(?:ot)?_", "", label))))
    return kinds.count("number") == 1 and not {"over", "under", "to"} & set(kinds)


def bands_behind_date(text: str) -> set[AgeBand]:
    """The bands that a spreadsheet could have turned into this date: 5-9 is 9 May, and 10-14 may be October 2014."""
    label = fold(text)
    if match := NAMED_DATE.fullmatch(label):
        month = MONTHS.get((match[2] or match[3])[:3])
        number = int(match[1] or match[4])
        return {AgeBand(min(month, number), max(month, number))} if month else set()
    if match := YEAR_FIRST.fullmatch(label):
        year, *day_and_month = map(int, match.groups())
    elif match := YEAR_LAST.fullmatch(label):
        *day_and_month, year = map(int, match.groups())
    else:
        return set()
    lower, upper = sorted(day_and_month)
    return {AgeBand(lower, upper)} | ({AgeBand(upper, year)} if lower == 1 and upper < year else set())


def parse_ages(texts: Sequence[str] | np.ndarray) -> tuple[np.ndarray, dict[str, AgeBand]]:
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


def _fits_between(band: AgeBand, others: set[AgeBand]) -> bool:
    return band in others or all(band[1] < lower or upper < band[0] for lower, upper in others)
