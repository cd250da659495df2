"""The date, sex and ages that a label holds, and what is left of it without them."""

import functools
import re
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from data.counts import vocabulary
from data.counts.words import FEMALE, HUMP, MALE, MONTHS, NEUTRAL, Words, plain, unmarked, without_unit, words
from data.tables.ages import OLDEST, OPEN, Band, parse_age

YEAR = r"(?:1[7-9]\d\d|2[01]\d\d)"
DATES = tuple(
    re.compile(rf"(?<!\d){pattern}(?!\d)", re.IGNORECASE)
    for pattern in (
        rf"(?P<year>{YEAR})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:[ T][\d:.]+Z?)?",
        rf"(?P<day>\d\d?)[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<year>{YEAR})",
        rf"(?P<year>{YEAR})[-_ ]?(?:[QKT]|KW)0?(?P<quarter>[1-4])",
        rf"[QKT](?P<quarter>[1-4])[-_ /]?(?P<year>{YEAR})",
        rf"(?P<year>{YEAR})(?:[-_ ]?MM?|[-./])(?P<month>0[1-9]|1[0-2])",
        rf"^(?P<year>{YEAR})(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)?$",
        rf"(?P<year>{YEAR})(?:JJ00|000000|[.,]0+|e0| ?[-–/] ?(?:{YEAR}|\d\d)|年)?",
        r"^(?P<year>[12][ ,.]\d{3})$",
    )
)
DAY_AND_MONTH = re.compile(
    r"(?<!\d)(\d\d?)(?:st|nd|rd|th|er|o)?\.? ?(?:de |of )?([^\W\d]+)|([^\W\d]+)\.? (\d\d?)(?!\d)"
)
NUMBERED_DAY = re.compile(r"(?<![\d.])(31\. ?12|0?1\. ?0?1|30\. ?0?6|0?1\. ?0?7)\.(?!\d\d?\b)")
CODED = re.compile(r"([\w.-]{1,16}): +(.+)")
PIECE = re.compile(r"\d+|[^\W\d_]+|>=|<=|[-‐‑–—−~～〜+<>≥≤]|\.\.")
PIECES = {
    "years": Words(
        vocabulary.AGE,
        "y yr yrs year years old an ans año años ano anos anys anni anno jahr jahre jahren j jährige* jaar jarige*",
        "år ára v vuotta vuotiaat aastat lat lata rok roku let rokov rokiv éves év ani godina gadi metų",
        "ετών лет год года 歳 才 세",
    ),
    "to": Words("- ‐ ‑ – — − ~ 〜 .. to through thru t a à al až bis tot till til do até hasta fino до"),
    "under": Words(
        "< ≤ <= under below less lt le younger moins menos menor menores meno unter",
        "jonger onder alle poniżej 未満 歳未満 моложе",
    ),
    "over": Words(
        "+ > ≥ >= plus over older above more ge gt up upwards mas mais oltre più mehr älter über ouder meer",
        "eldre äldre derover däröver mer yli więcej více viac starší više več felett peste",
        "старше более άνω 以上 歳以上 이상 세이상 pl ov w",
    ),
    "from": Words("od ab vanaf desde от"),
    "": Words("and or of than from de di da von und oder et ou e o en dan og och eller i ja și и και the"),
}
SHAPES: dict[tuple[str | None, ...], Callable[..., Band]] = {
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
    ("number", "over"): lambda first: (first, OPEN),
    ("number", "over", "over"): lambda first: (first, OPEN),
    ("number", "to", "over"): lambda first: (first, OPEN),
    ("number", "to"): lambda first: (first, OPEN),
    ("from", "number"): lambda first: (first, OPEN),
    ("from", "number", "to", "number"): lambda first, last: (first, last),
    ("over", "number"): lambda first: (first, OPEN),
}


Value = TypeVar("Value")


class Found(NamedTuple, Generic[Value]):
    value: Value
    rest: str


@functools.lru_cache(maxsize=20_000)
def find_date(label: str) -> Found[int] | None:
    """As the number yyyymmdd, with zeros for what is not stated."""
    text = unmarked(label)
    match = next(filter(None, (pattern.search(text) for pattern in DATES)), None)
    if match is None:
        return None
    parts = {name: int(re.sub(r"\D", "", part)) for name, part in match.groupdict().items() if part}
    month, day = parts.get("month", 3 * parts.get("quarter", 0)), parts.get("day", 0)
    rest = f"{text[: match.start()]} {text[match.end() :]}"
    if month > 12:
        month, day = day, month
    if month > 12 or day > 31 or not 1700 <= parts["year"] < 2200:
        return None
    if not month:
        month, day = find_day(rest) or (month_named(rest), 0)
        rest = re.sub(r"(?<!\d)\d\d?(?![\d+-])", " ", rest, count=1) if day and "mid" not in words(rest) else rest
    return Found(parts["year"] * 10_000 + month * 100 + day, rest.strip())


def month_named(text: str) -> int:
    return next((number for number, names in enumerate(MONTHS, 1) if names.within(text)), 0)


def find_day(text: str) -> tuple[int, int] | None:
    """The month and day in "population on 30 June"."""
    folded = plain(text.replace("_", " "))
    for start in re.finditer(r"\b\w", folded):
        match = DAY_AND_MONTH.match(folded, start.start())
        if match and (month := month_named(match[2] or match[3])) and 0 < int(match[1] or match[4]) <= 31:
            return month, int(match[1] or match[4])
    if match := NUMBERED_DAY.search(folded):
        day, month = map(int, match[1].split("."))
        return month, day
    return (6, 30) if {"mid", "midyear"} & set(words(text)) else None


@functools.lru_cache(maxsize=20_000)
def find_sex(label: str) -> Found[str] | None:
    """Female or male, or the single letter that may stand for one: only a column's other letters can say which."""
    pieces = re.split(r"([^\W\d_]+)", HUMP.sub("\0", label))
    said = {at: plain(piece) for at, piece in enumerate(pieces) if at % 2}
    sexes = {at: "female" if word in FEMALE else "male" for at, word in said.items() if word in FEMALE or word in MALE}
    sexes = sexes or {at: word for at, word in said.items() if word in tuple("fmwkhvnz")}
    if len(set(sexes.values())) != 1:
        return None
    rest = "".join(" " if at in sexes else piece for at, piece in enumerate(pieces))
    return Found(next(iter(sexes.values())), rest.replace("\0", " ").strip())


def names_both_sexes(label: str) -> bool:
    return FEMALE.within(label) and MALE.within(label)


@functools.lru_cache(maxsize=20_000)
def find_age(label: str) -> Found[Band] | None:
    text = unmarked(label)
    if band := parse_age(text):
        return Found(band, "")
    if (coded := CODED.fullmatch(text)) and (found := find_age(coded[2])):
        return found
    # The same again, in brackets or in a second language.
    if (
        (twice := re.fullmatch(r"(.*?\d.*?) (?:/ |\().*\d.*", text))
        and (found := find_age(twice[1]))
        and not found.rest
    ):
        return found
    if re.search(r"\d[.,]\d", text):
        return None
    pieces = PIECE.findall(HUMP.sub(" ", text))
    kinds = [_kind_of(piece) for piece in pieces]
    if "number" not in kinds:
        return None
    # The ages are the last run of numbers with the words that belong to ages.
    end = len(kinds) - kinds[::-1].index("number")
    start = end - 1
    while start and kinds[start - 1] is not None:
        start -= 1
    while end < len(kinds) and kinds[end] is not None:
        end += 1
    while start and kinds[start] == "to":
        start += 1  # a dash after other words only parts them
    shape = tuple(kind for kind in kinds[start:end] if kind not in ("", "years"))
    if (shape == ("number", "to") and end < len(kinds)) or (shape == ("number", "to") and kinds[end - 1] == "years"):
        shape = ("number",)  # "5-year-olds", "5-Jährige"
    if shape == ("number", "to", "number", "to") or (shape == ("number", "to", "to") and "years" in kinds):
        shape = shape[:-1] if "number" in shape[1:] else shape[:1]
    numbers = [int(piece) for piece in pieces[start:end] if piece.isdecimal() and len(piece) < 5]
    if shape not in SHAPES or len(numbers) != shape.count("number"):
        return None
    lower, upper = SHAPES[shape](*numbers)
    if not 0 <= lower <= min(upper, OLDEST):
        return None
    return Found((lower, upper if upper <= OLDEST else OPEN), " ".join(pieces[:start] + pieces[end:]))


def _kind_of(piece: str) -> str | None:
    word = plain(piece)
    return "number" if piece.isdecimal() else next((kind for kind, known in PIECES.items() if word in known), None)


def is_plainly_age(label: str) -> bool:
    """Whether a label is an age even without a header that says so: "5-9" or "age 5", but not "5" or "Ward 5"."""
    found = find_age(label)
    if found is None:
        return False
    return found.value[0] != found.value[1] or any(
        word in PIECES["years"] for word in set(words(label)) - set(words(found.rest))
    )


def remainder(rest: str) -> str:
    """What a label says beyond its date, sex and ages. Empty if that is only "people"."""
    if NEUTRAL.make_up(rest := without_unit(rest)) and not re.search(r"\d{3}", rest):
        return ""
    kept = [piece for piece in re.split(r"[\s!_|;:,]+", rest) if not _is_idle(piece)]
    return " ".join(kept).strip(" -–/")


def _is_idle(piece: str) -> bool:
    """Short joining words stay, since they are part of names."""
    said = words(piece)
    return (bool(said) and NEUTRAL.make_up(piece) and len(said[0]) > 3) or piece.lower() in (
        "",
        "all",
        "age",
        "pop",
        "tot",
    )
