"""What the words of a label or a header say."""

import re
from collections.abc import Iterable

from data.lexicon import vocabulary
from data.lexicon.moves import direction_of
from data.lexicon.text import per_label, plain, unmarked, words
from data.lexicon.units import RELATIVE, without_unit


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
COHORT, EARLIER = Words(vocabulary.COHORT), Words(vocabulary.EARLIER)
BORN = Words("birth born naissance nacimiento nascimento nascita urodzenia")
MONTHS = tuple(map(Words, vocabulary.MONTHS))
EVENTS = {"births": Words(vocabulary.BIRTHS), "deaths": Words(vocabulary.DEATHS), "moves": Words(vocabulary.MOVES)}
_DIRECTIONS = {"migration": "net", "arrivals": "arrivals", "departures": "departures"}
NEUTRAL = Words(
    *(vocabulary.TOTAL, vocabulary.PEOPLE, vocabulary.FILLER, vocabulary.AGE, vocabulary.SEX, vocabulary.TIME),
    *vocabulary.MONTHS,
)
OF_PLACES = Words(vocabulary.AREA, vocabulary.CODE, vocabulary.NAME, vocabulary.FILLER, "local number no")
KINDS_OF_PLACE = Words(
    vocabulary.AREA,
    vocabulary.LEVEL,
    "local unitary electoral metropolitan non census statistical administrative output super lower middle layer data",
)
OF_TOTALS = Words(
    *(vocabulary.TOTAL, vocabulary.PEOPLE, vocabulary.FILLER, vocabulary.AGE, vocabulary.SEX, vocabulary.AREA),
    *(vocabulary.ATTRIBUTE, "grand sub column columns row rows categories status general generale landet maa"),
    "centro centros poblado poblados disperso",
)
COUNTRIES, WHOLE = (frozenset(map(plain, names.split(","))) for names in (vocabulary.COUNTRIES, vocabulary.WHOLE))
TOTAL_FIRST = re.compile(r"(?:total|all categories)\b ?[:,(-]|total ")


@per_label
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


def is_group_of_countries(label: str) -> bool:
    return re.fullmatch(vocabulary.GROUPS_OF_COUNTRIES, plain(label)) is not None


def is_kind_of_place(label: str) -> bool:
    """Whether a label is no more than a kind of place, such as "Electoral ward"."""
    return AREA.within(label) and KINDS_OF_PLACE.make_up(label)


def is_yes_or_no(label: str) -> bool:
    return plain(label) in ("true", "false", "yes", "no", "y", "ja", "nein", "oui", "non")


def names_birth_years(header: str) -> bool:
    return COHORT.within(header) or (BORN.within(header) and (TIME.within(header) or len(words(header)) < 3))


def is_projected(label: str) -> bool:
    """A label such as "Estimates and projections" names a whole series, and marks none of its years."""
    return PROJECTED.within(label) and not re.search(
        r"hist|estim\w* ?(?:[&/+,]|and|et|[ye] )|(?:[&/+]|and) ?estim|^(?:and|&) ", label, re.I
    )


def is_neutral(label: str) -> bool:
    """Whether a label says no more than "people"."""
    return NEUTRAL.make_up(without_unit(label))


def is_other_measure(label: str, of: str = "people") -> bool:
    """Whether a label names a share, a mean, an error or the like, or another thing than is wanted."""
    if RELATIVE.search(plain(label)) or NOT_COUNTS.within(label):
        return True
    said = set(words(label)) - {"birth", "death"}  # as in "country of birth"
    of = "moves" if of in _DIRECTIONS else of
    return any(word in event for name, event in EVENTS.items() if name != of for word in said)


def names_events(label: str, of: str) -> bool:
    if of not in _DIRECTIONS:
        return EVENTS[of].within(label)
    direction = direction_of(label)
    return direction == _DIRECTIONS[of] if direction else of == "migration" and EVENTS["moves"].within(label)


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
