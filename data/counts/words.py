"""What the words of a label or a header say."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from data.counts import vocabulary

FOOTNOTE_MARK = re.compile(
    r"(?<=\S)\s*(?:[*†‡]+|[⁽]?[¹²³⁰⁴-⁹]+⁾?|\((?:\d\d?|[a-z*]|\*+)\)|\[(?:note )?\w\w?\]|(?<= )\d\))$"
)
HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
WORD = re.compile(r"[^\W\d_]+")
LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ı": "i", "ð": "d", "\u00ad": ""})
POWERS = (
    (re.compile(r"\b(?:millions?|millionen|millones|milioni|miljoen|mio|mln)\b"), 6),
    (
        re.compile(
            r"\b(?:thousands?|ths|milliers?|miles|millares|milhares|mil pessoas|migliaia|tausend|tsd|duizend\w*"
            r"|tusen\w*|tusinde?|tuhatta|tys|tis|тыс|000s|1[ ,.']?000s)\b|千人|['’]000\b|\((?:k|000)\)"
            r"|(?:\bin |\ben |\bi |[x×] ?|\(|^)1[ ,.']?000\b(?![ ,.']?\d)"
        ),
        3,
    ),
    (re.compile(r"\bhundreds\b|['’]00\b"), 2),
    (re.compile(r"万人"), 4),
    (re.compile(r"\blakhs?\b"), 5),
    (re.compile(r"\bunscaled\b"), 0),
)
RELATIVE = re.compile(r"[%‰]|\b(?:per|pro|pour|por|je|na) (?:cent|100|1[ ,.']?000|thousand|mille|sq|km)")


def plain(text: str) -> str:
    """Without accents, letter case and extra spaces."""
    if not text.isascii():
        apart = unicodedata.normalize("NFKD", text.casefold().translate(LETTERS))
        text = "".join(letter for letter in apart if not unicodedata.combining(letter))
    return " ".join(text.lower().split())


def unmarked(text: str) -> str:
    """Without a footnote's mark at its end."""
    return FOOTNOTE_MARK.sub("", text)


@functools.lru_cache(maxsize=50_000)
def words(text: str) -> tuple[str, ...]:
    return tuple(WORD.findall(plain(HUMP.sub(" ", text))))


def share(truths: Iterable[object]) -> float:
    found = [bool(truth) for truth in truths]
    return sum(found) / max(len(found), 1)


class Words:
    def __init__(self, *lists: str) -> None:
        entries = plain(" ".join(lists)).split()
        self._whole = frozenset(entry for entry in entries if "*" not in entry)
        self._starts = tuple(entry[:-1] for entry in entries if entry.endswith("*"))
        self._ends = tuple(entry[1:] for entry in entries if entry.startswith("*"))

    def __contains__(self, word: str) -> bool:
        return word in self._whole or word.startswith(self._starts) or word.endswith(self._ends)

    def within(self, text: str) -> bool:
        return any(word in self for word in words(text))

    def make_up(self, text: str) -> bool:
        return all(word in self for word in words(text))

    def share(self, texts: Iterable[str]) -> float:
        return share(self.within(text) for text in texts if text)


FEMALE, MALE, TOTAL = Words(vocabulary.FEMALE), Words(vocabulary.MALE), Words(vocabulary.TOTAL)
AGE, SEX, TIME, AREA = Words(vocabulary.AGE), Words(vocabulary.SEX), Words(vocabulary.TIME), Words(vocabulary.AREA)
CODE, NAME, LEVEL = Words(vocabulary.CODE), Words(vocabulary.NAME), Words(vocabulary.LEVEL)
PEOPLE, UNIT, REMARK = Words(vocabulary.PEOPLE), Words(vocabulary.UNIT), Words(vocabulary.REMARK)
MEASURE, VARIANT, PROJECTED = Words(vocabulary.MEASURE), Words(vocabulary.VARIANT), Words(vocabulary.PROJECTED)
ATTRIBUTE, UNKNOWN = Words(vocabulary.ATTRIBUTE), Words(vocabulary.UNKNOWN)
NOT_COUNTS, PART_OF_YEAR = Words(vocabulary.NOT_COUNTS), Words(vocabulary.PART_OF_YEAR)
MONTHS = tuple(map(Words, vocabulary.MONTHS))
EVENTS = {"births": Words(vocabulary.BIRTHS), "deaths": Words(vocabulary.DEATHS), "moves": Words(vocabulary.MOVES)}
NEUTRAL = Words(
    *(vocabulary.TOTAL, vocabulary.PEOPLE, vocabulary.FILLER, vocabulary.AGE, vocabulary.SEX, vocabulary.TIME),
    *vocabulary.MONTHS,
)
OF_PLACES = Words(vocabulary.AREA, vocabulary.CODE, vocabulary.NAME, vocabulary.FILLER, "local number no")
OF_TOTALS = Words(
    *(vocabulary.TOTAL, vocabulary.PEOPLE, vocabulary.FILLER, vocabulary.AGE, vocabulary.SEX, vocabulary.AREA),
    *(vocabulary.ATTRIBUTE, "grand sub column row categories status general generale landet maa"),
)
COUNTRIES, WHOLE = (frozenset(map(plain, names.split(","))) for names in (vocabulary.COUNTRIES, vocabulary.WHOLE))
TOTAL_FIRST = re.compile(r"(?:total|all categories)\b ?[:,(-]|total ")


@functools.lru_cache(maxsize=50_000)
def is_total(label: str) -> bool:
    """Whether a label says that it is the sum of others. Only the numbers can confirm it."""
    label = label.partition(": ")[2] if re.match(r"[\w.-]{1,8}: \w", label) and not TOTAL.within(label[:6]) else label
    text = plain(unmarked(label))
    if text in ("", "t", "_t", "i alt") or text in WHOLE:
        return True
    is_one = TOTAL.within(label) and (bool(TOTAL_FIRST.match(text)) or OF_TOTALS.make_up(label))
    return is_one and FEMALE.within(label) == MALE.within(label)  # "Total males" is a sex


def is_attribute(label: str) -> bool:
    """Whether a label is no more than a kind of people, such as "Urban areas"."""
    return ATTRIBUTE.within(label) and OF_TOTALS.make_up(label) and plain(label) not in WHOLE


def is_neutral(label: str) -> bool:
    """Whether a label says no more than "people"."""
    return NEUTRAL.make_up(without_unit(label))


def power_of(text: str) -> int | None:
    """The power of ten of the unit that a text states."""
    folded = plain(text.replace("_", " "))
    return None if RELATIVE.search(folded) else next((power for unit, power in POWERS if unit.search(folded)), None)


def without_unit(text: str) -> str:
    if power_of(text) is None:
        return text
    return functools.reduce(lambda rest, unit: unit[0].sub(" ", rest), POWERS, plain(text.replace("_", " ")))


def is_other_measure(label: str, of: str = "people") -> bool:
    """Whether a label names a share, a mean, an error or the like, or another thing than is wanted."""
    if RELATIVE.search(plain(label)) or NOT_COUNTS.within(label):
        return True
    said = set(words(label)) - {"birth", "death"}  # as in "country of birth"
    return any(word in event for name, event in EVENTS.items() if name != of for word in said)


def axis_named(header: str) -> str | None:
    """Which of age, sex, year and area a header names."""
    said = words(header)
    if ATTRIBUTE.within(header) and not AGE.within(header):
        return None
    named = [axis for axis, known in (("age", AGE), ("sex", SEX), ("area", AREA)) if known.within(header)]
    if "area" in named and (NOT_COUNTS.within(header) or (UNIT.within(header) and len(said) < 2)):
        named.remove("area")
    if named == ["area"] and all(word in ("la", "il") for word in said if word in AREA) and len(said) > 2:
        named = []  # an article
    return named[0] if named else "year" if TIME.within(header) else None
